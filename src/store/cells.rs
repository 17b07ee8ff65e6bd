//! The cells of an alignment: a byte each, as they were written, row by row.
//!
//! Counting and colouring work on symbols, which are numbers below 32. A gap is 0, the letters of
//! either case are 1 to 26, and a few other signs follow. That leaves symbols for only two digits,
//! so the others share theirs with letters that no nucleotide has, the rarest amino acids first.

use std::cmp::Reverse;

use bytemuck::{Pod, Zeroable};

use super::{CellKind, Tree};

const SYMBOL_COUNT: usize = 32;

/// The symbol of `-`, `.` and `~`.
pub const GAP: u8 = 0;
/// The symbol of `*`, a stop codon.
pub const STOP: u8 = 27;
/// The symbol of `?` and `!`.
pub const MISSING: u8 = 28;
/// Stands for any byte that has no symbol, and for a place that has no cell.
pub const BLANK: u8 = 31;

/// The numbered states of standard characters.
pub const STATES: &[u8; 10] = b"0123456789";
/// The letters whose symbols the states from 2 on have.
const LETTERS_OF_STATES: &[u8; 8] = b"JOZQEFIL";

/// The symbol of each byte.
pub static SYMBOLS: [u8; 256] = {
    let mut symbols = [BLANK; 256];
    let mut byte = 0u8;
    while byte.is_ascii() {
        symbols[byte as usize] = match byte {
            b'-' | b'.' | b'~' => GAP,
            b'A'..=b'Z' | b'a'..=b'z' => byte.to_ascii_uppercase() - b'A' + 1,
            b'0' | b'1' => MISSING + 1 + (byte - b'0'),
            b'2'..=b'9' => LETTERS_OF_STATES[(byte - b'2') as usize] - b'A' + 1,
            b'*' => STOP,
            b'?' | b'!' => MISSING,
            _ => BLANK,
        };
        byte += 1;
    }
    symbols
};

/// The character that shows each symbol.
const LETTERS: &[u8; SYMBOL_COUNT] = b"-ABCDEFGHIJKLMNOPQRSTUVWXYZ*?01 ";

/// The symbol of a cell's byte.
#[inline]
pub fn symbol(byte: u8) -> u8 {
    SYMBOLS[usize::from(byte)]
}

/// A character that has the symbol. [`CellKind::letter`] gives the one to show.
pub fn letter(symbol: u8) -> char {
    char::from(LETTERS[usize::from(symbol) % SYMBOL_COUNT])
}

/// How often each symbol occurs in an alignment.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Alphabet(pub [u64; SYMBOL_COUNT]);

impl Alphabet {
    /// The symbols that occur, the commonest first. Where symbols are equally frequent in a block
    /// of cells, the one that comes first here is shown.
    pub fn by_frequency(&self) -> impl Iterator<Item = u8> {
        let mut symbols: [u8; SYMBOL_COUNT] = std::array::from_fn(|symbol| symbol as u8);
        symbols.sort_unstable_by_key(|&symbol| (Reverse(self.count(symbol)), symbol));
        symbols.into_iter().filter(|&symbol| self.count(symbol) > 0)
    }

    /// For each symbol, whether it says what the residue is. Gaps and wildcards do not.
    pub fn informative_symbols(&self, kind: CellKind) -> [bool; SYMBOL_COUNT] {
        let mut is_informative = [true; SYMBOL_COUNT];
        for unknown in [GAP, MISSING, BLANK, symbol(b'X')] {
            is_informative[usize::from(unknown)] = false;
        }
        // `N` is asparagine in a protein, and otherwise any nucleotide.
        is_informative[usize::from(symbol(b'N'))] = kind.is_protein() || kind == CellKind::Standard;
        is_informative
    }

    fn count(&self, symbol: u8) -> u64 {
        self.0[usize::from(symbol)]
    }

    pub(super) fn total_of(&self, letters: &[u8]) -> f64 {
        letters
            .iter()
            .map(|&letter| self.count(symbol(letter)) as f64)
            .sum()
    }
}

/// An alignment's matrix, read in place from its file. It has at least one row and one column.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    bytes: &'a [u8],
    pub rows: u32,
    pub columns: u32,
    pub alphabet: &'a Alphabet,
    pub kind: CellKind,
    /// A checksum of the cells and their kind, which stands for them in the cache's keys.
    pub checksum: u64,
}

impl<'a> Cells<'a> {
    /// The cells of one sequence, or none past the last.
    #[inline]
    pub fn row(&self, row: u32) -> Option<&'a [u8]> {
        if row >= self.rows {
            return None;
        }
        let columns = self.columns as usize;
        Some(&self.bytes[row as usize * columns..][..columns])
    }

    /// The cells of each sequence, in the file's order.
    pub fn all_rows(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.bytes.chunks(self.columns as usize)
    }
}

impl Tree {
    /// The alignment, if this is the tree of an alignment's names. No cell is read.
    pub fn cells(&self) -> Option<Cells<'_>> {
        let bytes: &[u8] = self.column(&self.columns.cells);
        let rows = self.summary().leaves;
        let columns = u32::try_from(bytes.len().checked_div(rows as usize)?).ok()?;
        if columns == 0 || bytes.len() != rows as usize * columns as usize {
            return None;
        }
        let alphabet = self.column(&self.columns.alphabet).first()?;
        let stored_kind = self.column(&self.columns.cell_kind).first().copied();
        let kind = stored_kind
            .and_then(CellKind::from_stored)
            .unwrap_or_else(|| CellKind::guess(alphabet).kind);
        Some(Cells {
            bytes,
            rows,
            columns,
            alphabet,
            kind,
            checksum: self.columns.cells.checksum ^ kind as u64,
        })
    }
}
