//! The boxes of an icicle. Siblings narrower than a grain are merged and not opened, so the cost follows the screen.

use std::ops::Range;

use super::levels::{CLOSED, Icicles, Strata};
use crate::{
    base::Rect,
    scene::{
        family::{Member, Run, members},
        plan::PlacedPanel,
    },
    store::{Damaged, LeafRange, LeafRank, Node, NodeId},
    view::marks::NodeGeometry,
};

/// In pixels at scale 1.
const GRAIN: i32 = 5;

pub enum Piece {
    /// With its level. Its box starts where its parent's ends.
    Taxon(NodeId, Node, u8),
    /// This and the next with the parent.
    Leaf(NodeId, NodeId),
    Merged(Run, NodeId),
}

pub struct Lens<'a> {
    panel: &'a PlacedPanel<'a>,
    strata: &'a Strata,
    /// The row of the picture where each level starts.
    rows: [i32; 257],
    /// The height of a leaf's cell.
    cell: i32,
}

/// A parent's leaves, in columns that are filled from the top.
struct Grid {
    leaves: Range<LeafRank>,
    columns: u64,
    top: i32,
}

impl Grid {
    fn column_of(&self, leaf: LeafRank) -> Range<LeafRank> {
        let count = self.leaves.len() as u64;
        let column = ((u64::from(leaf - self.leaves.start) + 1) * self.columns - 1) / count;
        let start = |column: u64| self.leaves.start + (count * column / self.columns) as u32;
        start(column)..start(column + 1)
    }
}

impl<'a> Lens<'a> {
    pub fn new(panel: &'a PlacedPanel, icicles: &'a Icicles) -> Self {
        let (tree, last) = (panel.areas.tree, icicles.edges.len() - 1);
        let mut rows = [0; 257];
        for (level, &edge) in icicles.edges.iter().enumerate() {
            rows[level] = tree.top + (panel.axes.x.screen(edge) * f64::from(tree.height())) as i32;
        }
        let end = rows[last];
        rows[last..].fill(end);
        Lens {
            panel,
            strata: &icicles.strata[panel.index].0,
            rows,
            cell: panel.style.face.tight() + panel.style.px(2),
        }
    }

    pub fn top(&self, level: u8) -> i32 {
        self.rows[usize::from(level)]
    }

    pub fn bottom(&self, level: u8) -> i32 {
        self.rows[usize::from(level) + 1]
    }

    fn rect(&self, leaves: Range<LeafRank>, top: i32, bottom: i32) -> Rect {
        let (room, tree) = (self.panel.rows.room(leaves), self.panel.areas.tree);
        Rect::new(
            tree.left + room.start,
            top,
            tree.left + room.end,
            bottom.min(tree.bottom),
        )
    }

    fn beyond(&self, leaf: LeafRank) -> LeafRank {
        let column = self.panel.rows.room(leaf..leaf).start + self.panel.style.px(GRAIN);
        if column > self.panel.areas.tree.width() {
            LeafRank::NONE
        } else {
            LeafRank(self.panel.rows.start(column).div_ceil(1 << 32) as u32)
        }
    }

    fn grid(&self, leaves: Range<LeafRank>, top: i32) -> Grid {
        let rows = ((self.panel.areas.tree.bottom - top) / self.cell).max(1);
        Grid {
            columns: (leaves.len() as u64).div_ceil(rows as u64).max(1),
            leaves,
            top,
        }
    }

    fn cell(&self, grid: &Grid, column: Range<LeafRank>, leaf: LeafRank) -> Rect {
        let top = grid.top + (leaf - column.start) as i32 * self.cell;
        self.rect(column, top, top + self.cell)
    }

    /// It is as tall as its leaves would be one above the other, and is always there to be seen.
    fn merged(&self, run: &Run, top: i32) -> Rect {
        let rect = self.rect(
            run.leaves.clone(),
            top,
            top + run.nodes.len().min(1 << 12) as i32 * self.cell,
        );
        Rect {
            right: rect.right.max(rect.left + 1),
            ..rect
        }
    }

