//! What the steps of matching taxa share: the two classifications, and the mates that have been
//! found so far.

use std::{collections::HashSet, sync::OnceLock};

use foldhash::fast::RandomState;

use super::{
    order::{Precedence, precedences},
    placeholders::placeholders_among,
};
use crate::{
    analysis::compare::{KeyEntry, KeyedTree, side::Side},
    store::{NONE, NodeId, Tree, rank_of_prefix},
};

/// No node, in a table with an entry for each of millions. An `Option` would double its size.
const NO_NODE: NodeId = NodeId(NONE);

#[inline]
fn known(node: NodeId) -> Option<NodeId> {
    (node != NO_NODE).then_some(node)
}

/// A node of each side.
pub(super) type NodePair = [NodeId; 2];

/// One classification, while it is being matched. A node with no key is no taxon, and is passed
/// over.
pub(super) struct Classification<'a> {
    pub tree: &'a Tree,
    /// A sorted entry for each taxon.
    pub entries: &'a [KeyEntry],
    /// For each node.
    is_taxon: Vec<bool>,
    placeholders: HashSet<NodeId, RandomState>,
    /// For each node, the nearest taxon above it.
    parent_taxa: Vec<NodeId>,
    /// For each node. They are only needed where there are homonyms or synonyms.
    precedences: OnceLock<Vec<Precedence>>,
}

impl<'a> Classification<'a> {
    pub fn new(keyed: &'a KeyedTree) -> Self {
        let tree = &*keyed.tree;
        let entries = keyed.node_entries();
        let node_count = tree.summary().nodes as usize;

        // As a rule every node has a key, which saves a write to a random place for each.
        let all_are_taxa = entries.len() == node_count;
        let mut is_taxon = vec![all_are_taxa; node_count];
        if !all_are_taxa {
            for entry in entries {
                is_taxon[entry.node().index()] = true;
            }
        }

        let mut parent_taxa = Vec::with_capacity(node_count);
        for node in tree.ids() {
            let parent_taxon = match tree.parent(node) {
                None => NO_NODE,
                Some(parent) if is_taxon[parent.index()] => parent,
                Some(parent) => parent_taxa[parent.index()],
            };
            parent_taxa.push(parent_taxon);
        }
        Classification {
            tree,
            entries,
            is_taxon,
            placeholders: placeholders_among(entries),
            parent_taxa,
            precedences: OnceLock::new(),
        }
    }

    pub fn precedences(&self) -> &[Precedence] {
        self.precedences
            .get_or_init(|| precedences(self.tree, self.entries))
    }

    /// Settles ties between nodes, whatever the order of the file.
    pub fn precedence(&self, node: NodeId) -> Precedence {
        self.precedences()[node.index()]
    }

    /// The node's rank, or else the one that its name's prefix stands for.
    pub fn rank(&self, node: NodeId) -> &'a str {
        match self.tree.rank(node) {
            "" => rank_of_prefix(self.tree.name(node)),
            rank => rank,
        }
    }

    #[inline]
    pub fn is_taxon(&self, node: NodeId) -> bool {
        self.is_taxon[node.index()]
    }

    /// Whether its key is a word such as "unidentified", which says nothing without its parent.
    #[inline]
    pub fn is_placeholder(&self, node: NodeId) -> bool {
        self.placeholders.contains(&node)
    }

    /// The nearest taxon above a node.
    #[inline]
    pub fn parent_taxon(&self, node: NodeId) -> Option<NodeId> {
        known(self.parent_taxa[node.index()])
    }
}

pub(super) fn precedence_of_pair(sides: &[Classification; 2], pair: NodePair) -> [Precedence; 2] {
    Side::BOTH.map(|side| sides[side].precedence(pair[side]))
}

/// For each node of each side, the node of the other that is the same taxon.
pub(super) struct Mates([Vec<NodeId>; 2]);

impl Mates {
    /// At first no node has a mate.
    pub fn new(sides: &[Classification; 2]) -> Mates {
        Mates(
            sides
                .each_ref()
                .map(|side| vec![NO_NODE; side.parent_taxa.len()]),
        )
    }

    #[inline]
    pub fn of(&self, side: Side, node: NodeId) -> Option<NodeId> {
        known(*self.0[side].get(node.index())?)
    }

    /// Whether a node has no mate yet.
    #[inline]
    pub fn is_free(&self, side: Side, node: NodeId) -> bool {
        self.0[side][node.index()] == NO_NODE
    }

    pub fn are_both_free(&self, [first, second]: NodePair) -> bool {
        self.is_free(Side::First, first) && self.is_free(Side::Second, second)
    }

    pub fn join(&mut self, [first, second]: NodePair) {
        self.0[Side::First][first.index()] = second;
        self.0[Side::Second][second.index()] = first;
    }
}
