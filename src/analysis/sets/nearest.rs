//! An order of trees in which neighbours are close by Robinson-Foulds distance.
//!
//! This is a travelling salesman's path, so it is found by heuristics. It starts at the first tree
//! and always goes on to the nearest that is left. Then stretches of it are reversed wherever that
//! shortens it (2-opt).

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::{
    CommonLeaves,
    clades::{CladeHash, TreeClades},
};
use crate::{
    analysis::compare::KeyedTree,
    base::{Phase, Progress, text::Count},
};

/// Every two trees are compared, so time and memory grow with the square of their number.
const MAX_TREES: usize = 5000;
const MAX_REVERSAL_ROUNDS: usize = 20;

/// A new order of some trees.
pub struct DistanceOrder {
    /// The trees' indices, in that order.
    pub indices: Vec<usize>,
    /// The sum of the distances between neighbours, in the given order.
    pub distance_before: u64,
    /// The same sum in the new order.
    pub distance_after: u64,
}

/// The order is never worse than the given one.
pub fn order_by_distance(
    trees: &[Arc<KeyedTree>],
    unrooted: bool,
    progress: &Progress,
) -> Result<DistanceOrder> {
    ensure!(
        trees.len() <= MAX_TREES,
        "at most {} trees can be ordered by distance; `sample` thins them",
        Count(MAX_TREES as u64)
    );
    let common = CommonLeaves::new(trees)?;
    let clade_sets: Vec<_> = trees
        .iter()
        .map(|keyed| sorted_clades(keyed, &common, unrooted))
        .collect();
    let distances = Distances::new(&clade_sets, progress);

    let mut order = distances.nearest_neighbour_path();
    for _ in 0..MAX_REVERSAL_ROUNDS {
        let length = distances.path_length(&order);
        distances.shorten_by_reversals(&mut order);
        if distances.path_length(&order) == length {
            break;
        }
    }

    let given_order: Vec<usize> = (0..trees.len()).collect();
    let before = distances.path_length(&given_order);
    let after = distances.path_length(&order);
    if after < before {
        Ok(DistanceOrder {
            indices: order,
            distance_before: before,
            distance_after: after,
        })
    } else {
        Ok(DistanceOrder {
            indices: given_order,
            distance_before: before,
            distance_after: before,
        })
    }
}

/// A tree's clades of two leaves or more, each once.
fn sorted_clades(keyed: &KeyedTree, common: &CommonLeaves, unrooted: bool) -> Vec<CladeHash> {
    let clades = TreeClades::new(keyed, common, unrooted).clades;
    let inner_clades = clades.iter().filter(|clade| clade.size > 1);
    let mut hashes: Vec<CladeHash> = inner_clades.map(|clade| clade.hash).collect();
    hashes.sort_unstable();
    hashes.dedup();
    hashes
}

/// How many clades are in just one of two sorted lists.
fn robinson_foulds(first: &[CladeHash], second: &[CladeHash]) -> u32 {
    let mut first_index = 0;
    let mut second_index = 0;
    let mut shared = 0;
    // Hashes compare at random, so the merge adds its comparisons up and does not branch on them.
    while let (Some(one), Some(other)) = (first.get(first_index), second.get(second_index)) {
        first_index += usize::from(one <= other);
        second_index += usize::from(other <= one);
        shared += usize::from(one == other);
    }
    (first.len() + second.len() - 2 * shared) as u32
}

/// The distance between every two trees.
struct Distances {
    tree_count: usize,
    /// A square, row by row.
    matrix: Vec<u32>,
}

impl Distances {
    fn new(clade_sets: &[Vec<CladeHash>], progress: &Progress) -> Distances {
        let tree_count = clade_sets.len();
        let mut matrix = vec![0; tree_count * tree_count];
        progress.begin(Phase::Comparing, tree_count as u64);
        for later in 0..tree_count {
            for earlier in 0..later {
                let distance = robinson_foulds(&clade_sets[later], &clade_sets[earlier]);
                matrix[later * tree_count + earlier] = distance;
                matrix[earlier * tree_count + later] = distance;
            }
            progress.advance(1);
        }
        Distances { tree_count, matrix }
    }

    fn between(&self, one: usize, other: usize) -> u64 {
        u64::from(self.matrix[one * self.tree_count + other])
    }

    fn path_length(&self, order: &[usize]) -> u64 {
        order
            .windows(2)
            .map(|pair| self.between(pair[0], pair[1]))
            .sum()
    }

    fn nearest_neighbour_path(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.tree_count).collect();
        for next in 1..self.tree_count {
            let last_tree = order[next - 1];
            let nearest =
                (next..self.tree_count).min_by_key(|&index| self.between(last_tree, order[index]));
            order.swap(next, nearest.unwrap_or(next));
        }
        order
    }

    /// Tries every stretch once.
    fn shorten_by_reversals(&self, order: &mut [usize]) {
        for first in 0..order.len() {
            for last in first + 1..order.len() {
                if self.reversal_shortens(order, first, last) {
                    order[first..=last].reverse();
                }
            }
        }
    }

    /// Reversing a stretch changes only the steps into it and out of it. At an end of the path
    /// there is no such step.
    #[inline]
    fn reversal_shortens(&self, order: &[usize], first: usize, last: usize) -> bool {
        let before = order[..first].last();
        let after = order.get(last + 1);
        let step = |outside: Option<&usize>, inside: usize| {
            outside.map_or(0, |&tree| self.between(tree, order[inside]))
        };
        step(before, last) + step(after, first) < step(before, first) + step(after, last)
    }
}
