//! The settings of a comparison, and the steps of untangling.

use std::{
    hash::{Hash, Hasher},
    ops::RangeInclusive,
    path::PathBuf,
};

use serde::{Deserialize, Serialize};

use super::TreeNumber;
use crate::analysis::compare::MatchBy;

/// What the commands `compare`, `match` and `synonyms` set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Comparing {
    pub on: bool,
    /// The tree that the others are compared with. With none, or one that is not shown, it is the
    /// first that is.
    pub reference: Option<TreeNumber>,
    /// Each tree is compared with every other, and not only with the reference.
    pub all_pairs: bool,
    /// The nodes that differ are marked.
    pub differences: bool,
    /// The leaves that another tree lacks are marked.
    pub unshared: bool,
    /// Differences are coloured by the score of their best match.
    pub scores: bool,
    /// A node differs if its score is below this.
    pub threshold: f64,
    /// Splits are compared, and not clades.
    pub unrooted: bool,
    /// Leaves that only one tree has lower a score.
    pub count_unshared: bool,
    /// Differences fade unless one of the trees has this support for them, in percent. 0 is none.
    #[serde(skip_serializing_if = "is_zero")]
    pub support: f64,
    /// How many moves are drawn. With none it is a few, unless the trees are very large.
    pub moves: Option<usize>,
    /// What the list of changes holds.
    pub list: ChangeKind,
    /// Only changes with all of these words are listed and drawn.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub filter: String,
    /// In a score, a leaf weighs its share of the branch length.
    pub by_length: bool,
    /// Of three trees or more, the leaves that jump about most are listed.
    pub rogues: bool,
    /// Stretching one tree stretches the others.
    pub link: bool,
    pub by: MatchBy,
    /// A table that gives each leaf its name in the other trees.
    pub map: Option<PathBuf>,
    pub synonyms: Option<PathBuf>,
    /// A column of the metadata whose values are matched in place of the names.
    pub column: Option<String>,
}

fn is_zero(number: &f64) -> bool {
    *number == 0.0
}

// What a list of changes holds. The variants' doc comments are help text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum ChangeKind {
    /// The clades that moved
    Moves,
    /// The named clades that broke up
    Broken,
}

impl Comparing {
    pub const SUPPORT: RangeInclusive<f64> = 0.0..=100.0;
    /// More ribbons could not be told apart.
    pub const MOST_MOVES: usize = 100;
}

impl Default for Comparing {
    fn default() -> Self {
        Comparing {
            on: true,
            reference: None,
            all_pairs: false,
            differences: true,
            unshared: true,
            scores: false,
            threshold: 1.0,
            unrooted: false,
            count_unshared: false,
            support: 0.0,
            moves: None,
            list: ChangeKind::Moves,
            filter: String::new(),
            by_length: false,
            rogues: false,
            link: true,
            by: MatchBy::Name,
            map: None,
            synonyms: None,
            column: None,
        }
    }
}

/// The value is taken apart whole, so that a new field does not compile until it is hashed too.
impl Hash for Comparing {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Comparing {
            on,
            reference,
            all_pairs,
            differences,
            unshared,
            scores,
            threshold,
            unrooted,
            count_unshared,
            support,
            moves,
            list,
            filter,
            by_length,
            rogues,
            link,
            by,
            map,
            synonyms,
            column,
        } = self;
        [
            on,
            all_pairs,
            differences,
            unshared,
            scores,
            unrooted,
            count_unshared,
            by_length,
            link,
        ]
        .hash(state);
        (reference, threshold.to_bits(), by, map, synonyms, column).hash(state);
        (support.to_bits(), moves, list, filter, rogues).hash(state);
    }
}

/// One run of `untangle`. It reorders the trees to cross less, after their own roots and orders
/// have been applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Untangle {
    /// A tree that stays as it is.
    pub fixed: Option<TreeNumber>,
}
