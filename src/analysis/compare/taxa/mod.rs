//! Which taxon of one classification is which of another, for every node, and what has changed
//! about it.
//!
//! A node has at most one *mate*. Synonyms and merged ids may *link* it to more. Mates are found
//! from the surest evidence to the weakest:
//!
//! 1. Two nodes are mates if each is the only one in its classification with their key, and that
//!    is none of the `placeholders`.
//! 2. `homonyms` tells apart the nodes that share a key, by their ranks and the mates around them.
//! 3. `synonyms` finds the links. Two linked nodes that both still lack a mate become mates.
//! 4. The homonyms that are left are tried again, with those new mates.
//!
//! `changes` then compares each node with its counterpart.

mod changes;
mod homonyms;
mod mates;
mod order;
mod placeholders;
mod synonyms;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

pub use self::changes::{ChangeCounts, ChangedNode, ChangedTaxon, change};
use self::mates::{Classification, Mates, NodePair};
use super::{
    KeyedTree, MatchBy,
    keys::{Namesakes, shared_keys},
    matching::SharedRanks,
    side::{Side, on_both_sides},
};
use crate::{
    analysis::find::common_ancestor,
    store::{LeafRank, NodeId, Tree},
};

/// A link from a node to one of the other classification that is not its mate.
#[derive(Clone, Copy)]
struct Link {
    from: NodeId,
    to: NodeId,
}

/// The taxa of two classifications, matched by their keys. Each array has an entry for each side.
pub struct TaxonPairing {
    trees: [Arc<Tree>; 2],
    mates: Mates,
    /// They are sorted by the node that they come from.
    links: [Vec<Link>; 2],
    /// For each node, its bits of [`change`].
    change_bits: [Vec<u8>; 2],
    leaf_mates: OnceLock<[Vec<LeafRank>; 2]>,
    shared_ranks: [SharedRanks; 2],
}

impl TaxonPairing {
    pub(super) fn new(trees: [&KeyedTree; 2]) -> TaxonPairing {
        let node_count = trees[Side::First].tree.summary().nodes as usize;
        let rule = &trees[Side::First].rule;
        let sides = on_both_sides(node_count, |side| Classification::new(trees[side]));

        let mut mates = Mates::new(&sides);
        let homonyms = if rule.by == MatchBy::Synonym {
            Vec::new()
        } else {
            match_unique_keys(&sides, &mut mates)
        };
        if !homonyms.is_empty() {
            // They are needed next, and this works out those of both sides at once.
            on_both_sides(node_count, |side| sides[side].precedences());
        }
        homonyms::resolve(&sides, &homonyms, &mut mates);

        let mut linked_pairs = synonyms::linked_pairs(&sides, rule);
        for &pair in &linked_pairs {
            if mates.are_both_free(pair) {
                mates.join(pair);
            }
        }
        // A genus under a new name is now a parent that tells its children apart.
        if !linked_pairs.is_empty() {
            homonyms::resolve(&sides, &homonyms, &mut mates);
        }
        linked_pairs.retain(|&[first, second]| mates.of(Side::First, first) != Some(second));

        let mut pairing = TaxonPairing {
            trees: trees.map(|keyed| keyed.tree.clone()),
            mates,
            links: links_of_each_side(linked_pairs),
            change_bits: Default::default(),
            leaf_mates: OnceLock::new(),
            shared_ranks: Default::default(),
        };
        pairing.change_bits = on_both_sides(node_count, |side| {
            changes::of_each_node(pairing.directed(side), &sides, rule.by)
        });
        pairing
    }

    pub(super) fn directed(&self, side: Side) -> DirectedPairing<'_> {
        DirectedPairing {
            pairing: self,
            side,
        }
    }

    /// For each leaf of each side, the rank of its mate if that is a leaf too, or else
    /// [`LeafRank::NONE`].
    pub(super) fn leaf_mates(&self) -> &[Vec<LeafRank>; 2] {
        let of_side = |side: Side| {
            let leaves = self.trees[side].leaf_nodes().iter();
            leaves
                .map(|&leaf| self.leaf_mate(side, leaf).unwrap_or(LeafRank::NONE))
                .collect()
        };
        let node_count = self.trees[Side::First].summary().nodes as usize;
        self.leaf_mates
            .get_or_init(|| on_both_sides(node_count, of_side))
    }

    fn leaf_mate(&self, side: Side, leaf: NodeId) -> Option<LeafRank> {
        let mate = self.mates.of(side, leaf)?;
        let other_tree = &self.trees[side.other()];
        let rank = other_tree.node(mate).ok()?.first_leaf;
        (other_tree.leaf_node(rank) == Some(mate)).then_some(rank)
    }
}

