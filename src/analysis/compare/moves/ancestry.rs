//! Parents, siblings and common ancestors in an induced tree.
//!
//! A common ancestor is found by leaping from one heavy path to the next, of which no leaf is below
//! more than log₂ n.

use crate::analysis::compare::induced::{CladeId, InducedTree};

pub(super) struct Ancestry<'a> {
    tree: &'a InducedTree,
    /// For each clade. The root has [`CladeId::NONE`].
    parents: Vec<CladeId>,
    /// For each position, the top of the heavy path that ends at its leaf.
    path_tops: Vec<CladeId>,
    /// For each inner clade, the largest child besides its heavy one.
    runners_up: Vec<CladeId>,
}

impl<'a> Ancestry<'a> {
    pub fn new(tree: &'a InducedTree) -> Self {
        let mut ancestry = Ancestry {
            tree,
            parents: vec![CladeId::NONE; tree.clades.len()],
            path_tops: vec![CladeId::ROOT; tree.leaf_ranks.len()],
            runners_up: vec![CladeId::NONE; tree.clades.len()],
        };
        for parent in tree.ids().filter(|&id| tree[id].size() > 1) {
            ancestry.parents[parent.heavy_child().index()] = parent;
            let mut largest_size = 0;
            for child in tree.light_children(parent) {
                ancestry.parents[child.index()] = parent;
                ancestry.path_tops[tree[child].start as usize] = child;
                if tree[child].size() > largest_size {
                    largest_size = tree[child].size();
                    ancestry.runners_up[parent.index()] = child;
                }
            }
        }
        ancestry
    }

    pub fn parent(&self, clade: CladeId) -> Option<CladeId> {
        (clade != CladeId::ROOT).then(|| self.parents[clade.index()])
    }

    /// The root stands for its own sibling.
    pub fn largest_sibling(&self, clade: CladeId) -> CladeId {
        match self.parent(clade) {
            Some(parent) if parent.heavy_child() == clade => self.runners_up[parent.index()],
            Some(parent) => parent.heavy_child(),
            None => clade,
        }
    }

    pub fn common_ancestor(&self, mut first: CladeId, mut second: CladeId) -> CladeId {
        loop {
            let first_top = self.path_tops[self.tree[first].start as usize];
            let second_top = self.path_tops[self.tree[second].start as usize];
            // In preorder, the path whose top comes later cannot hold an ancestor of the other.
            if first_top > second_top {
                first = self.parents[first_top.index()];
            } else if second_top > first_top {
                second = self.parents[second_top.index()];
            } else {
                return first.min(second);
            }
        }
    }
}
