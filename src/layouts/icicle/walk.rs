//! The walk over an icicle's boxes, which painting and picking share.
//!
//! Siblings narrower than a grain are merged and not opened, so the cost follows the screen.

use super::{
    geometry::{IcicleGeometry, LeafGrid},
    levels::Level,
};
use crate::{
    base::Rect,
    scene::family::{ChildOrRun, SiblingRun, visit_children},
    store::{Damaged, LeafRange, LeafRank, Node, NodeId},
};

/// What a box stands for.
pub enum Piece {
    /// Its box starts where its parent's ends, and ends with its own level.
    Taxon {
        id: NodeId,
        node: Node,
        level: Level,
    },
    /// A cell in its parent's grid.
    Leaf { id: NodeId, parent: NodeId },
    /// Siblings that are too narrow to be told apart, or a clade that lies too deep to be opened.
    /// `holder` is the siblings' parent, or the top of the clade.
    Merged { run: SiblingRun, holder: NodeId },
}

/// A node that the walk has yet to open.
pub struct PendingNode {
    id: NodeId,
    /// The y where its box starts.
    top: i32,
}

impl IcicleGeometry<'_> {
    /// Tells `visit` at least the boxes that touch `clip`, each parent before its children. `stack`
    /// is only a buffer.
    pub fn walk(
        &self,
        clip: Rect,
        stack: &mut Vec<PendingNode>,
        mut visit: impl FnMut(Rect, Piece),
    ) -> Result<(), Damaged> {
        let nodes = self.panel.tree().geometry();
        stack.clear();
        stack.push(PendingNode {
            id: NodeId::ROOT,
            top: self.panel.areas.tree.top,
        });
        while let Some(PendingNode { id, top }) = stack.pop() {
            let node = nodes.node(id)?;
            // A merged box may have been widened by a pixel.
            let clade_bounds = self.box_to_foot(node.leaves(), top).grow(1, 0);
            if !clade_bounds.overlaps(clip) {
                continue;
            }
            let level = self.levels.level(id);
            if level == Level::CLOSED {
                let run = SiblingRun {
                    nodes: id.0..node.end,
                    leaves: node.leaves(),
                };
                self.visit_merged(run, id, top, &mut visit);
                continue;
            }
            let bottom = self.bottom(level);
            let taxon = Piece::Taxon {
                id,
                node: *node,
                level,
            };
            visit(self.box_over(node.leaves(), top, bottom), taxon);

            // The children that have children of their own come first, and the leaves are the
            // clade's last nodes.
            let grid = self.grid(self.first_leaf_child(id, node)..node.end_leaf, bottom);
            let leaf_children = grid.leaves.end - grid.leaves.start;
            let first_leaf_node = NodeId(node.end.checked_sub(leaf_children).ok_or(Damaged)?);
            let inner_children = SiblingRun {
                nodes: id.0 + 1..first_leaf_node.0,
                leaves: node.first_leaf..grid.leaves.start,
            };
            visit_children(
                nodes,
                node,
                inner_children,
                |leaf| self.leaf_a_grain_after(leaf),
                |child_or_run| match child_or_run {
                    ChildOrRun::Child(id, _) => stack.push(PendingNode { id, top: bottom }),
                    ChildOrRun::Run(run) => self.visit_merged(run, id, bottom, &mut visit),
                },
            )?;
            self.visit_grid(&grid, first_leaf_node, id, &mut visit);
        }
        Ok(())
    }

    /// The first of a taxon's children that are leaves, or the end of its leaves if none is.
    fn first_leaf_child(&self, id: NodeId, node: &Node) -> LeafRank {
        let last_node = NodeId(node.end - 1);
        if self.panel.tree().parent(last_node) == Some(id) {
            let block = self.levels.block_holding(node.end_leaf - 1);
            block.leaves.start.max(node.first_leaf)
        } else {
            node.end_leaf
        }
    }

    /// Visits each cell of the columns that are a grain wide, and merges the narrower ones. The
    /// grid's leaves are the nodes from `first_node` on.
    fn visit_grid(
        &self,
        grid: &LeafGrid,
        first_node: NodeId,
        parent: NodeId,
        visit: &mut impl FnMut(Rect, Piece),
    ) {
        let node_of = |leaf: LeafRank| NodeId(first_node.0 + (leaf - grid.leaves.start));
        let mut next_leaf = grid.leaves.start;
        while next_leaf < grid.leaves.end {
            let column = grid.column_of(next_leaf);
            let grain_end = self.leaf_a_grain_after(next_leaf);
            if column.end >= grain_end {
                for leaf in column.ranks() {
                    let id = node_of(leaf);
                    let cell = self.cell(grid, column.clone(), leaf);
                    visit(cell, Piece::Leaf { id, parent });
                }
                next_leaf = column.end;
            } else {
                let run_end = if grain_end > grid.leaves.end {
                    grid.leaves.end
                } else {
                    grid.column_of(grain_end - 1).start
                };
                let run = SiblingRun {
                    nodes: node_of(next_leaf).0..node_of(run_end).0,
                    leaves: next_leaf..run_end,
                };
                self.visit_merged(run, parent, grid.top, visit);
                next_leaf = run_end;
            }
        }
    }

    #[inline]
    fn visit_merged(
        &self,
        run: SiblingRun,
        holder: NodeId,
        top: i32,
        visit: &mut impl FnMut(Rect, Piece),
    ) {
        visit(self.merged_box(&run, top), Piece::Merged { run, holder });
    }
}
