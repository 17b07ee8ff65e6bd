//! What counts in the score of two nodes, and how much.
//!
//! A score is the weight of the leaves that both nodes have, over that of the leaves that either
//! has. Ordinarily each leaf weighs 1. By length, it weighs its *fair proportion* of its tree: each
//! edge is divided equally among the leaves below it. So a stray on a long branch lowers a score
//! more than one of many nearly identical strains does.
//!
//! The trees' lengths need not be in one unit, so a leaf's proportion is taken as a share of its
//! tree's total. A shared leaf weighs the mean of its two shares, which keeps the score symmetric.
//! Weights are whole numbers, so that the search for the best match compares scores without
//! rounding, and at least 1, so that only equal clades score 1.

use super::{DirectedPair, Side, TreePair};
use crate::store::NodeId;

/// What the leaves of a tree weigh together, before their weights are averaged with those in the
/// other. Afterward they weigh at most half as much again, so two nodes' weights add up in 32 bits.
const TREE_WEIGHT: u32 = 1 << 30;

/// How the scores of a pair of trees are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scoring {
    /// Whether the leaves that only one tree has count in a score's union.
    pub count_unshared: bool,
    /// Whether a leaf weighs its share of the branch length, and not 1.
    pub by_length: bool,
}

/// The weights by length in one tree of a pair.
pub(super) struct LengthWeights {
    /// For each node of the original tree, the weight of its leaves that count in a union.
    pub of_nodes: Vec<u32>,
    /// For each position in the induced tree, and for the end of the last, the weight of the shared
    /// leaves before it.
    pub before_position: Vec<u32>,
}

impl LengthWeights {
    /// None if neither tree has lengths. If only one has, the other's leaves have equal shares.
    pub fn of_pair(pair: &TreePair) -> Option<[LengthWeights; 2]> {
        let sides = Side::BOTH.map(|side| pair.directed(side));
        let shares = sides.map(fair_shares);
        if shares.iter().all(Option::is_none) {
            return None;
        }
        let [first, second] = shares;
        let shares = [
            first.unwrap_or_else(|| equal_shares(sides[Side::First])),
            second.unwrap_or_else(|| equal_shares(sides[Side::Second])),
        ];
        Some(sides.map(|directed| LengthWeights::new(directed, &shares)))
    }

    /// `shares` has an entry for each leaf of each tree.
    fn new(directed: DirectedPair, shares: &[Vec<f64>; 2]) -> LengthWeights {
        let tree = directed.tree();
        let own_shares = &shares[directed.side];
        let other_shares = &shares[directed.side.other()];
        // Each leaf gets 1 to begin with, and its share of what is left.
        let most_leaves = own_shares.len().max(other_shares.len()) as u32;
        let divided_weight = f64::from(TREE_WEIGHT.saturating_sub(most_leaves));

        let mut of_nodes = vec![0; tree.summary().nodes as usize];
        for (rank, leaf) in tree.leaf_nodes().iter().enumerate() {
            let share = match directed.mates()[rank].known() {
                Some(mate) => (own_shares[rank] + other_shares[mate.index()]) / 2.0,
                None if directed.pair.scoring.count_unshared => own_shares[rank],
                None => continue,
            };
            if let Some(weight) = of_nodes.get_mut(leaf.index()) {
                *weight = 1 + (share * divided_weight) as u32;
            }
        }

        let mut before_position = vec![0];
        let mut weight_so_far = 0;
        for rank in &directed.induced().leaf_ranks {
            weight_so_far += of_nodes[tree.leaf_nodes()[rank.index()].index()];
            before_position.push(weight_so_far);
        }

        for node in tree.ids().rev() {
            if let Some(parent) = tree.parent(node) {
                of_nodes[parent.index()] += of_nodes[node.index()];
            }
        }
        LengthWeights {
            of_nodes,
            before_position,
        }
    }
}

/// How many of a node's leaves count in a union.
fn counted_leaves(directed: DirectedPair, node: NodeId) -> u32 {
    directed.counted_leaves(node, directed.shared_leaves(node))
}

/// For each leaf, its fair proportion of the tree of the leaves that count, as a share of that
/// tree's length. A negative length counts as 0, as it is drawn. None if no length is left.
fn fair_shares(directed: DirectedPair) -> Option<Vec<f64>> {
    let tree = directed.tree();
    let all_leaves = counted_leaves(directed, NodeId::ROOT);
    // For each node, what each of its leaves gets of the edges from the root down to it.
    let mut proportions = vec![0.0; tree.summary().nodes as usize];
    for node in tree.ids() {
        let leaves = counted_leaves(directed, node);
        if (1..all_leaves).contains(&leaves)
            && let Some(parent) = tree.parent(node)
        {
            let length = tree.length(node).unwrap_or(0.0).max(0.0);
            proportions[node.index()] = proportions[parent.index()] + length / f64::from(leaves);
        }
    }
    let of_leaf = |leaf: &NodeId| proportions.get(leaf.index()).copied().unwrap_or(0.0);
    let of_leaves = tree.leaf_nodes().iter().map(of_leaf);
    let total: f64 = of_leaves.clone().sum();
    let has_length = total > 0.0 && total.is_finite();
    has_length.then(|| of_leaves.map(|proportion| proportion / total).collect())
}

fn equal_shares(directed: DirectedPair) -> Vec<f64> {
    let leaf_count = directed.mates().len();
    let sharing_leaves = if directed.pair.scoring.count_unshared {
        leaf_count
    } else {
        directed.mate_positions().len()
    };
    vec![1.0 / sharing_leaves as f64; leaf_count]
}
