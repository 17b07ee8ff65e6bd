//! Comparing trees: matching their leaves, exact and best corresponding nodes, distances, and
//! untangling.
//!
//! A pair of trees goes through these steps:
//!
//! 1. `keys` gives each node the text that it is matched by, and `matching` finds the leaves that
//!    both trees have.
//! 2. `induced` cuts each tree down to those leaves, so that a clade is an interval of leaf
//!    positions.
//! 3. `exact` finds the clades that both have, from which `summary` counts the Robinson-Foulds
//!    distances. On request, `lengths` weighs them by the lengths of the edges.
//! 4. `best` finds, later and on request, the most similar node for each of the others. `scoring`
//!    says what a leaf weighs in that.
//! 5. `moves` derives from those which clades have moved, and which named ones have broken up.
//!
//! `pair` holds the results, and `directed` answers questions about one node. Classifications name
//! their inner nodes too, so `taxa` matches those by name and not by their leaves.

mod best;
mod diagnose;
mod directed;
mod exact;
mod induced;
mod keys;
mod lengths;
mod mapping;
mod matching;
mod moves;
mod pair;
mod position_set;
mod rooting;
mod scoring;
mod side;
mod summary;
mod taxa;
#[cfg(test)]
mod tests;
mod untangle;

use std::sync::{Arc, OnceLock};

use anyhow::Result;

pub(super) use self::keys::{KeyEntry, KeyHash};
pub use self::{
    diagnose::diagnose_few_matches,
    directed::DirectedPair,
    keys::{KeyedTree, MatchBy, MatchRule, without_rank_prefix},
    lengths::LengthDistances,
    mapping::NameMapping,
    moves::{BrokenClade, Move, MoveWords, Namer, broken_clades, find_moves},
    pair::TreePair,
    position_set::inversions,
    rooting::{is_rooted_apart, root_like},
    scoring::Scoring,
    side::Side,
    summary::PairSummary,
    taxa::{ChangeCounts, ChangedTaxon, DirectedPairing, TaxonPairing, change},
    untangle::untangle,
};

/// A value for every two of some trees, made when it is needed. So is each tree's row, since there
/// may be thousands.
struct PairTable<T> {
    /// A tree's row has a slot for each later tree.
    rows: Vec<OnceLock<Vec<OnceLock<T>>>>,
}

impl<T> PairTable<T> {
    fn new(tree_count: usize) -> Self {
        PairTable {
            rows: (0..tree_count).map(|_| OnceLock::new()).collect(),
        }
    }

    fn slot(&self, earlier: usize, later: usize) -> &OnceLock<T> {
        let row = self.rows[earlier].get_or_init(|| {
            let later_trees = earlier + 1..self.rows.len();
            later_trees.map(|_| OnceLock::new()).collect()
        });
        &row[later - earlier - 1]
    }
}

/// Some trees, of which any two are compared when they are first asked for. Trees are given by
/// their index in `trees`.
pub struct Comparison {
    pub trees: Vec<Arc<KeyedTree>>,
    pairs: PairTable<Arc<TreePair>>,
    pairings: PairTable<TaxonPairing>,
    scoring: Scoring,
}

impl Comparison {
    pub fn new(trees: Vec<Arc<KeyedTree>>, scoring: Scoring) -> Comparison {
        Comparison {
            pairs: PairTable::new(trees.len()),
            pairings: PairTable::new(trees.len()),
            trees,
            scoring,
        }
    }

    /// The taxa of tree `from`, matched by their keys to those of another tree, `to`.
    pub fn directed_pairing(&self, from: usize, to: usize) -> DirectedPairing<'_> {
        let earlier = from.min(to);
        let later = from.max(to);
        let slot = self.pairings.slot(earlier, later);
        let pairing = slot.get_or_init(|| self.uncached_pairing(earlier, later));
        pairing.directed(side_of(from, to))
    }

    /// Matches the taxa of two trees anew, and does not keep the result.
    pub fn uncached_pairing(&self, first: usize, second: usize) -> TaxonPairing {
        TaxonPairing::new([&self.trees[first], &self.trees[second]])
    }

    /// The clades of tree `from`, compared by their leaves with those of another tree, `to`.
    pub fn directed_pair(&self, from: usize, to: usize) -> Result<DirectedPair<'_>> {
        let pair = self.pair(from.min(to), from.max(to))?;
        Ok(pair.directed(side_of(from, to)))
    }

    /// Two trees, compared by their leaves. `earlier` must be less than `later`.
    pub fn pair(&self, earlier: usize, later: usize) -> Result<&Arc<TreePair>> {
        let slot = self.pairs.slot(earlier, later);
        if let Some(pair) = slot.get() {
            return Ok(pair);
        }
        let pair = self.uncached_pair(earlier, later)?;
        Ok(slot.get_or_init(|| Arc::new(pair)))
    }

    /// Compares two trees anew, and does not keep the result.
    pub fn uncached_pair(&self, first: usize, second: usize) -> Result<TreePair> {
        let trees = [&self.trees[first], &self.trees[second]];
        TreePair::new(trees, self.scoring)
    }
}

/// The side that a tree has in its pair with another. A pair is kept once, with the earlier tree
/// first.
fn side_of(tree: usize, other: usize) -> Side {
    if tree > other {
        Side::Second
    } else {
        Side::First
    }
}
