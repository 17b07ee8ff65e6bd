//! The screen-space walk: the pixels of every edge, at a cost that follows the screen and not the tree.
//!
//! Three things are never opened. A subtree inside one row is one run, out to its deepest node. So are all the
//! children of a wide node that lie inside one row. And along a heavy path, the nodes that share a top row, a bottom
//! row and a column are one vertical and two runs. The order is breadth first, so that the cache misses of a level
//! overlap, and so that a walk cut short has left out only detail.

use std::ops::Range;

use crate::{
    base::gallop,
    scene::{
        plan::PlacedPanel,
        projection::TreeRect,
        ruler::{LeafRuler, Ruler},
    },
    store::{ChildEntry, Damaged, Geometry, LeafRank, Node, NodeId, PathStep},
};

/// A node with more children has a list of them.
const NARROW: usize = 8;
/// A path is crowded where this many of its nodes lie within half as many columns.
const CROWD: usize = 16;

/// A node with leaves in more than one row.
#[derive(Clone, Copy)]
pub struct Fork {
    pub node: NodeId,
    /// Its last leaf's row less its first's.
    pub span: i32,
    /// On a stretch of path too dense to tell one node from the next.
    pub crowded: bool,
}

/// Takes the lines of a walk. Both ends are included, and a line may lie partly or wholly outside the clip.
pub trait Sink {
    /// The edge into a fork.
    fn stem(&mut self, row: i32, from: i32, to: i32, fork: Fork);
    /// The line that joins a fork's children.
    fn upright(&mut self, column: i32, top: i32, bottom: i32, fork: Fork);
    /// Whole subtrees with the edges into them, all in one row.
    fn run(&mut self, row: i32, from: i32, to: i32, leaves: Range<LeafRank>);
}

#[derive(Clone, Copy)]
pub struct Lens<'a> {
    geometry: Geometry<'a>,
    rows: &'a LeafRuler,
    columns: &'a Ruler,
    clip: TreeRect,
}

impl<'a> Lens<'a> {
    pub fn new(panel: &PlacedPanel<'a>, clip: TreeRect) -> Self {
        Lens {
            geometry: panel.tree().geometry(),
            rows: panel.rows,
            columns: panel.columns,
            clip,
        }
    }

    fn run(&self, row: i32, from: i32, leaves: Range<LeafRank>, sink: &mut impl Sink) {
        if !leaves.is_empty() && (self.clip.top..self.clip.bottom).contains(&row) {
            sink.run(
                row,
                from,
                self.columns
                    .pixel_of(self.geometry.leaf_max_x.max_of_leaves(leaves.clone())),
                leaves,
            );
        }
    }
}

/// A fork that is yet to be opened, with the box of its subtree.
#[derive(Clone, Copy)]
pub struct Waiting {
    node: NodeId,
    column: i32,
    top: i32,
    bottom: i32,
    max_x: u32,
}

#[derive(Default)]
pub struct Walk {
    queue: Vec<Waiting>,
    next: usize,
    /// The length of the last skip along a path.
    stride: usize,
}

impl Walk {
    pub fn clear(&mut self) {
        self.queue.clear();
        self.next = 0;
    }

