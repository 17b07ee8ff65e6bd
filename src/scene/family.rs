//! A node's children at the grain of the screen: those that have room one by one, and the others in runs.

use std::ops::Range;

use crate::store::{Damaged, Geometry, LeafRank, Node, NodeId};

/// Siblings that are too small to be told apart.
#[derive(Clone)]
pub struct Run {
    pub nodes: Range<u32>,
    pub leaves: Range<LeafRank>,
}

pub enum Member<'a> {
    Child(NodeId, &'a Node),
    Run(Run),
}

/// Goes through `children`, which are a parent's first so many, in time that follows the screen. `beyond` gives the
/// first leaf that starts a grain after a leaf does, or more than any where the screen ends first.
#[inline]
pub fn members<'a>(
    geometry: Geometry<'a>,
    parent: &Node,
    children: Run,
    beyond: impl Fn(LeafRank) -> LeafRank,
    mut visit: impl FnMut(Member<'a>),
) -> Result<(), Damaged> {
    let (kids, Range { start: mut at, end }) = (geometry.child_list(parent)?, children.nodes);
    while at < end {
        let child = geometry.node(NodeId(at))?;
        let (limit, mut next) = (beyond(child.first_leaf), child.end);
        if child.end_leaf >= limit {
            visit(Member::Child(NodeId(at), child));
            at = next;
            continue;
        }
        if limit > children.leaves.end {
            next = end;
        } else if let Some(kid) =
            kids.get(Geometry::child_holding(kids, parent.leaves(), limit - 1))
        {
            next = next.max(kid.node.0);
        }
        while next < end && geometry.node(NodeId(next))?.end_leaf < limit {
            next = geometry.node(NodeId(next))?.end;
        }
        let hi = if next < end {
            geometry.node(NodeId(next))?.first_leaf
        } else {
            children.leaves.end
        };
        visit(Member::Run(Run {
            nodes: at..next,
            leaves: child.first_leaf..hi.max(child.first_leaf + 1),
        }));
        at = next;
    }
    Ok(())
}
