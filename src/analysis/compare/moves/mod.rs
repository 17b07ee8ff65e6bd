//! The clades that have moved between two trees.
//!
//! A clade has moved if it is much the same in both trees, and its nearest relatives in each lie far
//! from it in the other. Its distance from a relative is in leaves: how much larger the smallest
//! clade that holds them both has become. Three relatives are asked, and the nearest is believed.
//! That tells the clade that left from the sibling that it left behind, and passes over the swaps of
//! neighbours that make up most differences.
//!
//! Only the children of clades that differ can have moved, and each takes three common ancestors in
//! logarithmic time. Each tree measures its own clades in its own order, which keeps their relatives
//! in the processor's cache.

mod ancestry;
mod broken;
mod landmarks;
mod naming;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use anyhow::Result;

use self::ancestry::Ancestry;
pub use self::{
    broken::{BrokenClade, broken_clades},
    naming::{MoveWords, Namer},
};
use super::{
    DirectedPair, Side, TreePair,
    induced::{CladeId, InducedTree},
    root_like,
    side::on_both_sides,
};
use crate::{
    analysis::reshape::{Reshaping, Rooting},
    base::Progress,
    store::NodeId,
};

/// The least score of a clade that is much the same in both trees.
const LEAST_SCORE: f32 = 0.7;
/// How many of a clade's relatives are asked: its sibling, its parent's, and so on.
const RELATIVES: usize = 3;

/// A clade that lies elsewhere in the second tree than in the first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    /// Where it is in each tree.
    pub ends: [MoveEnd; 2],
    /// How many shared leaves it has in the first tree.
    pub leaves: u32,
    /// By how many leaves the smallest clade that holds it and a near relative has grown.
    pub distance: u32,
}

/// The place of a moved clade in one tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MoveEnd {
    pub node: NodeId,
    /// The node at which it joins its relatives.
    pub fork: NodeId,
    /// The largest of those.
    pub sibling: NodeId,
    /// That sibling's best match in the other tree.
    pub sibling_elsewhere: NodeId,
}

impl Move {
    /// Replaces each of its nodes, given the tree that the node is in.
    pub fn map_nodes(&mut self, map: impl Fn(Side, NodeId) -> NodeId) {
        for side in Side::BOTH {
            let end = &mut self.ends[side];
            end.node = map(side, end.node);
            end.fork = map(side, end.fork);
            end.sibling = map(side, end.sibling);
            end.sibling_elsewhere = map(side.other(), end.sibling_elsewhere);
        }
    }
    /// Size times distance. A clade counts for no more leaves than it has passed, since a large one
    /// that has passed a few has rather stood still while they moved.
    fn importance(&self) -> u64 {
        u64::from(self.leaves.min(self.distance)) * u64::from(self.distance)
    }
}

/// The moves from the first tree of a pair to the second, the most important first.
///
/// If they are `unrooted`, the second is first rooted like the first. The nodes are still those of
/// the pair's own trees.
pub fn find_moves(pair: &TreePair, unrooted: bool, progress: &Progress) -> Result<Vec<Move>> {
    let better_root = if unrooted {
        root_like(pair.directed(Side::Second))
    } else {
        None
    };
    let Some(node) = better_root else {
        return Ok(rooted_moves(pair, progress));
    };
    let reshaping = Reshaping {
        root: Some(Rooting { node, share: 0.5 }),
        ..Reshaping::default()
    };
    let rerooted = reshaping.apply(&pair.trees[Side::Second].tree, progress)?;
    let mut moves = rooted_moves(&pair.with_second_tree(rerooted.clone())?, progress);
    for moved in &mut moves {
        moved.map_nodes(|side, node| match side {
            Side::First => node,
            Side::Second => rerooted.origin(node).unwrap_or(NodeId::ROOT),
        });
    }
    Ok(moves)
}

fn rooted_moves(pair: &TreePair, progress: &Progress) -> Vec<Move> {
    if pair.summary().rf_rooted.unwrap_or(0) == 0 {
        return Vec::new();
    }
    pair.find_best_matches(progress);
    let size = pair.summary().shared_leaves as usize;
    let sides = on_both_sides(size, |side| MatchedTree::new(pair.directed(side)));
    let [first, second] = &sides;
    let distances = on_both_sides(size, |side| sides[side].distances(&sides[side.other()]));
    // The two threads take half of the clades each.
    let halves: [Vec<Move>; 2] = on_both_sides(size, |half: Side| {
        let half_count = first.tree.clades.len().div_ceil(2);
        let clades = first
            .tree
            .ids()
            .skip(half.index() * half_count)
            .take(half_count);
        clades
            .filter_map(|clade| move_of(clade, first, second, &distances))
            .collect()
    });
    let mut moves = halves.concat();
    moves.sort_by_cached_key(|found| (Reverse(found.importance()), found.ends[0].node));
    moves
}

