//! A whole table in memory, by column, as metadata and lists of matching names need it.

use std::{collections::HashSet, path::Path};

use anyhow::{Result, ensure};

use super::RowReader;
use crate::formats::{
    scanner::Scanner,
    source::{self, ReadContext},
};

/// Every cell takes memory, written or not. So that a wide header over short rows cannot use it
/// up, a table may have this many cells, and so many more for each one that its rows write.
const FREE_CELLS: usize = 1 << 24;
const CELLS_PER_WRITTEN_CELL: usize = 32;

/// One column of a [`Table`]. Its cells lie end to end in one string.
pub struct Column {
    /// The title, with the column's number if it is empty or an earlier column has it.
    pub name: String,
    /// The title as it was written. In a table with no header, that is the first cell.
    pub title: String,
    text: String,
    /// Where each row's cell ends in `text`.
    cell_ends: Vec<usize>,
}

impl Column {
    /// Rows are counted from 0, below the header.
    pub fn cell(&self, row: usize) -> &str {
        let start = if row == 0 { 0 } else { self.cell_ends[row - 1] };
        &self.text[start..self.cell_ends[row]]
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.cell_ends.len()).map(|row| self.cell(row))
    }

    fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.cell_ends.push(self.text.len());
    }

    /// Whether this is a column of numbers such as `1,5`.
    ///
    /// Decimal commas are usual in a table that is split by semicolons. In any other, `1,500` could
    /// be thousands, so some number must have other than three digits after its comma.
    fn has_decimal_commas(&self, separator: u8) -> bool {
        let cells_with_digits = || {
            self.cells()
                .filter(|cell| cell.contains(|character: char| character.is_ascii_digit()))
        };
        self.text.contains(',')
            && cells_with_digits().all(is_number_without_point)
            && cells_with_digits().any(|cell| separator == b';' || cannot_be_thousands(cell))
    }

    /// Turns `1,5` into `1.5`. Every cell keeps its length, so `cell_ends` stays right.
    fn replace_decimal_commas(&mut self) {
        let mut text = String::with_capacity(self.text.len());
        for cell in self.cells() {
            if is_number_without_point(cell) {
                text.push_str(&cell.replace(',', "."));
            } else {
                text.push_str(cell);
            }
        }
        self.text = text;
    }
}

fn is_number_without_point(cell: &str) -> bool {
    !cell.contains('.') && cell.replacen(',', ".", 1).parse::<f64>().is_ok()
}

fn cannot_be_thousands(number: &str) -> bool {
    number
        .split_once(',')
        .is_some_and(|(_, after_comma)| after_comma.len() != 3)
}

/// A table with a header, in which every column has a cell for every row.
pub struct Table {
    /// There are at least two.
    pub columns: Vec<Column>,
    /// The number of rows below the header.
    pub row_count: usize,
}

impl Table {
    pub fn read(path: &Path, reading: &ReadContext) -> Result<Table> {
        Table::from_scanner(source::open_text(path, reading)?, reading)
    }

    /// Reads `text` as a file called `name`, and drops the warnings.
    #[cfg(any(test, fuzzing))]
    pub fn parse(text: &str, name: &str) -> Result<Table> {
        let progress = Default::default();
        let bytes = Box::new(text.as_bytes());
        let stream = source::Stream::new(name.into(), bytes, source::UNKNOWN_SIZE, &progress)?;
        let reading = ReadContext::new(&progress);
        Table::from_scanner(stream.into_scanner(&reading, None)?, &reading)
    }

