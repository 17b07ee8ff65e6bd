//! A node's children at the grain of the screen: those that have room one by one, and the others in
//! runs.
//!
//! A grain is the least room that a layout can show something in. The end of a run is searched for
//! in the parent's list of children, where it has one. So a node with a million children costs
//! about as many steps as it has grains.

use std::ops::Range;

use crate::store::{Damaged, Geometry, LeafRank, Node, NodeId};

/// Neighbouring siblings, with their subtrees.
#[derive(Clone)]
pub struct SiblingRun {
    /// The ids of the siblings and of all their descendants.
    pub nodes: Range<u32>,
    pub leaves: Range<LeafRank>,
}

/// One step through a node's children.
pub enum ChildOrRun<'a> {
    /// A child that has at least a grain to itself.
    Child(NodeId, &'a Node),
    /// Children that are too small to be told apart.
    Run(SiblingRun),
}

/// Goes through `children`, which are all of a parent's or its first so many, in time that follows
/// the screen.
///
/// Given a leaf, `leaf_a_grain_after` returns the first leaf that starts at least a grain later.
/// Where the screen ends before that, it returns a rank beyond all leaves.
#[inline]
pub fn visit_children<'a>(
    geometry: Geometry<'a>,
    parent: &Node,
    children: SiblingRun,
    leaf_a_grain_after: impl Fn(LeafRank) -> LeafRank,
    mut visit: impl FnMut(ChildOrRun<'a>),
) -> Result<(), Damaged> {
    let child_list = geometry.child_list(parent)?;
    let mut child_id = children.nodes.start;
    while child_id < children.nodes.end {
        let child = geometry.node(NodeId(child_id))?;
        let grain_end = leaf_a_grain_after(child.first_leaf);
        if child.end_leaf >= grain_end {
            visit(ChildOrRun::Child(NodeId(child_id), child));
            child_id = child.end;
            continue;
        }

        // The run ends before the first sibling that reaches the end of the grain. Jump as near to
        // it as is known.
        let mut run_end = child.end;
        if grain_end > children.leaves.end {
            run_end = children.nodes.end;
        } else {
            let index = Geometry::child_holding(child_list, parent.leaves(), grain_end - 1);
            if let Some(entry) = child_list.get(index) {
                run_end = run_end.max(entry.node.0);
            }
        }

        // A parent with no list has few children, and they are stepped through.
        let mut end_leaf = children.leaves.end;
        while run_end < children.nodes.end {
            let sibling = geometry.node(NodeId(run_end))?;
            if sibling.end_leaf >= grain_end {
                end_leaf = sibling.first_leaf;
                break;
            }
            run_end = sibling.end;
        }

        visit(ChildOrRun::Run(SiblingRun {
            nodes: child_id..run_end,
            leaves: child.first_leaf..end_leaf.max(child.first_leaf + 1),
        }));
        child_id = run_end;
    }
    Ok(())
}
