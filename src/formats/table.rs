//! A metadata table: CSV or TSV with a header.

use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::source;
use crate::base::Progress;

/// Cells are kept end to end in one string for each column.
#[derive(Default)]
pub struct Column {
    pub name: String,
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
        let numbers = || self.cells().filter(|cell| cell.contains(|c: char| c.is_ascii_digit()));
        let is_number = |cell: &str| !cell.contains('.') && cell.replacen(',', ".", 1).parse::<f64>().is_ok();
        let plainly = |cell: &str| cell.split_once(',').is_some_and(|parts| parts.1.len() != 3);
        if self.text.contains(',') && numbers().all(is_number) && numbers().any(|cell| usual || plainly(cell)) {
            self.text =
                self.cells().map(|cell| if is_number(cell) { cell.replace(',', ".") } else { cell.into() }).collect();
        }
    }
}

pub struct Table {
    /// At least two.
    pub columns: Vec<Column>,
    pub rows: usize,
}

impl Table {
    pub fn read(path: &Path, progress: &Progress) -> Result<Table> {
        Table::parse(&source::read_text(path, progress)?, &source::display(path))
    }

    pub fn parse(text: &str, name: &str) -> Result<Table> {
        let header = text.lines().find(|line| !line.trim().is_empty()).unwrap_or("");
        let count = |&separator: &u8| header.bytes().filter(|&byte| byte == separator).count();
        let separator =
            if header.contains('\t') { b'\t' } else { [b';', b','].into_iter().max_by_key(count).unwrap_or(b',') };
        // In tab-separated files a quote is often just a character. It quotes only where each line's quotes pair up.
        let quoting = separator != b'\t' || text.lines().all(|line| line.matches('"').count() % 2 == 0);
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(separator).quoting(quoting).has_headers(false).flexible(true);
        let (mut reader, mut record) = (builder.from_reader(text.as_bytes()), csv::StringRecord::new());
        let mut table = Table { columns: Vec::new(), rows: 0 };
        while reader.read_record(&mut record)? {
            let used = record.iter().map(str::trim).enumerate().filter(|cell| !cell.1.is_empty()).last();
            let Some((last, _)) = used else { continue };
            let line = record.position().map_or(0, csv::Position::line);
            if table.columns.is_empty() {
                ensure!(last > 0, "{name}:{line}: expected a header of two or more columns, split by commas or tabs");
                record.iter().take(last + 1).for_each(|title| table.add_column(title));
                continue;
            }
            let expected = table.columns.len();
            if last >= expected {
                bail!("{name}:{line}: this row has {} cells, and the header has {expected}", last + 1);
            }
            for (column, cell) in table.columns.iter_mut().zip(record.iter().chain(std::iter::repeat(""))) {
                column.text.push_str(cell.trim());
                column.ends.push(column.text.len());
            }
            table.rows += 1;
        }
        ensure!(table.rows > 0, "{name}: the table has no rows");
        table.columns.iter_mut().for_each(|column| column.read_decimal_commas(separator == b';'));
        Ok(table)
    }

    /// A column with no title, or with one already taken, is told apart by its number.
    fn add_column(&mut self, title: &str) {
        let (title, number) = (title.trim().trim_start_matches('#'), self.columns.len() + 1);
        let name = match title {
            "" => format!("column {number}"),
            _ if self.columns.iter().any(|column| column.name == title) => format!("{title} {number}"),
            _ => title.into(),
        };
        self.columns.push(Column { name, ..Column::default() });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(text: &str) -> Vec<Vec<String>> {
        let table = Table::parse(text, "t").unwrap();
        table.columns.iter().map(|c| [&c.name[..]].into_iter().chain(c.cells()).map(String::from).collect()).collect()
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
        assert_eq!(cells("id\tsize\na\t\"5 inch\nb\t6\n")[1], ["size", "\"5 inch", "6"]);
    }

    #[test]
    fn a_long_row_is_named() {
        let error = Table::parse("id,host\na,x\nb,y,z\n", "t.csv").err().unwrap();
        assert_eq!(error.to_string(), "t.csv:3: this row has 3 cells, and the header has 2");
    }
}