/// The move of a clade of the first tree, if it has moved.
fn move_of(
    clade: CladeId,
    first: &MatchedTree,
    second: &MatchedTree,
    distances: &[Vec<u32>; 2],
) -> Option<Move> {
    let distance_there = distances[Side::First][clade.index()];
    if distance_there == 0 {
        return None;
    }
    let counterpart = first.best(clade).clade;
    let distance_back = distances[Side::Second][counterpart.index()];
    if distance_back == 0 || second.best(counterpart).clade != clade {
        return None;
    }
    Some(Move {
        ends: [first.end(clade, second), second.end(counterpart, first)],
        leaves: first.tree[clade].size(),
        distance: distance_there.min(distance_back),
    })
}

/// A clade's best match in the other tree.
struct Counterpart {
    clade: CladeId,
    score: f32,
}

/// One tree of a pair whose best matches have been found.
struct MatchedTree<'a> {
    directed: DirectedPair<'a>,
    tree: &'a InducedTree,
    ancestry: Ancestry<'a>,
}

impl<'a> MatchedTree<'a> {
    fn new(directed: DirectedPair<'a>) -> Self {
        MatchedTree {
            directed,
            tree: directed.induced(),
            ancestry: Ancestry::new(directed.induced()),
        }
    }

    /// The clade with the same shared leaves, whatever else counts in a score.
    fn exact(&self, clade: CladeId) -> Option<CladeId> {
        self.directed.pair.exact_matches[self.directed.side][clade.index()].same_clade()
    }

    fn is_exact(&self, clade: CladeId) -> bool {
        self.exact(clade).is_some()
    }

    fn best(&self, clade: CladeId) -> Counterpart {
        if let Some(clade) = self.exact(clade) {
            return Counterpart { clade, score: 1.0 };
        }
        let other = self.directed.reversed().induced();
        let of_nodes = self
            .directed
            .pair
            .best_matches
            .get()
            .map(|sides| &sides[self.directed.side]);
        match of_nodes.map(|matches| matches[self.tree[clade].node.index()]) {
            Some(best) => Counterpart {
                clade: other.clade_of_node[best.node.index()],
                score: best.score,
            },
            None => Counterpart {
                clade: CladeId::ROOT,
                score: 0.0,
            },
        }
    }

    /// The [`Self::distance`] of each clade.
    fn distances(&self, other: &MatchedTree) -> Vec<u32> {
        let joint_size = other.ancestry.sizes_of_common_ancestors();
        let mut distances = vec![0; self.tree.clades.len()];
        for fork in self.tree.ids().filter(|&fork| !self.is_exact(fork)) {
            for clade in self.tree.children(fork) {
                distances[clade.index()] = self.distance(clade, &joint_size);
            }
        }
        distances
    }

    /// How far the nearest of a clade's relatives is from it in the other tree, where `joint_size`
    /// measures common ancestors. It is 0 if one of them is no farther than here, or if the other tree
    /// has no clade much like this.
    fn distance(&self, clade: CladeId, joint_size: &impl Fn(CladeId, CladeId) -> u32) -> u32 {
        let there = self.best(clade);
        if there.score < LEAST_SCORE {
            return 0;
        }
        let mut nearest = u32::MAX;
        let mut below = clade;
        for _ in 0..RELATIVES {
            let Some(fork) = self.ancestry.parent(below) else {
                break;
            };
            let relative = self.best(self.ancestry.largest_sibling(below)).clade;
            let growth = joint_size(there.clade, relative).saturating_sub(self.tree[fork].size());
            nearest = nearest.min(growth);
            if nearest == 0 {
                break;
            }
            below = fork;
        }
        nearest
    }

    fn end(&self, clade: CladeId, other: &MatchedTree) -> MoveEnd {
        let sibling = self.ancestry.largest_sibling(clade);
        let fork = self.ancestry.parent(clade).unwrap_or(CladeId::ROOT);
        MoveEnd {
            node: self.tree[clade].node,
            fork: self.tree[fork].node,
            sibling: self.tree[sibling].node,
            sibling_elsewhere: other.tree[self.best(sibling).clade].node,
        }
    }
}
