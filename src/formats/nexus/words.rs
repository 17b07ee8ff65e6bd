//! The words of a NEXUS command.

use anyhow::Result;

use crate::formats::{newick::quoted, scanner::Scanner};

#[derive(PartialEq)]
pub enum Word {
    Text(String),
    /// One of `,=;`.
    Sign(u8),
    End,
}

impl Word {
    pub fn ends_command(&self) -> bool {
        matches!(self, Word::Sign(b';') | Word::End)
    }
}

/// Adds the comments at the next byte to `comments`.
pub fn comments(scanner: &mut Scanner, comments: &mut String) -> Result<()> {
    while scanner.peek()? == Some(b'[') {
        comments.push_str(&String::from_utf8_lossy(scanner.comment()?));
    }
    Ok(())
}

/// The next word, after any comments.
pub fn word(scanner: &mut Scanner) -> Result<Word> {
    comments(scanner, &mut String::new())?;
    let mut text = String::new();
    match scanner.peek()? {
        None => return Ok(Word::End),
        Some(sign @ (b',' | b'=' | b';')) => {
            scanner.take(1);
            return Ok(Word::Sign(sign));
        }
        Some(b'\'') => quoted(scanner, |word| {
            text.push_str(&String::from_utf8_lossy(word))
        })?,
        Some(first) => {
            let closed = |rest: &[u8]| {
                memchr::memchr2(b'"', b'\n', &rest[1..]).filter(|&at| rest[at + 1] == b'"')
            };
            let inside = if first == b'"' {
                closed(scanner.ahead(4096)?)
            } else {
                None
            };
            let ends = |byte: &u8| byte.is_ascii_whitespace() || b",=;[".contains(byte);
            let (skip, length) = match inside {
                Some(length) => (1, length),
                None => (
                    0,
                    scanner
                        .token(|rest| rest.iter().position(ends))?
                        .unwrap_or(scanner.rest().len()),
                ),
            };
            text.push_str(&String::from_utf8_lossy(
                &scanner.rest()[skip..skip + length],
            ));
            scanner.take(length + 2 * skip);
        }
    }
    match text.contains('\0') {
        true => Err(scanner.error("a zero byte is not NEXUS")),
        false => Ok(Word::Text(text)),
    }
}

pub fn skip_command(scanner: &mut Scanner) -> Result<()> {
    while !word(scanner)?.ends_command() {}
    Ok(())
}
