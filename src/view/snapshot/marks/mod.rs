//! The nodes that a group marks in one tree.
//!
//! Their geometry is copied into memory, so that drawing them never waits for a page of the tree's
//! file. They are kept both in preorder and from the top of the picture down, so that a binary
//! search finds those of a subtree or of a row.

mod cover;
mod geometry;

use std::{ops::Range, sync::Arc};

use serde::{Deserialize, Serialize};

pub use self::{
    cover::LeafCover,
    geometry::{HorizontalExtents, HorizontalHull, NodeGeometry},
};
use crate::store::{Damaged, LeafRank, NodeId, Tree, parts::part};

/// The nodes of one group in one tree: whole clades, and single nodes that lie in none of those.
#[derive(Default, Serialize, Deserialize)]
pub struct MarkSet {
    /// Nodes marked without their subtrees, in preorder.
    pub singles: Vec<NodeId>,
    /// The single nodes from the top of the picture down.
    pub singles_by_y: Vec<NodeId>,
    /// The y of each single node, from the top down.
    pub single_ys: Vec<u64>,
    /// The edge above each single node, from the top down.
    pub single_extents: HorizontalExtents,
    /// Whole subtrees, none inside another, from the top down.
    pub clades: Vec<NodeGeometry>,
    /// Each clade from its parent to its furthest tip.
    pub clade_extents: HorizontalExtents,
    /// How many leaves the clades before each clade have. One more entry has the count for all.
    pub leaves_before_clade: Vec<u32>,
    /// The leaves of the clades, and the leaf that is level with each single node. Growing the
    /// group gives these room.
    #[serde(with = "part")]
    pub cover: Arc<LeafCover>,
    /// Only the leaves that are marked themselves. Shrinking the group takes room from these.
    #[serde(with = "part")]
    pub leaves: Arc<LeafCover>,
    /// How many nodes are marked, with all those inside the clades.
    pub count: u64,
}

impl MarkSet {
    /// Marks some nodes alone, and the whole subtrees below `tops`. Both may be in any order, and
    /// may overlap.
    pub fn new(tree: &Tree, singles: Vec<NodeId>, tops: Vec<NodeId>) -> Result<MarkSet, Damaged> {
        let mut set = MarkSet::of_clades(tree, tops)?;
        set.add_singles(tree, singles)?;
        set.cover = Arc::new(set.leaves_level_with_marks(tree));
        set.leaves = Arc::new(set.marked_leaves(tree));
        Ok(set)
    }

    /// A set with no single nodes, and without its covers.
    fn of_clades(tree: &Tree, mut tops: Vec<NodeId>) -> Result<MarkSet, Damaged> {
        let mut set = MarkSet {
            leaves_before_clade: vec![0],
            ..MarkSet::default()
        };
        let mut leaf_count = 0;
        tops.sort();
        for top in tops {
            let clade = NodeGeometry::of(tree, top)?;
            let follows_the_last = set
                .clades
                .last()
                .is_none_or(|last| last.end <= top.0 && last.end_leaf <= clade.first_leaf);
            if follows_the_last {
                leaf_count += clade.leaf_count();
                set.leaves_before_clade.push(leaf_count);
                set.count += u64::from(clade.end - top.0);
                set.clades.push(clade);
            }
        }
        let extents = set.clades.iter().map(|clade| clade.parent_x..clade.max_x);
        set.clade_extents = HorizontalExtents::new(extents);
        Ok(set)
    }

    /// Takes those of the nodes that lie in no clade. The set has no single nodes yet.
    fn add_singles(&mut self, tree: &Tree, mut singles: Vec<NodeId>) -> Result<(), Damaged> {
        singles.sort();
        singles.dedup();
        singles.retain(|&node| !self.contains(node));

        let mut edges = singles
            .iter()
            .map(|&node| Edge::above(tree, node))
            .collect::<Result<Vec<_>, _>>()?;
        edges.sort_by_key(|edge| edge.y);

        self.count += singles.len() as u64;
        self.singles = singles;
        self.singles_by_y = edges.iter().map(|edge| edge.node).collect();
        self.single_ys = edges.iter().map(|edge| edge.y).collect();
        self.single_extents =
            HorizontalExtents::new(edges.iter().map(|edge| edge.parent_x..edge.x));
        Ok(())
    }

