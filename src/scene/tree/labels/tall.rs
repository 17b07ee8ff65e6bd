//! Finding the clades that are tall enough for a name, from the tallest down.
//!
//! A heap holds the clades that are yet to be opened, and a clade's children join it if they are
//! tall enough. Long paths and wide nodes are searched and not stepped through, and the number of
//! clades is bounded, so the cost follows the screen. The edges that are met on the way become the
//! sketch of the tree's lines that names avoid.

use std::{cmp::Reverse, collections::BinaryHeap, ops::Range};

use super::placer::Placer;
use crate::{
    base::{gallop, text::is_machine_id},
    scene::tree::walk::MAX_UNLISTED_CHILDREN,
    store::{Damaged, Geometry, Node, NodeId, PathStep},
};

/// So many clades are tried for each that would fit into the panel's height, since clades nest and
/// many have no name.
const TRIES_PER_FITTING_CLADE: i32 = 16;
const LEAST_TRIES: i32 = 400;
/// A heavy path that stays in one place for so many steps is skipped.
const LEAST_SKIPPED_STEPS: usize = 16;

/// What an inner node is called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    Nameless,
    MachineId,
    RealName,
}

/// An inner node that is tall enough for a name.
pub struct TallClade {
    pub node: NodeId,
    pub rows: i32,
    pub naming: Naming,
    /// How many of the tall clades around it have a real name.
    pub named_ancestors: u32,
}

/// The tall clades of one panel.
#[derive(Default)]
pub struct TallClades {
    queue: BinaryHeap<QueuedClade>,
    /// From the tallest down.
    pub found: Vec<TallClade>,
}

/// The greatest is the tallest, and among equals the first in preorder.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct QueuedClade {
    rows: i32,
    node: Reverse<NodeId>,
    named_ancestors: u32,
}

impl TallClades {
    /// Finds the clades that have at least `least_rows` rows.
    pub fn find(&mut self, placer: &mut Placer, least_rows: i32) -> Result<(), Damaged> {
        let tree_rows = placer.tree_size.rows;
        self.found.clear();
        self.queue.clear();
        self.queue.push(QueuedClade {
            rows: tree_rows,
            node: Reverse(NodeId::ROOT),
            named_ancestors: 0,
        });

        let most_tries = (TRIES_PER_FITTING_CLADE * tree_rows / least_rows).max(LEAST_TRIES);
        for _ in 0..most_tries {
            let Some(queued) = self.queue.pop() else {
                break;
            };
            let Reverse(id) = queued.node;
            if placer.geometry.node(id)?.is_leaf(id) {
                continue;
            }
            let naming = match placer.panel.tree().name(id) {
                "" => Naming::Nameless,
                name if is_machine_id(name) => Naming::MachineId,
                _ => Naming::RealName,
            };
            let clade = TallClade {
                node: id,
                rows: queued.rows,
                naming,
                named_ancestors: queued.named_ancestors,
            };
            queue_tall_children(placer, &clade, least_rows, &mut self.queue)?;
            self.found.push(clade);
        }
        Ok(())
    }
}

/// Queues a clade's children that have at least `least_rows` rows or, on a long path, one
/// descendant in their place.
fn queue_tall_children(
    placer: &mut Placer,
    clade: &TallClade,
    least_rows: i32,
    queue: &mut BinaryHeap<QueuedClade>,
) -> Result<(), Damaged> {
    let panel = placer.panel;
    let geometry = placer.geometry;
    let parent_id = clade.node;
    let parent = geometry.node(parent_id)?;
    let room = panel.rows.room(parent.leaves());
    let descendant = end_of_dense_path(placer, parent, &room, least_rows / 2)?;

    let named_ancestors = clade.named_ancestors + u32::from(clade.naming == Naming::RealName);
    let mut queue_if_tall = |id: NodeId| {
        let child = geometry.node(id)?;
        let rows = panel.rows.room(child.leaves()).len() as i32;
        placer.obstacles.add_edge(panel, parent, child);
        // Only in a damaged file does a child not come after its parent.
        if rows >= least_rows && id > parent_id {
            queue.push(QueuedClade {
                rows,
                node: Reverse(id),
                named_ancestors,
            });
        } else {
            placer.obstacles.add_thicket(panel, child);
        }
        Ok(())
    };
    if let Some(descendant) = descendant {
        return queue_if_tall(descendant);
    }

    let child_list = geometry.child_list(parent)?;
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
