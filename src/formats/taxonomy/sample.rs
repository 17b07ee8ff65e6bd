//! The first rows of a table's data, and the questions about its columns that guesses rest on.

use std::{borrow::Cow, collections::HashSet};

use super::steps::is_missing;
use crate::formats::table::{Row, RowReader, number_with_exponent};

/// Some rows of data, with no header or remark among them.
pub struct Sample<'a> {
    pub rows: Vec<&'a Row>,
}

impl<'a> Sample<'a> {
    /// The rows that the reader has sampled below its cursor.
    pub fn below_cursor(reader: &'a RowReader) -> Self {
        let is_data = |row: &&Row| row.line > reader.row().line && !row.cell(0).starts_with('#');
        Sample {
            rows: reader.sample().iter().filter(is_data).collect(),
        }
    }

    pub fn width(&self) -> usize {
        self.rows.iter().map(|row| row.len()).max().unwrap_or(0)
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> {
        self.rows.iter().map(move |row| row.cell(column))
    }

    /// The cells that are neither empty nor a word for that.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &'a str> {
        self.cells(column).filter(|cell| !is_missing(cell))
    }

    /// Whether the column has values, and all of them pass the test.
    pub fn all(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        self.values(column).next().is_some() && self.values(column).all(test)
    }

    /// Whether the column has values, and at least half of them pass the test.
    pub fn most(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        let passed = self.values(column).filter(|value| test(value)).count();
        passed > 0 && 2 * passed >= self.values(column).count()
    }

    /// Whether every row has a cell of its own there.
    pub fn is_distinct(&self, column: usize) -> bool {
        let mut seen = HashSet::new();
        self.cells(column)
            .all(|cell| !cell.is_empty() && seen.insert(cell))
    }

    /// Whether two rows agree in all of these columns.
    pub fn has_repeats_in(&self, columns: &[usize]) -> bool {
        let cells_of = |row: &&'a Row| columns.iter().map(|&column| row.cell(column)).collect();
        let different: HashSet<Vec<&str>> = self.rows.iter().map(cells_of).collect();
        different.len() < self.rows.len()
    }

    /// Whether at least half of the different values of `column` are in `target` too.
    pub fn refers_to(&self, column: usize, target: usize) -> bool {
        let different: HashSet<&str> = self.values(column).collect();
        let found = self.shared_values(column, target);
        found > 0 && 2 * found >= different.len()
    }

    /// How many different values both columns have, however they write a whole number.
    pub fn shared_values(&self, column: usize, other: usize) -> usize {
        let [values, others] = [column, other].map(|column| {
            let values = self.values(column).map(without_zero_fraction);
            values.map(with_digits_for_exponent).collect::<HashSet<_>>()
        });
        values.intersection(&others).count()
    }

    /// Whether the column counts the rows as R and pandas do, even after sorting or filtering.
    pub fn is_row_numbers(&self, column: usize) -> bool {
        const MAX_FIRST_NUMBER: u64 = 9;
        let is_low = |cell: &str| cell.parse().is_ok_and(|row: u64| row <= MAX_FIRST_NUMBER);
        self.all(column, is_whole_number) && self.values(column).any(is_low)
    }
}

pub fn is_whole_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// It may have a decimal comma.
pub fn is_number(text: &str) -> bool {
    text.replacen(',', ".", 1).parse::<f64>().is_ok()
}

/// `7` for `7.0`, which pandas writes in a column of whole numbers that has a gap.
pub fn without_zero_fraction(text: &str) -> &str {
    match text.strip_suffix(".0") {
        Some(whole) if is_whole_number(whole) => whole,
        _ => text,
    }
}

/// `100000` for R's `1e+05`.
#[inline]
pub fn with_digits_for_exponent(text: &str) -> Cow<'_, str> {
    number_with_exponent(text).map_or(text.into(), |number| number.to_string().into())
}
