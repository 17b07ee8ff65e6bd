//! A sliding window over a stream, which can say where it is.

use std::io::Read;

use anyhow::{Context, Result, anyhow};

use crate::base::text::plain;

const CHUNK: usize = 1 << 18;
/// Bytes shown on each side of an error.
const EXCERPT: usize = 36;

pub struct Scanner<'a> {
    stream: Box<dyn Read + 'a>,
    name: &'a str,
    buffer: Vec<u8>,
    at: usize,
    ended: bool,
    /// Of the buffer's first byte, both from 0.
    line: u64,
    column: u64,
}

impl<'a> Scanner<'a> {
    pub fn new(stream: Box<dyn Read + 'a>, name: &'a str) -> Self {
        Scanner { stream, name, buffer: Vec::new(), at: 0, ended: false, line: 0, column: 0 }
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

    /// Lengthens [`Scanner::rest`]. False at the end of the stream.
    #[cold]
    pub fn refill(&mut self) -> Result<bool> {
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
        let read = self.stream.by_ref().take(wanted as u64).read_to_end(&mut self.buffer);
        let count = read.with_context(|| self.name.to_owned())?;
        self.ended = count < wanted;
        Ok(count > 0)
    }

    fn position(&self, at: usize) -> (u64, u64) {
        let before = &self.buffer[..at];
        let characters = |bytes: &[u8]| {
            (if bytes.is_ascii() { bytes.len() } else { bytes.iter().filter(|&&b| b & 0xc0 != 0x80).count() }) as u64
        };
        match memchr::memrchr(b'\n', before) {
            Some(last) => {
                (self.line + memchr::memchr_iter(b'\n', before).count() as u64, characters(&before[last + 1..]))
            }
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
        let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
        let before = self.buffer[self.at.saturating_sub(EXCERPT)..self.at].rsplit(is_break).next().unwrap_or(&[]);
        let after = self.rest()[..self.rest().len().min(EXCERPT)].split(is_break).next().unwrap_or(&[]);
        let show = |bytes| plain(&String::from_utf8_lossy(bytes).replace('\t', " ")).into_owned();
        let before = format!("{}{}", if before.len() == EXCERPT { "…" } else { "" }, show(before));
        let after = format!("{}{}", show(after), if after.len() == EXCERPT { "…" } else { "" });
        let indent = " ".repeat(before.chars().count());
        anyhow!("{}:{}:{}: {cause}\n  {before}{after}\n  {indent}^", self.name, line + 1, column + 1)
    }
}
