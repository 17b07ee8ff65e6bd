//! Splits NEXUS commands into tokens.
//!
//! Only the punctuation that the reader acts on is a token of its own. The standard has more, such
//! as `-` and `/`, but here those are part of a word, so that unquoted names with them stay whole.

use anyhow::Result;

use crate::formats::{
    newick::{
        brackets::{self, Brackets},
        read_single_quoted,
    },
    scanner::Scanner,
};

/// How much text is buffered to look for a closing double quote.
const DOUBLE_QUOTE_LOOKAHEAD_BYTES: usize = 4096;

/// A piece of a command.
#[derive(PartialEq)]
pub enum Token {
    /// A keyword, a name or a number, without any quotes.
    Word(String),
    Comma,
    Equals,
    Semicolon,
    EndOfFile,
}

impl Token {
    pub fn ends_command(&self) -> bool {
        matches!(self, Token::Semicolon | Token::EndOfFile)
    }
}

/// Moves past any white space, and tells whether a comment follows.
fn is_at_comment(scanner: &mut Scanner) -> Result<bool> {
    Ok(scanner.peek_past_space()? == Some(b'[') && brackets_in_name(scanner, b"")?.is_none())
}

/// The length of the brackets at the cursor, if they belong to a name that so far is `before`, as
/// in `[Clostridium]_leptum`.
fn brackets_in_name(scanner: &mut Scanner, before: &[u8]) -> Result<Option<usize>> {
    let pair = Brackets::at_start_of(scanner.look_ahead(brackets::LOOKAHEAD_BYTES)?);
    Ok(pair
        .filter(|pair| pair.are_joined_to(before))
        .map(|pair| pair.length()))
}

/// Moves past the comments at the cursor, and appends them to `comments`.
pub fn read_comments(scanner: &mut Scanner, comments: &mut String) -> Result<()> {
    while is_at_comment(scanner)? {
        comments.push_str(&String::from_utf8_lossy(scanner.read_comment()?));
    }
    Ok(())
}

pub fn skip_comments(scanner: &mut Scanner) -> Result<()> {
    while is_at_comment(scanner)? {
        scanner.read_comment()?;
    }
    Ok(())
}

/// Reads the next token, and skips any comments before it.
pub fn next_token(scanner: &mut Scanner) -> Result<Token> {
    skip_comments(scanner)?;
    let punctuation = match scanner.peek_past_space()? {
        None => return Ok(Token::EndOfFile),
        Some(b',') => Token::Comma,
        Some(b'=') => Token::Equals,
        Some(b';') => Token::Semicolon,
        Some(first_byte) => return read_word(scanner, first_byte).map(Token::Word),
    };
    scanner.advance(1);
    Ok(punctuation)
}

/// Moves past the semicolon that ends the current command.
pub fn skip_command(scanner: &mut Scanner) -> Result<()> {
    while !next_token(scanner)?.ends_command() {}
    Ok(())
}

/// `first_byte` is the byte at the cursor.
fn read_word(scanner: &mut Scanner, first_byte: u8) -> Result<String> {
    let mut word = String::new();
    let mut keep = |bytes: &[u8]| word.push_str(&String::from_utf8_lossy(bytes));
    if first_byte == b'\'' {
        read_single_quoted(scanner, keep)?;
    } else if first_byte == b'"'
        && let Some(closing) =
            closing_double_quote(scanner.look_ahead(DOUBLE_QUOTE_LOOKAHEAD_BYTES)?)
    {
        keep(&scanner.rest()[1..closing]);
        scanner.advance(closing + 1);
    } else {
        read_bare_word(scanner, &mut word)?;
    }
    if word.contains('\0') {
        return Err(scanner.error("a zero byte is not NEXUS"));
    }
    Ok(word)
}

fn read_bare_word(scanner: &mut Scanner, word: &mut String) -> Result<()> {
    let mut take = |scanner: &mut Scanner, length: usize| {
        word.push_str(&String::from_utf8_lossy(&scanner.rest()[..length]));
        scanner.advance(length);
        word.bytes().last()
    };
    loop {
        let length = scanner.length_until(|rest| rest.iter().position(ends_word))?;
        let last_byte = take(scanner, length);
        let Some(length) = brackets_in_name(scanner, last_byte.as_slice())? else {
            return Ok(());
        };
        take(scanner, length);
    }
}

fn ends_word(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || b",=;[".contains(byte)
}

/// The index of the quote that closes the one which `text` starts with, if it is on the same line.
fn closing_double_quote(text: &[u8]) -> Option<usize> {
    let index = 1 + memchr::memchr2(b'"', b'\n', &text[1..])?;
    (text[index] == b'"').then_some(index)
}
