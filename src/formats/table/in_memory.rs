//! A whole table in memory, by column, as metadata and lists of matching names need it.

use std::{borrow::Cow, collections::HashSet, path::Path};

use anyhow::{Context, Result, ensure};

use super::{
    RowReader, Title,
    first_row::{ROW_NAMES_GUESS, title_in},
    reader::peek_first_lines,
    spaced::{Spacing, has_cells},
    without_text_mark,
};
use crate::{
    base::text::{as_seen, shortened},
    formats::{
        limits,
        scanner::Scanner,
        source::{self, ReadContext},
    },
};

/// Every cell takes memory, written or not. So that a wide header over short rows cannot use it
/// up, a table may have this many cells, and so many more for each one that its rows write.
const FREE_CELLS: usize = 1 << 24;
const CELLS_PER_WRITTEN_CELL: usize = 32;

/// One column of a [`Table`]. Its cells lie end to end in one string.
#[derive(Default)]
pub struct Column {
    /// The title, with the column's number if it is empty or an earlier column has it.
    pub name: String,
    /// The title as it was written. In a table with no header, that is the first cell.
    pub title: String,
    /// What QIIME 2's row `#q2:types` says of it, or nothing.
    pub declared_type: String,
    /// Its numbers were written with decimal commas, which are points now.
    pub had_decimal_commas: bool,
    text: String,
    /// Where each row's cell ends in `text`.
    cell_ends: Vec<usize>,
}

impl Column {
    /// A column with no rows yet.
    pub fn named(name: String) -> Column {
        Column {
            name,
            ..Column::default()
        }
    }

    /// Rows are counted from 0, below the header.
    pub fn cell(&self, row: usize) -> &str {
        let start = if row == 0 { 0 } else { self.cell_ends[row - 1] };
        &self.text[start..self.cell_ends[row]]
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.cell_ends.len()).map(|row| self.cell(row))
    }

    pub fn push(&mut self, cell: &str) {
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
        // Under a title such as `gene_ids`, a comma stands between two ids.
        self.text.contains(',')
            && !Title::new(&self.title).ends_in_any("id ids")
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
        self.had_decimal_commas = true;
    }
}

fn is_number_without_point(cell: &str) -> bool {
    !cell.contains('.') && cell.replacen(',', ".", 1).parse::<f64>().is_ok()
}

fn cannot_be_thousands(number: &str) -> bool {
    number.split_once(',').is_some_and(|(whole, fraction)| {
        let whole = whole.trim_start_matches(['-', '+']);
        fraction.len() != 3 || whole.len() > 3 || whole.starts_with('0')
    })
}

/// A table with a header, in which every column has a cell for every row.
pub struct Table {
    /// There are at least two.
    pub columns: Vec<Column>,
    /// The number of rows below the header.
    pub row_count: usize,
    pub separator: u8,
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

    fn from_scanner(mut scanner: Scanner, reading: &ReadContext) -> Result<Table> {
        let name = scanner.name.to_string();
        let first_lines = String::from_utf8_lossy(peek_first_lines(&mut scanner)?);
        let table = match Spacing::guess(&first_lines) {
            Some(spacing) => read_spaced(scanner, spacing, reading)?,
            None => read_separated(scanner, reading)?,
        };
        // One row of two cells may be a pair of names, and no header.
        ensure!(
            table.row_count > 0 || table.columns.len() == 2,
            "{name}: the table has no rows"
        );
        Ok(table)
    }

    /// The same table if its header is a row like the others. Its columns go by their numbers.
    pub fn without_header(&self) -> Table {
        let mut columns = empty_columns(vec![String::new(); self.columns.len()]);
        for (column, titled) in columns.iter_mut().zip(&self.columns) {
            column.push(&titled.title);
            if titled.had_decimal_commas {
                column.replace_decimal_commas();
            }
            titled.cells().for_each(|cell| column.push(cell));
        }
        Table {
            columns,
            row_count: self.row_count + 1,
            separator: self.separator,
        }
    }
}

