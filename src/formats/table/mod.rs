//! Tables: their rows, and a whole metadata table in memory.

mod cell;
pub(super) mod rows;

use std::{collections::HashSet, path::Path};

use anyhow::{Result, ensure};

pub use self::cell::cell;
use self::rows::Rows;
use super::{
    scanner::Scanner,
    source::{self, Reading},
};

/// Cells are kept end to end in one string for each column.
#[derive(Default)]
pub struct Column {
    pub name: String,
    /// As it was written. In a table with no header, it is the first cell.
    pub title: String,
    text: String,
    ends: Vec<usize>,
}

impl Column {
    pub fn cell(&self, row: usize) -> &str {
        &self.text[row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]]
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len()).map(|row| self.cell(row))
    }

    /// Turns `1,5` into `1.5` in a column of such numbers. `1,500` could be thousands, so unless decimal commas are
    /// `usual` in the file, some number must have other than three digits after its comma.
    fn read_decimal_commas(&mut self, usual: bool) {
        let numbers = || {
            self.cells()
                .filter(|cell| cell.contains(|c: char| c.is_ascii_digit()))
        };
        let is_number =
            |cell: &str| !cell.contains('.') && cell.replacen(',', ".", 1).parse::<f64>().is_ok();
        let plainly = |cell: &str| cell.split_once(',').is_some_and(|parts| parts.1.len() != 3);
        if self.text.contains(',')
            && numbers().all(is_number)
            && numbers().any(|cell| usual || plainly(cell))
        {
            self.text = self
                .cells()
                .map(|cell| {
                    if is_number(cell) {
                        cell.replace(',', ".")
                    } else {
                        cell.into()
                    }
                })
                .collect();
        }
    }
}

pub struct Table {
    /// At least two.
    pub columns: Vec<Column>,
    pub rows: usize,
}

impl Table {
    pub fn read(path: &Path, reading: &Reading) -> Result<Table> {
        Table::scan(source::open_text(path, reading)?, reading)
    }

    #[cfg(any(test, fuzzing))]
    pub fn parse(text: &str, name: &str) -> Result<Table> {
        let progress = Default::default();
        let (stream, reading) = (
            source::Stream::new(name.into(), Box::new(text.as_bytes()), 0, &progress)?,
            Reading::new(&progress),
        );
        Table::scan(stream.text(&reading, None)?, &reading)
    }

    fn scan(scanner: Scanner, reading: &Reading) -> Result<Table> {
        let mut rows = Rows::new(scanner, None)?;
        let titles = rows.header(reading)?;
        let columns = distinct(titles.clone())
            .zip(titles)
            .map(|(name, title)| Column {
                name,
                title,
                ..Column::default()
            })
            .collect();
        let (mut table, mut written) = (Table { columns, rows: 0 }, 0);
        while rows.advance_within(table.columns.len())? {
            for (at, column) in table.columns.iter_mut().enumerate() {
                column.text.push_str(rows.row.cell(at));
                column.ends.push(column.text.len());
            }
            (table.rows, written) = (table.rows + 1, written + rows.row.len());
            // Every cell takes memory, written or not.
            if table.rows * table.columns.len() > (1 << 24) + 32 * written {
                return Err(
                    rows.error("the rows up to here leave out nearly all of the header's columns")
                );
            }
        }
        // One row of two cells may be a pair of names.
        ensure!(
            table.rows > 0 || table.columns.len() == 2,
            "{}: the table has no rows",
            rows.name()
        );
        table
            .columns
            .iter_mut()
            .for_each(|column| column.read_decimal_commas(rows.dialect.separator == b';'));
        Ok(table)
    }
}

/// A column with no title, or with one already taken, is told apart by its number.
fn distinct(titles: Vec<String>) -> impl Iterator<Item = String> {
    let mut seen = HashSet::new();
    (1..).zip(titles).map(move |(number, title)| match &*title {
        "" => format!("column {number}"),
        _ if !seen.insert(title.clone()) => format!("{title} {number}"),
        _ => title,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(text: &str) -> Vec<Vec<String>> {
        let table = Table::parse(text, "t").unwrap();
        table
            .columns
            .iter()
            .map(|c| {
                [&c.name[..]]
                    .into_iter()
                    .chain(c.cells())
                    .map(String::from)
                    .collect()
            })
            .collect()
    }

    #[test]
    fn decimal_commas_are_read_where_they_cannot_be_thousands() {
        assert_eq!(cells("id;a\nx;1,500\ny;NA\n")[1], ["a", "1.500", "NA"]);
        assert_eq!(
            cells("id\ta\tb\nx\t1,500\t1,500\ny\t2\t-0,5\n")[1..],
            [["a", "1,500", "2"], ["b", "1.500", "-0.5"]]
        );
    }

    #[test]
    fn separators_quotes_and_short_rows() {
        let expected = [["id", "a", "b"], ["host", "x, y", ""]];
        assert_eq!(cells("id,host\r\na,\"x, y\"\r\n,\r\nb\r\n"), expected);
        assert_eq!(cells("\n#id\thost \na\tx, y\nb\t\n"), expected);
        assert_eq!(cells("id;host\na;x, y\nb;\n"), expected);
        assert_eq!(
            cells("name,land,host\nA|1|20,UK,\nB|2|21,,\n")[0],
            ["name", "A|1|20", "B|2|21"]
        );
        assert_eq!(
            cells("id\tsize\na\t\"5 inch\nb\t6\n")[1],
            ["size", "\"5 inch", "6"]
        );
    }

    #[test]
    fn titles_row_names_and_cells_of_several_lines() {
        let expected = [["id", "a"], ["host", "x\ny"]];
        assert_eq!(
            cells("Table 1: hosts, by id\n\nid;host\na;\"x\ny\"\n"),
            expected
        );
        assert_eq!(cells("Hosts,,\n,,\n id ,host,\na, \"x\ny\",\n"), expected);
        assert_eq!(
            cells("host\tmass\na\tx\t1\n"),
            [["column 1", "a"], ["host", "x"], ["mass", "1"]]
        );
        assert_eq!(cells(",host\na,x\n"), [["column 1", "a"], ["host", "x"]]);
    }

    #[test]
    fn a_long_row_is_named() {
        let error = Table::parse("id,host\na,x\nb,y,z\n", "t.csv")
            .err()
            .unwrap();
        assert_eq!(
            error.to_string(),
            "t.csv:3: this row has 3 cells, and the header has 2"
        );
    }
}
