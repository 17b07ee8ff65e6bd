//! Readers of aligned sequences, and a FASTA writer.
//!
//! An alignment is stored as a flat tree of names, with a section of cells in row order. Every
//! reader streams the cells to that section and keeps only the names in memory. FASTA already has
//! its rows in order. The other formats may interleave them, and go through a [`Matrix`].

pub mod blocks;
pub mod fasta;
mod matrix;
pub mod phylip;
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

/// Appends the residues and gaps of `text` to `cells`, and leaves out white space.
fn append_residues(text: &[u8], cells: &mut Vec<u8>) -> Result<(), InvalidByte> {
    if is_only_letters_and_dashes(text) {
        cells.extend_from_slice(text);
        return Ok(());
    }
    cells.extend(text.iter().filter(|&&byte| symbol(byte) != BLANK));
    let is_invalid = |&byte: &u8| symbol(byte) == BLANK && !byte.is_ascii_whitespace();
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

/// Takes any white space and the first line after it, up to its line feed.
fn skip_first_line(scanner: &mut Scanner) -> Result<()> {
    scanner.peek_past_space()?;
    let length = scanner.line_length()?;
    scanner.advance(length);
    Ok(())
}