fn read_separated(scanner: Scanner, reading: &ReadContext) -> Result<Table> {
    let mut reader = RowReader::new(scanner, None)?;
    let mut table = GrowingTable::new(reader.read_any_header(reading)?);
    while reader.advance_within(table.columns.len())? {
        let row = reader.row();
        table
            .add_row(row.len(), |index| row.cell(index))
            .map_err(|cause| reader.error(cause))?;
    }
    Ok(table.finish(reader.dialect().separator))
}

fn read_spaced(mut scanner: Scanner, spacing: Spacing, reading: &ReadContext) -> Result<Table> {
    reading.guess("cells are split by spaces");
    let name = scanner.name.to_string();
    let mut line_number = 0;
    let mut next_row = || -> Result<Option<SpacedRow>> {
        loop {
            let length = scanner.line_length()?;
            let text = scanner.look_ahead(length + 1)?;
            if text.is_empty() {
                return Ok(None);
            }
            let line = String::from_utf8_lossy(&text[..length]).into_owned();
            let with_line_end = text.len().min(length + 1);
            scanner.advance(with_line_end);
            line_number += 1;
            if has_cells(&line) {
                let cells = spacing.split(&line);
                return Ok(Some(SpacedRow { line_number, cells }));
            }
        }
    };

    let header = next_row()?.map_or(Vec::new(), |row| row.cells);
    let mut titles: Vec<String> = header.iter().map(|cell| title_in(cell)).collect();
    let mut next = next_row()?;
    if next
        .as_ref()
        .is_some_and(|row| row.cells.len() > titles.len())
    {
        reading.guess(ROW_NAMES_GUESS);
        titles.insert(0, String::new());
    }
    let width = titles.len();
    ensure!(
        width <= limits::MAX_COLUMNS,
        "{name}: a table may have at most {} columns",
        limits::MAX_COLUMNS
    );
    let mut table = GrowingTable::new(titles);
    while let Some(SpacedRow { line_number, cells }) = next {
        // A cell that is left out would move the later ones into other columns.
        ensure!(
            cells.len() == width,
            "{name}:{line_number}: this row has {} cells between spaces, and the others have \
             {width}; it starts with \"{}\"",
            cells.len(),
            shortened(cells.first().map_or("", String::as_str), 30),
        );
        table
            .add_row(width, |index| cells[index].trim())
            .with_context(|| format!("{name}:{line_number}"))?;
        next = next_row()?;
    }
    Ok(table.finish(b' '))
}

struct SpacedRow {
    line_number: u64,
    cells: Vec<String>,
}

/// A table whose rows are being read.
struct GrowingTable {
    columns: Vec<Column>,
    row_count: usize,
    written_cells: usize,
}

impl GrowingTable {
    fn new(titles: Vec<String>) -> GrowingTable {
        GrowingTable {
            columns: empty_columns(titles),
            row_count: 0,
            written_cells: 0,
        }
    }

    /// Adds a row that writes `length` cells, unless it is one of QIIME's directives or remarks.
    fn add_row<'a>(&mut self, length: usize, cell: impl Fn(usize) -> &'a str) -> Result<()> {
        let first_cell = cell(0);
        if first_cell.eq_ignore_ascii_case("#q2:types") {
            for (index, column) in self.columns.iter_mut().enumerate().take(length).skip(1) {
                column.declared_type = cell(index).to_lowercase();
            }
            return Ok(());
        }
        if first_cell.starts_with("#q2:") || (length == 1 && first_cell.starts_with('#')) {
            return Ok(());
        }
        for (index, column) in self.columns.iter_mut().enumerate() {
            column.push(without_text_mark(&tidied(cell(index))));
        }
        self.row_count += 1;
        self.written_cells += length;
        let most_cells = FREE_CELLS + CELLS_PER_WRITTEN_CELL * self.written_cells;
        ensure!(
            self.row_count * self.columns.len() <= most_cells,
            "the rows up to here leave out nearly all of the header's columns"
        );
        Ok(())
    }

    fn finish(mut self, separator: u8) -> Table {
        for column in &mut self.columns {
            if column.has_decimal_commas(separator) {
                column.replace_decimal_commas();
            }
        }
        Table {
            columns: self.columns,
            row_count: self.row_count,
            separator,
        }
    }
}

