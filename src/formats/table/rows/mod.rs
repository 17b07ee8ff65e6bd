//! The rows of a table, as people save them.
//!
//! A CSV library reads on silently past a quote that is never closed, and drops the quotes of `"Candidatus" Foo`.
//! Here a quote counts only around a whole cell.

mod relay;

use std::{fmt::Display, ops::Range};

use anyhow::{Result, anyhow, ensure};

use crate::{
    base::text::{Count, shortened},
    formats::{intake, limits, scanner::Scanner, source::Reading},
};

/// How much of the start is looked at for the separator and the header, and how far a cell may run over lines.
const AHEAD: usize = 1 << 17;
const SAMPLE_ROWS: usize = 80;

#[derive(Clone, Copy)]
pub struct Dialect {
    pub separator: u8,
    pub quoting: bool,
    /// Cells end in tab, bar, tab, as NCBI and Open Tree write them.
    pub piped: bool,
}

#[derive(Clone, Default)]
pub struct Row {
    text: String,
    /// Up to the last one that is not empty.
    cells: Vec<Range<usize>>,
    /// With the empty cells at its end.
    width: usize,
    /// From 1.
    pub line: u64,
}

impl Row {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Trimmed, and empty beyond the row's end.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.cells
            .get(column)
            .map_or("", |range| &self.text[range.clone()])
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.cell(column))
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// A cell as a branch length, which may have a decimal comma.
    pub fn length(&self, column: usize) -> Result<Option<f64>> {
        match self.cell(column) {
            "NA" => Ok(None),
            text => intake::length(&text.replacen(',', ".", 1)).map_err(anyhow::Error::msg),
        }
    }

    #[inline]
    fn push(&mut self, range: Range<usize>) {
        let plain = |at: usize| {
            self.text
                .as_bytes()
                .get(at)
                .is_some_and(u8::is_ascii_graphic)
        };
        if plain(range.start) && plain(range.end.wrapping_sub(1)) {
            return self.cells.push(range);
        }
        let cell = self.text[range.clone()].trim_start();
        self.cells
            .push(range.end - cell.len()..range.end - cell.len() + cell.trim_end().len());
    }

    /// Reads the row at the start of `text`, whose first line has `length` bytes. Gives its bytes and lines.
    #[inline]
    fn read(
        &mut self,
        text: &[u8],
        length: usize,
        dialect: Dialect,
    ) -> Result<(usize, u64), &'static str> {
        let (line, mut used) = (&text[..length], (length + 1, 1));
        self.text.clear();
        self.cells.clear();
        if memchr::memchr2(b'"', 0, line).is_some() && (dialect.quoting || line.contains(&0)) {
            used = self.read_quoted(text, dialect.separator)?;
        } else {
            self.text.push_str(str::from_utf8(line).unwrap_or(""));
            let mut start = 0;
            for end in memchr::memchr_iter(dialect.separator, line)
                .chain([length])
                .take(2 * limits::COLUMNS + 4)
            {
                self.push(start.min(self.text.len())..end.min(self.text.len()));
                start = end + 1;
            }
        }
        self.finish(dialect);
        Ok((used.0.min(text.len()), used.1))
    }

    #[inline]
    fn finish(&mut self, dialect: Dialect) {
        if dialect.piped {
            let mut kept = false;
            self.cells.retain(|_| {
                kept ^= true;
                kept
            });
        }
        self.width = self.cells.len();
        while self.cells.pop_if(|cell| Range::is_empty(cell)).is_some() {}
    }

    #[inline]
    fn check(&self, columns: usize) -> Result<()> {
        ensure!(
            self.len() <= limits::COLUMNS,
            "a table may have at most {} columns",
            Count(limits::COLUMNS as u64)
        );
        ensure!(
            self.len() <= columns,
            "this row has {} cells, and the header has {columns}",
            self.len()
        );
        Ok(())
    }

    fn read_quoted(&mut self, text: &[u8], separator: u8) -> Result<(usize, u64), &'static str> {
        let (mut at, mut lines) = (0, 1);
        loop {
            let (start, rest) = (self.text.len(), &text[at..]);
            let padding = rest.iter().take_while(|&&byte| byte == b' ').count();
            let quoted = rest.get(padding) == Some(&b'"');
            let closed = quoted
                .then(|| quote_end(&rest[padding..], separator))
                .flatten();
            let end = |from: usize| {
                memchr::memchr2(separator, b'\n', &rest[from..])
                    .map_or(rest.len(), |end| from + end)
            };
            let length = end(closed.map_or(0, |closed| padding + closed));
            match closed
                .map(|closed| String::from_utf8_lossy(&rest[padding + 1..padding + closed - 1]))
            {
                Some(inside) => {
                    lines += inside.matches('\n').count() as u64;
                    self.text.push_str(&inside.replace("\"\"", "\""));
                }
                None if quoted
                    && separator != b'\t'
                    && !rest[padding + 1..length].contains(&b'"') =>
                {
                    return Err("a quote is never closed, or text follows it");
                }
                None => self
                    .text
                    .push_str(&String::from_utf8_lossy(&rest[..length])),
            }
            if self.text[start..].contains('\0') {
                return Err("a zero byte is not text");
            }
            self.push(start..self.text.len());
            at += length + 1;
            if rest.get(length) != Some(&separator) || self.cells.len() > 2 * limits::COLUMNS {
                return Ok((at, lines));
            }
        }
    }
}

