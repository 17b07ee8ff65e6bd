//! A sliding window over a text, which can say where it is.

use std::io::{self, BufRead, Read};

use anyhow::{Context, Result, anyhow};

use crate::{
    base::text::plain,
    store::{MAX_LABEL, note::comment_end},
};

const CHUNK: usize = 1 << 18;
/// Bytes shown on each side of an error.
const EXCERPT: usize = 36;

pub struct Scanner<'a> {
    stream: Box<dyn Read + 'a>,
    pub name: String,
    buffer: Vec<u8>,
    at: usize,
    ended: bool,
    /// Of the buffer's first byte, both from 0.
    line: u64,
    column: u64,
}

impl<'a> Scanner<'a> {
    /// The stream is UTF-8.
    pub fn new(stream: Box<dyn Read + 'a>, name: String) -> Self {
        Scanner {
            stream,
            name,
            buffer: Vec::new(),
            at: 0,
            ended: false,
            line: 0,
            column: 0,
        }
    }

    /// The bytes that are read and not yet taken.
    #[inline]
    pub fn rest(&self) -> &[u8] {
        &self.buffer[self.at..]
    }

    #[inline]
    pub fn take(&mut self, count: usize) {
        self.at += count;
    }

    /// At least `count` bytes of the rest, or all that there are.
    #[inline]
    pub fn ahead(&mut self, count: usize) -> Result<&[u8]> {
        while self.rest().len() < count && self.refill()? {}
        Ok(self.rest())
    }

    /// Whether [`Scanner::rest`] is all that is left.
    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// The next byte that is not white space.
    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.rest().first().copied() {
                Some(byte) if byte.is_ascii_whitespace() => self.take(1),
                Some(byte) => return Ok(Some(byte)),
                None if self.refill()? => {}
                None => return Ok(None),
            }
        }
    }

    /// The length of the token that `end` finds at the next byte; none if the stream ends first.
    #[inline]
    pub fn token(&mut self, end: impl Fn(&[u8]) -> Option<usize>) -> Result<Option<usize>> {
        loop {
            let rest = self.rest();
            let found = end(rest);
            if found.unwrap_or(rest.len()) > MAX_LABEL {
                return Err(self.error("this label, comment or line does not end within 16 MB"));
            }
            // A token that ends with the buffer may go on after it.
            if found.is_some_and(|length| length < rest.len()) || !self.refill()? {
                return Ok(found);
            }
        }
    }

    /// The length of the line, without its end.
    #[inline]
    pub fn line(&mut self) -> Result<usize> {
        Ok(self
            .token(|rest| memchr::memchr(b'\n', rest))?
            .unwrap_or(self.rest().len()))
    }

    /// Takes the comment that starts at the next byte, and gives it with its brackets.
    pub fn comment(&mut self) -> Result<&[u8]> {
        let Some(length) = self.token(comment_end)? else {
            return Err(self.error("this comment is never closed"));
        };
        if memchr::memchr(0, &self.rest()[..length]).is_some() {
            return Err(self.error("this comment holds a zero byte"));
        }
        self.take(length);
        Ok(&self.buffer[self.at - length..self.at])
    }

    /// Lengthens [`Scanner::rest`]. False at the end of the stream.
    #[cold]
    pub fn refill(&mut self) -> Result<bool> {
        self.read_more().with_context(|| self.name.clone())
    }

    fn read_more(&mut self) -> io::Result<bool> {
        if self.ended {
            return Ok(false);
        }
        let spent = self.at.saturating_sub(EXCERPT);
        (self.line, self.column) = self.position(spent);
        self.buffer.drain(..spent);
        self.at -= spent;
        // At least doubling keeps a token that is scanned again after each refill linear.
        let wanted = CHUNK.max(self.buffer.len());
        self.buffer.reserve(wanted);
        let count = self
            .stream
            .by_ref()
            .take(wanted as u64)
            .read_to_end(&mut self.buffer)?;
        self.ended = count < wanted;
        Ok(count > 0)
    }

    fn position(&self, at: usize) -> (u64, u64) {
        let before = &self.buffer[..at];
        let characters = |bytes: &[u8]| {
            (if bytes.is_ascii() {
                bytes.len()
            } else {
                bytes.iter().filter(|&&b| b & 0xc0 != 0x80).count()
            }) as u64
        };
        match memchr::memrchr(b'\n', before) {
            Some(last) => (
                self.line + memchr::memchr_iter(b'\n', before).count() as u64,
                characters(&before[last + 1..]),
            ),
            None => (self.line, self.column + characters(before)),
        }
    }

    /// An error at the next byte, with its line, column and surroundings.
    #[cold]
    pub fn error(&mut self, cause: impl std::fmt::Display) -> anyhow::Error {
        if self.rest().len() < EXCERPT {
            let _ = self.refill();
        }
        if self.rest().is_empty() {
            self.at = self.buffer.trim_ascii_end().len();
        }
        let (line, column) = self.position(self.at);
        let is_break = |&byte: &u8| byte == b'\n';
        let before = self.buffer[self.at.saturating_sub(EXCERPT)..self.at]
            .rsplit(is_break)
            .next()
            .unwrap_or(&[]);
        let after = self.rest()[..self.rest().len().min(EXCERPT)]
            .split(is_break)
            .next()
            .unwrap_or(&[]);
        let show = |bytes| plain(&String::from_utf8_lossy(bytes).replace('\t', " ")).into_owned();
        let before = format!(
            "{}{}",
            if before.len() == EXCERPT { "…" } else { "" },
            show(before)
        );
        let after = format!(
            "{}{}",
            show(after),
            if after.len() == EXCERPT { "…" } else { "" }
        );
        let indent = " ".repeat(before.chars().count());
        anyhow!(
            "{}:{}:{}: {cause}\n  {before}{after}\n  {indent}^",
            self.name,
            line + 1,
            column + 1
        )
    }
}

/// A scanner for a parser that reads by itself.
pub struct Buffered<'a>(pub Scanner<'a>);

impl Read for Buffered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?
            .read(buffer)
            .inspect(|&count| self.0.take(count))
    }
}

impl BufRead for Buffered<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.0.rest().is_empty() {
            self.0.read_more()?;
        }
        Ok(self.0.rest())
    }

    fn consume(&mut self, count: usize) {
        self.0.take(count);
    }
}