    /// Draws the edge into a node from column `from`, and queues its subtree if that needs opening.
    #[inline]
    pub fn enter<'a>(
        &mut self,
        lens: &Lens<'a>,
        id: NodeId,
        from: i32,
        sink: &mut impl Sink,
    ) -> Result<&'a Node, Damaged> {
        let (node, clip) = (lens.geometry.node(id)?, lens.clip);
        let (top, bottom) = lens.rows.span(node.leaves());
        if bottom < clip.top || top >= clip.bottom {
            return Ok(node);
        }
        if top == bottom {
            sink.run(top, from, lens.columns.pixel_of(node.max_x), node.leaves());
            return Ok(node);
        }
        let column = lens.columns.pixel_of(node.x);
        sink.stem(
            lens.rows.pixel_of(node.y),
            from,
            column,
            Fork {
                node: id,
                span: bottom - top,
                crowded: false,
            },
        );
        if column < clip.right && u64::from(node.max_x) >= lens.columns.start(clip.left) {
            prefetch(lens.geometry.nodes, id.index() + 1);
            self.queue.push(Waiting {
                node: id,
                column,
                top,
                bottom,
                max_x: node.max_x,
            });
        }
        Ok(node)
    }

    /// Opens queued forks until there are none, which gives true, or until `stop` says so.
    pub fn advance(
        &mut self,
        lens: &Lens,
        sink: &mut impl Sink,
        mut stop: impl FnMut() -> bool,
    ) -> Result<bool, Damaged> {
        let nodes = lens.geometry.nodes;
        while let Some(&waiting) = self.queue.get(self.next) {
            self.next += 1;
            if let Some(first) = self
                .queue
                .get(self.next + 6)
                .and_then(|ahead| nodes.get(ahead.node.index() + 1))
            {
                // The first child follows its parent, so it is the second that is far away.
                prefetch(nodes, first.end as usize);
                lens.geometry.prefetch(NodeId(first.end));
            }
            self.open(lens, waiting, sink)?;
            // In a tree no node is opened twice.
            if self.queue.len() > nodes.len() {
                return Err(Damaged);
            }
            if self.next.is_multiple_of(32) && stop() {
                break;
            }
        }
        Ok(self.next == self.queue.len())
    }

    /// The boxes of the subtrees that are yet to be opened.
    pub fn unopened(&self, columns: &Ruler) -> impl Iterator<Item = TreeRect> {
        self.queue[self.next..].iter().map(|at| {
            TreeRect::new(
                at.column,
                at.top,
                columns.pixel_of(at.max_x) + 1,
                at.bottom + 1,
            )
        })
    }

    fn open(&mut self, lens: &Lens, waiting: Waiting, sink: &mut impl Sink) -> Result<(), Damaged> {
        let (geometry, column) = (&lens.geometry, waiting.column);
        let mut fork = Fork {
            node: waiting.node,
            span: waiting.bottom - waiting.top,
            crowded: false,
        };
        let mut node = geometry.node(fork.node)?;
        if node.path_step_index().is_some() {
            node = self.skip(lens, waiting, node, &mut fork, sink)?;
        }
        let (first, kids) = (NodeId(fork.node.0 + 1), geometry.child_list(node)?);
        let mut last = geometry.node(first)?;
        let first_y = last.y;
        if let Some(kid) = kids.last() {
            last = geometry.node(kid.node)?;
            self.spread(lens, node, kids, column, sink)?;
        } else {
            let (mut child, mut count) = (first.0, 0);
            while child < node.end {
                last = self.enter(lens, NodeId(child), column, sink)?;
                (child, count) = (last.end, count + 1);
                if count > NARROW {
                    return Err(Damaged);
                }
            }
        }
        sink.upright(
            column,
            lens.rows.pixel_of(first_y),
            lens.rows.pixel_of(last.y),
            fork,
        );
        Ok(())
    }

    /// Goes down a heavy path while top row, bottom row and column stay the same. All rows above the clip count as
    /// one, and so do all below it.
    fn skip<'a>(
        &mut self,
        lens: &Lens<'a>,
        at: Waiting,
        from: &'a Node,
        fork: &mut Fork,
        sink: &mut impl Sink,
    ) -> Result<&'a Node, Damaged> {
        let path = lens.geometry.heavy_path(from)?;
        let (top, bottom) = (
            at.top.max(lens.clip.top - 1),
            at.bottom.min(lens.clip.bottom),
        );
        let (lo, hi, x) = (
            lens.rows.first_slot(top + 1),
            lens.rows.first_slot(bottom),
            lens.columns.start(at.column + 1),
        );
        let same =
            |step: &PathStep| step.first_leaf < lo && step.end_leaf > hi && u64::from(step.x) < x;
        let near =
            |step: &PathStep| u64::from(step.x) < lens.columns.start(at.column + CROWD as i32 / 2);
        fork.crowded = path.get(CROWD).is_some_and(near);
        if !path.get(1).is_some_and(same) {
            return Ok(from);
        }
        self.stride = gallop(path, self.stride, same);
        let id = path[self.stride.max(1) - 1].node;
        let to = lens.geometry.node(id)?;
        if id < fork.node {
            return Err(Damaged);
        }
        lens.run(top, at.column, from.first_leaf..to.first_leaf, sink);
        lens.run(bottom, at.column, to.end_leaf..from.end_leaf, sink);
        let row = lens.rows.pixel_of(to.y);
        let ends = [
            if from.first_leaf < to.first_leaf {
                top
            } else {
                row
            },
            if to.end_leaf < from.end_leaf {
                bottom
            } else {
                row
            },
        ];
        sink.upright(at.column, ends[0].min(row), ends[1].max(row), *fork);
        fork.node = id;
        Ok(to)
    }

    /// The children of a wide node, as far as they are in the clip.
    fn spread(
        &mut self,
        lens: &Lens,
        node: &Node,
        kids: &[ChildEntry],
        column: i32,
        sink: &mut impl Sink,
    ) -> Result<(), Damaged> {
        let first = lens
            .rows
            .first_slot(lens.clip.top)
            .clamp(node.first_leaf, node.end_leaf - 1);
        let mut rest = &kids[Geometry::child_holding(kids, node.leaves(), first)..];
        while let Some(kid) = rest.first() {
            let row = lens.rows.centre_of(kid.first_leaf);
            if row >= lens.clip.bottom {
                break;
            }
            let beyond = lens.rows.first_slot(row + 1);
            let inside = if beyond >= node.end_leaf {
                rest.len()
            } else {
                Geometry::child_holding(rest, kid.first_leaf..node.end_leaf, beyond)
            };
            if inside == 0 {
                self.enter(lens, kid.node, column, sink)?;
            } else {
                lens.run(
                    row,
                    column,
                    kid.first_leaf
                        ..rest
                            .get(inside)
                            .map_or(node.end_leaf, |next| next.first_leaf),
                    sink,
                );
            }
            rest = &rest[inside.max(1)..];
        }
        Ok(())
    }
}

#[inline]
#[allow(unsafe_code)]
fn prefetch<T>(_items: &[T], _index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<3>(_items.as_ptr().wrapping_add(_index).cast());
    }
}
