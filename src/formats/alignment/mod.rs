//! Readers of aligned sequences, and a FASTA writer.
//!
//! An alignment is stored as a flat tree of names, with a section of cells in row order. Every
//! reader streams the cells to that section and keeps only the names in memory. FASTA already has
//! its rows in order. The other formats may interleave them, and go through a [`Matrix`].

pub mod a3m;
pub mod blocks;
pub mod fasta;
mod matrix;
pub mod mega;
pub mod msf;
pub mod phylip;
pub mod pir;
mod row_names;
#[cfg(test)]
mod tests;

use anyhow::Result;

pub use self::matrix::{DeclaredSize, Matrix};
use super::scanner::Scanner;
use crate::store::cells::{BLANK, symbol};

/// The bit by which a small ASCII letter differs from its capital.
const LOWER_CASE_BIT: u8 = 0x20;

/// A byte in a sequence that is neither a residue, a gap nor white space.
struct InvalidByte {
    offset: usize,
}

/// Whether a sequence may hold the byte. Digits are cells only where a file declares them.
#[inline]
pub fn is_residue(byte: u8) -> bool {
    symbol(byte) != BLANK && !byte.is_ascii_digit()
}

/// Returns `None` if the text cannot be part of a sequence.
fn count_cells(text: &[u8]) -> Option<u64> {
    let mut cells = Vec::new();
    append_residues(text, &mut cells).ok()?;
    Some(cells.len() as u64)
}

/// The length of a line of cells without the count of residues that may end it.
fn length_without_count(line: &[u8]) -> usize {
    let is_of_count = |byte: &&u8| byte.is_ascii_digit() || **byte <= b' ';
    line.len() - line.iter().rev().take_while(is_of_count).count()
}

/// Appends the residues and gaps of `text` to `cells`, and leaves out white space.
fn append_residues(text: &[u8], cells: &mut Vec<u8>) -> Result<(), InvalidByte> {
    if is_only_letters_and_dashes(text) {
        cells.extend_from_slice(text);
        return Ok(());
    }
    cells.extend(text.iter().filter(|&&byte| is_residue(byte)));
    let is_invalid = |&byte: &u8| !is_residue(byte) && !byte.is_ascii_whitespace();
    match text.iter().position(is_invalid) {
        Some(offset) => Err(InvalidByte { offset }),
        None => Ok(()),
    }
}

/// This holds for nearly every line. It has no early exit, so that it can be vectorised.
fn is_only_letters_and_dashes(text: &[u8]) -> bool {
    text.iter().fold(true, |so_far, &byte| {
        so_far & ((byte | LOWER_CASE_BIT).is_ascii_lowercase() | (byte == b'-'))
    })
}

/// Takes the scanner's next `length` bytes, and appends their residues and gaps to `cells`.
pub fn take_residues(scanner: &mut Scanner, length: usize, cells: &mut Vec<u8>) -> Result<()> {
    match append_residues(&scanner.rest()[..length], cells) {
        Ok(()) => {
            scanner.advance(length);
            Ok(())
        }
        Err(InvalidByte { offset }) => {
            scanner.advance(offset);
            Err(scanner.error("a sequence may hold only letters, gaps (- . ~), * and ?"))
        }
    }
}

/// Takes the rest of the line and its line feed, and returns the former.
fn take_line(scanner: &mut Scanner) -> Result<String> {
    let length = scanner.line_length()?;
    let line = String::from_utf8_lossy(&scanner.rest()[..length]).into_owned();
    scanner.advance(scanner.rest().len().min(length + 1));
    Ok(line)
}

/// Takes any white space and the first line after it, up to its line feed.
fn skip_first_line(scanner: &mut Scanner) -> Result<()> {
    scanner.peek_past_space()?;
    let length = scanner.line_length()?;
    scanner.advance(length);
    Ok(())
}
