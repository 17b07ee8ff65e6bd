//! What a group asks to have marked in an alignment. These values are part of a saved view.

use std::{ops::Range, str::FromStr};

use serde::{Deserialize, Serialize};

/// The first and the last of some rows or columns, counted from 1 as the user does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Interval(pub u32, pub u32);

impl FromStr for Interval {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        match (first.trim().parse(), last.trim().parse()) {
            (Ok(first), Ok(last)) if 0 < first && first <= last => Ok(Interval(first, last)),
            _ => Err("expected numbers from 1, such as 7 or 100-250"),
        }
    }
}

impl Interval {
    /// The same rows or columns counted from 0, and cut to the `count` that there are.
    pub fn indices_within(self, count: u32) -> Range<u32> {
        let Interval(first, last) = self;
        first.saturating_sub(1).min(count)..last.min(count)
    }
}

/// A description of cells to mark.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum CellQuery {
    /// The hits of IUPAC codes, or of a regex.
    Motif { text: String, regex: bool },
    /// The residues that differ from those of a sequence, or of the consensus.
    Differences {
        /// The name of the sequence. With none, it is the consensus.
        from: Option<String>,
        /// The sequence's row, which tells namesakes apart.
        row: Option<u32>,
        /// A column counts only if its consensus is at least this share of its residues.
        threshold: f64,
        /// Whether a gap differs from a residue.
        gaps: bool,
    },
    /// Whole columns.
    Columns { range: Interval },
}
