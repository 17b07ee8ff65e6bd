//! A set of trees cut down to the leaves that they all have: their consensus, an order by their
//! distances, and the leaves that jump about.
//!
//! A clade is represented by the sum of the 96-bit hashes of its leaves' names. The sum does not
//! depend on the order of the leaves, and a parent's is that of its children's, so equal clades of
//! any trees are found by lookup.

mod clades;
mod common;
mod consensus;
mod consensus_tree;
mod nearest;
mod relatives;
mod rogues;
mod tally;
#[cfg(test)]
mod tests;
mod weights;

use std::{collections::HashMap, sync::Arc};

pub use self::{
    common::CommonLeaves,
    consensus::{Consensus, Majority},
    nearest::order_by_distance,
    rogues::Rogues,
};
use super::compare::KeyedTree;

type FastMap<K, V> = HashMap<K, V, foldhash::fast::RandomState>;

/// A pass over fewer leaves than this, in all trees together, does not pay for more threads.
const MIN_LEAVES_FOR_THREADS: usize = 10_000;

fn is_worth_threads(trees: &[Arc<KeyedTree>]) -> bool {
    let leaf_count: usize = trees
        .iter()
        .map(|keyed| keyed.tree.leaf_nodes().len())
        .sum();
    leaf_count >= MIN_LEAVES_FOR_THREADS
}
