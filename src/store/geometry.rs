//! The columns of a tree that drawing reads, as plain slices.
//!
//! A walk reads millions of records, so the columns are looked up once and not for each. As in
//! [`super::Tree`], every index that comes from the file is checked where it is used.

use std::ops::Range;

use super::{
    ChildEntry, Damaged, LeafRank, NONE, Node, NodeId, PathStep, Tree, mapping::Mapping,
    pyramid::RangeMax,
};

/// A tree's positions, child lists and heavy paths. [`super::records`] explains them.
#[derive(Clone, Copy)]
pub struct Geometry<'a> {
    /// The records as they are in the file. [`Geometry::node`] gives one that has been checked.
    pub nodes: &'a [Node],
    child_lists: &'a [ChildEntry],
    /// The steps of all long heavy paths, path after path.
    pub path_steps: &'a [PathStep],
    /// The largest x in any range of leaves.
    pub leaf_max_x: RangeMax<'a>,
    /// None unless the file is read page by page.
    prefetcher: Option<&'a Mapping>,
}

impl Tree {
    pub fn geometry(&self) -> Geometry<'_> {
        let leaf_x_pyramid = self.column(&self.columns.leaf_x_pyramid);
        Geometry {
            nodes: self.column(&self.columns.nodes),
            child_lists: self.column(&self.columns.child_lists),
            path_steps: self.column(&self.columns.path_steps),
            leaf_max_x: RangeMax::new(leaf_x_pyramid, self.summary().leaves),
            prefetcher: self.mapping.can_prefetch().then_some(&self.mapping),
        }
    }
}

/// A node's record, if its subtree is not empty and lies inside the column. A loop that goes from
/// one such record to its `end` always advances.
#[inline]
pub(super) fn checked_node(nodes: &[Node], id: NodeId) -> Result<&Node, Damaged> {
    let node = nodes.get(id.index()).ok_or(Damaged)?;
    if node.end > id.0 && node.end as usize <= nodes.len() && node.first_leaf < node.end_leaf {
        Ok(node)
    } else {
        Err(Damaged)
    }
}

impl<'a> Geometry<'a> {
    /// A node's record, whose subtree is not empty and lies inside the file.
    #[inline]
    pub fn node(&self, id: NodeId) -> Result<&'a Node, Damaged> {
        checked_node(self.nodes, id)
    }

    /// Has the disk start on a record that will be read soon, so that several reads overlap.
    #[inline]
    pub fn prefetch(&self, id: NodeId) {
        if let Some(mapping) = self.prefetcher
            && let Some(node) = self.nodes.get(id.index())
        {
            mapping.prefetch(node);
        }
    }

    /// The children of a node that has many. For any other node the list is empty.
    #[inline]
    pub fn child_list(&self, node: &Node) -> Result<&'a [ChildEntry], Damaged> {
        let list_start = match node.path_step_index() {
            Some(step_index) => self.step_at(step_index)?.child_list,
            None => node.list_index,
        };
        if list_start == NONE {
            return Ok(&[]);
        }
        let entries = self.child_lists.get(list_start as usize..).ok_or(Damaged)?;
        let (head, children) = entries.split_first().ok_or(Damaged)?;
        children.get(..head.list_length()).ok_or(Damaged)
    }

    /// The long heavy path from this node down. It is empty if the node is on none.
    #[inline]
    pub fn heavy_path(&self, node: &Node) -> Result<&'a [PathStep], Damaged> {
        let Some(start) = node.path_step_index() else {
            return Ok(&[]);
        };
        let end = self.step_at(start)?.path_end;
        self.path_steps
            .get(start as usize..end as usize)
            .ok_or(Damaged)
    }

    #[inline]
    fn step_at(&self, index: u32) -> Result<&'a PathStep, Damaged> {
        self.path_steps.get(index as usize).ok_or(Damaged)
    }

    /// The index of the child that holds `leaf`, among `children` that cover `leaves`.
    ///
    /// Every child has at least one leaf, which bounds the index from both ends. Under a node whose
    /// children are nearly all leaves, that leaves almost nothing to search.
    #[inline]
    pub fn child_holding(
        children: &[ChildEntry],
        leaves: Range<LeafRank>,
        leaf: LeafRank,
    ) -> usize {
        let leaves_before = leaf.0.saturating_sub(leaves.start.0) as usize;
        let leaves_from_here = leaves.end.0.saturating_sub(leaf.0) as usize;
        let end = children.len().min(leaves_before + 1);
        let lowest = children
            .len()
            .saturating_sub(leaves_from_here)
            .min(end.saturating_sub(1));
        match children.get(lowest + 1..end) {
            Some(later) => lowest + later.partition_point(|child| child.first_leaf <= leaf),
            None => lowest,
        }
    }
}
