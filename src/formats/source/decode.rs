//! From text in any usual encoding to UTF-8 with line feeds, a chunk at a time.

use std::io::{self, Read};

use anyhow::{Result, bail};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use icu_normalizer::ComposingNormalizerBorrowed;

use super::{Reading, Stream};

const CHUNK: u64 = 1 << 17;

pub struct Decoder<'a> {
    bytes: Box<dyn Read + 'a>,
    reading: &'a Reading<'a>,
    /// None for as long as all has been ASCII.
    decoder: Option<encoding_rs::Decoder>,
    composed: bool,
    raw: Vec<u8>,
    /// Finished text, and how much of it has been given out.
    text: Vec<u8>,
    given: usize,
    /// The end of the last chunk, which the next may change: a carriage return, or a letter that takes an accent.
    held: Vec<u8>,
    lines: usize,
    ended: bool,
}

impl<'a> Decoder<'a> {
    pub fn new(
        stream: Stream<'a>,
        reading: &'a Reading,
        declared: Option<&'static Encoding>,
        composed: bool,
    ) -> Result<Self> {
        let zeros = |from: usize| {
            stream
                .head
                .iter()
                .skip(from)
                .step_by(2)
                .filter(|&&byte| byte == 0)
                .count()
                * 200
        };
        let encoding = match (
            &stream.head[..],
            [0, 1].map(|from| zeros(from) / stream.head.len().max(1)),
        ) {
            ([0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..], _) => {
                bail!(
                    "{}: the text is UTF-32; save the file as UTF-8",
                    stream.name
                )
            }
            (head, _) if Encoding::for_bom(head).is_some() => Some(UTF_8),
            // As percentages: Latin text in UTF-16 has a zero in every other byte.
            (_, [0..5, 60..=200]) => Some(UTF_16LE),
            (_, [60..=200, 0..5]) => Some(UTF_16BE),
            _ => declared.filter(|&declared| declared != UTF_8),
        };
        let (raw, text, held) = Default::default();
        let (bytes, decoder) = (stream.bytes, encoding.map(Encoding::new_decoder));
        Ok(Decoder {
            bytes,
            reading,
            decoder,
            composed,
            raw,
            text,
            given: 0,
            held,
            lines: 0,
            ended: false,
        })
    }

    fn refill(&mut self) -> io::Result<()> {
        self.raw.clear();
        self.ended = self.bytes.by_ref().take(CHUNK).read_to_end(&mut self.raw)? < CHUNK as usize;
        self.given = 0;
        self.text.clear();
        self.text.append(&mut self.held);
        if self.decoder.is_none() && !self.raw.is_ascii() {
            // A character may lie across the end of the chunk.
            self.ended |= self.bytes.by_ref().take(64).read_to_end(&mut self.raw)? == 0;
            let encoding = guess(&self.raw, self.ended);
            if encoding != UTF_8 {
                self.reading.warn(format!(
                    "the text is not UTF-8, and is read as {}",
                    encoding.name()
                ));
            }
            self.decoder = Some(encoding.new_decoder_without_bom_handling());
        }
        self.decode()?;
        if !self.ended {
            let last = self
                .text
                .iter()
                .rev()
                .take(64)
                .position(u8::is_ascii)
                .map_or(0, |back| back + 1);
            let cut = self.text.len() - last;
            self.held = self
                .text
                .split_off(cut - usize::from(self.text[..cut].ends_with(b"\r") && last > 0));
        }
        if memchr::memchr(b'\r', &self.text).is_some() {
            let mut after_return = false;
            self.text.retain_mut(|byte| {
                let repeats =
                    std::mem::replace(&mut after_return, *byte == b'\r') && *byte == b'\n';
                *byte = if after_return { b'\n' } else { *byte };
                !repeats
            });
        }
        if let Some(text) = self
            .decoder
            .as_ref()
            .filter(|_| self.composed)
            .and_then(|_| str::from_utf8(&self.text).ok())
            && let std::borrow::Cow::Owned(composed) =
                ComposingNormalizerBorrowed::new_nfc().normalize(text)
        {
            self.text = composed.into_bytes();
        }
        self.lines += memchr::memchr_iter(b'\n', &self.text).count();
        Ok(())
    }

    fn decode(&mut self) -> io::Result<()> {
        let Some(decoder) = &mut self.decoder else {
            self.text.extend_from_slice(&self.raw);
            return Ok(());
        };
        let start = self.text.len();
        self.text.resize(start + 3 * self.raw.len() + 16, 0);
        let (result, _, written) = decoder.decode_to_utf8_without_replacement(
            &self.raw,
            &mut self.text[start..],
            self.ended,
        );
        self.text.truncate(start + written);
        if let DecoderResult::Malformed(..) = result {
            let line = self.lines + memchr::memchr_iter(b'\n', &self.text).count() + 1;
            let name = decoder.encoding().name();
            let cause = format!(
                "line {line}: the text starts as {name}, and is not that here; save it as UTF-8"
            );
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
        Ok(())
    }
}

impl Read for Decoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.given == self.text.len() && !self.ended {
            self.refill()?;
        }
        (&self.text[self.given..])
            .read(buffer)
            .inspect(|count| self.given += count)
    }
}

/// From the first chunk that is not ASCII.
fn guess(bytes: &[u8], whole: bool) -> &'static Encoding {
    let cut_short = |error: std::str::Utf8Error| !whole && error.error_len().is_none();
    match str::from_utf8(bytes) {
        Err(error) if !cut_short(error) && bytes[..error.valid_up_to()].is_ascii() => {}
        _ => return UTF_8,
    }
    let count = |test: fn(&[u8]) -> bool| bytes.windows(3).filter(|three| test(three)).count();
    // A few accents in Latin names are too little for a detector, which is asked only about other scripts.
    if 5 * count(|three| three.iter().all(|byte| !byte.is_ascii()))
        > count(|three| !three[0].is_ascii())
    {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, whole);
        return detector.guess(None, Utf8Detection::Deny);
    }
    // Where Mac Roman has small accented letters, Windows has capitals and signs, which no word has inside it.
    let mac = count(|three| {
        three[0].is_ascii_alphabetic() && matches!(three[1], 0x87..=0x91 | 0x9d | 0x9f)
    });
    if mac > count(|three| three[1] >= 0xe0) {
        MACINTOSH
    } else {
        WINDOWS_1252
    }
}