    /// A leaf's cell, or all from a taxon's box down.
    pub fn frame(&self, spot: &NodeGeometry) -> Rect {
        let (run, level) = self.strata.run(spot.first_leaf);
        if spot.end - spot.node.0 > 1 || !run.contains(&spot.first_leaf) {
            return self.rect(
                spot.leaves(),
                self.top(self.strata.level(spot.node)),
                i32::MAX,
            );
        }
        let grid = self.grid(run, self.bottom(level));
        self.cell(&grid, grid.column_of(spot.first_leaf), spot.first_leaf)
    }

    /// Tells `visit` at least the pieces that touch `clip`. `stack` is only a buffer.
    pub fn walk(
        &self,
        clip: Rect,
        stack: &mut Vec<(NodeId, i32)>,
        mut visit: impl FnMut(Rect, Piece),
    ) -> Result<(), Damaged> {
        let (tree, geometry) = (self.panel.tree(), self.panel.tree().geometry());
        stack.clear();
        stack.push((NodeId::ROOT, self.panel.areas.tree.top));
        while let Some((id, top)) = stack.pop() {
            let (node, level) = (geometry.node(id)?, self.strata.level(id));
            if !self
                .rect(node.leaves(), top, i32::MAX)
                .grow(1, 0)
                .overlaps(clip)
            {
                continue;
            } else if level == CLOSED {
                let run = Run {
                    nodes: id.0..node.end,
                    leaves: node.leaves(),
                };
                visit(self.merged(&run, top), Piece::Merged(run, id));
                continue;
            }
            let bottom = self.bottom(level);
            visit(
                self.rect(node.leaves(), top, bottom),
                Piece::Taxon(id, *node, level),
            );
            let has_leaves = tree.parent(NodeId(node.end - 1)) == Some(id);
            let first = if has_leaves {
                self.strata
                    .run(node.end_leaf - 1)
                    .0
                    .start
                    .max(node.first_leaf)
            } else {
                node.end_leaf
            };
            let end = node.end.checked_sub(node.end_leaf - first).ok_or(Damaged)?;
            let inner = Run {
                nodes: id.0 + 1..end,
                leaves: node.first_leaf..first,
            };
            members(
                geometry,
                node,
                inner,
                |leaf| self.beyond(leaf),
                |member| match member {
                    Member::Child(child, _) => stack.push((child, bottom)),
                    Member::Run(run) => visit(self.merged(&run, bottom), Piece::Merged(run, id)),
                },
            )?;
            self.leaves(
                &self.grid(first..node.end_leaf, bottom),
                end,
                id,
                &mut visit,
            );
        }
        Ok(())
    }

    /// The leaves are the nodes from `first` on.
    fn leaves(&self, grid: &Grid, first: u32, parent: NodeId, visit: &mut impl FnMut(Rect, Piece)) {
        let (node, mut leaf) = (
            |leaf: LeafRank| first + (leaf - grid.leaves.start),
            grid.leaves.start,
        );
        while leaf < grid.leaves.end {
            let (column, limit) = (grid.column_of(leaf), self.beyond(leaf));
            if column.end >= limit {
                for leaf in column.ranks() {
                    visit(
                        self.cell(grid, column.clone(), leaf),
                        Piece::Leaf(NodeId(node(leaf)), parent),
                    );
                }
                leaf = column.end;
            } else {
                let end = if limit > grid.leaves.end {
                    grid.leaves.end
                } else {
                    grid.column_of(limit - 1).start
                };
                let run = Run {
                    nodes: node(leaf)..node(end),
                    leaves: leaf..end,
                };
                visit(self.merged(&run, grid.top), Piece::Merged(run, parent));
                leaf = end;
            }
        }
    }
}
