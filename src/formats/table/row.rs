//! One row of a table, and how its text is split into cells.
//!
//! A CSV library is not used. It reads on silently past a quote that is never closed, and drops the
//! quotes of `"Candidatus" Foo`. Here a quote counts only around a whole cell.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::Dialect;
use crate::{
    base::text::Count,
    formats::{branch_length::parse_branch_length, limits},
};

/// Splitting a row stops near this many cells, so that a row of nothing but separators takes
/// little memory. It is twice the limit because in a piped table every other cell is a bar.
const MAX_SPLIT_CELLS: usize = 2 * limits::MAX_COLUMNS;

/// The cells of one row. A reader fills the same one again and again, to keep its buffers.
#[derive(Clone, Default)]
pub struct Row {
    /// The text that holds the cells. It may hold other rows too.
    text: String,
    /// Where the trimmed cells lie in `text`, up to the last one that is not empty.
    cells: Vec<Range<usize>>,
    /// The number of cells, with the empty ones at the end.
    width: usize,
    /// The line on which the row starts, counted from 1.
    pub line: u64,
}

/// How much of a text one row takes up, with its line end.
pub(super) struct Extent {
    pub bytes: usize,
    pub lines: u64,
}

impl Row {
    /// The number of cells, up to the last one that is not empty.
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// The number of cells, with the empty ones at the end.
    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// The number of cells that are not empty.
    pub(super) fn filled_cells(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// About the number of bytes that the row was read from.
    pub(super) fn approximate_bytes(&self) -> usize {
        self.text.len() + self.len()
    }

    /// The cell's trimmed text, which is empty beyond the row's end.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.cells
            .get(column)
            .map_or("", |range| &self.text[range.clone()])
    }

    /// As [`Row::cell`], and empty too for a column that the table does not have.
    #[inline]
    pub fn optional_cell(&self, column: Option<usize>) -> &str {
        column.map_or("", |column| self.cell(column))
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.cell(column))
    }

    /// A cell as a branch length, which may have a decimal comma.
    pub fn branch_length(&self, column: usize) -> Result<Option<f64>> {
        match self.cell(column) {
            "NA" => Ok(None),
            text => parse_branch_length(&text.replacen(',', ".", 1)).map_err(anyhow::Error::msg),
        }
    }

    /// Fails if the row has more cells than its header or than any table may have.
    #[inline]
    pub(super) fn check_length(&self, header_length: usize) -> Result<()> {
        ensure!(
            self.len() <= limits::MAX_COLUMNS,
            "a table may have at most {} columns",
            Count(limits::MAX_COLUMNS as u64)
        );
        ensure!(
            self.len() <= header_length,
            "this row has {} cells, and the header has {header_length}",
            self.len()
        );
        Ok(())
    }

    /// Replaces the cells with those of the row at the start of `text`, whose first line has
    /// `line_length` bytes. The error is only the cause, and the caller adds the place.
    #[inline]
    pub(super) fn parse(
        &mut self,
        text: &[u8],
        line_length: usize,
        dialect: Dialect,
    ) -> Result<Extent, &'static str> {
        let line = &text[..line_length];
        self.text.clear();
        self.cells.clear();
        // The slow path is also the one that refuses a zero byte.
        let needs_slow_path =
            memchr::memchr2(b'"', 0, line).is_some() && (dialect.quoting || line.contains(&0));
        let mut extent = if needs_slow_path {
            self.split_quoted(text, dialect.separator)?
        } else {
            self.split_plain(line, dialect.separator)
        };
        self.finish_cells(dialect);
        // The last row may have no line feed.
        extent.bytes = extent.bytes.min(text.len());
        Ok(extent)
    }

    /// Gives `visit` each row of `text` that is not empty, and copies none of them.
    ///
    /// `text` is whole lines with no quote, the first of which is `first_line`. `cell_ends` has the
    /// offset of each of its separators and line feeds.
    #[inline]
    pub(super) fn for_each_in_plain_lines(
        text: String,
        cell_ends: &[u32],
        first_line: u64,
        dialect: Dialect,
        mut visit: impl FnMut(&Row) -> Result<()>,
    ) -> Result<()> {
        let mut row = Row {
            text,
            line: first_line,
            ..Row::default()
        };
        let mut start = 0;
        for &end in cell_ends {
            let end = end as usize;
            row.push_trimmed(start..end);
            start = end + 1;
            if row.text.as_bytes()[end] == b'\n' {
                row.finish_cells(dialect);
                if !row.is_empty() {
                    visit(&row)?;
                }
                row.cells.clear();
                row.line += 1;
            }
        }
        Ok(())
    }

    #[inline]
    fn split_plain(&mut self, line: &[u8], separator: u8) -> Extent {
        // A line that is not UTF-8 gives empty cells, since each range is clamped to the text.
        self.text.push_str(str::from_utf8(line).unwrap_or(""));
        let text_length = self.text.len();
        let cell_ends = memchr::memchr_iter(separator, line).chain([line.len()]);
        let mut start = 0;
        for end in cell_ends.take(MAX_SPLIT_CELLS + 4) {
            self.push_trimmed(start.min(text_length)..end.min(text_length));
            start = end + 1;
        }
        Extent {
            bytes: line.len() + 1,
            lines: 1,
        }
    }

    /// Splits the row at the start of `text`, where a quoted cell may run over several lines.
    fn split_quoted(&mut self, text: &[u8], separator: u8) -> Result<Extent, &'static str> {
        let mut extent = Extent { bytes: 0, lines: 1 };
        loop {
            let rest = &text[extent.bytes..];
            let cell_start = self.text.len();
            let cell = RawCell::at_start_of(rest, separator)?;
            let content = String::from_utf8_lossy(cell.content);
            if cell.is_quoted {
                extent.lines += content.matches('\n').count() as u64;
                self.text.push_str(&content.replace("\"\"", "\""));
            } else {
                self.text.push_str(&content);
            }
            if content.contains('\0') {
                return Err("a zero byte is not text");
            }
            self.push_trimmed(cell_start..self.text.len());
            extent.bytes += cell.length + 1;
            let row_goes_on = rest.get(cell.length) == Some(&separator);
            if !row_goes_on || self.cells.len() > MAX_SPLIT_CELLS {
                return Ok(extent);
            }
        }
    }

    /// Adds the cell that lies in `range` of the text, less any white space at its ends.
    #[inline]
    fn push_trimmed(&mut self, range: Range<usize>) {
        let is_graphic = |offset: usize| {
            let byte = self.text.as_bytes().get(offset);
            byte.is_some_and(u8::is_ascii_graphic)
        };
        // Most cells need no trimming, and two bytes show that.
        if is_graphic(range.start) && is_graphic(range.end.wrapping_sub(1)) {
            self.cells.push(range);
            return;
        }
        let unindented = self.text[range.clone()].trim_start();
        let start = range.end - unindented.len();
        self.cells.push(start..start + unindented.trim_end().len());
    }

    /// Drops the bars of a piped table, and the empty cells at the end.
    #[inline]
    fn finish_cells(&mut self, dialect: Dialect) {
        if dialect.piped {
            let mut is_value = false;
            self.cells.retain(|_| {
                is_value = !is_value;
                is_value
            });
        }
        self.width = self.cells.len();
        while self.cells.last().is_some_and(Range::is_empty) {
            self.cells.pop();
        }
    }
}

