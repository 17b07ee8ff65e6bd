//! Finding the cells that differ from a reference, which is one of the sequences or the consensus.
//!
//! Most cells agree with the reference. So each word's worth of them is first compared byte by
//! byte, which the compiler vectorises. Only where a byte differs are the symbols looked up, to see
//! whether the difference counts.

use super::{AlignmentProfile, SYMBOL_COUNT, bits::WORD_BITS};
use crate::{
    analysis::find::find,
    store::{
        CellKind, Cells, NodeId, Tree,
        cells::{BLANK, GAP, letter, symbol},
    },
};

/// Set in an ASCII letter of lower case, and in the bytes that stand for a gap and a stop.
const LOWER_CASE_BIT: u8 = 0x20;
/// In place of an expected letter, for a column in which nothing counts as a difference.
const IGNORED: u8 = 0;

const AMBIGUOUS_AMINO_ACIDS: &[u8] = b"BJZ";
const AMBIGUOUS_NUCLEOTIDES: &[u8] = b"RYSWKMBDHV";

/// What the rows are compared with.
#[derive(Clone, Copy)]
pub(super) enum Reference<'a> {
    Consensus,
    Sequence(&'a [u8]),
}

impl<'a> Reference<'a> {
    /// The sequence in `row` if that still has the name, and else the one that the name finds.
    pub fn named(alignment: &Tree, cells: Cells<'a>, name: &str, row: Option<u32>) -> Option<Self> {
        // In an alignment's tree of names, the root is followed by a leaf for each row.
        let row = match row {
            Some(row) if alignment.name(NodeId(row.wrapping_add(1))) == name => row,
            _ => find(alignment, name)?.node.0.checked_sub(1)?,
        };
        cells.row(row).map(Reference::Sequence)
    }
}

/// Compares rows with a reference.
#[derive(Clone)]
pub(super) struct DifferenceFinder {
    /// For each column, the reference's letter in lower case, or [`IGNORED`].
    expected: Vec<u8>,
    /// For each symbol, whether it is definite enough to differ from another.
    can_differ: [bool; SYMBOL_COUNT],
}

impl DifferenceFinder {
    /// It ignores the columns whose consensus is less than the share `min_conservation` of their
    /// residues.
    pub fn new(
        cells: Cells,
        profile: &AlignmentProfile,
        reference: Reference,
        min_conservation: f64,
        count_gaps: bool,
    ) -> Self {
        let mut can_differ = definite_residues(cells);
        can_differ[usize::from(GAP)] = count_gaps;
        let expected_letter = |column: usize| {
            let expected = match reference {
                Reference::Consensus => profile.consensus(column),
                Reference::Sequence(row) => symbol(row[column]),
            };
            if can_differ[usize::from(expected)] && profile.is_conserved(column, min_conservation) {
                letter(expected) as u8 | LOWER_CASE_BIT
            } else {
                IGNORED
            }
        };
        DifferenceFinder {
            expected: (0..cells.columns as usize).map(expected_letter).collect(),
            can_differ,
        }
    }

    /// Sets the bit of each column in which the row differs, and returns how many do.
    pub fn mark(&self, row: &[u8], bits: &mut [u64]) -> u64 {
        let mut count = 0;
        let chunks = row.chunks(WORD_BITS).zip(self.expected.chunks(WORD_BITS));
        for ((cells, expected), word) in chunks.zip(bits) {
            if any_byte_differs(cells, expected) {
                let differences = self.differences(cells, expected);
                *word |= differences;
                count += u64::from(differences.count_ones());
            }
        }
        count
    }

    /// A bit for each of up to 64 cells. The tests are joined with `&`, since a branch on them is
    /// hard to predict.
    #[inline]
    fn differences(&self, cells: &[u8], expected: &[u8]) -> u64 {
        let mut word = 0;
        for (&cell, &expected) in cells.iter().zip(expected).rev() {
            let actual = symbol(cell);
            // `IGNORED` is no letter, so its symbol is `BLANK`.
            let expected = symbol(expected);
            let differs = self.can_differ[usize::from(actual) % SYMBOL_COUNT]
                & (expected != BLANK)
                & (as_dna(actual) != as_dna(expected));
            word = word << 1 | u64::from(differs);
        }
        word
    }
}

/// It has no branch and no early exit, so that it can be vectorised.
#[inline]
fn any_byte_differs(cells: &[u8], expected: &[u8]) -> bool {
    cells
        .iter()
        .zip(expected)
        .fold(false, |any, (&cell, &expected)| {
            any | ((expected != IGNORED) & (cell | LOWER_CASE_BIT != expected))
        })
}

/// For each symbol, whether it is a known residue and no ambiguity code.
fn definite_residues(cells: Cells) -> [bool; SYMBOL_COUNT] {
    let mut is_definite = cells.alphabet.informative_symbols(cells.kind);
    let ambiguous = if cells.kind == CellKind::Standard {
        &[]
    } else if cells.kind.is_protein() {
        AMBIGUOUS_AMINO_ACIDS
    } else {
        AMBIGUOUS_NUCLEOTIDES
    };
    for &code in ambiguous {
        is_definite[usize::from(symbol(code))] = cells.kind.state_of(symbol(code)).is_some();
    }
    is_definite
}

/// U does not differ from T.
#[inline]
fn as_dna(residue: u8) -> u8 {
    if residue == symbol(b'U') {
        symbol(b'T')
    } else {
        residue
    }
}
