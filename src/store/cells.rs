//! The cells of an alignment: a byte each, as they were written, row by row.

use bytemuck::{Pod, Zeroable};

use super::Tree;

/// Symbols are numbered: a gap, then the letters in either case, and then these.
pub const GAP: u8 = 0;
pub const STOP: u8 = 27;
pub const MISSING: u8 = 28;
/// No symbol.
pub const BLANK: u8 = 31;

/// The symbol of each byte.
pub static SYMBOLS: [u8; 256] = {
    let (mut symbols, mut byte) = ([BLANK; 256], 0u8);
    while byte < 128 {
        symbols[byte as usize] = match byte {
            b'-' | b'.' | b'~' => GAP,
            b'A'..=b'Z' | b'a'..=b'z' => byte & 31,
            b'*' => STOP,
            b'?' | b'!' => MISSING,
            _ => BLANK,
        };
        byte += 1;
    }
    symbols
};

#[inline]
pub fn symbol(byte: u8) -> u8 {
    SYMBOLS[usize::from(byte)]
}

pub fn letter(symbol: u8) -> char {
    char::from(b"-ABCDEFGHIJKLMNOPQRSTUVWXYZ*?   "[usize::from(symbol % 32)])
}

/// How often each symbol occurs.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Alphabet(pub [u64; 32]);

impl Alphabet {
    /// Over a tenth of the residues are not nucleotides.
    pub fn is_protein(&self) -> bool {
        let sum = |letters: &[u8]| {
            letters
                .iter()
                .map(|&byte| self.0[usize::from(symbol(byte))] as f64)
                .sum::<f64>()
        };
        9.0 * sum(b"BDEFHIJKLMOPQRSVWYZ") > sum(b"ACGTUN")
    }

    /// The symbols that occur, the commonest first. Of equally frequent symbols in a block, the first of these shows.
    pub fn ranked(&self) -> impl Iterator<Item = u8> {
        let mut symbols: [u8; 32] = std::array::from_fn(|symbol| symbol as u8);
        symbols.sort_unstable_by_key(|&symbol| {
            (std::cmp::Reverse(self.0[usize::from(symbol)]), symbol)
        });
        symbols
            .into_iter()
            .filter(|&symbol| self.0[usize::from(symbol)] > 0)
    }

    /// Whether a symbol says what the residue is.
    pub fn known(&self) -> [bool; 32] {
        let unknown = [
            GAP,
            MISSING,
            BLANK,
            symbol(b'X'),
            symbol(if self.is_protein() { b'X' } else { b'N' }),
        ];
        std::array::from_fn(|symbol| !unknown.contains(&(symbol as u8)))
    }
}

#[derive(Clone, Copy)]
pub struct Cells<'a> {
    bytes: &'a [u8],
    pub rows: u32,
    pub columns: u32,
    pub alphabet: &'a Alphabet,
    /// Stands for all the cells.
    pub checksum: u64,
}

impl<'a> Cells<'a> {
    /// None past the last.
    #[inline]
    pub fn row(&self, row: u32) -> Option<&'a [u8]> {
        (row < self.rows)
            .then(|| &self.bytes[row as usize * self.columns as usize..][..self.columns as usize])
    }

    pub fn all(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.bytes.chunks(self.columns as usize)
    }
}

impl Tree {
    /// There if this is the tree of an alignment's names. It reads none of them.
    pub fn cells(&self) -> Option<Cells<'_>> {
        let (bytes, rows) = (self.column::<u8>(&self.cells[0]), self.summary().leaves);
        let columns = u32::try_from(bytes.len().checked_div(rows as usize)?)
            .ok()
            .filter(|&columns| columns > 0)?;
        let (alphabet, checksum) = (self.column(&self.cells[1]).first()?, self.cells[0].checksum);
        (bytes.len() == rows as usize * columns as usize).then_some(Cells {
            bytes,
            rows,
            columns,
            alphabet,
            checksum,
        })
    }
}
