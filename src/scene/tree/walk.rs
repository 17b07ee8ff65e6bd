//! The screen-space walk: the pixels of every edge, at a cost that follows the screen and not the
//! tree.
//!
//! Three things are never opened, because their pixels are known without it.
//!
//! - A subtree inside one row collapses to one horizontal line, out to its deepest node.
//! - So do all the children of a wide node that lie inside one row, together.
//! - Along a heavy path, the nodes that share a top row, a bottom row and a column are one vertical
//!   line. What branches off them collapses to a line in the top row and one in the bottom row.
//!
//! The order is breadth first, so that the cache misses of a level overlap, and so that a walk that
//! is cut short has left out only detail. Tests hold the result to [`super::oracle`], which draws
//! every edge.

use std::ops::Range;

use crate::{
    base::gallop,
    scene::{
        plan::PlacedPanel,
        projection::TreeRect,
        ruler::{LeafRuler, PixelSpan, Ruler},
    },
    store::{ChildEntry, Damaged, Geometry, LeafRank, Node, NodeId, PathStep},
};

/// A node with more children than this is wide, and the file has a list of them.
pub const MAX_UNLISTED_CHILDREN: usize = crate::store::MAX_UNLISTED_CHILDREN as usize;
/// A heavy path is crowded where it takes this many steps within [`CROWDED_COLUMNS`].
const CROWDED_STEPS: usize = 16;
const CROWDED_COLUMNS: i32 = 8;
/// How many places ahead in the queue records are prefetched.
const PREFETCH_DISTANCE: usize = 6;
/// Asking whether to stop reads the clock, so it is not done for every fork.
const FORKS_BETWEEN_STOP_CHECKS: usize = 32;

/// A node with leaves in more than one row.
#[derive(Clone, Copy)]
pub struct Fork {
    pub node: NodeId,
    /// The row of its last leaf less that of its first.
    pub row_span: i32,
    /// It is on a stretch of path that is too dense to tell one node from the next.
    pub is_crowded: bool,
}

/// Takes the lines of a walk. A line includes both its ends, and may lie partly or wholly outside
/// the clip.
pub trait LineSink {
    /// The horizontal edge into a fork.
    fn stem(&mut self, row: i32, from: i32, to: i32, fork: Fork);
    /// The vertical line that joins a fork's children.
    fn connector(&mut self, column: i32, top: i32, bottom: i32, fork: Fork);
    /// Whole subtrees with the edges into them, all in one row.
    fn collapsed(&mut self, row: i32, from: i32, to: i32, leaves: Range<LeafRank>);
}

/// A tree, the rulers that give its nodes their pixels, and the part of tree space that is wanted.
#[derive(Clone, Copy)]
pub struct ClippedTree<'a> {
    geometry: Geometry<'a>,
    rows: &'a LeafRuler,
    columns: &'a Ruler,
    clip: TreeRect,
}

impl<'a> ClippedTree<'a> {
    pub fn new(panel: &PlacedPanel<'a>, clip: TreeRect) -> Self {
        ClippedTree {
            geometry: panel.tree().geometry(),
            rows: panel.rows,
            columns: panel.columns,
            clip,
        }
    }

    /// Draws the subtrees that hold `leaves` as one line, from the column `from` out to the deepest
    /// of them.
    fn collapse(&self, row: i32, from: i32, leaves: Range<LeafRank>, sink: &mut impl LineSink) {
        if !leaves.is_empty() && (self.clip.top..self.clip.bottom).contains(&row) {
            let max_x = self.geometry.leaf_max_x.max_of_leaves(leaves.clone());
            sink.collapsed(row, from, self.columns.pixel_of(max_x), leaves);
        }
    }
}

/// A fork that is yet to be opened, with the box of its subtree.
#[derive(Clone, Copy)]
struct QueuedFork {
    node: NodeId,
    column: i32,
    /// The row of its first leaf.
    top: i32,
    /// The row of its last leaf.
    bottom: i32,
    /// This stays a position in the data, since only a walk that is cut short needs its column.
    max_x: u32,
}

/// A walk that can stop and go on. It keeps its memory from one use to the next.
#[derive(Default)]
pub struct Walk {
    /// Every fork that has been queued, including those that have been opened since.
    queue: Vec<QueuedFork>,
    /// How many forks at the start of the queue have been opened.
    opened: usize,
    /// The number of steps in the last skip along a heavy path. It is the guess for the next.
    last_skip: usize,
}

