//! Parents, siblings and common ancestors in an induced tree.
//!
//! Between each two neighbouring leaves lies a fork. The common ancestor of some leaves is the
//! largest fork between the first and the last, so its size is the maximum of a range.

use crate::{
    analysis::compare::induced::{CladeId, InducedTree},
    store::MaxPyramid,
};

pub(super) struct Ancestry<'a> {
    tree: &'a InducedTree,
    /// For each clade. The root has [`CladeId::NONE`].
    parents: Vec<CladeId>,
    /// For each position, the size of the fork between its leaf and the one before.
    fork_sizes: MaxPyramid,
    /// For each inner clade, the largest child besides its heavy one.
    runners_up: Vec<CladeId>,
}

impl<'a> Ancestry<'a> {
    pub fn new(tree: &'a InducedTree) -> Self {
        let mut parents = vec![CladeId::NONE; tree.clades.len()];
        let mut runners_up = vec![CladeId::NONE; tree.clades.len()];
        let mut fork_sizes = vec![0; tree.leaf_ranks.len()];
        for parent in tree.ids().filter(|&id| tree[id].size() > 1) {
            parents[parent.heavy_child().index()] = parent;
            let mut largest_size = 0;
            for child in tree.light_children(parent) {
                parents[child.index()] = parent;
                fork_sizes[tree[child].start as usize] = tree[parent].size();
                if tree[child].size() > largest_size {
                    largest_size = tree[child].size();
                    runners_up[parent.index()] = child;
                }
            }
        }
        Ancestry {
            tree,
            parents,
            fork_sizes: MaxPyramid::new(fork_sizes.into_iter()),
            runners_up,
        }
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

    /// A function from two clades to the size of the smallest clade that holds both.
    pub fn sizes_of_common_ancestors(&self) -> impl Fn(CladeId, CladeId) -> u32 {
        let fork_sizes = self.fork_sizes.range_max();
        move |first, second| {
            let [first, second] = [self.tree[first], self.tree[second]];
            let forks = first.start.min(second.start) + 1..first.end.max(second.end);
            if forks.is_empty() {
                1
            } else {
                fork_sizes.max(forks)
            }
        }
    }
}
