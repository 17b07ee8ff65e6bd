//! The names of clades, from the tallest down, and their support values.
//!
//! A heap holds the clades that are yet to be tried, and a clade's children join it if they are
//! tall enough. Long paths and wide nodes are searched and not stepped through, and the number of
//! tries is bounded, so the cost follows the screen.

use std::{cmp::Reverse, collections::BinaryHeap, ops::Range};

use super::placer::Placer;
use crate::{
    base::{Color, gallop},
    scene::{
        projection::TreeRect,
        text::{DisplayName, Face},
        tree::walk::MAX_UNLISTED_CHILDREN,
    },
    store::{Damaged, Geometry, Node, NodeId, PathStep},
};

/// So many clades are tried for each that would fit into the panel's height, since clades nest and
/// many have no name.
const TRIES_PER_FITTING_CLADE: i32 = 16;
const LEAST_TRIES: i32 = 400;
/// A heavy path that stays in one place for so many steps is skipped.
const LEAST_SKIPPED_STEPS: usize = 16;

/// A clade that is at least so many lines tall has a bold name.
const BOLD_LINES: i32 = 12;
/// The name of a bold clade that takes at least a fifth of the panel's height is larger by this
/// factor.
const MAJOR_CLADE_SCALE: f64 = 1.2;
/// From a node to its name, in pixels at scale 1.
const NAME_GAP: i32 = 3;
/// A name is cut to so many times the size of its face.
const WIDEST_NAME_IN_EMS: i32 = 22;

/// The size of a support value, relative to that of a name.
const SUPPORT_SCALE: f64 = 0.85;
/// From a node to its support value, in pixels at scale 1.
const SUPPORT_GAP: i32 = 2;
const WIDEST_SUPPORT_IN_EMS: i32 = 10;

/// The memory that labelling clades needs.
#[derive(Default)]
pub struct CladeBuffers {
    queue: BinaryHeap<QueuedClade>,
    /// The clades that were tried. Their support values wait until all names are placed.
    awaiting_support: Vec<NodeId>,
}

/// The greatest is the tallest, and among equals the first in preorder.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct QueuedClade {
    rows: i32,
    node: Reverse<NodeId>,
}

/// Names the clades that have at least `least_rows` rows, and then adds their support values if
/// those are shown.
pub fn label_tallest(
    placer: &mut Placer,
    buffers: &mut CladeBuffers,
    least_rows: i32,
) -> Result<(), Damaged> {
    let panel = placer.panel;
    let tree_rows = placer.tree_size.rows;
    buffers.awaiting_support.clear();
    buffers.queue.clear();
    buffers.queue.push(QueuedClade {
        rows: tree_rows,
        node: Reverse(NodeId::ROOT),
    });

    let most_tries = (TRIES_PER_FITTING_CLADE * tree_rows / least_rows).max(LEAST_TRIES);
    for _ in 0..most_tries {
        let Some(clade) = buffers.queue.pop() else {
            break;
        };
        let Reverse(id) = clade.node;
        let node = placer.geometry.node(id)?;
        if node.is_leaf(id) {
            continue;
        }
        let face = face_for_clade(panel.style.label_face, clade.rows, tree_rows);
        label_clade(placer, id, face, panel.style.palette.clade_label)?;
        if panel.snapshot.view.display.support {
            buffers.awaiting_support.push(id);
        }
        queue_tall_children(placer, id, node, least_rows, &mut buffers.queue)?;
    }

    for &id in &buffers.awaiting_support {
        label_support(placer, id)?;
    }
    Ok(())
}

fn face_for_clade(plain: Face, clade_rows: i32, tree_rows: i32) -> Face {
    if clade_rows / plain.line_height() < BOLD_LINES {
        plain
    } else if clade_rows < tree_rows / 5 {
        plain.bold()
    } else {
        plain.bold().scaled(MAJOR_CLADE_SCALE)
    }
}

