//! Reordering children so that the lines between the same leaves of neighbouring trees cross less.
//!
//! Whether two lines cross depends only on the order of the children at their leaves' common
//! ancestor. So against fixed neighbours each node is a problem of its own (Dwyer and Schreiber),
//! and trying both orders of two children is optimal. `order` solves those problems for one tree,
//! and `lines` counts the crossings for it.
//!
//! Where several trees are free, they are improved in turn until the crossings stop falling. That
//! is a heuristic, but it never ends worse than it began.

mod lines;
mod order;

use std::sync::Arc;

use anyhow::Result;

use self::{lines::Lines, order::TreeOrder};
use super::{Comparison, inversions, matching::LeafMatching, side::Side};
use crate::{
    base::{Phase, Progress},
    store::{LeafRank, NONE, Tree},
};

const MAX_SWEEPS: usize = 50;

/// The result of untangling.
pub struct Untangled {
    /// The reordered trees. One whose order stays is the same `Arc` as before.
    pub trees: Vec<Arc<Tree>>,
    pub crossings_before: u64,
    pub crossings_after: u64,
}

/// Untangles each tree from the one before it and the one after. Tree `fixed`, if there is one,
/// stays as it is.
pub fn untangle(
    comparison: &Comparison,
    fixed: Option<usize>,
    progress: &Progress,
) -> Result<Untangled> {
    progress.begin(Phase::Untangling, 0);
    let mut row = TreeRow::new(comparison)?;
    let before = row.crossings();
    let free_trees = sweep_order(comparison.trees.len(), fixed);

    // A first sweep that heeds only the trees already done spreads one order through them all. It
    // may do harm.
    if comparison.trees.len() > 2 {
        let origin = fixed.unwrap_or(0);
        for &tree in &free_trees {
            row.improve(tree, Heeded::toward(origin, tree));
        }
        if row.crossings() > before {
            row.reset();
        }
    }

    let mut after = row.crossings();
    let sweeps = if free_trees.len() > 1 { MAX_SWEEPS } else { 1 };
    for _ in 0..sweeps {
        for &tree in &free_trees {
            row.improve(tree, Heeded::Both);
        }
        let crossings = row.crossings();
        if crossings == after {
            break;
        }
        after = crossings;
    }

    let orders = comparison.trees.iter().zip(&row.orders);
    let trees = orders
        .map(|(keyed, order)| order.apply(&keyed.tree))
        .collect::<Result<_>>()?;
    Ok(Untangled {
        trees,
        crossings_before: before,
        crossings_after: after,
    })
}

/// The trees that may change, from the fixed one outward. With none fixed they go from the second,
/// and the first is last.
fn sweep_order(tree_count: usize, fixed: Option<usize>) -> Vec<usize> {
    let origin = fixed.unwrap_or(0);
    let mut free_trees: Vec<usize> = (0..tree_count)
        .filter(|&tree| Some(tree) != fixed)
        .collect();
    free_trees.sort_by_key(|tree| (tree.abs_diff(origin) + tree_count - 1) % tree_count);
    free_trees
}

/// The neighbours whose lines count while a tree is improved.
#[derive(Clone, Copy)]
enum Heeded {
    Neither,
    Earlier,
    Later,
    Both,
}

impl Heeded {
    /// The neighbour of `tree` that is nearer to `origin`.
    fn toward(origin: usize, tree: usize) -> Heeded {
        match origin.cmp(&tree) {
            std::cmp::Ordering::Less => Heeded::Earlier,
            std::cmp::Ordering::Equal => Heeded::Neither,
            std::cmp::Ordering::Greater => Heeded::Later,
        }
    }
}

/// Trees side by side, each in its present order.
struct TreeRow {
    orders: Vec<TreeOrder>,
    /// For each tree but the last, the mates of its leaves in the next, and those of the next
    /// tree's leaves in it.
    mates: Vec<[Vec<LeafRank>; 2]>,
}

impl TreeRow {
    fn new(comparison: &Comparison) -> Result<TreeRow> {
        let trees = &comparison.trees;
        let mates = trees
            .windows(2)
            .map(|pair| LeafMatching::new([&pair[0], &pair[1]]).mates)
            .collect();
        let orders = trees
            .iter()
            .map(|keyed| TreeOrder::new(&keyed.tree))
            .collect::<Result<_>>()?;
        Ok(TreeRow { orders, mates })
    }

    fn reset(&mut self) {
        for order in &mut self.orders {
            order.reset();
        }
    }

    /// The crossings between all neighbours.
    fn crossings(&self) -> u64 {
        let neighbours = self.orders.windows(2).zip(&self.mates);
        neighbours
            .map(|(pair, mates)| crossings_between(&pair[0], &pair[1], &mates[Side::First]))
            .sum()
    }

    /// Reorders one tree while its neighbours stand still.
    fn improve(&mut self, tree: usize, heeded: Heeded) {
        let mut neighbours = Vec::new();
        if matches!(heeded, Heeded::Earlier | Heeded::Both) && tree > 0 {
            neighbours.push(self.lines(tree, tree - 1, &self.mates[tree - 1][Side::Second]));
        }
        if matches!(heeded, Heeded::Later | Heeded::Both) && tree < self.mates.len() {
            neighbours.push(self.lines(tree, tree + 1, &self.mates[tree][Side::First]));
        }
        self.orders[tree].improve(&mut neighbours);
    }

    /// The lines from a tree to a neighbour, in which its leaves have these mates.
    fn lines(&self, tree: usize, neighbour: usize, mates: &[LeafRank]) -> Lines {
        let rows = &self.orders[neighbour].leaf_rows;
        let line_end = |leaf: &LeafRank| {
            rows.get(mates[leaf.index()].index())
                .copied()
                .unwrap_or(NONE)
        };
        let leaves = &self.orders[tree].induced.leaf_ranks;
        Lines::new(leaves.iter().map(line_end).collect(), rows.len())
    }
}

/// Two lines cross if their ends are in the opposite order to their starts.
fn crossings_between(first: &TreeOrder, second: &TreeOrder, mates: &[LeafRank]) -> u64 {
    let mut ends = vec![NONE; mates.len()];
    for (mate, &row) in mates.iter().zip(&first.leaf_rows) {
        if let Some(mate) = mate.known() {
            ends[row as usize] = second.leaf_rows[mate.index()];
        }
    }
    inversions(
        ends.into_iter().filter(|&end| end != NONE),
        second.leaf_rows.len(),
    )
}
