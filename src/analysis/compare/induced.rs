//! A tree cut down to some of its leaves, in the form that the comparing algorithms work on.
//!
//! Nodes that are left with one child are merged with it, and the rest are called clades. A clade's
//! child with most leaves is its *heavy* child and comes first; the others are *light*. Clades are
//! numbered in preorder, and leaves get *positions* in the same order. It follows that:
//!
//! - a clade's leaves are an interval of positions;
//! - a *heavy path*, which follows heavy children down to a leaf, is a run of clades that start at
//!   one position;
//! - a light child has at most half of its parent's leaves, so no leaf is below more than log₂ n
//!   light children.
//!
//! It is built in two passes without recursion: one upward that measures the subtrees, and one
//! downward that places them.

use std::ops::{Index, Range};

use crate::store::{Damaged, LeafRank, NONE, NodeId, Tree};

/// A clade's number in the preorder of an [`InducedTree`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct CladeId(pub u32);

impl CladeId {
    pub const ROOT: CladeId = CladeId(0);
    /// No clade, in a table.
    pub const NONE: CladeId = CladeId(NONE);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The heavy child of a clade that is no leaf.
    #[inline]
    pub fn heavy_child(self) -> CladeId {
        CladeId(self.0 + 1)
    }
}

/// A leaf of an induced tree, or a node with at least two children.
#[derive(Clone, Copy)]
pub(super) struct Clade {
    /// The position of its first leaf.
    pub start: u32,
    /// The position after its last leaf.
    pub end: u32,
    /// The first clade that comes after all of its descendants.
    pub subtree_end: CladeId,
    /// The deepest of the original tree's nodes that were merged into it.
    pub node: NodeId,
}

impl Clade {
    const UNPLACED: Clade = Clade {
        start: 0,
        end: 0,
        subtree_end: CladeId::ROOT,
        node: NodeId::ROOT,
    };

    /// How many leaves it has.
    #[inline]
    pub fn size(self) -> u32 {
        self.end - self.start
    }

