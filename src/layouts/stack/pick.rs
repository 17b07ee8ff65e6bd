//! The node under the pointer in a stack or a barrel.
//!
//! The planes overlap, so the one whose rim is nearest is chosen first. Only its tree is then
//! walked, at the grain that it is drawn with, for the nearest line.

use super::{
    plane::Plane,
    projection::{Point, ProjectedStack, Segment},
    walk::{Stroke, walk},
};
use crate::{
    scene::{drawing::Picked, family::SiblingRun},
    store::{LeafRange, LeafRank, NodeId},
};

/// A line within this many pixels at scale 1 can be picked, however close together the planes are.
const LEAST_REACH: i32 = 24;

/// A node that could be picked.
struct Candidate {
    node: NodeId,
    /// From the pointer, in pixels.
    distance: f32,
}

pub fn pick(stack: &ProjectedStack, x: i32, y: i32) -> Option<Picked> {
    let pointer = [x as f32, y as f32];
    let plane = plane_with_nearest_rim(stack, pointer)?;
    let mut nearest = Candidate {
        node: NodeId::ROOT,
        distance: f32::MAX,
    };
    let keep_nearest = |segment, stroke| {
        if let Some(candidate) = candidate_for(&plane, pointer, segment, stroke)
            && candidate.distance < nearest.distance
        {
            nearest = candidate;
        }
    };
    let grain = stack.branch_grain(plane.number);
    walk(&plane, grain, &mut Vec::new(), |_, _| true, keep_nearest).ok()?;
    let panel = stack.planes.panels[plane.number];
    (nearest.distance <= reach(stack) as f32).then(|| Picked::node(panel, nearest.node))
}

fn plane_with_nearest_rim<'a>(stack: &'a ProjectedStack, pointer: Point) -> Option<Plane<'a>> {
    // A distance is never negative, so its bits have its order.
    stack.front_to_back().min_by_key(|plane| {
        let distances = plane.rim_sides().map(|side| side.distance_to(pointer));
        distances.map(f32::to_bits).min()
    })
}

/// A leaf can be picked both by its branch and by its place on the rim.
fn candidate_for(
    plane: &Plane,
    pointer: Point,
    segment: Segment,
    stroke: Stroke,
) -> Option<Candidate> {
    let (node, leaf) = match stroke {
        Stroke::Branch { id, node, .. } => (id, node.is_leaf(id).then_some(node.first_leaf)),
        Stroke::Crossbar { id } => (id, None),
        Stroke::Merged { run, .. } => {
            let leaf = representative_leaf(plane, &run);
            let node = plane.source.tree.leaf_nodes().get(leaf.index())?;
            (*node, Some(leaf))
        }
    };
    // Seen edge on, only leaves can be told apart.
    let mut distance = if plane.stack.is_edge_on() {
        f32::MAX
    } else {
        segment.distance_to(pointer)
    };
    if let Some(leaf) = leaf {
        let [x, y] = plane.leaf_point(leaf);
        distance = distance.min((pointer[0] - x).hypot(pointer[1] - y));
    }
    Some(Candidate { node, distance })
}

/// The leaf that a merged line gives: a marked one if there is any, and else the middle one.
fn representative_leaf(plane: &Plane, run: &SiblingRun) -> LeafRank {
    plane
        .source
        .visible_marks()
        .filter_map(|marks| marks.set.leaves.next_run(run.leaves.start))
        .map(|marked| marked.start)
        .find(|&leaf| leaf < run.leaves.end)
        .unwrap_or(run.leaves.middle())
}

/// How many pixels from the pointer a line may be. Among several planes it is about half the way to
/// the next.
fn reach(stack: &ProjectedStack) -> i32 {
    let least = stack.panel.style.pixels(LEAST_REACH);
    match stack.plane_count() {
        0 | 1 => least,
        count => least.max(stack.panel.areas.tree.width() / count as i32 / 2),
    }
}