/// Just past the quote that closes a whole cell. With tabs a quote is often just a character, so it spans no row.
fn quote_end(text: &[u8], separator: u8) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr(b'"', &text[at..])? + 1;
        if text.get(at) != Some(&b'"') {
            break;
        }
        at += 1;
    }
    let ends = text[at..]
        .iter()
        .find(|&&byte| byte != b' ')
        .is_none_or(|&next| next == separator || next == b'\n');
    (ends && !(separator == b'\t' && text[..at].contains(&b'\t') && text[..at].contains(&b'\n')))
        .then_some(at)
}

pub struct Rows<'a> {
    scanner: Scanner<'a>,
    pub dialect: Dialect,
    /// The first rows that are not empty.
    pub sample: Vec<Row>,
    pub row: Row,
    next_line: u64,
}

fn sample(text: &[u8], dialect: Dialect, first_line: u64) -> Vec<Row> {
    let (mut rest, mut rows, mut row) = (
        text,
        Vec::new(),
        Row {
            line: first_line,
            ..Row::default()
        },
    );
    while !rest.is_empty() && rows.len() < SAMPLE_ROWS {
        let length = memchr::memchr(b'\n', rest).unwrap_or(rest.len());
        let read = row.read(rest, length, dialect);
        rows.extend((read.is_ok() && row.len() > 0).then(|| row.clone()));
        let (used, lines) = read.unwrap_or((rest.len().min(length + 1), 1));
        (rest, row.line) = (&rest[used..], row.line + lines);
    }
    rows
}

/// The middle one of the rows' lengths.
fn usual_length(rows: &[Row], length: fn(&Row) -> usize) -> usize {
    let mut lengths: Vec<usize> = rows
        .iter()
        .map(length)
        .filter(|&length| length > 1)
        .collect();
    lengths.sort_unstable();
    lengths
        .get(lengths.len().saturating_sub(1) / 2)
        .copied()
        .unwrap_or(0)
}

/// The separator that splits most rows, and then the one that splits them most alike. A tab is seldom anything else.
pub fn find_dialect(text: &[u8]) -> Dialect {
    let piped = memchr::memmem::find(
        text.split(|&byte| byte == b'\n').next().unwrap_or(text),
        b"\t|\t",
    )
    .is_some();
    let score = |dialect: &Dialect| {
        let rows = sample(text, *dialect, 1);
        let (usual, split) = (
            usual_length(&rows, |row| row.width),
            rows.iter().filter(|row| row.width > 1).count(),
        );
        let tabbed = text
            .split(|&byte| byte == b'\n')
            .take(SAMPLE_ROWS)
            .filter(|line| line.contains(&b'\t'))
            .count();
        let alike = rows.iter().filter(|row| row.width == usual).count();
        (
            dialect.separator == b'\t' && 2 * tabbed > rows.len(),
            split + alike,
            usual,
        )
    };
    let dialects = b"|,;\t".map(|separator| Dialect {
        separator,
        quoting: !piped,
        piped: piped && separator == b'\t',
    });
    dialects
        .into_iter()
        .max_by_key(score)
        .unwrap_or(dialects[3])
}

