//! Finds a table's header below any titles and remarks.
//!
//! The header is the first row of the sample that is at least as long as those under it usually
//! are.

use anyhow::Result;

use super::{Dialect, Row, RowReader, dialect::median_above_one};
use crate::{base::text::shortened, formats::source::ReadContext};

/// A `#` with no space after it is no remark, since headers often start so.
const REMARK_STARTS: [&str; 3] = ["# ", "##", "//"];

impl RowReader<'_> {
    /// Reads past any titles and remarks and then the header, and returns the columns' titles.
    pub fn read_header(&mut self, reading: &ReadContext) -> Result<Vec<String>> {
        let rows = without_remarks(self.sample());
        let omits_first_title = omits_title_of_row_names(&rows, self.dialect());
        let header_index = if omits_first_title {
            Some(0)
        } else {
            (0..rows.len()).find(|&index| may_be_header(&rows, index))
        };
        let Some(header_index) = header_index else {
            // The error is told at the first row.
            self.advance()?;
            return Err(self.error(
                "expected a header of two or more columns, split by commas, semicolons or tabs",
            ));
        };

        let header_line = rows[header_index].line;
        let passed_over = &rows[..header_index];
        if let Some(doubtful) = passed_over.iter().find(|row| row.filled_cells() > 1) {
            reading.warn(format!(
                "line {} (\"{}\") is taken for a title, and line {header_line} for the header",
                doubtful.line,
                shortened(doubtful.cell(0), 30),
            ));
        }
        if may_hide_row_names(&rows[header_index..]) {
            reading.warn(format!(
                "every row ends in a separator that the header lacks, so \"{}\" is taken to title \
                 column 1; if that holds R's row names, start the header with a separator \
                 (col.names=NA), and if not, end it with one",
                shortened(rows[header_index].cell(0), 30),
            ));
        }
        while self.advance()? && self.row().line < header_line {}

        let mut titles = Vec::new();
        if omits_first_title {
            titles.push(String::new());
        }
        for cell in self.row().cells() {
            titles.push(cell.trim_start_matches('#').trim().to_owned());
        }
        Ok(titles)
    }
}

fn usual_length(rows: &[&Row]) -> usize {
    median_above_one(rows.iter().map(|row| row.len()))
}

/// A row that starts as a remark does is kept if it is as long as the others.
pub(super) fn without_remarks(sample: &[Row]) -> Vec<&Row> {
    let usual_length = median_above_one(sample.iter().map(Row::len));
    let is_remark = |row: &Row| {
        let first_cell = row.cell(0);
        let is_marked = REMARK_STARTS
            .iter()
            .any(|mark| first_cell.starts_with(mark));
        is_marked && row.len() < usual_length
    };
    sample.iter().filter(|row| !is_remark(row)).collect()
}

/// Whether the first row is a header as R writes it among tabs: with no cell over the row names,
/// and so one shorter than every other row.
fn omits_title_of_row_names(rows: &[&Row], dialect: Dialect) -> bool {
    let [header, first_row, ..] = rows else {
        return false;
    };
    dialect.separator == b'\t'
        && header.filled_cells() == header.len()
        && first_row.line == header.line + 1
        && rows[1..].iter().all(|row| row.len() == header.len() + 1)
}

/// Whether each row has one cell more than the header, which comes first, and that cell is empty.
/// R writes so a table with row names whose last column is empty.
fn may_hide_row_names(rows: &[&Row]) -> bool {
    let [header, below @ ..] = rows else {
        return false;
    };
    let has_empty_extra = |row: &&Row| row.width() == header.width() + 1 && row.len() < row.width();
    header.filled_cells() == header.width()
        && !below.is_empty()
        && below.iter().all(has_empty_extra)
}

fn may_be_header(rows: &[&Row], index: usize) -> bool {
    let row = rows[index];
    // The cell over row names may be empty, which in a table of two columns leaves one title.
    let has_titles = row.filled_cells() > 1 || (row.len() == 2 && usual_length(rows) == 2);
    has_titles && row.len() >= usual_length(&rows[index..])
}
