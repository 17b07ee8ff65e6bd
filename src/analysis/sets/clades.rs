//! One tree's clades over the leaves that a set of trees has in common.
//!
//! Splits are handled as clades too. An unrooted tree is hung from the first common leaf, by
//! turning round the edges between that leaf and the root. The side of a split that lacks the leaf
//! is then the same clade in every tree, wherever the tree's file puts the root.

use super::CommonLeaves;
use crate::{
    analysis::compare::KeyedTree,
    store::{LeafRank, NONE, NodeId, Tree},
};

/// The sum of the hashes of a clade's leaves, which stands for the clade.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct CladeHash(u128);

impl CladeHash {
    pub const EMPTY: CladeHash = CladeHash(0);
}

/// The parent of the top node. It is past the end of every table of nodes.
const NO_PARENT: NodeId = NodeId(NONE);

/// The common leaves below a node.
#[derive(Clone, Copy)]
pub(super) struct Clade {
    pub hash: CladeHash,
    /// How many leaves it has, which may be none.
    pub size: u32,
    /// The least rank that its leaves have in the first tree.
    pub first_leaf: LeafRank,
    /// The node above it as the tree hangs, or [`NO_PARENT`].
    pub parent: NodeId,
    /// The node under which the file keeps the edge to `parent`. Where the edge is turned round,
    /// that is the parent.
    pub edge: NodeId,
}

impl Clade {
    fn empty(tree: &Tree, node: NodeId) -> Clade {
        Clade {
            hash: CladeHash::EMPTY,
            size: 0,
            first_leaf: LeafRank::NONE,
            parent: tree.parent(node).unwrap_or(NO_PARENT),
            edge: node,
        }
    }

    fn add_child(&mut self, child: &Clade) {
        self.hash.0 = self.hash.0.wrapping_add(child.hash.0);
        self.size = self.size.saturating_add(child.size);
        self.first_leaf = self.first_leaf.min(child.first_leaf);
    }
}

/// The clades of one tree. Nodes that differ only in leaves that are not common have equal clades.
pub(super) struct TreeClades {
    /// For each node.
    pub clades: Vec<Clade>,
    /// All nodes, each after its parent as the tree hangs.
    pub top_down: Vec<NodeId>,
}

impl TreeClades {
    pub fn new(keyed: &KeyedTree, common: &CommonLeaves, unrooted: bool) -> TreeClades {
        let tree = &*keyed.tree;
        let mut clades: Vec<Clade> = tree.ids().map(|node| Clade::empty(tree, node)).collect();
        let first_common_leaf = fill_leaves(&mut clades, keyed, common);
        let top_down = match first_common_leaf {
            Some(leaf) if unrooted => hang_from(leaf, tree, &mut clades),
            _ => tree.ids().collect(),
        };
        for node in top_down.iter().rev() {
            let clade = clades[node.index()];
            if let Some(parent) = clades.get_mut(clade.parent.index()) {
                parent.add_child(&clade);
            }
        }
        TreeClades { clades, top_down }
    }
}

/// Fills in the clades of the common leaves, and returns the node of the first common leaf.
fn fill_leaves(clades: &mut [Clade], keyed: &KeyedTree, common: &CommonLeaves) -> Option<NodeId> {
    let leaf_nodes = keyed.tree.leaf_nodes();
    let mut first_common_leaf = None;
    for &entry in keyed.leaf_entries() {
        let node = leaf_nodes[entry.leaf().index()];
        if let Some(rank) = common.rank_of(entry.hash())
            && let Some(clade) = clades.get_mut(node.index())
        {
            clade.hash = CladeHash(entry.hash().0);
            clade.size = 1;
            clade.first_leaf = rank;
            if rank == common.first {
                first_common_leaf = Some(node);
            }
        }
    }
    first_common_leaf
}

/// Makes a leaf the top, and returns all nodes with each after its new parent.
fn hang_from(leaf: NodeId, tree: &Tree, clades: &mut [Clade]) -> Vec<NodeId> {
    let mut top_down = Vec::with_capacity(clades.len());
    let mut is_on_path = vec![false; clades.len()];
    top_down.push(leaf);
    is_on_path[leaf.index()] = true;
    clades[leaf.index()].parent = NO_PARENT;
    let mut former_child = leaf;
    for ancestor in tree.ancestors(leaf) {
        top_down.push(ancestor);
        is_on_path[ancestor.index()] = true;
        clades[ancestor.index()].parent = former_child;
        clades[ancestor.index()].edge = former_child;
        former_child = ancestor;
    }
    top_down.extend(tree.ids().filter(|node| !is_on_path[node.index()]));
    top_down
}
