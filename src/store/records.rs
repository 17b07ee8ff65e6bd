//! The fixed-size records of a `.twt` file. The order and the types of their fields are the format.
//!
//! Nodes are numbered in preorder, so a clade is a range of nodes and a range of leaves, a node's
//! first child follows it, and each next child starts where the last one's subtree ends. Two kinds
//! of list let a walk search where stepping like that would be slow:
//!
//! - A node with many children has them in a child list.
//! - A heavy path leads from a node to a leaf, always into the child with the most nodes. A long
//!   one is stored as an array of steps.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::LeafRank;

/// In place of an index: there is no such node, list or step.
pub const NONE: u32 = u32::MAX;

/// The x of the node that is farthest from the root. The root's x is 0.
pub const X_ONE: u32 = 1 << 31;

/// Set in a node's list index when that points at a heavy path's step, and not at a child list.
pub(super) const ON_HEAVY_PATH: u32 = 1 << 31;

/// A node's number in preorder.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable, Serialize, Deserialize,
)]
#[repr(transparent)]
pub struct NodeId(pub u32);

impl NodeId {
    pub const ROOT: NodeId = NodeId(0);
    /// No node, in a table with an entry for each node.
    pub const NONE: NodeId = NodeId(NONE);

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// All that the walk reads of a node, in half a cache line.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Node {
    /// The distance from the top in leaves, as 32.32 fixed point. An inner node lies midway between
    /// its first and its last child.
    pub y: u64,
    /// The distance from the root, from 0 to [`X_ONE`].
    pub x: u32,
    /// The largest x in the subtree.
    pub max_x: u32,
    /// The subtree's leaves are `first_leaf..end_leaf`.
    pub first_leaf: LeafRank,
    pub end_leaf: LeafRank,
    /// The number after that of the subtree's last node.
    pub end: u32,
    /// On a long heavy path, the index of the node's step with [`ON_HEAVY_PATH`] set. Otherwise the
    /// index of its child list, or [`NONE`].
    pub list_index: u32,
}

impl Node {
    /// The y of a leaf's centre.
    pub const fn leaf_y(leaf: LeafRank) -> u64 {
        const HALF_A_LEAF: u64 = 1 << 31;
        ((leaf.0 as u64) << 32) | HALF_A_LEAF
    }

    pub const fn leaves(&self) -> Range<LeafRank> {
        self.first_leaf..self.end_leaf
    }

    pub const fn leaf_count(&self) -> u32 {
        self.end_leaf.0.saturating_sub(self.first_leaf.0)
    }

    /// `id` is this node's number, which its record does not hold.
    pub const fn is_leaf(&self, id: NodeId) -> bool {
        self.end.wrapping_sub(id.0) == 1
    }

    /// The index of its step, if it lies on a long heavy path.
    pub const fn path_step_index(&self) -> Option<u32> {
        if self.list_index != NONE && self.list_index & ON_HEAVY_PATH != 0 {
            Some(self.list_index & !ON_HEAVY_PATH)
        } else {
            None
        }
    }
}

/// A child in a child list.
///
/// Each list opens with a head entry, which holds the parent and, in place of a leaf, the number of
/// children.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct ChildEntry {
    pub node: NodeId,
    pub first_leaf: LeafRank,
}

impl ChildEntry {
    pub(super) const fn list_head(parent: NodeId, child_count: usize) -> ChildEntry {
        ChildEntry {
            node: parent,
            first_leaf: LeafRank(child_count as u32),
        }
    }

    /// How many children follow this entry, which must be the head of a list.
    pub(super) const fn list_length(&self) -> usize {
        self.first_leaf.index()
    }
}

/// A node on a long heavy path. It has a copy of the fields that a search tests, so that searching
/// a path touches no other memory.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct PathStep {
    pub node: NodeId,
    pub first_leaf: LeafRank,
    pub end_leaf: LeafRank,
    pub x: u32,
    /// The index of the node's child list, or [`NONE`].
    pub(super) child_list: u32,
    /// The index after the path's last step.
    pub(super) path_end: u32,
}

/// The counts and measures of one tree.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Summary {
    pub nodes: u32,
    pub leaves: u32,
    /// The most edges between the root and a leaf.
    pub depth: u32,
    /// How many edges have a length.
    pub edges_with_length: u32,
    /// How many edges have a negative length. They are drawn as if it were 0.
    pub negative_edges: u32,
    /// 1 where x counts levels, and 0 where it sums lengths.
    pub placed_by_level: u32,
    /// The sum of the lengths as they were given, negative ones too.
    pub total_length: f64,
    /// The distance from the root that [`X_ONE`] stands for, in levels or in lengths.
    pub span: f64,
}

impl Summary {
    /// Whether x counts levels, and does not sum lengths.
    #[inline]
    pub const fn is_placed_by_level(&self) -> bool {
        self.placed_by_level == 1
    }
}
