//! A sliding window over a text, for readers that take it token by token.
//!
//! A token is always contiguous in the buffer, so a reader can use it without a copy. Lines and
//! columns are counted only when text leaves the buffer and when an error needs them, and not
//! byte by byte.

use std::{
    fmt::Display,
    io::{self, BufRead, Read},
};

use anyhow::{Context, Result, anyhow};

use crate::{
    base::text::plain,
    store::{MAX_LABEL, note::comment_end},
};

/// The least that is asked of the stream at once.
const CHUNK_BYTES: usize = 1 << 18;
/// How much text is shown on each side of an error.
const EXCERPT_BYTES: usize = 36;

/// A buffered UTF-8 text with a cursor, which can report an error at the cursor's place.
pub struct Scanner<'a> {
    stream: Box<dyn Read + 'a>,
    /// What messages call the file.
    pub name: String,
    buffer: Vec<u8>,
    /// The index in `buffer` of the next byte.
    cursor: usize,
    stream_ended: bool,
    /// Where in the text the buffer's first byte is.
    buffer_start: Position,
}

/// A place in a text. Both numbers count from 0, and the column is in characters.
#[derive(Clone, Copy, Default)]
struct Position {
    line: u64,
    column: u64,
}

impl<'a> Scanner<'a> {
    /// The stream must be UTF-8.
    pub fn new(stream: Box<dyn Read + 'a>, name: String) -> Self {
        Scanner {
            stream,
            name,
            buffer: Vec::new(),
            cursor: 0,
            stream_ended: false,
            buffer_start: Position::default(),
        }
    }

    /// The buffered bytes from the cursor on. The stream may hold more.
    #[inline]
    pub fn rest(&self) -> &[u8] {
        &self.buffer[self.cursor..]
    }

    /// Moves the cursor past `count` bytes, which must be in [`Scanner::rest`].
    #[inline]
    pub fn advance(&mut self, count: usize) {
        self.cursor += count;
    }

    /// Returns at least `count` bytes from the cursor on, or all that are left.
    #[inline]
    pub fn look_ahead(&mut self, count: usize) -> Result<&[u8]> {
        while self.rest().len() < count && self.refill()? {}
        Ok(self.rest())
    }

    /// Whether [`Scanner::rest`] is all that is left.
    pub fn has_ended(&self) -> bool {
        self.stream_ended
    }

    /// Whether the rest of the text is buffered, and lacks `byte`.
    pub fn ends_without(&self, byte: u8) -> bool {
        self.has_ended() && !self.rest().contains(&byte)
    }

    /// Moves the cursor past any white space, and returns the byte that it then stands at.
    #[inline]
    pub fn peek_past_space(&mut self) -> Result<Option<u8>> {
        loop {
            match self.rest().first().copied() {
                Some(byte) if byte.is_ascii_whitespace() => self.advance(1),
                Some(byte) => return Ok(Some(byte)),
                None => {
                    if !self.refill()? {
                        return Ok(None);
                    }
                }
            }
        }
    }

    /// Buffers the whole token that starts at the cursor, and returns its length. `find_end` gives
    /// that length if it sees the token's end. Returns `None` if the text ends first.
    #[inline]
    pub fn token_length(
        &mut self,
        find_end: impl Fn(&[u8]) -> Option<usize>,
    ) -> Result<Option<usize>> {
        loop {
            let rest = self.rest();
            let length = find_end(rest);
            if length.unwrap_or(rest.len()) > MAX_LABEL {
                return Err(self.error("this label, comment or line does not end within 16 MB"));
            }
            // A token that ends with the buffer may go on after it.
            let is_complete = length.is_some_and(|length| length < rest.len());
            if is_complete || !self.refill()? {
                return Ok(length);
            }
        }
    }

    /// Like [`Scanner::token_length`], for a token that may also end with the text.
    #[inline]
    pub fn length_until(&mut self, find_end: impl Fn(&[u8]) -> Option<usize>) -> Result<usize> {
        let length = self.token_length(find_end)?;
        Ok(length.unwrap_or(self.rest().len()))
    }

    /// Buffers the rest of the line, and returns its length without the line break.
    #[inline]
    pub fn line_length(&mut self) -> Result<usize> {
        self.length_until(|rest| memchr::memchr(b'\n', rest))
    }

