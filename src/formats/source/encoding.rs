//! Tells a text's encoding: from its first bytes where they show it, and else from the first chunk
//! that is not ASCII.

use anyhow::{Result, bail};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Stream;

/// The encoding to start with, or `None` if it is to be guessed when a byte is not ASCII. That
/// holds for a `declared` UTF-8 too.
pub fn initial_encoding(
    stream: &Stream,
    declared: Option<&'static Encoding>,
) -> Result<Option<&'static Encoding>> {
    let head = &stream.head[..];
    if matches!(head, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) {
        bail!(
            "{}: the text is UTF-32; save the file as UTF-8",
            stream.name
        );
    }
    if Encoding::for_bom(head).is_some() {
        // A decoder switches by itself to the encoding of the byte order mark.
        return Ok(Some(UTF_8));
    }
    let declared = declared.filter(|&encoding| encoding != UTF_8);
    Ok(unmarked_utf16(head).or(declared))
}

/// Recognises UTF-16 that has no byte order mark. In Latin text, every other byte is then zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let percent_zero = |first_offset: usize| {
        let every_other = head.iter().skip(first_offset).step_by(2);
        let zeros = every_other.filter(|&&byte| byte == 0).count();
        2 * zeros * 100 / head.len().max(1)
    };
    let at_even_offsets = percent_zero(0);
    let at_odd_offsets = percent_zero(1);
    match (at_even_offsets, at_odd_offsets) {
        (0..5, 60..) => Some(UTF_16LE),
        (60.., 0..5) => Some(UTF_16BE),
        _ => None,
    }
}

/// Guesses from the first chunk that is not ASCII. `is_last` says that the text ends with it.
pub fn guess_encoding(chunk: &[u8], is_last: bool) -> &'static Encoding {
    if starts_as_utf8(chunk, is_last) {
        return UTF_8;
    }
    // A few accents in Latin names are too little for a detector, so it is asked only about other
    // scripts. In those, over a fifth of the bytes that are not ASCII start a run of three.
    let runs = count_triples(chunk, |triple| triple.iter().all(|byte| !byte.is_ascii()));
    let not_ascii = count_triples(chunk, |triple| !triple[0].is_ascii());
    if 5 * runs > not_ascii {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(chunk, is_last);
        return detector.guess(None, Utf8Detection::Deny);
    }
    // Where Mac Roman has small accented letters, Windows has capitals and signs, which no word
    // has inside it.
    let mac_letters = count_triples(chunk, |triple| {
        triple[0].is_ascii_alphabetic() && matches!(triple[1], 0x87..=0x91 | 0x9d | 0x9f)
    });
    let windows_letters = count_triples(chunk, |triple| triple[1] >= 0xe0);
    if mac_letters > windows_letters {
        MACINTOSH
    } else {
        WINDOWS_1252
    }
}

/// Whether the first character beyond ASCII is UTF-8, as far as the chunk holds it.
fn starts_as_utf8(chunk: &[u8], is_last: bool) -> bool {
    let Err(error) = str::from_utf8(chunk) else {
        return true;
    };
    let goes_on_in_next_chunk = !is_last && error.error_len().is_none();
    goes_on_in_next_chunk || !chunk[..error.valid_up_to()].is_ascii()
}

/// Counts the windows of three bytes that pass `test`.
fn count_triples(bytes: &[u8], test: impl Fn(&[u8]) -> bool) -> usize {
    bytes.windows(3).filter(|triple| test(triple)).count()
}
