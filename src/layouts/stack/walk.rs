//! The lines of one plane's tree, down to a grain. Drawing, naming and picking all use this walk.
//!
//! Its cost follows the screen in two ways. Siblings that lie within a grain are merged into one
//! line, and a long path from which little branches off, as in a ladder, is passed in one step.

use super::{
    plane::Plane,
    projection::{Point, Segment},
};
use crate::{
    base::gallop,
    scene::family::{ChildOrRun, SiblingRun, visit_children},
    store::{Damaged, Geometry, Node, NodeId, PathStep},
};

/// A shortcut down a heavy path is taken only if it goes at least this many steps.
const SHORTEST_SHORTCUT: usize = 4;

/// What a line of the tree stands for.
pub enum Stroke<'a> {
    /// The branch into a node. After a shortcut, `parent` is the ancestor that the line starts
    /// from.
    Branch {
        id: NodeId,
        node: &'a Node,
        parent: NodeId,
    },
    /// The line across a node's children. A barrel has none.
    Crossbar { id: NodeId },
    /// Subtrees that are too small to be told apart, as one line out to their farthest tip.
    Merged { run: SiblingRun, parent: NodeId },
}

/// Visits each line. Below the root, only the subtrees that pass `should_open` are entered. `grain`
/// is in pixels, and `pending` is only a buffer.
pub fn walk<'a>(
    plane: &Plane<'a>,
    grain: f64,
    pending: &mut Vec<NodeId>,
    should_open: impl Fn(NodeId, &Node) -> bool,
    mut visit: impl FnMut(Segment, Stroke<'a>),
) -> Result<(), Damaged> {
    let geometry = plane.source.tree.for_drawing().geometry();
    pending.clear();
    pending.push(NodeId::ROOT);
    while let Some(parent) = pending.pop() {
        let parent_node = geometry.node(parent)?;
        let mut fork = Fork::new(plane, parent_node);
        let visit_child_or_run = |child_or_run| match child_or_run {
            ChildOrRun::Child(id, node) => {
                visit(fork.branch_to(node), Stroke::Branch { id, node, parent });
                if !node.is_leaf(id) && should_open(id, node) {
                    pending.push(id);
                }
            }
            ChildOrRun::Run(run) => visit(
                fork.line_for(&run, geometry),
                Stroke::Merged { run, parent },
            ),
        };
        for_each_member(
            plane,
            geometry,
            grain,
            parent,
            parent_node,
            visit_child_or_run,
        )?;
        if let Some(crossbar) = fork.crossbar() {
            visit(crossbar, Stroke::Crossbar { id: parent });
        }
    }
    Ok(())
}

/// The lines that leave one node. In a barrel they start at the node, and in a stack on its
/// crossbar.
struct Fork<'a> {
    plane: &'a Plane<'a>,
    point: Point,
    outward: f64,
    /// The least and the greatest share of the rim at which a line has left so far.
    first_along: f64,
    last_along: f64,
}

impl<'a> Fork<'a> {
    #[inline]
    fn new(plane: &'a Plane<'a>, node: &Node) -> Self {
        Fork {
            plane,
            point: plane.node_point(node),
            outward: plane.outward(node.x),
            first_along: f64::MAX,
            last_along: f64::MIN,
        }
    }

    #[inline]
    fn branch_to(&mut self, child: &Node) -> Segment {
        Segment {
            from: self.start_line(self.plane.along_of_y(child.y)),
            to: self.plane.node_point(child),
        }
    }

    #[inline]
    fn line_for(&mut self, run: &SiblingRun, geometry: Geometry) -> Segment {
        let along = self.plane.middle_of(&run.leaves);
        let farthest_x = geometry.leaf_max_x.max_of_leaves(run.leaves.clone());
        Segment {
            from: self.start_line(along),
            to: self
                .plane
                .point(self.plane.outward_of_tip(farthest_x), along),
        }
    }

    /// Lengthens the crossbar to take in a line, and gives the point where that starts.
    #[inline]
    fn start_line(&mut self, along: f64) -> Point {
        self.first_along = self.first_along.min(along);
        self.last_along = self.last_along.max(along);
        if self.plane.stack.is_barrel() {
            self.point
        } else {
            self.plane.point(self.outward, along)
        }
    }

    #[inline]
    fn crossbar(&self) -> Option<Segment> {
        let has_crossbar = !self.plane.stack.is_barrel() && self.first_along < self.last_along;
        has_crossbar.then(|| Segment {
            from: self.plane.point(self.outward, self.first_along),
            to: self.plane.point(self.outward, self.last_along),
        })
    }
}

/// Visits a node's children at the grain. With a shortcut, its end counts as the only child, and
/// all that branches off on each side of the way there as one run.
#[inline]
fn for_each_member<'a>(
    plane: &Plane,
    geometry: Geometry<'a>,
    grain: f64,
    id: NodeId,
    node: &Node,
    mut visit: impl FnMut(ChildOrRun<'a>),
) -> Result<(), Damaged> {
    let path = geometry.heavy_path(node)?;
    // A step that leads back up could only come from a damaged file, and the walk would then never
    // end.
    let Some(step) = shortcut(plane, grain, path, node).filter(|step| step.node > id) else {
        let children = SiblingRun {
            nodes: id.0 + 1..node.end,
            leaves: node.leaves(),
        };
        let leaf_beyond = |leaf| plane.leaf_beyond(leaf, grain);
        return visit_children(geometry, node, children, leaf_beyond, visit);
    };
    let descendant = geometry.node(step.node)?;
    let before = SiblingRun {
        nodes: id.0 + 1..step.node.0,
        leaves: node.first_leaf..descendant.first_leaf,
    };
    let after = SiblingRun {
        nodes: descendant.end..node.end,
        leaves: descendant.end_leaf..node.end_leaf,
    };
    for run in [before, after] {
        if !run.leaves.is_empty() {
            visit(ChildOrRun::Run(run));
        }
    }
    visit(ChildOrRun::Child(step.node, descendant));
    Ok(())
}

/// The last step of a node's heavy path before more than a grain has branched off on either side,
/// if that is far down.
fn shortcut<'a>(
    plane: &Plane,
    grain: f64,
    path: &'a [PathStep],
    node: &Node,
) -> Option<&'a PathStep> {
    let nearest_step = path.get(SHORTEST_SHORTCUT)?;
    let start_limit = plane.leaf_beyond(node.first_leaf, grain);
    let end_along = plane.along(node.end_leaf.into());
    let end_limit = plane.position_at(end_along - grain / plane.stack.rim_length);
    let is_within_grain = |step: &PathStep| {
        step.first_leaf < start_limit
            && f64::from(step.end_leaf) > end_limit
            && f64::from(start_limit) < end_limit
    };
    if !is_within_grain(nearest_step) {
        return None;
    }
    let known_count = SHORTEST_SHORTCUT + 1;
    let step_count = gallop(path, known_count, is_within_grain).max(known_count);
    Some(&path[step_count - 1])
}
