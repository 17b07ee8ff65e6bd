//! Which leaf of one tree is which leaf of another.
//!
//! Two leaves are mates if they have the same key, and neither tree repeats it. Each tree's keys
//! are sorted by their hashes, so one pass over both lists finds all mates.

use std::sync::OnceLock;

use super::{
    KeyedTree,
    keys::shared_keys,
    side::{Side, on_both_sides},
    taxa::TaxonPairing,
};
use crate::store::{LeafRank, NodeId, Tree};

/// One tree's leaves that have a mate, from the top down. They are listed when first asked for.
#[derive(Default)]
pub(super) struct SharedRanks(OnceLock<Vec<LeafRank>>);

impl SharedRanks {
    /// `mates` must be the same in every call.
    pub fn of(&self, mates: &[LeafRank]) -> &[LeafRank] {
        self.0.get_or_init(|| {
            let shared = (0..)
                .zip(mates)
                .filter(|&(_, &mate)| mate != LeafRank::NONE);
            shared.map(|(rank, _)| LeafRank(rank)).collect()
        })
    }
}

/// The leaves that two trees share.
pub(super) struct LeafMatching {
    /// For each leaf of each tree, the rank of the same leaf in the other, or [`LeafRank::NONE`].
    pub mates: [Vec<LeafRank>; 2],
    pub shared_ranks: [SharedRanks; 2],
    /// How many leaves of either tree have a mate.
    pub shared: u32,
    /// How many leaves are left out because both trees have their key, and at least one of them
    /// repeats it.
    pub ambiguous: [u32; 2],
    /// One of the first tree's ambiguous leaves.
    pub ambiguous_example: Option<NodeId>,
}

impl LeafMatching {
    pub fn new(trees: [&KeyedTree; 2]) -> LeafMatching {
        if trees[Side::First].rule.by.uses_synonyms() {
            LeafMatching::through_taxa(trees)
        } else {
            LeafMatching::by_keys(trees)
        }
    }

    /// The same matching, with a tree that is derived from the second in place of it.
    pub fn carried_over(&self, second: &Tree, derived: &Tree) -> LeafMatching {
        let mate_of = |leaf: NodeId| {
            let origin = derived.origin(leaf).filter(|&node| second.is_leaf(node))?;
            let former_rank = second.node(origin).ok()?.first_leaf;
            self.mates[Side::Second].get(former_rank.index())?.known()
        };
        let mut first_mates = vec![LeafRank::NONE; self.mates[Side::First].len()];
        let mut second_mates = vec![LeafRank::NONE; derived.leaf_nodes().len()];
        let mut shared = 0;
        for (rank, &leaf) in (0..).map(LeafRank).zip(derived.leaf_nodes()) {
            // Only a damaged file gives two leaves one origin.
            if let Some(mate) = mate_of(leaf)
                && first_mates[mate.index()] == LeafRank::NONE
            {
                first_mates[mate.index()] = rank;
                second_mates[rank.index()] = mate;
                shared += 1;
            }
        }
        LeafMatching {
            mates: [first_mates, second_mates],
            shared_ranks: Default::default(),
            shared,
            ..*self
        }
    }

    /// Synonyms are known only to the pairing of taxa. It tells homonyms apart, so no leaf is
    /// ambiguous.
    fn through_taxa(trees: [&KeyedTree; 2]) -> LeafMatching {
        let mates = TaxonPairing::new(trees).leaf_mates().clone();
        let shared = mates[Side::First].iter().filter_map(|mate| mate.known());
        LeafMatching {
            shared: shared.count() as u32,
            mates,
            shared_ranks: Default::default(),
            ambiguous: [0; 2],
            ambiguous_example: None,
        }
    }

    fn by_keys(trees: [&KeyedTree; 2]) -> LeafMatching {
        let first_leaves = trees[Side::First].tree.leaf_nodes();
        let entries = on_both_sides(first_leaves.len(), |side| trees[side].leaf_entries());
        let mut matching = LeafMatching {
            mates: trees.map(|keyed| vec![LeafRank::NONE; keyed.tree.leaf_nodes().len()]),
            shared: 0,
            shared_ranks: Default::default(),
            ambiguous: [0; 2],
            ambiguous_example: None,
        };
        for namesakes in shared_keys(entries) {
            if let [&[first], &[second]] = namesakes {
                matching.mates[Side::First][first.leaf().index()] = second.leaf();
                matching.mates[Side::Second][second.leaf().index()] = first.leaf();
                matching.shared += 1;
            } else {
                for side in Side::BOTH {
                    matching.ambiguous[side] += namesakes[side].len() as u32;
                }
                let example = namesakes[Side::First][0].leaf();
                matching
                    .ambiguous_example
                    .get_or_insert(first_leaves[example.index()]);
            }
        }
        matching
    }
}
