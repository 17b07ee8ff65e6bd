//! Tells a header that is shorter than the rows under it from a title above the header.
//!
//! R writes no title over its row names, so its header lacks the first cell. A first row may also
//! end in empty cells. Either looks like a title to [`RowReader::read_header`].

use anyhow::Result;

use super::{Row, RowReader, Title, header::without_remarks};
use crate::formats::source::ReadContext;

impl RowReader<'_> {
    /// As [`RowReader::read_header`], for a table that may have any titles.
    pub(super) fn read_any_header(&mut self, reading: &ReadContext) -> Result<Vec<String>> {
        let is_quoted = self.scanner.look_ahead(1)?.starts_with(b"\"");
        let may_be_prose = !is_quoted && self.dialect().separator != b'\t';
        let rows = without_remarks(self.sample());
        let longest = rows.iter().map(|row| row.len()).max().unwrap_or(0);

        let mut titles = Vec::new();
        let header_line = match &rows[..] {
            [first, below @ ..] if lacks_first_title(first, below, is_quoted, may_be_prose) => {
                reading.guess(ROW_NAMES_GUESS);
                titles.push(String::new());
                Some(first.line)
            }
            [first, below @ ..] if ends_in_empty_cells(first, below) => Some(first.line),
            _ => None,
        };
        let Some(header_line) = header_line else {
            return self.read_header(reading);
        };
        while self.advance()? && self.row().line < header_line {}
        titles.extend(self.row().cells().map(title_in));
        titles.resize(longest.max(titles.len()), String::new());
        Ok(titles)
    }
}

pub(super) const ROW_NAMES_GUESS: &str =
    "the header is one cell short, so the first column holds row names, as R writes them";

/// A header's first cell often starts with `#`.
pub(super) fn title_in(cell: &str) -> String {
    cell.trim_start_matches('#').trim().to_owned()
}

fn lacks_first_title(first: &Row, below: &[&Row], is_quoted: bool, may_be_prose: bool) -> bool {
    let width = first.len() + 1;
    let full_rows = below.iter().filter(|row| row.width() == width).count();
    let reads_as_prose = first.len() == 1 || first.cells().any(|cell| cell.contains(' '));
    first.filled_cells() == first.width()
        && is_directly_above(first, below)
        && 2 * full_rows > below.len()
        && below.iter().map(|row| row.len()).max() == Some(width)
        && !(may_be_prose && reads_as_prose)
        && (is_quoted || !starts_with_header(below))
}

/// Whether the first row fills most of the columns from the left, and has separators for the rest.
fn ends_in_empty_cells(first: &Row, below: &[&Row]) -> bool {
    let longest = below.iter().map(|row| row.len()).max().unwrap_or(0);
    (first.len() + 1..=first.width()).contains(&longest)
        && first.filled_cells() == first.len()
        && 2 * first.len() > longest
        && is_directly_above(first, below)
        && !starts_with_header(below)
        // One long row among full ones is more likely to have a separator inside a cell.
        && (below.len() == 1 || below.iter().all(|row| row.width() <= first.width()))
}

fn is_directly_above(first: &Row, below: &[&Row]) -> bool {
    below.first().is_some_and(|row| row.line == first.line + 1)
}

/// Whether the first row starts with a key's title, or has a word above a column of numbers.
fn starts_with_header(rows: &[&Row]) -> bool {
    let Some((first, below)) = rows.split_first() else {
        return false;
    };
    let is_number = |cell: &str| cell.parse::<f64>().is_ok();
    let is_word_over_numbers = |column: usize| {
        let cell = first.cell(column);
        !matches!(cell, "" | "NA")
            && !is_number(cell)
            && below.len() > 1
            && below.iter().all(|row| is_number(row.cell(column)))
    };
    let corner = first.cell(0);
    let has_digit = corner.contains(|character: char| character.is_ascii_digit());
    let titles_the_key = !has_digit && Title::new(corner).is_like_a_key();
    corner.is_empty() || titles_the_key || (0..first.len()).any(is_word_over_numbers)
}