/// Makes mates of the nodes whose key is unique on both sides, and returns the entries of the other
/// shared keys.
fn match_unique_keys<'a>(sides: &[Classification<'a>; 2], mates: &mut Mates) -> Vec<Namesakes<'a>> {
    let mut homonyms = Vec::new();
    for namesakes in shared_keys(sides.each_ref().map(|side| side.entries)) {
        match namesakes {
            [&[first], &[second]] if !sides[Side::First].is_placeholder(first.node()) => {
                mates.join([first.node(), second.node()])
            }
            _ => homonyms.push(namesakes),
        }
    }
    homonyms
}

/// The links from one node keep the order of the pairs.
fn links_of_each_side(pairs: Vec<NodePair>) -> [Vec<Link>; 2] {
    Side::BOTH.map(|side| {
        let link = |pair: &NodePair| Link {
            from: pair[side],
            to: pair[side.other()],
        };
        let mut links: Vec<Link> = pairs.iter().map(link).collect();
        links.sort_by_key(|link| link.from);
        links
    })
}

/// One classification of a pairing, against the other.
#[derive(Clone, Copy)]
pub struct DirectedPairing<'a> {
    pub pairing: &'a TaxonPairing,
    side: Side,
}

impl<'a> DirectedPairing<'a> {
    /// The node that is the same taxon in the other classification.
    #[inline]
    pub fn mate(self, node: NodeId) -> Option<NodeId> {
        self.pairing.mates.of(self.side, node)
    }

    /// The mate, and then whatever else the node is linked to.
    #[inline]
    pub fn counterparts(self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let links = &self.pairing.links[self.side];
        // Most callers stop at the mate, so the links are searched only when they are reached.
        let later_links =
            std::iter::once_with(move || &links[links.partition_point(|link| link.from < node)..]);
        let linked = later_links
            .flatten()
            .take_while(move |link| link.from == node)
            .map(|link| link.to);
        self.mate(node).into_iter().chain(linked)
    }

    /// The mate, or else the first node that this one is linked to.
    #[inline]
    pub fn counterpart(self, node: NodeId) -> Option<NodeId> {
        self.counterparts(node).next()
    }

    /// For each leaf, the rank of its mate if that is a leaf too, or else [`LeafRank::NONE`].
    pub fn leaf_mates(self) -> &'a [LeafRank] {
        &self.pairing.leaf_mates()[self.side]
    }

    /// The leaves whose mates are leaves too, from the top down.
    pub fn shared_ranks(self) -> &'a [LeafRank] {
        self.pairing.shared_ranks[self.side].of(self.leaf_mates())
    }

    /// For each node, its bits of [`change`].
    pub fn change_bits(self) -> &'a [u8] {
        &self.pairing.change_bits[self.side]
    }

    /// The nodes that differ in any way.
    pub fn changed_nodes(self) -> impl Iterator<Item = ChangedNode> {
        let nodes = (0..).map(NodeId).zip(self.change_bits().iter().copied());
        nodes
            .map(|(node, bits)| ChangedNode { node, bits })
            .filter(|changed| changed.bits != 0)
    }

    /// The lowest common ancestor, in the other classification, of a taxon and all that it
    /// contains.
    pub fn common_ancestor_of_contents(self, node: NodeId) -> Option<NodeId> {
        let end = self.pairing.trees[self.side].node(node).ok()?.end;
        let mut counterparts = (node.0..end).filter_map(|id| self.counterpart(NodeId(id)));
        // Nodes are numbered in preorder, so what holds the first and the last holds them all.
        let mut first = counterparts.next()?;
        let mut last = first;
        for counterpart in counterparts {
            first = first.min(counterpart);
            last = last.max(counterpart);
        }
        Some(common_ancestor(
            &self.pairing.trees[self.side.other()],
            first,
            last,
        ))
    }
}