/// Queues a node's children that have at least `least_rows` rows or, on a long path, one descendant
/// in their place.
fn queue_tall_children(
    placer: &Placer,
    parent_id: NodeId,
    parent: &Node,
    least_rows: i32,
    queue: &mut BinaryHeap<QueuedClade>,
) -> Result<(), Damaged> {
    let panel = placer.panel;
    let mut queue_if_tall = |child: NodeId| {
        let leaves = placer.geometry.node(child)?.leaves();
        let rows = panel.rows.room(leaves).len() as i32;
        // Only in a damaged file does a child not come after its parent.
        if rows >= least_rows && child > parent_id {
            let node = Reverse(child);
            queue.push(QueuedClade { rows, node });
        }
        Ok(())
    };

    let room = panel.rows.room(parent.leaves());
    if let Some(descendant) = end_of_dense_path(placer, parent, &room, least_rows / 2)? {
        return queue_if_tall(descendant);
    }

    let child_list = placer.geometry.child_list(parent)?;
    if child_list.is_empty() {
        let children = panel.tree().children(parent_id);
        for child in children.take(MAX_UNLISTED_CHILDREN) {
            queue_if_tall(child)?;
        }
        return Ok(());
    }

    // A child that is tall enough holds one of these rows, so the other children need not be read.
    let mut last_index = None;
    for row in room.step_by(least_rows as usize) {
        let leaf = panel.rows.slots_at(row).start;
        let leaf = leaf.clamp(parent.first_leaf, parent.end_leaf - 1);
        let index = Geometry::child_holding(child_list, parent.leaves(), leaf);
        if last_index != Some(index) {
            last_index = Some(index);
            queue_if_tall(child_list[index].node)?;
        }
    }
    Ok(())
}

/// The last node of a long stretch of heavy path that stays within `tolerance` pixels of the column
/// and the `room` of `start`, if there is one. Such a stretch has room for one label, and what
/// branches off it is too small for any.
fn end_of_dense_path(
    placer: &Placer,
    start: &Node,
    room: &Range<i32>,
    tolerance: i32,
) -> Result<Option<NodeId>, Damaged> {
    let panel = placer.panel;
    let latest_first_leaf = panel.rows.first_slot(room.start + tolerance);
    let earliest_end_leaf = panel.rows.first_slot(room.end - tolerance);
    let column = panel.columns.pixel_of(start.x);
    let x_limit = panel.columns.start(column + tolerance);
    let is_near = |step: &PathStep| {
        step.first_leaf <= latest_first_leaf
            && step.end_leaf >= earliest_end_leaf
            && u64::from(step.x) < x_limit
    };

    let path = placer.geometry.heavy_path(start)?;
    if !path.get(LEAST_SKIPPED_STEPS).is_some_and(is_near) {
        return Ok(None);
    }
    let known_near = LEAST_SKIPPED_STEPS + 1;
    let near_count = gallop(path, known_near, is_near).max(known_near);
    Ok(Some(path[near_count - 1].node))
}

/// Puts an inner node's name at one of its four corners, unless it has no name or has a label
/// already. The corners toward the root come first, since they do not cover the clade.
pub fn label_clade(
    placer: &mut Placer,
    id: NodeId,
    face: Face,
    color: Color,
) -> Result<(), Damaged> {
    let panel = placer.panel;
    let display = &panel.snapshot.view.display;
    let name = placer.read_name(DisplayName::unabbreviated(panel.tree().name(id), display));
    if name.is_empty() || placer.has_label(id) {
        return Ok(());
    }
    let max_width = (WIDEST_NAME_IN_EMS * face.size).min(placer.bounds.right * 3 / 4);
    let width = placer.shape_name(face, max_width);
    let height = face.box_height();

    let node = placer.pixel_of(id)?;
    let gap = panel.style.pixels(NAME_GAP);
    let before = node.left - gap - width;
    let after = node.right + gap;
    let above = node.top - height - gap / 2;
    let below = node.bottom + gap / 2;
    let places = [
        TreeRect::at(before, above, width, height),
        TreeRect::at(before, below, width, height),
        TreeRect::at(after, above, width, height),
        TreeRect::at(after, below, width, height),
    ];
    placer.place_shaped(id, &places, color);
    Ok(())
}

/// Puts a node's support value, if it has one, under the end of the edge into it, or else over
/// that.
fn label_support(placer: &mut Placer, id: NodeId) -> Result<(), Damaged> {
    let panel = placer.panel;
    let Some(text) = panel.tree().support(id) else {
        return Ok(());
    };
    let face = panel.style.label_face.scaled(SUPPORT_SCALE);
    let max_width = WIDEST_SUPPORT_IN_EMS * face.size;
    let width = placer.typesetter.shape(text, face, max_width);
    let height = face.box_height();

    let node = placer.pixel_of(id)?;
    let gap = panel.style.pixels(SUPPORT_GAP);
    let left = node.left - gap - width;
    let places = [
        TreeRect::at(left, node.top + gap, width, height),
        TreeRect::at(left, node.top - gap - height, width, height),
    ];
    placer.place_shaped(id, &places, panel.style.palette.muted);
    Ok(())
}
