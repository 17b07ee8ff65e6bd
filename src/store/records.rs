//! The fixed-size records of a `.twt` file.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::LeafRank;

/// No node, list or step.
pub const NONE: u32 = u32::MAX;

/// The x of the deepest node; the root's is 0.
pub const X_ONE: u32 = 1 << 31;

/// Set in [`Node::side`] when it indexes the steps rather than the kids.
pub(super) const ON_PATH: u32 = 1 << 31;

/// A node's number in preorder.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable, Serialize, Deserialize,
)]
#[repr(transparent)]
pub struct NodeId(pub u32);

impl NodeId {
    pub const ROOT: NodeId = NodeId(0);

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// All that the walk reads of a node, in half a cache line.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Node {
    /// In leaves, as 32.32 fixed point.
    pub y: u64,
    pub x: u32,
    /// The largest x in the subtree.
    pub max_x: u32,
    /// The subtree's leaves are `lo..hi`.
    pub first_leaf: LeafRank,
    pub end_leaf: LeafRank,
    /// The subtree's nodes run from this one up to `end`.
    pub end: u32,
    /// Where its [`Step`] or its list of [`ChildEntry`]s is, or [`NONE`].
    pub side: u32,
}

impl Node {
    /// The y of a leaf's centre.
    pub const fn leaf_y(leaf: LeafRank) -> u64 {
        ((leaf.0 as u64) << 32) | (1 << 31)
    }

    pub const fn leaves(&self) -> Range<LeafRank> {
        self.first_leaf..self.end_leaf
    }

    pub const fn leaf_count(&self) -> u32 {
        self.end_leaf.0.saturating_sub(self.first_leaf.0)
    }

    pub const fn is_leaf(&self, id: NodeId) -> bool {
        self.end.wrapping_sub(id.0) == 1
    }

    /// Its index among the steps, if it lies on a long heavy path.
    pub const fn step(&self) -> Option<u32> {
        if self.side != NONE && self.side & ON_PATH != 0 {
            Some(self.side & !ON_PATH)
        } else {
            None
        }
    }
}

/// A child of a wide node. Each list opens with an entry whose `lo` is the number of children.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct ChildEntry {
    pub node: NodeId,
    pub first_leaf: LeafRank,
}

/// A node on a long heavy path, with a copy of what a search tests, so that probing touches the path alone.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Step {
    pub node: NodeId,
    pub first_leaf: LeafRank,
    pub end_leaf: LeafRank,
    pub x: u32,
    /// Where its list of [`ChildEntry`]s is, or [`NONE`].
    pub kids: u32,
    /// The index after the path's last step.
    pub end: u32,
}

/// The figures of one tree.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Summary {
    pub nodes: u32,
    pub leaves: u32,
    /// In edges.
    pub depth: u32,
    /// Edges that have a length.
    pub measured: u32,
    /// Edges whose length is negative.
    pub negative: u32,
    /// 1 where x counts levels, 0 where it sums lengths.
    pub levels: u32,
    pub total_length: f64,
    /// The distance from the root that [`X_ONE`] stands for.
    pub span: f64,
}
