//! From text in any usual encoding to UTF-8 with line feeds, a chunk at a time.
//!
//! Most files are all ASCII, so chunks are simply copied until one is not, and only then is the
//! encoding guessed. The end of each chunk is held back for the next, which may change it.

use std::{
    borrow::Cow,
    io::{self, Read},
};

use anyhow::Result;
use encoding_rs::{DecoderResult, Encoding, UTF_8};
use icu_normalizer::ComposingNormalizerBorrowed;

use super::{
    ReadContext, Stream,
    encoding::{guess_encoding, initial_encoding},
};

const CHUNK_BYTES: usize = 1 << 17;
/// How much more is read before a guess, since a character may lie across the end of a chunk.
const GUESS_EXTRA_BYTES: usize = 64;
/// How far from the end of a chunk an ASCII character is looked for, to hold back from there.
const HOLD_BACK_BYTES: usize = 64;

/// What becomes of an accent that is written as a character of its own.
#[derive(Clone, Copy, PartialEq)]
pub enum Accents {
    /// It is joined with its letter (NFC), so that equal names match.
    Composed,
    AsWritten,
}

/// Reads a [`Stream`] as UTF-8 in which every line ends with a line feed alone.
pub struct Decoder<'a> {
    input: Box<dyn Read + 'a>,
    input_ended: bool,
    reading: &'a ReadContext<'a>,
    /// There is none for as long as the encoding is unknown and all has been ASCII.
    transcoder: Option<encoding_rs::Decoder>,
    accents: Accents,
    /// The current chunk, as it was read.
    raw: Vec<u8>,
    /// The current chunk, finished.
    text: Vec<u8>,
    /// How many bytes of `text` have been given out.
    consumed: usize,
    /// The end of the last chunk, which the next may change: a carriage return may get its line
    /// feed, and a letter its accent.
    held_back: Vec<u8>,
    /// The line feeds in all finished chunks.
    finished_lines: usize,
}

impl<'a> Decoder<'a> {
    pub fn new(
        stream: Stream<'a>,
        reading: &'a ReadContext,
        declared_encoding: Option<&'static Encoding>,
        accents: Accents,
    ) -> Result<Self> {
        let encoding = initial_encoding(&stream, declared_encoding)?;
        Ok(Decoder {
            input: stream.bytes,
            input_ended: false,
            reading,
            transcoder: encoding.map(Encoding::new_decoder),
            accents,
            raw: Vec::new(),
            text: Vec::new(),
            consumed: 0,
            held_back: Vec::new(),
            finished_lines: 0,
        })
    }

    /// Replaces `text` with the next chunk.
    fn refill(&mut self) -> io::Result<()> {
        self.raw.clear();
        self.input_ended = self.read_raw(CHUNK_BYTES)? < CHUNK_BYTES;
        self.consumed = 0;
        self.text.clear();
        self.text.append(&mut self.held_back);
        if self.transcoder.is_none() && !self.raw.is_ascii() {
            self.choose_transcoder()?;
        }
        self.transcode()?;
        if !self.input_ended {
            self.held_back = self.text.split_off(settled_length(&self.text));
        }
        normalize_line_ends(&mut self.text);
        if self.transcoder.is_some() && self.accents == Accents::Composed {
            compose_accents(&mut self.text);
        }
        self.finished_lines += count_line_feeds(&self.text);
        Ok(())
    }

    /// Appends up to `limit` bytes of the input to `raw`, and returns how many there were.
    fn read_raw(&mut self, limit: usize) -> io::Result<usize> {
        let mut limited = self.input.by_ref().take(limit as u64);
        limited.read_to_end(&mut self.raw)
    }

    fn choose_transcoder(&mut self) -> io::Result<()> {
        if self.read_raw(GUESS_EXTRA_BYTES)? == 0 {
            self.input_ended = true;
        }
        let encoding = guess_encoding(&self.raw, self.input_ended);
        if encoding != UTF_8 {
            self.reading.warn(format!(
                "the text is not UTF-8, and is read as {}",
                encoding.name()
            ));
        }
        self.transcoder = Some(encoding.new_decoder_without_bom_handling());
        Ok(())
    }

    /// Appends `raw` to `text`, as UTF-8.
    fn transcode(&mut self) -> io::Result<()> {
        let Some(transcoder) = &mut self.transcoder else {
            self.text.extend_from_slice(&self.raw);
            return Ok(());
        };
        let start = self.text.len();
        // A byte becomes at most three, and a character may be left over from the last chunk.
        let room = 3 * self.raw.len() + 16;
        self.text.resize(start + room, 0);
        let (result, _, written) = transcoder.decode_to_utf8_without_replacement(
            &self.raw,
            &mut self.text[start..],
            self.input_ended,
        );
        self.text.truncate(start + written);
        if let DecoderResult::Malformed(..) = result {
            let line = self.finished_lines + count_line_feeds(&self.text) + 1;
            let encoding = transcoder.encoding().name();
            let cause = format!(
                "line {line}: the text starts as {encoding}, and is not that here; save it as UTF-8"
            );
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
        Ok(())
    }
}

impl Read for Decoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.consumed == self.text.len() && !self.input_ended {
            self.refill()?;
        }
        let mut unread = &self.text[self.consumed..];
        let count = unread.read(buffer)?;
        self.consumed += count;
        Ok(count)
    }
}

/// How much of `text` the next chunk cannot change: all before its last ASCII character, less a
/// carriage return directly in front of that.
fn settled_length(text: &[u8]) -> usize {
    let tail_start = text.len().saturating_sub(HOLD_BACK_BYTES);
    let Some(offset_in_tail) = text[tail_start..].iter().rposition(u8::is_ascii) else {
        return text.len();
    };
    let last_ascii = tail_start + offset_in_tail;
    if text[..last_ascii].ends_with(b"\r") {
        last_ascii - 1
    } else {
        last_ascii
    }
}

/// Turns each carriage return, with or without a line feed after it, into one line feed.
fn normalize_line_ends(text: &mut Vec<u8>) {
    if memchr::memchr(b'\r', text).is_none() {
        return;
    }
    let mut after_return = false;
    text.retain_mut(|byte| {
        let is_second_half = after_return && *byte == b'\n';
        after_return = *byte == b'\r';
        *byte = if after_return { b'\n' } else { *byte };
        !is_second_half
    });
}

fn compose_accents(text: &mut Vec<u8>) {
    if let Ok(written) = str::from_utf8(text)
        && let Cow::Owned(composed) = ComposingNormalizerBorrowed::new_nfc().normalize(written)
    {
        *text = composed.into_bytes();
    }
}

fn count_line_feeds(text: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', text).count()
}
