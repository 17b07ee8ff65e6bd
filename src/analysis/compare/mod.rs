//! Comparing trees: matching their leaves, exact and best corresponding nodes, distances, and untangling.

mod best;
mod counter;
mod diagnose;
mod induced;
mod keys;
mod matching;
mod pair;
mod taxa;
#[cfg(test)]
mod tests;
mod untangle;

use std::sync::{Arc, OnceLock};

use anyhow::Result;

pub use self::{
    counter::inversions,
    diagnose::diagnose,
    keys::{Keyed, Mapping, MatchBy, Rule, unprefixed},
    pair::{Facing, Pair, Summary},
    taxa::{Changes, Linked, Pairing, change},
    untangle::{root_like, untangle},
};

/// A value for each two of some trees, made when it is needed. So is each tree's row, since there may be thousands.
struct Pairs<T>(Vec<OnceLock<Vec<OnceLock<T>>>>);

impl<T> Pairs<T> {
    fn new(trees: usize) -> Self {
        Pairs((0..trees).map(|_| OnceLock::new()).collect())
    }

    /// `a` is less than `b`.
    fn slot(&self, a: usize, b: usize) -> &OnceLock<T> {
        &self.0[a].get_or_init(|| (a + 1..self.0.len()).map(|_| OnceLock::new()).collect())
            [b - a - 1]
    }
}

/// Some trees. A pair of them is compared when it is first asked for.
pub struct Comparison {
    pub trees: Vec<Arc<Keyed>>,
    pairs: Pairs<Arc<Pair>>,
    pairings: Pairs<Pairing>,
    /// Leaves that only one tree of a pair has count in a score's union.
    count_unshared: bool,
}

impl Comparison {
    pub fn new(trees: Vec<Arc<Keyed>>, count_unshared: bool) -> Comparison {
        Comparison {
            pairs: Pairs::new(trees.len()),
            pairings: Pairs::new(trees.len()),
            trees,
            count_unshared,
        }
    }

    /// Every node of tree `from` against those of another tree, `to`.
    pub fn linked(&self, from: usize, to: usize) -> Linked<'_> {
        let (a, b) = (from.min(to), from.max(to));
        self.pairings
            .slot(a, b)
            .get_or_init(|| self.unkept_pairing(a, b))
            .facing(usize::from(from > to))
    }

    pub fn unkept_pairing(&self, a: usize, b: usize) -> Pairing {
        Pairing::new([&self.trees[a], &self.trees[b]])
    }

    /// Tree `from` against another tree, `to`.
    pub fn facing(&self, from: usize, to: usize) -> Result<Facing<'_>> {
        Ok(self
            .pair(from.min(to), from.max(to))?
            .facing(usize::from(from > to)))
    }

    /// `a` is less than `b`.
    pub fn pair(&self, a: usize, b: usize) -> Result<&Arc<Pair>> {
        let slot = self.pairs.slot(a, b);
        slot.get().map_or_else(
            || {
                self.unkept(a, b)
                    .map(|made| slot.get_or_init(|| Arc::new(made)))
            },
            Ok,
        )
    }

    /// A pair that is compared anew and not kept.
    pub fn unkept(&self, a: usize, b: usize) -> Result<Pair> {
        Pair::new([&self.trees[a], &self.trees[b]], self.count_unshared)
    }
}

/// `work` for sides 0 and 1, on two threads if there are enough `leaves` to pay for one.
fn both<T: Send>(leaves: usize, work: impl Fn(usize) -> T + Sync) -> [T; 2] {
    crate::base::threads::beside(leaves >= 10_000, || work(0), || work(1)).into()
}