/// The cell as it looks, so that values that look alike are one. Joiners shape Persian and emoji,
/// and a cell that has them stays as it is.
#[inline]
fn tidied(cell: &str) -> Cow<'_, str> {
    match as_seen(cell) {
        Cow::Owned(seen) if seen.is_ascii() || !cell.contains(['\u{200c}', '\u{200d}']) => {
            seen.into()
        }
        _ => cell.into(),
    }
}

/// A column with no title, or with one already taken, is told apart by its number.
fn empty_columns(titles: Vec<String>) -> Vec<Column> {
    let mut taken = HashSet::new();
    let mut columns = Vec::new();
    for (number, title) in (1..).zip(titles) {
        let title = without_text_mark(&tidied(&title)).to_owned();
        let name = if title.is_empty() {
            format!("column {number}")
        } else if taken.insert(title.clone()) {
            title.clone()
        } else {
            format!("{title} {number}")
        };
        columns.push(Column {
            title,
            ..Column::named(name)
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
    fn headers_as_r_and_pandas_write_them() {
        for text in [
            "host\tsite\na\tcow\t\nb\tbat\tX\n",
            "host,site\na,cow,\nb,bat,X\n",
            "\"host\";\"site\"\n\"a\";\"cow\";\n\"b\";\"bat\";\"X\"\n",
            "\"host\" \"site\"\n\"a\" \"cow\" \"\"\n\"b\" \"bat\" \"X\"",
            "host site\na cow \nb bat X\n",
            " host site\na cow \nb bat X\n",
            "\"\",\"host\",\"site\"\n\"a\",\"cow\",\n\"b\",\"bat\",\"X\"\n",
        ] {
            let expected = [
                ["column 1", "a", "b"],
                ["host", "cow", "bat"],
                ["site", "", "X"],
            ];
            assert_eq!(columns_of(text), expected, "{text}");
        }
        assert_eq!(
            columns_of("\"site\"\n\"a b\" \"Lima, \\\"Peru\\\"\"\n"),
            [["column 1", "a b"], ["site", "Lima, \"Peru\""]]
        );
    }

    #[test]
    fn bars_give_way_to_another_separator() {
        for text in ["A|1|20,cow\nB|2|21,bat\n", "A|1|20;cow\nB|2|21;bat\n"] {
            assert_eq!(columns_of(text), [["A|1|20", "B|2|21"], ["cow", "bat"]]);
        }
        assert_eq!(columns_of("id|site\na|x,y\nb|x,z\n")[0], ["id", "a", "b"]);
    }

    #[test]
    fn a_title_is_not_taken_for_a_header() {
        for text in [
            "Hosts\nbug,host\na,cow\n",
            "My hosts\nbug, host\na, cow\n",
            "bug   host\na     cow\n",
        ] {
            assert_eq!(columns_of(text), [["bug", "a"], ["host", "cow"]], "{text}");
        }
    }

    #[test]
    fn directives_and_marks_of_text_are_no_data() {
        let text =
            "#SampleID\tplot\n#q2:types\tcategorical\n#a remark\n'007\t'-\n't Zand\t=\"01\"\n";
        assert_eq!(
            columns_of(text),
            [["SampleID", "007", "'t Zand"], ["plot", "-", "01"]]
        );
        let table = Table::parse(text, "t").unwrap();
        assert_eq!(table.columns[1].declared_type, "categorical");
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