    fn from_scanner(scanner: Scanner, reading: &ReadContext) -> Result<Table> {
        let mut reader = RowReader::new(scanner, None)?;
        let mut columns = empty_columns(reader.read_header(reading)?);
        let mut row_count = 0;
        let mut written_cells = 0;
        while reader.advance_within(columns.len())? {
            let row = reader.row();
            for (index, column) in columns.iter_mut().enumerate() {
                column.push(row.cell(index));
            }
            row_count += 1;
            written_cells += row.len();
            if row_count * columns.len() > FREE_CELLS + CELLS_PER_WRITTEN_CELL * written_cells {
                let cause = "the rows up to here leave out nearly all of the header's columns";
                return Err(reader.error(cause));
            }
        }
        // One row of two cells may be a pair of names, and no header.
        ensure!(
            row_count > 0 || columns.len() == 2,
            "{}: the table has no rows",
            reader.name()
        );
        for column in &mut columns {
            if column.has_decimal_commas(reader.dialect().separator) {
                column.replace_decimal_commas();
            }
        }
        Ok(Table { columns, row_count })
    }
}

/// A column with no title, or with one already taken, is told apart by its number.
fn empty_columns(titles: Vec<String>) -> Vec<Column> {
    let mut taken = HashSet::new();
    let mut columns = Vec::new();
    for (number, title) in (1..).zip(titles) {
        let name = if title.is_empty() {
            format!("column {number}")
        } else if taken.insert(title.clone()) {
            title.clone()
        } else {
            format!("{title} {number}")
        };
        columns.push(Column {
            name,
            title,
            text: String::new(),
            cell_ends: Vec::new(),
        });
    }
    columns
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each column as its name and then its cells.
    fn columns_of(text: &str) -> Vec<Vec<String>> {
        let name_and_cells = |column: &Column| {
            let texts = std::iter::once(column.name.as_str()).chain(column.cells());
            texts.map(String::from).collect()
        };
        let table = Table::parse(text, "t").unwrap();
        table.columns.iter().map(name_and_cells).collect()
    }

    #[test]
    fn decimal_commas_are_read_where_they_cannot_be_thousands() {
        assert_eq!(columns_of("id;a\nx;1,500\ny;NA\n")[1], ["a", "1.500", "NA"]);
        assert_eq!(
            columns_of("id\ta\tb\nx\t1,500\t1,500\ny\t2\t-0,5\n")[1..],
            [["a", "1,500", "2"], ["b", "1.500", "-0.5"]]
        );
    }

    #[test]
    fn separators_quotes_and_short_rows() {
        for text in [
            "id,host\r\na,\"x, y\"\r\n,\r\nb\r\n",
            "\n#id\thost \na\tx, y\nb\t\n",
            "id;host\na;x, y\nb;\n",
        ] {
            let expected = [["id", "a", "b"], ["host", "x, y", ""]];
            assert_eq!(columns_of(text), expected, "{text}");
        }
        assert_eq!(
            columns_of("name,land,host\nA|1|20,UK,\nB|2|21,,\n")[0],
            ["name", "A|1|20", "B|2|21"]
        );
        assert_eq!(
            columns_of("id\tsize\na\t\"5 inch\nb\t6\n")[1],
            ["size", "\"5 inch", "6"]
        );
    }

    #[test]
    fn titles_row_names_and_cells_of_several_lines() {
        for text in [
            "Table 1: hosts, by id\n\nid;host\na;\"x\ny\"\n",
            "Hosts,,\n,,\n id ,host,\na, \"x\ny\",\n",
        ] {
            assert_eq!(columns_of(text), [["id", "a"], ["host", "x\ny"]], "{text}");
        }
        assert_eq!(
            columns_of("host\tmass\na\tx\t1\n"),
            [["column 1", "a"], ["host", "x"], ["mass", "1"]]
        );
        assert_eq!(
            columns_of(",host\na,x\n"),
            [["column 1", "a"], ["host", "x"]]
        );
    }

    #[test]
    fn a_long_row_is_named() {
        let outcome = Table::parse("id,host\na,x\nb,y,z\n", "t.csv");
        assert_eq!(
            outcome.err().unwrap().to_string(),
            "t.csv:3: this row has 3 cells, and the header has 2"
        );
    }
}
