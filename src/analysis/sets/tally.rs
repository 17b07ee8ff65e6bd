//! Counting the trees that have each clade, and adding up the lengths of its edge.

use std::{collections::hash_map::Entry, sync::Arc};

use super::{
    CommonLeaves, FastMap,
    clades::{Clade, CladeHash, TreeClades},
    is_worth_threads,
};
use crate::{
    analysis::compare::KeyedTree,
    base::{Progress, threads::run_both},
    store::LeafRank,
};

/// An index that no tree has.
const NO_TREE: usize = usize::MAX;

/// A clade as the parent of others. Of two, the one with fewer leaves is the lesser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Parent {
    pub size: u32,
    pub hash: CladeHash,
}

impl Parent {
    /// No clade. It is greater than every clade.
    pub const NONE: Parent = Parent {
        size: u32::MAX,
        hash: CladeHash::EMPTY,
    };
}

/// What the trees say of one clade.
pub(super) struct Tally {
    /// The sum of the weights of the trees that have it.
    pub weight: f64,
    /// The last tree that was counted. A tree has the clade at several nodes where its edge is in
    /// pieces.
    last_counted_tree: usize,
    pub size: u32,
    pub first_leaf: LeafRank,
    /// The sum of the lengths of its edge, with all of the pieces, each times its tree's weight.
    length_sum: f64,
    /// The weight of the trees that give it a length, and the last of them.
    measured_weight: f64,
    last_measured_tree: usize,
    /// The smallest clade of the consensus that it has been found in.
    pub parent: Parent,
}

/// The tally of each clade that some tree has.
pub(super) type Tallies = FastMap<CladeHash, Tally>;

impl Tally {
    fn new(clade: &Clade) -> Tally {
        Tally {
            weight: 0.0,
            last_counted_tree: NO_TREE,
            size: clade.size,
            first_leaf: clade.first_leaf,
            length_sum: 0.0,
            measured_weight: 0.0,
            last_measured_tree: NO_TREE,
            parent: Parent::NONE,
        }
    }

    fn count_tree(&mut self, tree: usize, weight: f64) {
        if self.last_counted_tree != tree {
            self.weight += weight;
        }
        self.last_counted_tree = tree;
    }

    fn add_length(&mut self, tree: usize, weight: f64, length: f64) {
        self.length_sum += weight * length;
        if self.last_measured_tree != tree {
            self.measured_weight += weight;
        }
        self.last_measured_tree = tree;
    }

    /// Adds the tally of the same clade in other trees.
    fn merge(&mut self, other: &Tally) {
        self.weight += other.weight;
        self.length_sum += other.length_sum;
        self.measured_weight += other.measured_weight;
    }

    /// The mean over the trees that give its edge a length.
    pub fn mean_length(&self) -> Option<f64> {
        (self.measured_weight > 0.0).then(|| self.length_sum / self.measured_weight)
    }
}

/// The tally of every clade that any tree has. `progress` advances by one for each tree.
pub(super) fn tally_clades(
    trees: &[Arc<KeyedTree>],
    weights: &[f64],
    common: &CommonLeaves,
    unrooted: bool,
    progress: &Progress,
) -> Tallies {
    // There are always two halves, so that the sums of lengths round alike on every machine.
    let (first_half, second_half) = trees.split_at(trees.len() / 2);
    let (first_weights, second_weights) = weights.split_at(first_half.len());
    let (mut tallies, second_tallies) = run_both(
        is_worth_threads(trees),
        || tally_half(first_half, first_weights, common, unrooted, progress),
        || tally_half(second_half, second_weights, common, unrooted, progress),
    );
    for (hash, tally) in second_tallies {
        match tallies.entry(hash) {
            Entry::Occupied(mut entry) => entry.get_mut().merge(&tally),
            Entry::Vacant(entry) => {
                entry.insert(tally);
            }
        }
    }
    tallies
}

fn tally_half(
    trees: &[Arc<KeyedTree>],
    weights: &[f64],
    common: &CommonLeaves,
    unrooted: bool,
    progress: &Progress,
) -> Tallies {
    let mut tallies = Tallies::default();
    for (tree, keyed) in trees.iter().enumerate() {
        let clades = TreeClades::new(keyed, common, unrooted).clades;
        for clade in clades.iter().filter(|clade| clade.size > 0) {
            let tally = tallies
                .entry(clade.hash)
                .or_insert_with(|| Tally::new(clade));
            tally.count_tree(tree, weights[tree]);
            let is_whole_tree = clade.size >= common.count();
            if !is_whole_tree && let Some(length) = keyed.tree.length(clade.edge) {
                tally.add_length(tree, weights[tree], length);
            }
        }
        progress.advance(1);
    }
    tallies
}
