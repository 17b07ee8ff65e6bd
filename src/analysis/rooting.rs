//! Where a tree is to be rooted, and finding its midpoint.

use serde::{Deserialize, Serialize};

use crate::store::{NodeId, Tree};

/// A place for a new root: a point on the edge above a node of the original tree.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rooting {
    pub node: NodeId,
    /// How far up the edge the point is, from 0 at the node to 1 at its parent.
    pub share: f64,
}

impl Rooting {
    /// Whether the edge above `node` of the original tree points the other way after rerooting.
    /// That holds for the nodes between the old root and the new one.
    pub fn reverses_edge_above(&self, original: &Tree, node: NodeId) -> bool {
        node < self.node && original.clade_contains(node, self.node)
    }

    /// The point halfway between the two leaves that are farthest apart. None if no two leaves are
    /// apart at all.
    pub fn midpoint(tree: &Tree) -> Option<Rooting> {
        let longest = longest_path(tree)?;
        // The midpoint lies between the deeper leaf and the fork at which the path turns.
        let mut node = longest.leaf;
        let mut remaining = longest.length / 2.0;
        while let Some(parent) = tree.parent(node)
            && remaining > edge_length(tree, node)
            && parent != NodeId::ROOT
        {
            remaining -= edge_length(tree, node);
            node = parent;
        }
        let length = edge_length(tree, node);
        let share = if length > 0.0 {
            (remaining / length).min(1.0)
        } else {
            0.5
        };
        Some(Rooting { node, share })
    }
}

/// The length of the edge above a node as it is drawn. In a tree placed by level, each edge is 1.
fn edge_length(tree: &Tree, node: NodeId) -> f64 {
    if tree.summary().is_placed_by_level() {
        1.0
    } else {
        tree.length(node).unwrap_or(0.0).max(0.0)
    }
}

/// A path that ends at a leaf.
#[derive(Clone, Copy)]
struct PathToLeaf {
    length: f64,
    leaf: NodeId,
}

/// The longest path between two leaves, with the one that lies deeper below their common ancestor.
fn longest_path(tree: &Tree) -> Option<PathToLeaf> {
    // For each node, the longest path down through those of its children that have been seen.
    let mut deepest_below: Vec<Option<PathToLeaf>> = vec![None; tree.summary().nodes as usize];
    let mut longest: Option<PathToLeaf> = None;
    for id in tree.ids().rev() {
        let Some(parent) = tree.parent(id) else {
            continue;
        };
        let through_node = match deepest_below[id.index()] {
            Some(below) => PathToLeaf {
                length: below.length + edge_length(tree, id),
                leaf: below.leaf,
            },
            None => PathToLeaf {
                length: edge_length(tree, id),
                leaf: id,
            },
        };
        let Some(through_sibling) = deepest_below[parent.index()] else {
            deepest_below[parent.index()] = Some(through_node);
            continue;
        };

        let deeper = if through_node.length > through_sibling.length {
            through_node
        } else {
            through_sibling
        };
        deepest_below[parent.index()] = Some(deeper);
        let length = through_node.length + through_sibling.length;
        if length > longest.map_or(0.0, |path| path.length) {
            longest = Some(PathToLeaf {
                length,
                leaf: deeper.leaf,
            });
        }
    }
    longest
}

/// Why a tree's root may mean nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UnrootedSign {
    /// Its file says so.
    Flag,
    /// Its root has three children, which is how Newick writes an unrooted tree.
    ThreeBranches,
}

impl UnrootedSign {
    pub fn of(tree: &Tree) -> Option<UnrootedSign> {
        if tree.is_called_unrooted() {
            return Some(UnrootedSign::Flag);
        }
        let is_classification = tree.has_ranks() || tree.has_taxon_ids();
        if is_classification || tree.cells().is_some() || tree.is_called_rooted() {
            return None;
        }
        (tree.children(NodeId::ROOT).take(4).count() == 3).then_some(UnrootedSign::ThreeBranches)
    }
}

/// A warning for trees that are about to be counted by their clades, if any is called unrooted or
/// all look it.
pub fn unrooted_warning<'a>(trees: impl Iterator<Item = &'a Tree>) -> Option<String> {
    let signs: Vec<Option<UnrootedSign>> = trees.map(UnrootedSign::of).collect();
    let reason = if signs.contains(&Some(UnrootedSign::Flag)) {
        "the file calls its trees unrooted"
    } else if signs.iter().all(Option::is_some) {
        "every root has three branches, as unrooted trees are written"
    } else {
        return None;
    };
    Some(format!(
        "{reason}, but they are counted as rooted; --unrooted counts splits"
    ))
}

/// The highest node that does not have exactly one child.
pub fn first_fork(tree: &Tree) -> NodeId {
    tree.ids()
        .find(|&id| tree.children(id).take(2).count() != 1)
        .unwrap_or(NodeId::ROOT)
}
