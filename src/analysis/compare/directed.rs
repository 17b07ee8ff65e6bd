//! Questions about the nodes of one tree of a pair: what corresponds to them in the other, and how
//! well.

use std::ops::Range;

use super::{
    TreePair,
    best::{self, BestMatch},
    induced::{CladeId, InducedTree},
    scoring::LengthWeights,
    side::Side,
};
use crate::store::{LeafRank, NodeId, Tree};

/// A damaged file may claim any number of leaves, and two weights must add up without overflow.
const MAX_WEIGHT: u32 = 1 << 30;
/// How far above a best match an equally good node with the right name is looked for.
const MAX_NAMESAKE_STEPS: usize = 16;

/// One tree of a pair, against the other.
#[derive(Clone, Copy)]
pub struct DirectedPair<'a> {
    pub pair: &'a TreePair,
    pub(super) side: Side,
}

impl<'a> DirectedPair<'a> {
    /// The tree whose nodes are asked about.
    pub fn tree(self) -> &'a Tree {
        &self.pair.trees[self.side].tree
    }

    /// The other tree, against this one.
    pub fn reversed(self) -> DirectedPair<'a> {
        self.pair.directed(self.side.other())
    }

    pub(super) fn induced(self) -> &'a InducedTree {
        &self.pair.induced[self.side]
    }

    /// For each position in the induced tree, the same leaf's position in the other.
    pub(super) fn mate_positions(self) -> &'a [u32] {
        &self.pair.mate_positions[self.side]
    }

    /// For each leaf, its rank in the other tree, or [`LeafRank::NONE`].
    pub fn mates(self) -> &'a [LeafRank] {
        &self.pair.matching.mates[self.side]
    }

    /// The leaves that the other tree has too, from the top down.
    pub fn shared_ranks(self) -> &'a [LeafRank] {
        self.pair.matching.shared_ranks[self.side].of(self.mates())
    }

    /// None for a node with no shared leaf.
    fn clade_of(self, node: NodeId) -> Option<CladeId> {
        let &id = self.induced().clade_of_node.get(node.index())?;
        (id != CladeId::NONE).then_some(id)
    }

    /// How many of a node's leaves the other tree has.
    pub fn shared_leaves(self, node: NodeId) -> u32 {
        self.clade_of(node)
            .map_or(0, |id| self.induced()[id].size())
    }

    /// How many of a node's leaves count in a score's union, given how many are shared.
    #[inline]
    pub(super) fn counted_leaves(self, node: NodeId, shared_leaves: u32) -> u32 {
        if self.pair.scoring.count_unshared {
            let all_leaves = self.tree().node(node).map_or(0, |node| node.leaf_count());
            all_leaves.clamp(shared_leaves, MAX_WEIGHT)
        } else {
            shared_leaves
        }
    }

    /// None where every leaf weighs 1.
    #[inline]
    pub(super) fn length_weights(self) -> Option<&'a LengthWeights> {
        Some(&self.pair.length_weights()?[self.side])
    }

    /// The weight of a node's leaves that count in a score's union, given how many are shared.
    #[inline]
    pub(super) fn weight(self, node: NodeId, shared_leaves: u32) -> u32 {
        match self.length_weights() {
            Some(weights) => weights.of_nodes[node.index()],
            None => self.counted_leaves(node, shared_leaves),
        }
    }

    /// The weight of the shared leaves at some positions of the induced tree.
    #[inline]
    pub(super) fn shared_weight(self, positions: Range<usize>) -> u32 {
        match self.length_weights() {
            Some(weights) => {
                weights.before_position[positions.end] - weights.before_position[positions.start]
            }
            None => positions.len() as u32,
        }
    }

    /// The node of the other tree with the same leaves or, if `unrooted`, with the same split.
    pub fn exact_match(self, node: NodeId, unrooted: bool) -> Option<NodeId> {
        let id = self.clade_of(node)?;
        let exact_match = self.pair.exact_matches[self.side][id.index()];
        let other_id = exact_match.counterpart(unrooted)?;
        let other = self.reversed();
        let size = self.induced()[id].size();
        let other_clade = other.induced()[other_id];
        // Where unshared leaves count, a node that has any cannot match exactly.
        let has_only_shared_leaves = self.counted_leaves(node, size) == size
            && other.counted_leaves(other_clade.node, other_clade.size()) == other_clade.size();
        has_only_shared_leaves.then_some(other_clade.node)
    }

    /// Whether the node has shared leaves and no exact match.
    pub fn differs(self, node: NodeId, unrooted: bool) -> bool {
        self.clade_of(node).is_some() && self.exact_match(node, unrooted).is_none()
    }

    /// The best corresponding node and its Jaccard score; none for a node with no shared leaf.
    /// Until the pair has found all its best matches, a node that differs costs a pass over the
    /// other tree.
    pub fn best_match(self, node: NodeId, unrooted: bool) -> Option<BestMatch> {
        let id = self.clade_of(node)?;
        let best = if let Some(exact) = self.exact_match(node, unrooted) {
            BestMatch {
                node: exact,
                score: 1.0,
            }
        } else if let Some(best_matches) = self.pair.best_matches.get() {
            best_matches[self.side][node.index()]
        } else {
            best::of_one_node(self, node, id)
        };
        Some(BestMatch {
            node: self.prefer_namesake(node, best.node),
            score: best.score,
        })
    }

    /// Of nodes with the same score, one above the other, the one with the node's own name is the
    /// better match. `best` is the lowest of them.
    fn prefer_namesake(self, node: NodeId, best: NodeId) -> NodeId {
        let other = self.reversed();
        let other_tree = other.tree();
        let scores_alike = |&ancestor: &NodeId| {
            other.clade_of(ancestor) == other.clade_of(best)
                && other.counted_leaves(ancestor, 0) == other.counted_leaves(best, 0)
        };
        let ancestors = other_tree.ancestors(best).take(MAX_NAMESAKE_STEPS);
        let mut equals = ancestors.take_while(scores_alike).peekable();
        // Most nodes have no equal, and then no name need be read.
        if equals.peek().is_none() {
            return best;
        }
        let name = self.tree().name(node);
        if name.is_empty() {
            return best;
        }
        match equals.find(|&equal| other_tree.name(equal) == name) {
            Some(namesake) if other_tree.name(best) != name => namesake,
            _ => best,
        }
    }
}
