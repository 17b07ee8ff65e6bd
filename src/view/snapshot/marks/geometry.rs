//! Copies of where nodes are, which can be drawn without the tree's file.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::store::{Damaged, LeafRank, MaxPyramid, NodeId, Tree};

/// Where a node and its subtree are, in the units of the tree's own records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NodeGeometry {
    pub node: NodeId,
    /// The number of the first node after the subtree, in preorder.
    pub end: u32,
    /// The distance from the top in leaves, as 32.32 fixed point.
    pub y: u64,
    /// Where the edge above the node starts. The root has its own x here.
    pub parent_x: u32,
    /// The distance from the root.
    pub x: u32,
    /// The largest x in the subtree.
    pub max_x: u32,
    pub first_leaf: LeafRank,
    /// The rank after the subtree's last leaf.
    pub end_leaf: LeafRank,
}

impl NodeGeometry {
    /// Reads the tree's file. The leaves are checked to be the tree's, so they can index a table of
    /// its leaves.
    pub fn of(tree: &Tree, id: NodeId) -> Result<NodeGeometry, Damaged> {
        let node = tree.node(id)?;
        let parent = tree.node(tree.parent(id).unwrap_or(id))?;
        if node.end_leaf > tree.leaf_ranks().end {
            return Err(Damaged);
        }
        Ok(NodeGeometry {
            node: id,
            end: node.end,
            y: node.y,
            parent_x: parent.x,
            x: node.x,
            max_x: node.max_x,
            first_leaf: node.first_leaf,
            end_leaf: node.end_leaf,
        })
    }

    pub fn leaves(&self) -> Range<LeafRank> {
        self.first_leaf..self.end_leaf
    }

    pub fn leaf_count(&self) -> u32 {
        self.end_leaf - self.first_leaf
    }
}

/// The least and the greatest x of some extents.
#[derive(Clone, Copy)]
pub struct HorizontalHull {
    pub min_x: u32,
    pub max_x: u32,
}

/// A list of extents along x, which gives the hull of any run of them in logarithmic time.
#[derive(Default, Serialize, Deserialize)]
pub struct HorizontalExtents {
    /// Their bits are complemented, so that the maximum is the leftmost.
    starts: MaxPyramid,
    ends: MaxPyramid,
}

impl HorizontalExtents {
    pub(super) fn new(extents: impl Iterator<Item = Range<u32>> + Clone) -> HorizontalExtents {
        HorizontalExtents {
            starts: MaxPyramid::new(extents.clone().map(|extent| !extent.start)),
            ends: MaxPyramid::new(extents.map(|extent| extent.end)),
        }
    }

    /// A function from a run of the list to its hull. The pyramids' levels are found only once for
    /// all its calls.
    pub fn hulls(&self) -> impl Fn(Range<usize>) -> HorizontalHull {
        let starts = self.starts.range_max();
        let ends = self.ends.range_max();
        move |run| {
            let run = run.start as u32..run.end as u32;
            HorizontalHull {
                min_x: !starts.max(run.clone()),
                max_x: ends.max(run),
            }
        }
    }
}
