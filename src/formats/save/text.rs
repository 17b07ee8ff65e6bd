//! The buffer that writers append to. Appending to a `String` cannot fail, so the code that spells
//! out a node has no errors to handle; they arise only between nodes, when the buffer is emptied.

use std::io::Write;

use anyhow::Result;

use crate::base::Progress;

/// The buffer is written out once it holds more than this.
const FLUSH_BYTES: usize = 1 << 18;

/// Buffered text output, which reports its progress in nodes.
pub struct TextOutput<'a> {
    /// What is not written out yet. Writers append to it directly.
    pub text: String,
    out: &'a mut dyn Write,
    progress: &'a Progress,
    buffered_nodes: u64,
}

impl<'a> TextOutput<'a> {
    pub(super) fn new(out: &'a mut dyn Write, progress: &'a Progress) -> Self {
        TextOutput {
            text: String::new(),
            out,
            progress,
            buffered_nodes: 0,
        }
    }

    /// Counts a node as written, and empties the buffer if it is full.
    #[inline]
    pub fn end_node(&mut self) -> Result<()> {
        self.buffered_nodes += 1;
        if self.text.len() > FLUSH_BYTES {
            self.out.write_all(self.text.as_bytes())?;
            self.text.clear();
            self.progress.advance(self.buffered_nodes);
            self.buffered_nodes = 0;
        }
        Ok(())
    }

    /// Writes out what is left in the buffer.
    pub(super) fn finish(self) -> Result<()> {
        Ok(self.out.write_all(self.text.as_bytes())?)
    }
}

/// Appends a finite number, with the fewest digits that read back as the same number.
#[inline]
pub fn push_number(number: f64, text: &mut String) {
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format_finite(number);
    text.push_str(digits.strip_suffix(".0").unwrap_or(digits));
}