/// A cell as it is written in a row that has quotes.
struct RawCell<'a> {
    /// What is between the quotes if it is quoted, and else all of it.
    content: &'a [u8],
    is_quoted: bool,
    /// The bytes up to the separator or line feed that ends it.
    length: usize,
}

impl<'a> RawCell<'a> {
    fn at_start_of(text: &'a [u8], separator: u8) -> Result<Self, &'static str> {
        let end_after = |offset: usize| {
            memchr::memchr2(separator, b'\n', &text[offset..])
                .map_or(text.len(), |distance| offset + distance)
        };
        let indent = text.iter().take_while(|&&byte| byte == b' ').count();
        let starts_with_quote = text.get(indent) == Some(&b'"');
        if starts_with_quote && let Some(length) = quoted_length(&text[indent..], separator) {
            let after_closing_quote = indent + length;
            return Ok(RawCell {
                content: &text[indent + 1..after_closing_quote - 1],
                is_quoted: true,
                length: end_after(after_closing_quote),
            });
        }
        let length = end_after(0);
        // A quote is just a character among tabs, and where the cell has a second one.
        if starts_with_quote && separator != b'\t' && !text[indent + 1..length].contains(&b'"') {
            return Err("a quote is never closed, or text follows it");
        }
        Ok(RawCell {
            content: &text[..length],
            is_quoted: false,
            length,
        })
    }
}

/// The length, with both quotes, of the quotation that `text` starts with, if that is a whole cell.
fn quoted_length(text: &[u8], separator: u8) -> Option<usize> {
    let mut length = 1;
    loop {
        length += memchr::memchr(b'"', &text[length..])? + 1;
        let is_doubled = text.get(length) == Some(&b'"');
        if !is_doubled {
            break;
        }
        length += 1;
    }
    let (quotation, after) = text.split_at(length);
    let ends_cell = after
        .iter()
        .find(|&&byte| byte != b' ')
        .is_none_or(|&next| next == separator || next == b'\n');
    if !ends_cell {
        return None;
    }
    // Among tabs a quote is often just a character, so a quotation may not swallow a row.
    let swallows_row =
        separator == b'\t' && quotation.contains(&b'\t') && quotation.contains(&b'\n');
    (!swallows_row).then_some(length)
}
