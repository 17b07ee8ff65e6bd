//! For every node of a tree, the things near it that it can be called after.
//!
//! Two unrelated trees have as many moves as leaves. So these are found for all nodes at once, in a
//! pass up and a pass down, and naming a move is then a few lookups.

use crate::{
    analysis::compare::DirectedPair,
    base::text::is_machine_id,
    store::{NodeId, Tree},
};

/// An inner node's name, unless it has none or a program has made it up.
pub(super) fn given_name(tree: &Tree, node: NodeId) -> Option<&str> {
    if tree.is_leaf(node) {
        return None;
    }
    let name = tree.name(node);
    (!name.is_empty() && !is_machine_id(name)).then_some(name)
}

/// How likely a reader is to know a leaf. A Latin name has no digits, and an accession has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fame {
    NoLeaf,
    Unshared,
    Accession,
    LatinName,
}

/// Each table has an entry for each node. Those of names are empty if the tree has no given name.
pub(super) struct Landmarks {
    named_above: Vec<NodeId>,
    named_within: Vec<NodeId>,
    known_leaves: Vec<NodeId>,
}

impl Landmarks {
    pub fn new(directed: DirectedPair) -> Landmarks {
        let tree = directed.tree();
        let is_named: Vec<bool> = tree
            .ids()
            .map(|node| given_name(tree, node).is_some())
            .collect();
        let mut landmarks = Landmarks {
            named_above: Vec::new(),
            named_within: Vec::new(),
            known_leaves: best_known_leaves(directed),
        };
        if is_named.contains(&true) {
            landmarks.named_above = nearest_named_ancestors(tree, &is_named);
            landmarks.named_within = largest_named_parts(directed, &is_named);
        }
        landmarks
    }

    pub fn has_names(&self) -> bool {
        !self.named_above.is_empty()
    }

    /// The node's nearest ancestor with a given name.
    pub fn named_above(&self, node: NodeId) -> Option<NodeId> {
        entry(&self.named_above, node)
    }

    /// The node itself if it has a given name, or else the named clade in it with most shared
    /// leaves.
    pub fn named_within(&self, node: NodeId) -> Option<NodeId> {
        entry(&self.named_within, node)
    }

    /// The first of the clade's best known leaves.
    pub fn known_leaf(&self, node: NodeId) -> NodeId {
        entry(&self.known_leaves, node).unwrap_or(node)
    }
}

fn entry(table: &[NodeId], node: NodeId) -> Option<NodeId> {
    table
        .get(node.index())
        .copied()
        .filter(|&found| found != NodeId::NONE)
}

fn nearest_named_ancestors(tree: &Tree, is_named: &[bool]) -> Vec<NodeId> {
    let mut nearest = vec![NodeId::NONE; is_named.len()];
    for node in tree.ids() {
        if let Some(parent) = tree.parent(node) {
            nearest[node.index()] = if is_named[parent.index()] {
                parent
            } else {
                nearest[parent.index()]
            };
        }
    }
    nearest
}

fn largest_named_parts(directed: DirectedPair, is_named: &[bool]) -> Vec<NodeId> {
    let tree = directed.tree();
    let mut largest = vec![NodeId::NONE; is_named.len()];
    for node in tree.ids().rev() {
        if is_named[node.index()] && directed.shared_leaves(node) > 0 {
            largest[node.index()] = node;
        }
        let part = largest[node.index()];
        if part != NodeId::NONE
            && let Some(parent) = tree.parent(node)
            && directed.shared_leaves(part) >= directed.shared_leaves(largest[parent.index()])
        {
            largest[parent.index()] = part;
        }
    }
    largest
}

fn best_known_leaves(directed: DirectedPair) -> Vec<NodeId> {
    let tree = directed.tree();
    let fame_of = |leaf: NodeId| {
        if directed.shared_leaves(leaf) == 0 {
            Fame::Unshared
        } else if tree.name(leaf).bytes().any(|byte| byte.is_ascii_digit()) {
            Fame::Accession
        } else {
            Fame::LatinName
        }
    };
    let mut leaves = vec![NodeId::NONE; tree.summary().nodes as usize];
    let mut fames = vec![Fame::NoLeaf; leaves.len()];
    for node in tree.ids().rev() {
        if tree.is_leaf(node) {
            leaves[node.index()] = node;
            fames[node.index()] = fame_of(node);
        }
        if let Some(parent) = tree.parent(node)
            && fames[node.index()] >= fames[parent.index()]
        {
            leaves[parent.index()] = leaves[node.index()];
            fames[parent.index()] = fames[node.index()];
        }
    }
    leaves
}
