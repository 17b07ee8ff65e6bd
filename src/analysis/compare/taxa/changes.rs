//! What has changed about each taxon from one classification to another, and the counts of those
//! changes.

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

    /// One of the bits, with the word that tables have for it.
    pub struct Word {
        pub bit: u8,
        pub text: &'static str,
    }

    /// The changes of a taxon that both classifications have.
    pub const WORDS: [Word; 3] = [
        Word {
            bit: MOVED,
            text: "moved",
        },
        Word {
            bit: RENAMED,
            text: "renamed",
        },
        Word {
            bit: RERANKED,
            text: "reranked",
        },
    ];
}

/// A node of one classification that differs from the other.
#[derive(Clone, Copy)]
pub struct ChangedNode {
    pub node: NodeId,
    /// Its bits of [`change`]. At least one is set.
    pub bits: u8,
}

/// A taxon that changed from the first classification to the second.
#[derive(Clone, Copy)]
pub struct ChangedTaxon {
    /// None if it was added.
    pub old_node: Option<NodeId>,
    /// None if it was removed.
    pub new_node: Option<NodeId>,
    /// Its bits of [`change`]. At least one is set.
    pub bits: u8,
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
    /// Each changed taxon once.
    pub fn changed_taxa(&self) -> impl Iterator<Item = ChangedTaxon> {
        let old = self.directed(Side::First);
        let new = self.directed(Side::Second);
        let is_listed_with_old = move |node: NodeId| {
            new.counterpart(node)
                .is_some_and(|old_node| old.counterpart(old_node) == Some(node))
        };
        let from_old = old.changed_nodes().map(move |changed| ChangedTaxon {
            old_node: Some(changed.node),
            new_node: old.counterpart(changed.node),
            bits: changed.bits,
        });
        let from_new = new
            .changed_nodes()
            .filter(move |changed| !is_listed_with_old(changed.node))
            .map(move |changed| ChangedTaxon {
                old_node: new.counterpart(changed.node),
                new_node: Some(changed.node),
                bits: changed.bits,
            });
        from_old.chain(from_new)
    }

    pub fn change_counts(&self) -> ChangeCounts {
        let mut counts = ChangeCounts::default();
        for taxon in self.changed_taxa() {
            counts.added += u32::from(taxon.old_node.is_none());
            counts.removed += u32::from(taxon.new_node.is_none());
            counts.moved += u32::from(taxon.bits & change::MOVED != 0);
            counts.renamed += u32::from(taxon.bits & change::RENAMED != 0);
            counts.reranked += u32::from(taxon.bits & change::RERANKED != 0);
        }
        counts
    }
}

/// The bits of [`change`] for each node of one side. The pairing's mates and links must be
/// complete.
pub(super) fn of_each_node(
    directed: DirectedPairing,
    sides: &[Classification; 2],
    by: MatchBy,
) -> Vec<u8> {
    let this = &sides[directed.side];
    let other = &sides[directed.side.other()];
    let finder = ChangeFinder {
        directed,
        this,
        other,
        by,
        both_have_ranks: this.tree.has_ranks() && other.tree.has_ranks(),
    };
    this.tree.ids().map(|node| finder.bits(node)).collect()
}

struct ChangeFinder<'a> {
    directed: DirectedPairing<'a>,
    this: &'a Classification<'a>,
    other: &'a Classification<'a>,
    by: MatchBy,
    both_have_ranks: bool,
}

impl ChangeFinder<'_> {
    fn bits(&self, node: NodeId) -> u8 {
        let Some(counterpart) = self.directed.counterpart(node) else {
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
                .directed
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