impl Walk {
    pub fn clear(&mut self) {
        self.queue.clear();
        self.opened = 0;
    }

    /// Draws the edge into a node, and queues its subtree if that needs opening. Returns the node's
    /// record.
    #[inline]
    pub fn enter<'a>(
        &mut self,
        tree: &ClippedTree<'a>,
        id: NodeId,
        parent_column: i32,
        sink: &mut impl LineSink,
    ) -> Result<&'a Node, Damaged> {
        let node = tree.geometry.node(id)?;
        let clip = tree.clip;
        let PixelSpan {
            first: top,
            last: bottom,
        } = tree.rows.span(node.leaves());
        if bottom < clip.top || top >= clip.bottom {
            return Ok(node);
        }
        if top == bottom {
            let deepest_column = tree.columns.pixel_of(node.max_x);
            sink.collapsed(top, parent_column, deepest_column, node.leaves());
            return Ok(node);
        }

        let column = tree.columns.pixel_of(node.x);
        let fork = Fork {
            node: id,
            row_span: bottom - top,
            is_crowded: false,
        };
        sink.stem(tree.rows.pixel_of(node.y), parent_column, column, fork);
        if column < clip.right && u64::from(node.max_x) >= tree.columns.start(clip.left) {
            prefetch_into_cache(tree.geometry.nodes, id.index() + 1);
            self.queue.push(QueuedFork {
                node: id,
                column,
                top,
                bottom,
                max_x: node.max_x,
            });
        }
        Ok(node)
    }

    /// Opens queued forks until there are none, or until `should_stop` says so.
    pub fn advance(
        &mut self,
        tree: &ClippedTree,
        sink: &mut impl LineSink,
        mut should_stop: impl FnMut() -> bool,
    ) -> Result<(), Damaged> {
        let nodes = tree.geometry.nodes;
        while let Some(&queued) = self.queue.get(self.opened) {
            self.opened += 1;
            if let Some(upcoming) = self.queue.get(self.opened + PREFETCH_DISTANCE)
                && let Some(first_child) = nodes.get(upcoming.node.index() + 1)
            {
                // The first child follows its parent in the file, so it is the second that is far
                // away.
                let second_child = NodeId(first_child.end);
                prefetch_into_cache(nodes, second_child.index());
                tree.geometry.prefetch(second_child);
            }
            self.open(tree, queued, sink)?;
            // In a tree, no node is queued twice.
            if self.queue.len() > nodes.len() {
                return Err(Damaged);
            }
            if self.opened.is_multiple_of(FORKS_BETWEEN_STOP_CHECKS) && should_stop() {
                break;
            }
        }
        Ok(())
    }

    pub fn is_finished(&self) -> bool {
        self.opened == self.queue.len()
    }

    /// The boxes of the subtrees that are yet to be opened.
    pub fn unopened(&self, columns: &Ruler) -> impl Iterator<Item = TreeRect> {
        self.queue[self.opened..].iter().map(|fork| {
            let right = columns.pixel_of(fork.max_x) + 1;
            TreeRect::new(fork.column, fork.top, right, fork.bottom + 1)
        })
    }

    /// Enters a fork's children, and draws the line that joins them.
    fn open(
        &mut self,
        tree: &ClippedTree,
        queued: QueuedFork,
        sink: &mut impl LineSink,
    ) -> Result<(), Damaged> {
        let geometry = &tree.geometry;
        let mut fork = Fork {
            node: queued.node,
            row_span: queued.bottom - queued.top,
            is_crowded: false,
        };
        let mut node = geometry.node(fork.node)?;
        if node.path_step_index().is_some() {
            node = self.skip_along_path(tree, queued, node, &mut fork, sink)?;
        }

        let child_list = geometry.child_list(node)?;
        let first_child_id = NodeId(fork.node.0 + 1);
        let first_child = geometry.node(first_child_id)?;
        let mut last_child = first_child;
        if let Some(last_entry) = child_list.last() {
            last_child = geometry.node(last_entry.node)?;
            self.enter_listed_children(tree, node, child_list, queued.column, sink)?;
        } else {
            let mut child = first_child_id;
            let mut child_count = 0;
            while child.0 < node.end {
                last_child = self.enter(tree, child, queued.column, sink)?;
                child = NodeId(last_child.end);
                child_count += 1;
                if child_count > MAX_UNLISTED_CHILDREN {
                    return Err(Damaged);
                }
            }
        }

        let top = tree.rows.pixel_of(first_child.y);
        let bottom = tree.rows.pixel_of(last_child.y);
        sink.connector(queued.column, top, bottom, fork);
        Ok(())
    }

    /// Goes down a heavy path from `start` while the top row, the bottom row and the column stay
    /// the same, and draws what it passes. All rows above the clip count as one, and so do all
    /// below it.
    ///
    /// Returns the record of the node where it stops, which `fork` then stands for.
    fn skip_along_path<'a>(
        &mut self,
        tree: &ClippedTree<'a>,
        queued: QueuedFork,
        start: &'a Node,
        fork: &mut Fork,
        sink: &mut impl LineSink,
    ) -> Result<&'a Node, Damaged> {
        let path = tree.geometry.heavy_path(start)?;
        let column = queued.column;
        let top = queued.top.max(tree.clip.top - 1);
        let bottom = queued.bottom.min(tree.clip.bottom);
        let first_leaf_below_top = tree.rows.first_slot(top + 1);
        let first_leaf_of_bottom = tree.rows.first_slot(bottom);
        let next_column_x = tree.columns.start(column + 1);
        let has_same_pixels = |step: &PathStep| {
            step.first_leaf < first_leaf_below_top
                && step.end_leaf > first_leaf_of_bottom
                && u64::from(step.x) < next_column_x
        };

        fork.is_crowded = path
            .get(CROWDED_STEPS)
            .is_some_and(|step| u64::from(step.x) < tree.columns.start(column + CROWDED_COLUMNS));
        if !path.get(1).is_some_and(has_same_pixels) {
            return Ok(start);
        }
        self.last_skip = gallop(path, self.last_skip, has_same_pixels);
        let end_id = path[self.last_skip.max(1) - 1].node;
        let end = tree.geometry.node(end_id)?;
        if end_id < fork.node {
            return Err(Damaged);
        }

        let leaves_above = start.first_leaf..end.first_leaf;
        let leaves_below = end.end_leaf..start.end_leaf;
        tree.collapse(top, column, leaves_above.clone(), sink);
        tree.collapse(bottom, column, leaves_below.clone(), sink);

        // The connector reaches the top or the bottom row only if something has branched off to
        // that side.
        let row = tree.rows.pixel_of(end.y);
        let upper_row = if leaves_above.is_empty() { row } else { top };
        let lower_row = if leaves_below.is_empty() { row } else { bottom };
        sink.connector(column, upper_row.min(row), lower_row.max(row), *fork);
        fork.node = end_id;
        Ok(end)
    }

    /// Goes through the children of a wide node, as far as they are in the clip. Those inside one
    /// row are collapsed together, and only those that reach into the next row are entered.
    fn enter_listed_children(
        &mut self,
        tree: &ClippedTree,
        parent: &Node,
        children: &[ChildEntry],
        column: i32,
        sink: &mut impl LineSink,
    ) -> Result<(), Damaged> {
        let first_wanted_leaf = tree
            .rows
            .first_slot(tree.clip.top)
            .clamp(parent.first_leaf, parent.end_leaf - 1);
        let first_wanted = Geometry::child_holding(children, parent.leaves(), first_wanted_leaf);
        let mut remaining = &children[first_wanted..];
        while let Some(child) = remaining.first() {
            let row = tree.rows.centre_of(child.first_leaf);
            if row >= tree.clip.bottom {
                break;
            }
            let first_leaf_below = tree.rows.first_slot(row + 1);
            let count_in_row = if first_leaf_below >= parent.end_leaf {
                remaining.len()
            } else {
                let remaining_leaves = child.first_leaf..parent.end_leaf;
                Geometry::child_holding(remaining, remaining_leaves, first_leaf_below)
            };
            if count_in_row == 0 {
                self.enter(tree, child.node, column, sink)?;
            } else {
                let end_leaf = remaining
                    .get(count_in_row)
                    .map_or(parent.end_leaf, |next| next.first_leaf);
                tree.collapse(row, column, child.first_leaf..end_leaf, sink);
            }
            remaining = &remaining[count_in_row.max(1)..];
        }
        Ok(())
    }
}

/// Has the processor start to load an item. The index may be out of bounds. Only x86-64 does
/// anything here.
#[inline]
#[allow(unsafe_code)]
fn prefetch_into_cache<T>(_items: &[T], _index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_items.as_ptr().wrapping_add(_index).cast());
    }
}
