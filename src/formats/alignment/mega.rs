//! MEGA.
//!
//! After `#MEGA` come commands such as `!Format ...;`, and sequences, each after `#name`. A name
//! comes again in each block or domain. Comments are in square brackets, or in old files in double
//! quotes.

use anyhow::Result;

use super::{Matrix, skip_first_line, take_line, take_residues};
use crate::{
    formats::{scanner::Scanner, sink::TreeSink},
    store::{CellKind, note::push_attribute},
};

pub fn import(mut scanner: Scanner, sink: &mut TreeSink) -> Result<()> {
    skip_first_line(&mut scanner)?;
    let mut reader = Reader::default();
    reader.matrix.match_char = Some(b'.');
    while let Some(&byte) = scanner.look_ahead(1)?.first() {
        match (byte, reader.current_row) {
            (b'\n', _) => {
                scanner.advance(1);
                reader.end_line();
                continue;
            }
            _ if byte.is_ascii_whitespace() => {
                scanner.advance(1);
                continue;
            }
            (b'[', _) => drop(scanner.read_comment()?),
            (b'"', _) => drop(take_through(&mut scanner, b'"')?),
            (b'!', _) => reader.read_command(&mut scanner)?,
            (b'#', _) => reader.read_name(&mut scanner)?,
            // Old files have a title with no `!` and no semicolon.
            (_, None) => drop(take_line(&mut scanner)?),
            (_, Some(row)) => reader.read_cells(&mut scanner, row)?,
        }
        reader.line_has_text = true;
    }
    reader.matrix.finish(&scanner.name, sink)
}

/// Takes the byte at the cursor and all through the next `end`, and returns what is between them.
fn take_through(scanner: &mut Scanner, end: u8) -> Result<String> {
    let find_end = |rest: &[u8]| Some(1 + memchr::memchr(end, &rest[1..])?);
    let Some(length) = scanner.token_length(find_end)? else {
        return Err(scanner.error(format!("this is never ended by {}", char::from(end))));
    };
    let text = String::from_utf8_lossy(&scanner.rest()[1..length]).into_owned();
    scanner.advance(length + 1);
    Ok(text)
}

#[derive(Default)]
struct Reader {
    matrix: Matrix,
    current_row: Option<usize>,
    line_has_text: bool,
    /// The names since the last empty line.
    names_in_paragraph: u64,
    /// The file's own characters for a gap and for a missing cell.
    gap: Option<u8>,
    missing: Option<u8>,
    /// The cells on their way to the matrix. It is a field so that its memory is reused.
    cells: Vec<u8>,
}

impl Reader {
    /// An empty line ends a block, unless it only parts one sequence from the next.
    fn end_line(&mut self) {
        if !std::mem::take(&mut self.line_has_text) {
            if self.names_in_paragraph > 1 {
                self.matrix.end_block();
            }
            self.names_in_paragraph = 0;
        }
    }

    fn read_command(&mut self, scanner: &mut Scanner) -> Result<()> {
        let command = take_through(scanner, b';')?
            .to_lowercase()
            .replace('=', " ");
        let words: Vec<&str> = command.split_whitespace().collect();
        match words.first().copied() {
            Some("format") => {}
            Some("gene" | "domain") => {
                self.matrix.end_block();
                return Ok(());
            }
            _ => return Ok(()),
        }
        for (&key, &value) in words.iter().zip(&words[1..]) {
            let character = value.bytes().next();
            match (key, value) {
                ("datatype", "distance") => {
                    return Err(scanner.error("this MEGA file holds distances, and no sequences"));
                }
                ("datatype", _) => self.matrix.declared_kind = CellKind::of_datatype(value),
                ("nseqs" | "ntaxa", _) => self.matrix.declared_size.rows = value.parse().ok(),
                ("nsites", _) => self.matrix.declared_size.columns = value.parse().ok(),
                ("identical" | "matchchar", _) => self.matrix.match_char = character,
                ("indel" | "gap", _) => self.gap = character,
                // A letter already says that the cell is unknown, and so is kept.
                ("missing", _) => self.missing = character.filter(u8::is_ascii_punctuation),
                _ => {}
            }
        }
        Ok(())
    }

    /// Reads `#name`, `#name_{group}` or `#name{group}`. The group becomes an attribute.
    fn read_name(&mut self, scanner: &mut Scanner) -> Result<()> {
        scanner.advance(1);
        let length = scanner.length_until(name_length)?;
        let label = String::from_utf8_lossy(&scanner.rest()[..length]).into_owned();
        scanner.advance(length);
        let label = label.trim();
        let grouped = label
            .strip_suffix('}')
            .and_then(|rest| rest.rsplit_once('{'));
        let name = grouped.map_or(label, |(name, _)| name.trim_end_matches(['_', ' ']));
        let row = self.matrix.next_row_named(name);
        if let Some((_, group)) = grouped {
            let mut note = String::new();
            push_attribute(&mut note, "group", group);
            self.matrix.set_note(row, note);
        }
        self.current_row = Some(row);
        self.names_in_paragraph += 1;
        Ok(())
    }

    /// Reads one or more cells.
    fn read_cells(&mut self, scanner: &mut Scanner, row: usize) -> Result<()> {
        let own_signs = [self.gap, self.missing, self.matrix.match_char];
        let is_own_sign = |byte: u8| own_signs.contains(&Some(byte.to_ascii_lowercase()));
        let ends_run = |&byte: &u8| b"\n[\"#!".contains(&byte) || is_own_sign(byte);
        let rest = scanner.rest();
        self.cells.clear();
        match rest.iter().position(ends_run).unwrap_or(rest.len()) {
            0 => {
                let sign = rest[0].to_ascii_lowercase();
                self.cells.push(match Some(sign) {
                    own if own == self.gap => b'-',
                    own if own == self.missing => b'?',
                    _ => sign,
                });
                scanner.advance(1);
            }
            length => take_residues(scanner, length, &mut self.cells)?,
        }
        self.matrix.push(row, &self.cells)
    }
}

/// The length of the name that `text` starts with. It is one word, but files that MEGA did not
/// write may have a title of several on a line of its own.
fn name_length(text: &[u8]) -> Option<usize> {
    let word_length = text.iter().position(u8::is_ascii_whitespace)?;
    let after_word = &text[word_length..];
    let (rest, later) = after_word.split_at(memchr::memchr3(b'\n', b'[', b'"', after_word)?);
    let has_capitals_below = matches!(later, [b'\n', b'A'..=b'Z' | b'-', ..]);
    let is_prose = has_capitals_below && rest.iter().any(|byte| b"efilopq".contains(byte));
    let is_no_cell = |byte: &u8| byte.is_ascii_digit() || b"{,".contains(byte);
    let is_title = is_prose || rest.iter().any(is_no_cell);
    Some(word_length + if is_title { rest.len() } else { 0 })
}
