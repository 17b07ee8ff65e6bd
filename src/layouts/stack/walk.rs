//! The lines of one plane's tree, down to a grain.

use super::lens::{Plane, Point};
use crate::{
    base::gallop,
    scene::family::{Member, Run, members},
    store::{Damaged, Node, NodeId, PathStep},
};

pub enum Stroke<'a> {
    /// With the parent.
    Into(NodeId, &'a Node, NodeId),
    /// Across a node's children.
    Fork(NodeId),
    Merged(Run, NodeId),
}

/// Only subtrees that are `wanted` are opened. `stack` is only a buffer.
pub fn walk<'a>(
    plane: &Plane<'a>,
    grain: f64,
    stack: &mut Vec<NodeId>,
    wanted: impl Fn(NodeId, &Node) -> bool,
    mut visit: impl FnMut([Point; 2], Stroke<'a>),
) -> Result<(), Damaged> {
    let (geometry, round) = (plane.shown.tree.for_drawing().geometry(), plane.lens.round);
    stack.clear();
    stack.push(NodeId::ROOT);
    while let Some(id) = stack.pop() {
        let node = geometry.node(id)?;
        let (from, outward, mut span) = (
            plane.node(node),
            plane.outward(node.x),
            [f64::MAX, f64::MIN],
        );
        let mut branch = |along: f64| {
            span = [span[0].min(along), span[1].max(along)];
            if round {
                from
            } else {
                plane.at(outward, along)
            }
        };
        let mut member = |member| match member {
            Member::Child(child, own) => {
                visit(
                    [
                        branch(plane.along(own.y as f64 / 2f64.powi(32))),
                        plane.node(own),
                    ],
                    Stroke::Into(child, own, id),
                );
                stack.extend((!own.is_leaf(child) && wanted(child, own)).then_some(child));
            }
            Member::Run(run) => {
                let (along, reach) = (
                    plane.middle(&run.leaves),
                    geometry.leaf_max_x.max_of_leaves(run.leaves.clone()),
                );
                let to = plane.at(if round { 1.0 } else { plane.outward(reach) }, along);
                visit([branch(along), to], Stroke::Merged(run, id));
            }
        };
        match shortcut(plane, grain, geometry.heavy_path(node)?, node).filter(|step| step.node > id)
        {
            Some(step) => {
                let below = geometry.node(step.node)?;
                let before = Run {
                    nodes: id.0 + 1..step.node.0,
                    leaves: node.first_leaf..below.first_leaf,
                };
                let after = Run {
                    nodes: below.end..node.end,
                    leaves: below.end_leaf..node.end_leaf,
                };
                [before, after]
                    .into_iter()
                    .filter(|run| !run.leaves.is_empty())
                    .for_each(|run| member(Member::Run(run)));
                member(Member::Child(step.node, below));
            }
            None => {
                let all = Run {
                    nodes: id.0 + 1..node.end,
                    leaves: node.leaves(),
                };
                members(
                    geometry,
                    node,
                    all,
                    |leaf| plane.beyond(leaf, grain),
                    &mut member,
                )?;
            }
        }
        if !round && span[0] < span[1] {
            visit(span.map(|along| plane.at(outward, along)), Stroke::Fork(id));
        }
    }
    Ok(())
}

/// The last node far down a long path before more than a grain has branched off on either side.
fn shortcut<'a>(
    plane: &Plane,
    grain: f64,
    path: &'a [PathStep],
    node: &Node,
) -> Option<&'a PathStep> {
    let ahead = path.get(4)?;
    let (lo, hi) = (
        plane.beyond(node.first_leaf, grain),
        plane.leaf_at(plane.along(node.end_leaf.into()) - grain / plane.lens.length),
    );
    let near = |step: &PathStep| {
        step.first_leaf < lo && f64::from(step.end_leaf) > hi && f64::from(lo) < hi
    };
    near(ahead).then(|| &path[gallop(path, 5, near).max(5) - 1])
}