    fn leaves_level_with_marks(&self, tree: &Tree) -> LeafCover {
        let of_singles = self
            .single_ys
            .iter()
            .map(|&y| leaf_level_with(tree, y).alone());
        let of_clades = self.clades.iter().map(NodeGeometry::leaves);
        let mut ranges: Vec<Range<LeafRank>> = of_singles.chain(of_clades).collect();
        ranges.sort_by_key(|range| range.start);
        LeafCover::new(ranges.into_iter())
    }

    fn marked_leaves(&self, tree: &Tree) -> LeafCover {
        let singles = self.singles_by_y.iter().zip(&self.single_ys);
        let single_leaves = singles
            .filter(|&(&node, _)| tree.is_leaf(node))
            .map(|(_, &y)| leaf_level_with(tree, y).alone());
        let of_singles = LeafCover::new(single_leaves);
        let of_clades = LeafCover::new(self.clades.iter().map(NodeGeometry::leaves));
        LeafCover::union([&of_singles, &of_clades].into_iter())
    }

    /// Whether a node is marked, alone or in a clade.
    pub fn contains(&self, node: NodeId) -> bool {
        let clades_begun = self.clades.partition_point(|clade| clade.node <= node);
        let is_in_clade = clades_begun > 0 && node.0 < self.clades[clades_begun - 1].end;
        is_in_clade || self.singles.binary_search(&node).is_ok()
    }

    /// How many of [`MarkSet::tops`] are in a range of the preorder.
    pub fn count_tops_in(&self, nodes: Range<u32>) -> usize {
        let tops_before = |end: u32| {
            self.singles.partition_point(|single| single.0 < end)
                + self.clades.partition_point(|clade| clade.node.0 < end)
        };
        tops_before(nodes.end).saturating_sub(tops_before(nodes.start))
    }

    /// Whether any node in a range of the preorder is marked. The range is of whole subtrees with
    /// one parent.
    pub fn contains_any_of(&self, nodes: Range<u32>) -> bool {
        let singles_before = self
            .singles
            .partition_point(|single| single.0 < nodes.start);
        let clades_before = self
            .clades
            .partition_point(|clade| clade.end <= nodes.start);
        let next_single = self.singles.get(singles_before);
        let next_clade = self.clades.get(clades_before);
        next_single.is_some_and(|single| single.0 < nodes.end)
            || next_clade.is_some_and(|clade| clade.node.0 < nodes.end)
    }

    /// The single nodes, and then the tops of the clades.
    pub fn tops(&self) -> impl Iterator<Item = NodeId> {
        let clade_tops = self.clades.iter().map(|clade| clade.node);
        self.singles.iter().copied().chain(clade_tops)
    }
}

/// The edge above a single node. A search may mark millions, so this holds less than a
/// [`NodeGeometry`].
struct Edge {
    node: NodeId,
    y: u64,
    parent_x: u32,
    x: u32,
}

impl Edge {
    fn above(tree: &Tree, node: NodeId) -> Result<Edge, Damaged> {
        let NodeGeometry { y, parent_x, x, .. } = NodeGeometry::of(tree, node)?;
        Ok(Edge {
            node,
            y,
            parent_x,
            x,
        })
    }
}

/// The leaf in whose row a node's y lies. That is the whole part of y, which is 32.32 fixed point.
fn leaf_level_with(tree: &Tree, y: u64) -> LeafRank {
    let whole_leaves = (y >> 32) as u32;
    LeafRank(whole_leaves.min(tree.summary().leaves - 1))
}