    /// Moves past the `[comment]` that starts at the cursor, and returns it with its brackets.
    pub fn read_comment(&mut self) -> Result<&[u8]> {
        let Some(length) = self.token_length(comment_end)? else {
            return Err(self.error("this comment is never closed"));
        };
        if memchr::memchr(0, &self.rest()[..length]).is_some() {
            return Err(self.error("this comment holds a zero byte"));
        }
        self.advance(length);
        Ok(&self.buffer[self.cursor - length..self.cursor])
    }

    /// Lengthens [`Scanner::rest`]. Returns false at the end of the stream.
    #[cold]
    pub fn refill(&mut self) -> Result<bool> {
        self.read_more().with_context(|| self.name.clone())
    }

    fn read_more(&mut self) -> io::Result<bool> {
        if self.stream_ended {
            return Ok(false);
        }
        self.discard_consumed();
        // A token is scanned again after each refill. At least doubling the buffer keeps that
        // linear.
        let wanted = CHUNK_BYTES.max(self.buffer.len());
        self.buffer.reserve(wanted);
        let mut chunk = self.stream.by_ref().take(wanted as u64);
        let received = chunk.read_to_end(&mut self.buffer)?;
        self.stream_ended = received < wanted;
        Ok(received > 0)
    }

    /// Drops the text before the cursor, except what an error's excerpt would show.
    fn discard_consumed(&mut self) {
        let count = self.cursor.saturating_sub(EXCERPT_BYTES);
        self.buffer_start = self.position_of(count);
        self.buffer.drain(..count);
        self.cursor -= count;
    }

    /// Where in the text the buffer's byte at `index` is.
    fn position_of(&self, index: usize) -> Position {
        let before = &self.buffer[..index];
        let start = self.buffer_start;
        match memchr::memrchr(b'\n', before) {
            Some(last_break) => Position {
                line: start.line + memchr::memchr_iter(b'\n', before).count() as u64,
                column: count_characters(&before[last_break + 1..]),
            },
            None => Position {
                line: start.line,
                column: start.column + count_characters(before),
            },
        }
    }

    /// Makes an error at the cursor, with its line, its column and the text around it.
    #[cold]
    pub fn error(&mut self, cause: impl Display) -> anyhow::Error {
        if self.rest().len() < EXCERPT_BYTES {
            // A failure here only shortens the excerpt, and must not hide `cause`.
            let _ = self.refill();
        }
        if self.rest().is_empty() {
            // At the end of the text, point just past the last thing that can be seen.
            self.cursor = self.buffer.trim_ascii_end().len();
        }
        let position = self.position_of(self.cursor);
        let line = position.line + 1;
        let column = position.column + 1;
        let before = self.excerpt_before();
        let after = self.excerpt_after();
        let indent = " ".repeat(before.chars().count());
        anyhow!(
            "{}:{line}:{column}: {cause}\n  {before}{after}\n  {indent}^",
            self.name
        )
    }

    fn excerpt_before(&self) -> String {
        let nearby = &self.buffer[self.cursor.saturating_sub(EXCERPT_BYTES)..self.cursor];
        let on_line = nearby.rsplit(|&byte| byte == b'\n').next().unwrap_or(&[]);
        let mut excerpt = printable(on_line);
        if on_line.len() == EXCERPT_BYTES {
            excerpt.insert(0, '…');
        }
        excerpt
    }

    fn excerpt_after(&self) -> String {
        let nearby = &self.rest()[..self.rest().len().min(EXCERPT_BYTES)];
        let on_line = nearby.split(|&byte| byte == b'\n').next().unwrap_or(&[]);
        let mut excerpt = printable(on_line);
        if on_line.len() == EXCERPT_BYTES {
            excerpt.push('…');
        }
        excerpt
    }
}

fn count_characters(utf8: &[u8]) -> u64 {
    if utf8.is_ascii() {
        return utf8.len() as u64;
    }
    let is_continuation = |byte: u8| byte & 0xc0 == 0x80;
    utf8.iter().filter(|&&byte| !is_continuation(byte)).count() as u64
}

/// Text that is safe for a terminal. A tab becomes a space, so that the caret below lines up.
fn printable(bytes: &[u8]) -> String {
    plain(&String::from_utf8_lossy(bytes).replace('\t', " ")).into_owned()
}

/// Lends a scanner to a parser that wants a [`BufRead`], so that its errors still get a position.
pub struct ScannerReader<'a> {
    pub scanner: Scanner<'a>,
}

impl Read for ScannerReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for ScannerReader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.scanner.rest().is_empty() {
            self.scanner.read_more()?;
        }
        Ok(self.scanner.rest())
    }

    fn consume(&mut self, count: usize) {
        self.scanner.advance(count);
    }
}
