//! Finds the end of a quoted label.
//!
//! Newick has single quotes, inside which an apostrophe is doubled. Real files also have
//! apostrophes that are not doubled, and double quotes. Those are accepted where it is clear what
//! they mean.

use anyhow::Result;

use super::ends_word;
use crate::{base::text::shortened, formats::scanner::Scanner};

/// A label in double quotes must close within this many bytes.
const MAX_DOUBLE_QUOTED_BYTES: usize = 1000;
/// How much text [`double_quoted_length`] looks at. It leaves room for the delimiter after the
/// label.
pub const DOUBLE_QUOTE_LOOKAHEAD_BYTES: usize = 1024;

/// Moves past the word in single quotes at the cursor, and calls `use_word` with its text. A
/// doubled quote stands for an apostrophe, and so does a single one inside a word, as in
/// `'O'Hara'`.
#[inline]
pub fn read_single_quoted(scanner: &mut Scanner, use_word: impl FnOnce(&[u8])) -> Result<()> {
    let Some(length) = scanner.token_length(single_quoted_length)? else {
        return Err(scanner.error("this quote is never closed"));
    };
    let inside = &scanner.rest()[1..length - 1];
    if memchr::memchr2(b'\'', 0, inside).is_none() {
        use_word(inside);
    } else {
        let word = undouble_quotes(inside).map_err(|cause| scanner.error(cause))?;
        use_word(word.as_bytes());
    }
    scanner.advance(length);
    Ok(())
}

/// The length of the quoted word that `text` starts with, including both quotes.
fn single_quoted_length(text: &[u8]) -> Option<usize> {
    let mut length = 1;
    loop {
        length += memchr::memchr(b'\'', &text[length..])? + 1;
        match text.get(length) {
            Some(b'\'') => length += 1,
            // The word goes on, so that was an apostrophe.
            Some(next) if next.is_ascii_alphanumeric() || !next.is_ascii() => {}
            _ => return Some(length),
        }
    }
}

fn undouble_quotes(inside: &[u8]) -> Result<String, String> {
    if inside.contains(&0) {
        return Err("this label holds a zero byte".into());
    }
    let text = String::from_utf8_lossy(inside);
    // With both a lone apostrophe and a delimiter, this may be several labels run together.
    let has_lone_apostrophe = text.replace("''", "").contains('\'');
    if has_lone_apostrophe && text.contains([',', ';', '\n']) {
        return Err(format!(
            "it is unclear where \"{}\" ends; write an apostrophe in quotes twice",
            shortened(&text, 30)
        ));
    }
    Ok(text.replace("''", "'"))
}

/// The length, including both quotes, of the label in double quotes that `text` starts with. They
/// count as quotes only around a whole label on one line; in `"Candidatus" c` they are part of it.
pub fn double_quoted_length(text: &[u8]) -> Option<usize> {
    let after_opening = &text[1..text.len().min(MAX_DOUBLE_QUOTED_BYTES)];
    let closing = 1 + memchr::memchr3(b'"', b'\n', 0, after_opening)?;
    if text[closing] != b'"' {
        return None;
    }
    let length = closing + 1;
    let after_closing = &text[length..text.len().min(DOUBLE_QUOTE_LOOKAHEAD_BYTES)];
    match after_closing.trim_ascii_start().first() {
        Some(&next) if !ends_word(next) => None,
        _ => Some(length),
    }
}
