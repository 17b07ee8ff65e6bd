//! What an alignment's cells stand for, and how that is guessed from their counts.

use serde::{Deserialize, Serialize};

use super::{
    Alphabet,
    cells::{STATES, letter, symbol},
};

/// The letters that stand for an amino acid and for no nucleotide.
pub const AMINO_ACIDS_ONLY: &[u8] = b"EFIJLOPQZ";

/// What an alignment holds. The numbers are stored in `.twt` files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CellKind {
    Nucleotide = 1,
    Protein = 2,
    /// Numbered states, as of morphological characters.
    Standard = 3,
    /// Nucleotides in some columns, and numbered states in others.
    MixedNucleotide = 4,
    /// Amino acids in some columns, and nucleotides or numbered states in others.
    MixedProtein = 5,
}

/// The kind that an alignment's letters suggest.
pub struct KindGuess {
    pub kind: CellKind,
    /// Whether the letters would hardly occur so in the other kind.
    pub is_clear: bool,
}

impl CellKind {
    pub(super) fn from_stored(number: u8) -> Option<CellKind> {
        use CellKind::*;
        [Nucleotide, Protein, Standard, MixedNucleotide, MixedProtein]
            .into_iter()
            .find(|&kind| kind as u8 == number)
    }

    /// The kind of sequences that NEXUS or MEGA calls so, in lower case.
    pub fn of_datatype(datatype: &str) -> Option<CellKind> {
        match datatype {
            "dna" | "rna" | "nucleotide" | "nucleotides" => Some(CellKind::Nucleotide),
            "protein" | "aminoacid" => Some(CellKind::Protein),
            _ => None,
        }
    }

    /// Tells nucleotides from protein. About a third of a protein's residues have letters that are
    /// no IUPAC code of nucleotides. Heterozygous sites may be many, but have codes for two bases.
    pub fn guess(alphabet: &Alphabet) -> KindGuess {
        let bases = alphabet.total_of(b"ACGTUN");
        let codes_of_two = alphabet.total_of(b"KMRSWY");
        let codes_of_three = alphabet.total_of(b"BDHV");
        let amino_acids = alphabet.total_of(AMINO_ACIDS_ONLY);
        let total = (bases + codes_of_two + codes_of_three + amino_acids).max(1.0);
        let has_many_others = total - bases > 0.1 * total;
        let is_protein = if has_many_others {
            amino_acids > 0.01 * total || (bases < 0.5 * total && codes_of_three > 0.05 * total)
        } else {
            let occurs = |letter: &&u8| alphabet.total_of(&[**letter]) > 0.0;
            amino_acids > 0.02 * total && AMINO_ACIDS_ONLY.iter().filter(occurs).count() > 1
        };
        if is_protein {
            KindGuess {
                kind: CellKind::Protein,
                is_clear: amino_acids > 0.1 * total,
            }
        } else {
            KindGuess {
                kind: CellKind::Nucleotide,
                is_clear: !has_many_others && amino_acids <= 0.01 * total,
            }
        }
    }

    /// What `info` calls it.
    pub fn name(self) -> &'static str {
        match self {
            CellKind::Nucleotide => "nucleotide",
            CellKind::Protein => "protein",
            CellKind::Standard => "standard",
            CellKind::MixedNucleotide | CellKind::MixedProtein => "mixed",
        }
    }

    pub fn is_protein(self) -> bool {
        matches!(self, CellKind::Protein | CellKind::MixedProtein)
    }

    /// The digit that a symbol stands for here, if any. Among amino acids, those letters that
    /// share their symbol with a digit come first.
    pub fn state_of(self, shared: u8) -> Option<char> {
        let digit = STATES.iter().find(|&&digit| symbol(digit) == shared)?;
        let is_state = match self {
            CellKind::Nucleotide | CellKind::Protein => false,
            CellKind::Standard | CellKind::MixedNucleotide => true,
            CellKind::MixedProtein => *digit <= b'4',
        };
        is_state.then_some(char::from(*digit))
    }

    /// The character that shows a symbol here.
    pub fn letter(self, symbol: u8) -> char {
        self.state_of(symbol).unwrap_or(letter(symbol))
    }
}