    /// For slicing a table with an entry for each position.
    #[inline]
    pub fn positions(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The clades from the root or a light child down to a leaf, by way of heavy children. Their
/// numbers are consecutive.
#[derive(Clone, Copy, Default)]
pub(super) struct HeavyPath {
    pub top: CladeId,
    pub leaf: CladeId,
}

impl HeavyPath {
    /// Its clades, from the leaf to the top.
    pub fn upward(self) -> impl Iterator<Item = CladeId> {
        (self.top.0..self.leaf.0 + 1).rev().map(CladeId)
    }

    #[inline]
    pub fn is_single_leaf(self) -> bool {
        self.top == self.leaf
    }
}

/// A tree cut down to some of its leaves.
pub(super) struct InducedTree {
    /// In preorder. It is empty if no leaf is kept.
    pub clades: Vec<Clade>,
    /// For each position, the leaf's rank in the original tree.
    pub leaf_ranks: Vec<LeafRank>,
    /// For each node of the original tree, the clade with the same kept leaves, or
    /// [`CladeId::NONE`] if it has none.
    pub clade_of_node: Vec<CladeId>,
}

impl Index<CladeId> for InducedTree {
    type Output = Clade;

    #[inline]
    fn index(&self, id: CladeId) -> &Clade {
        &self.clades[id.index()]
    }
}

impl InducedTree {
    /// Trusts nothing in the tree's file but that a parent comes before its children.
    pub fn new(tree: &Tree, is_kept: impl Fn(LeafRank) -> bool) -> Result<InducedTree, Damaged> {
        let subtrees = measure_subtrees(tree, is_kept)?;
        let whole = subtrees[NodeId::ROOT.index()];
        let mut induced = InducedTree {
            clades: vec![Clade::UNPLACED; whole.clades as usize],
            leaf_ranks: vec![LeafRank::FIRST; whole.leaves as usize],
            clade_of_node: vec![CladeId::NONE; subtrees.len()],
        };
        for (node, subtree) in tree.ids().zip(&subtrees) {
            if subtree.leaves == 0 {
                continue;
            }
            let slot = if node == NodeId::ROOT {
                Slot::default()
            } else {
                let parent = tree.parent(node).ok_or(Damaged)?;
                induced.claim_slot(node, parent, &subtrees)
            };
            induced.place(node, slot, &subtrees);
        }
        Ok(induced)
    }

    /// Finds where a node goes, given that its parent is placed. Until a clade's last child is
    /// placed, its `end` and `subtree_end` say where the next light child goes.
    fn claim_slot(&mut self, node: NodeId, parent: NodeId, subtrees: &[Subtree]) -> Slot {
        let subtree = &subtrees[node.index()];
        let parent_subtree = &subtrees[parent.index()];
        let parent_id = self.clade_of_node[parent.index()];
        let parent_clade = &mut self.clades[parent_id.index()];
        if parent_subtree.kind == SubtreeKind::Inner(node) {
            // An only child takes over its parent's clade.
            let has_siblings = subtree.leaves < parent_subtree.leaves;
            return Slot {
                clade: if has_siblings {
                    parent_id.heavy_child()
                } else {
                    parent_id
                },
                start: parent_clade.start,
            };
        }
        let slot = Slot {
            clade: parent_clade.subtree_end,
            start: parent_clade.end,
        };
        parent_clade.subtree_end.0 += subtree.clades;
        parent_clade.end += subtree.leaves;
        slot
    }

    /// Writes a node's clade, with room for its heavy child and as yet none for the light ones.
    fn place(&mut self, node: NodeId, slot: Slot, subtrees: &[Subtree]) {
        let mut clade = Clade {
            start: slot.start,
            end: slot.start,
            subtree_end: CladeId(slot.clade.0 + 1),
            node,
        };
        match subtrees[node.index()].kind {
            SubtreeKind::Empty => {}
            SubtreeKind::Leaf(rank) => {
                clade.end += 1;
                self.leaf_ranks[slot.start as usize] = rank;
            }
            SubtreeKind::Inner(heavy_child) => {
                let heavy = &subtrees[heavy_child.index()];
                clade.end += heavy.leaves;
                clade.subtree_end.0 += heavy.clades;
            }
        }
        self.clades[slot.clade.index()] = clade;
        self.clade_of_node[node.index()] = slot.clade;
    }

    /// Every clade's number, in preorder.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = CladeId> + use<> {
        (0..self.clades.len() as u32).map(CladeId)
    }

    /// A clade's children, the heavy one first.
    pub fn children(&self, parent: CladeId) -> impl Iterator<Item = CladeId> + Clone {
        let if_inside = move |child: CladeId| (child < self[parent].subtree_end).then_some(child);
        std::iter::successors(if_inside(parent.heavy_child()), move |&child| {
            if_inside(self[child].subtree_end)
        })
    }

    pub fn light_children(&self, parent: CladeId) -> impl Iterator<Item = CladeId> {
        self.children(parent).skip(1)
    }

    /// One path for each leaf, in the order of their positions. Every clade is on exactly one.
    pub fn heavy_paths(&self) -> impl Iterator<Item = HeavyPath> {
        let runs = self
            .clades
            .chunk_by(|clade, next| clade.start == next.start);
        runs.scan(0, |next_top, run| {
            let top = CladeId(*next_top);
            *next_top += run.len() as u32;
            let leaf = CladeId(*next_top - 1);
            Some(HeavyPath { top, leaf })
        })
    }

    /// A value for each clade: that of its position for a leaf, and else its children's values
    /// combined.
    pub fn fold_upward<T: Copy + Default>(
        &self,
        of_position: impl Fn(usize) -> T,
        combine: impl Fn(T, T) -> T,
    ) -> Vec<T> {
        let mut values = vec![T::default(); self.clades.len()];
        for id in self.ids().rev() {
            values[id.index()] = self
                .children(id)
                .map(|child| values[child.index()])
                .reduce(&combine)
                .unwrap_or_else(|| of_position(self[id].start as usize));
        }
        values
    }
}

/// Where a subtree goes in the induced tree.
#[derive(Clone, Copy, Default)]
struct Slot {
    clade: CladeId,
    /// The position of its first leaf.
    start: u32,
}

/// What is kept of the subtree of one of the original tree's nodes.
#[derive(Clone, Copy, Default)]
struct Subtree {
    leaves: u32,
    clades: u32,
    kind: SubtreeKind,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum SubtreeKind {
    #[default]
    Empty,
    Leaf(LeafRank),
    /// With its heavy child.
    Inner(NodeId),
}

/// The subtree of each node.
fn measure_subtrees(
    tree: &Tree,
    is_kept: impl Fn(LeafRank) -> bool,
) -> Result<Vec<Subtree>, Damaged> {
    let mut subtrees = vec![Subtree::default(); tree.summary().nodes as usize];
    for (rank, leaf) in (0..).map(LeafRank).zip(tree.leaf_nodes()) {
        if !is_kept(rank) {
            continue;
        }
        let subtree = subtrees.get_mut(leaf.index()).ok_or(Damaged)?;
        if subtree.kind != SubtreeKind::Empty {
            return Err(Damaged);
        }
        *subtree = Subtree {
            leaves: 1,
            clades: 1,
            kind: SubtreeKind::Leaf(rank),
        };
    }
    for node in (1..tree.summary().nodes).rev().map(NodeId) {
        let subtree = subtrees[node.index()];
        let parent_node = tree.parent(node).ok_or(Damaged)?;
        if subtree.leaves == 0 {
            continue;
        }
        let mut parent = subtrees[parent_node.index()];
        let heavy_leaves = match parent.kind {
            SubtreeKind::Empty => 0,
            SubtreeKind::Leaf(_) => return Err(Damaged),
            SubtreeKind::Inner(heavy_child) => subtrees[heavy_child.index()].leaves,
        };
        // A node becomes a clade of its own with its second child.
        let is_second_child = heavy_leaves > 0 && heavy_leaves == parent.leaves;
        parent.clades += subtree.clades + u32::from(is_second_child);
        parent.leaves += subtree.leaves;
        if subtree.leaves >= heavy_leaves {
            parent.kind = SubtreeKind::Inner(node);
        }
        subtrees[parent_node.index()] = parent;
    }
    Ok(subtrees)
}
