//! What has changed about each taxon from one classification to another, and the counts of those changes.

use serde::Serialize;

use super::{DirectedPairing, TaxonPairing, mates::Classification};
use crate::{
    analysis::compare::{MatchBy, side::Side, without_rank_prefix},
    base::text::same_name,
    store::NodeId,
};

/// Bits that say what has changed about a node.
pub mod change {
    /// Its parent is not linked to its counterpart's parent.
    pub const MOVED: u8 = 1;
    pub const RENAMED: u8 = 2;
    pub const RERANKED: u8 = 4;
    /// The other classification lacks it, so it was added or removed.
    pub const UNMATCHED: u8 = 8;

    /// The changes of a taxon that both classifications have, with the words for them.
    pub const WORDS: [(u8, &str); 3] = [
        (MOVED, "moved"),
        (RENAMED, "renamed"),
        (RERANKED, "reranked"),
    ];
}

/// How many taxa changed in each way. One that changed in several ways counts in each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct ChangeCounts {
    pub added: u32,
    pub removed: u32,
    pub moved: u32,
    pub renamed: u32,
    pub reranked: u32,
}

impl TaxonPairing {
    /// Each changed taxon once: its old and its new node, where it has one, and its bits of [`change`].
    pub fn changed_taxa(&self) -> impl Iterator<Item = ([Option<NodeId>; 2], u8)> {
        let old = self.seen_from(Side::First);
        let new = self.seen_from(Side::Second);
        let is_listed_with_old = move |node: NodeId| {
            new.counterpart(node)
                .is_some_and(|old_node| old.counterpart(old_node) == Some(node))
        };
        let from_old = old
            .changed_nodes()
            .map(move |(node, bits)| ([Some(node), old.counterpart(node)], bits));
        let from_new = new
            .changed_nodes()
            .filter(move |&(node, _)| !is_listed_with_old(node))
            .map(move |(node, bits)| ([new.counterpart(node), Some(node)], bits));
        from_old.chain(from_new)
    }

    pub fn change_counts(&self) -> ChangeCounts {
        let mut counts = ChangeCounts::default();
        for ([old, new], bits) in self.changed_taxa() {
            counts.added += u32::from(old.is_none());
            counts.removed += u32::from(new.is_none());
            counts.moved += u32::from(bits & change::MOVED != 0);
            counts.renamed += u32::from(bits & change::RENAMED != 0);
            counts.reranked += u32::from(bits & change::RERANKED != 0);
        }
        counts
    }
}

/// The bits of [`change`] for each node of one side. The pairing's mates and links must be complete.
pub(super) fn of_each_node(
    linked: DirectedPairing,
    sides: &[Classification; 2],
    by: MatchBy,
) -> Vec<u8> {
    let this = &sides[linked.side];
    let other = &sides[linked.side.other()];
    let finder = ChangeFinder {
        linked,
        this,
        other,
        by,
        both_have_ranks: this.tree.has_ranks() && other.tree.has_ranks(),
    };
    this.tree.ids().map(|node| finder.bits(node)).collect()
}

struct ChangeFinder<'a> {
    linked: DirectedPairing<'a>,
    this: &'a Classification<'a>,
    other: &'a Classification<'a>,
    by: MatchBy,
    both_have_ranks: bool,
}

impl ChangeFinder<'_> {
    fn bits(&self, node: NodeId) -> u8 {
        let Some(counterpart) = self.linked.counterpart(node) else {
            return if self.this.is_taxon(node) {
                change::UNMATCHED
            } else {
                0
            };
        };
        let mut bits = 0;
        if !self.has_same_parent(node, counterpart) {
            bits |= change::MOVED;
        }
        if self.is_renamed(node, counterpart) {
            bits |= change::RENAMED;
        }
        if self.both_have_ranks && self.this.tree.rank(node) != self.other.tree.rank(counterpart) {
            bits |= change::RERANKED;
        }
        bits
    }

    fn has_same_parent(&self, node: NodeId, counterpart: NodeId) -> bool {
        match (
            self.this.parent_taxon(node),
            self.other.parent_taxon(counterpart),
        ) {
            (Some(parent), Some(other_parent)) => self
                .linked
                .counterparts(parent)
                .any(|linked| linked == other_parent),
            (None, None) => true,
            _ => false,
        }
    }

    /// Where taxa are matched by id, even a space that became an underscore is a new name.
    fn is_renamed(&self, node: NodeId, counterpart: NodeId) -> bool {
        let name = without_rank_prefix(self.this.tree.name(node));
        let other_name = without_rank_prefix(self.other.tree.name(counterpart));
        name != other_name && (self.by == MatchBy::Id || !same_name(name, other_name))
    }
}
