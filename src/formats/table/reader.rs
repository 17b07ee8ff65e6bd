//! Streams the rows of a table, one at a time.

use std::fmt::Display;

use anyhow::{Result, anyhow};

use super::{Dialect, Row, dialect::sample_rows};
use crate::formats::scanner::Scanner;

/// How far the reader looks beyond the current line. This bounds both the sample and a quoted cell
/// that runs over several lines.
const LOOKAHEAD_BYTES: usize = 1 << 17;

/// A cursor over the rows of a table that are not empty. It starts before the first.
pub struct RowReader<'a> {
    pub(super) scanner: Scanner<'a>,
    dialect: Dialect,
    sample: Vec<Row>,
    row: Row,
    /// The line at which the scanner stands, counted from 1.
    pub(super) next_line: u64,
}

impl<'a> RowReader<'a> {
    /// Without a `dialect`, it is the one that the table names, or else a guess.
    pub fn new(mut scanner: Scanner<'a>, dialect: Option<Dialect>) -> Result<Self> {
        let named_separator = take_separator_line(&mut scanner)?;
        let next_line = if named_separator.is_some() { 2 } else { 1 };
        let first_lines = peek_first_lines(&mut scanner)?;
        let dialect = dialect
            .or(named_separator.map(Dialect::separated_by))
            .unwrap_or_else(|| Dialect::guess(first_lines));
        let sample = sample_rows(first_lines, dialect, next_line);
        Ok(RowReader {
            scanner,
            dialect,
            sample,
            row: Row::default(),
            next_line,
        })
    }

    /// How messages name the table.
    pub fn name(&self) -> &str {
        &self.scanner.name
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// Copies of the table's first rows that are not empty, wherever the cursor is.
    pub fn sample(&self) -> &[Row] {
        &self.sample
    }

    /// The row that was read last.
    #[inline]
    pub fn row(&self) -> &Row {
        &self.row
    }

    /// An error at the row that was read last.
    pub fn error(&self, cause: impl Display) -> anyhow::Error {
        anyhow!("{}:{}: {cause}", self.name(), self.row.line.max(1))
    }

    /// Moves to the next row that is not empty. Returns false at the end of the table.
    pub fn advance(&mut self) -> Result<bool> {
        self.advance_within(usize::MAX)
    }

    /// As [`RowReader::advance`], but a row of more than `header_length` cells is an error.
    #[inline]
    pub fn advance_within(&mut self, header_length: usize) -> Result<bool> {
        loop {
            let line_length = self.scanner.line_length()?;
            let text = self.scanner.look_ahead(line_length + LOOKAHEAD_BYTES)?;
            if text.is_empty() {
                return Ok(false);
            }
            self.row.line = self.next_line;
            let extent = self
                .row
                .parse(text, line_length, self.dialect)
                .map_err(|cause| self.error(cause))?;
            self.scanner.advance(extent.bytes);
            self.next_line += extent.lines;
            if !self.row.is_empty() {
                self.row
                    .check_length(header_length)
                    .map_err(|cause| self.error(cause))?;
                return Ok(true);
            }
        }
    }
}

/// Takes a first line such as `sep=;`, which is Excel's way to name the separator.
fn take_separator_line(scanner: &mut Scanner) -> Result<Option<u8>> {
    match *scanner.look_ahead(LOOKAHEAD_BYTES)? {
        [b's', b'e', b'p', b'=', separator, b'\n', ..] if separator.is_ascii() => {
            scanner.advance("sep=;\n".len());
            Ok(Some(separator))
        }
        _ => Ok(None),
    }
}

/// The first line, however long it is, and the whole lines within the lookahead after it.
pub(super) fn peek_first_lines<'s>(scanner: &'s mut Scanner) -> Result<&'s [u8]> {
    let wanted = scanner.line_length()? + LOOKAHEAD_BYTES;
    let text = scanner.look_ahead(wanted)?;
    let last_line_end = text
        .get(..wanted)
        .and_then(|start| memchr::memrchr(b'\n', start));
    Ok(&text[..last_line_end.unwrap_or(text.len())])
}
