//! Comparing trees: matching their leaves, exact and best corresponding nodes, distances, and untangling.

mod best;
mod counter;
mod diagnose;
mod induced;
mod matching;
mod pair;
#[cfg(test)]
mod tests;
mod untangle;

use std::sync::{Arc, OnceLock};

use anyhow::Result;

pub use self::{
    diagnose::diagnose,
    matching::{Leaves, Mapping},
    pair::{Facing, Pair, Summary},
    untangle::{root_like, untangle},
};

/// Some trees. A pair of them is compared when it is first asked for.
pub struct Comparison {
    pub trees: Vec<Arc<Leaves>>,
    /// For each tree, its pairs with the trees after it. A row is made when it is needed, since there may be thousands.
    pairs: Vec<OnceLock<Vec<OnceLock<Arc<Pair>>>>>,
    /// Leaves that only one tree of a pair has count in a score's union.
    count_unshared: bool,
}

impl Comparison {
    pub fn new(trees: Vec<Arc<Leaves>>, count_unshared: bool) -> Comparison {
        let pairs = vec![OnceLock::new(); trees.len()];
        Comparison { trees, pairs, count_unshared }
    }

    /// Tree `from` against another tree, `to`.
    pub fn facing(&self, from: usize, to: usize) -> Result<Facing<'_>> {
        Ok(self.pair(from.min(to), from.max(to))?.facing(usize::from(from > to)))
    }

    /// `a` is less than `b`.
    pub fn pair(&self, a: usize, b: usize) -> Result<&Arc<Pair>> {
        let slot = &self.pairs[a].get_or_init(|| vec![OnceLock::new(); self.trees.len() - a - 1])[b - a - 1];
        slot.get().map_or_else(|| self.unkept(a, b).map(|made| slot.get_or_init(|| Arc::new(made))), Ok)
    }

    /// A pair that is compared anew and not kept.
    pub fn unkept(&self, a: usize, b: usize) -> Result<Pair> {
        Pair::new([&self.trees[a], &self.trees[b]], self.count_unshared)
    }
}

/// `work` for sides 0 and 1, on two threads if there are enough `leaves` to pay for one.
fn both<T: Send>(leaves: usize, work: impl Fn(usize) -> T + Sync) -> [T; 2] {
    if leaves < 10_000 {
        return [0, 1].map(work);
    }
    std::thread::scope(|scope| {
        let second = scope.spawn(|| work(1));
        [work(0), second.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))]
    })
}