impl<'a> Rows<'a> {
    pub fn new(mut scanner: Scanner<'a>, dialect: Option<Dialect>) -> Result<Self> {
        // Excel's own way to name the separator.
        let (named, next_line) = match *scanner.ahead(AHEAD)? {
            [b's', b'e', b'p', b'=', separator @ ..128, b'\n', ..] => (
                Some(Dialect {
                    separator,
                    quoting: true,
                    piped: false,
                }),
                2,
            ),
            _ => (None, 1),
        };
        scanner.take(if named.is_some() { 6 } else { 0 });
        let first = scanner.line()?;
        let start = scanner.ahead(first + AHEAD)?;
        let whole_lines = start
            .get(..first + AHEAD)
            .and_then(|start| memchr::memrchr(b'\n', start));
        let start = &start[..whole_lines.unwrap_or(start.len())];
        let dialect = dialect.or(named).unwrap_or_else(|| find_dialect(start));
        Ok(Rows {
            sample: sample(start, dialect, next_line),
            scanner,
            dialect,
            row: Row::default(),
            next_line,
        })
    }

    pub fn name(&self) -> &str {
        &self.scanner.name
    }

    /// At the row that was read last.
    pub fn error(&self, cause: impl Display) -> anyhow::Error {
        anyhow!("{}:{}: {cause}", self.name(), self.row.line.max(1))
    }

    /// Reads the next row that is not empty into [`Rows::row`]. False at the end.
    pub fn advance(&mut self) -> Result<bool> {
        self.advance_within(usize::MAX)
    }

    /// As [`Rows::advance`], where a row may have at most `columns` cells.
    #[inline]
    pub fn advance_within(&mut self, columns: usize) -> Result<bool> {
        loop {
            let length = self.scanner.line()?;
            let text = self.scanner.ahead(length + AHEAD)?;
            if text.is_empty() {
                return Ok(false);
            }
            self.row.line = self.next_line;
            let (used, lines) = self
                .row
                .read(text, length, self.dialect)
                .map_err(|cause| self.error(cause))?;
            self.scanner.take(used);
            self.next_line += lines;
            if self.row.len() > 0 {
                return self
                    .row
                    .check(columns)
                    .map(|()| true)
                    .map_err(|cause| self.error(cause));
            }
        }
    }

    /// Reads past any titles and remarks, and gives the header's cells.
    pub fn header(&mut self, reading: &Reading) -> Result<Vec<String>> {
        let is_remark = |row: &Row| {
            ["# ", "##", "//"]
                .iter()
                .any(|start| row.cell(0).starts_with(start))
                && row.len() < usual_length(&self.sample, Row::len)
        };
        let rows: Vec<Row> = self
            .sample
            .iter()
            .filter(|row| !is_remark(row))
            .cloned()
            .collect();
        // R writes no title over its row names.
        let lacks_first = |at: usize| {
            let (row, below) = (&rows[at], &rows[at + 1..]);
            let r_like = self.dialect.separator == b'\t' && at == 0 && row.filled() == row.len();
            r_like
                && below.first().is_some_and(|next| next.line == row.line + 1)
                && below.iter().all(|next| next.len() == row.len() + 1)
        };
        let fits = |&at: &usize| {
            // Over row names there may be an empty cell.
            let titled =
                rows[at].filled() > 1 || rows[at].len() == 2 && usual_length(&rows, Row::len) == 2;
            titled && rows[at].len() >= usual_length(&rows[at..], Row::len) || lacks_first(at)
        };
        let Some(at) = (0..rows.len()).find(fits) else {
            self.advance()?;
            return Err(self.error(
                "expected a header of two or more columns, split by commas, semicolons or tabs",
            ));
        };
        let unnamed = lacks_first(at);
        for above in rows[..at].iter().filter(|row| row.filled() > 1).take(1) {
            reading.warn(format!(
                "line {} (\"{}\") is taken for a title, and line {} for the header",
                above.line,
                shortened(above.cell(0), 30),
                rows[at].line
            ));
        }
        while self.advance()? && self.row.line < rows[at].line {}
        let titles = unnamed.then_some("").into_iter().chain(self.row.cells());
        Ok(titles
            .map(|title| title.trim_start_matches('#').trim().into())
            .collect())
    }
}
