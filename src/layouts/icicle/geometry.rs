//! Where an icicle's levels, boxes and cells lie in the picture. Nothing here reads a tree's file.
//!
//! The leaves run from left to right, so the panel's ruler of `rows` measures x here, and its x
//! accordion measures y.

use std::ops::Range;

use super::levels::{Icicles, Level, TreeLevels};
use crate::{
    base::Rect,
    scene::{family::SiblingRun, plan::PlacedPanel, ruler::SLOT_LENGTH},
    store::{LeafRange, LeafRank},
    view::marks::NodeGeometry,
};

/// Siblings narrower than this are merged. It is in pixels at scale 1.
const GRAIN: i32 = 5;
/// The height of merged siblings is worked out for no more nodes than this, so that it cannot
/// overflow.
const MOST_STACKED_NODES: usize = 1 << 12;
/// Every level has a top, even [`Level::CLOSED`], and the last has a bottom too.
const LEVEL_EDGES: usize = Level::MOST + 2;

/// One panel's icicle, measured for a frame.
pub struct IcicleGeometry<'a> {
    pub panel: &'a PlacedPanel<'a>,
    pub levels: &'a TreeLevels,
    /// The y where each level starts. Levels that do not occur start where the last one ends.
    level_tops: [i32; LEVEL_EDGES],
    /// The height of a leaf's cell.
    cell_height: i32,
}

impl<'a> IcicleGeometry<'a> {
    pub fn new(panel: &'a PlacedPanel, icicles: &'a Icicles) -> Self {
        let area = panel.areas.tree;
        let mut level_tops = [0; LEVEL_EDGES];
        for (level, &edge) in icicles.edges.iter().enumerate() {
            let depth = panel.axes.x.to_screen(edge) * f64::from(area.height());
            level_tops[level] = area.top + depth as i32;
        }
        let last_edge = icicles.edges.len() - 1;
        let bottom_of_last_level = level_tops[last_edge];
        level_tops[last_edge..].fill(bottom_of_last_level);
        IcicleGeometry {
            panel,
            levels: icicles.levels_of(panel.index),
            level_tops,
            cell_height: panel.style.label_face.box_height() + panel.style.pixels(2),
        }
    }

    pub fn top(&self, level: Level) -> i32 {
        self.level_tops[level.index()]
    }

    pub fn bottom(&self, level: Level) -> i32 {
        self.level_tops[level.index() + 1]
    }

    /// A box as wide as some leaves. It is cut off at the icicle's foot.
    pub fn box_over(&self, leaves: Range<LeafRank>, top: i32, bottom: i32) -> Rect {
        let area = self.panel.areas.tree;
        let room = self.panel.rows.room(leaves);
        Rect::new(
            area.left + room.start,
            top,
            area.left + room.end,
            bottom.min(area.bottom),
        )
    }

    /// The same, all the way down to the foot.
    pub fn box_to_foot(&self, leaves: Range<LeafRank>, top: i32) -> Rect {
        self.box_over(leaves, top, i32::MAX)
    }

    /// It is as tall as the nodes would be one above another, and at least a pixel wide, so that it
    /// is always seen.
    pub fn merged_box(&self, run: &SiblingRun, top: i32) -> Rect {
        let height = run.nodes.len().min(MOST_STACKED_NODES) as i32 * self.cell_height;
        let rect = self.box_over(run.leaves.clone(), top, top + height);
        Rect {
            right: rect.right.max(rect.left + 1),
            ..rect
        }
    }

    /// The first leaf that starts a grain or more after this one does, or more than any if the
    /// icicle ends first.
    pub fn leaf_a_grain_after(&self, leaf: LeafRank) -> LeafRank {
        let ruler = self.panel.rows;
        let x = ruler.room(leaf..leaf).start + self.panel.style.pixels(GRAIN);
        if x > self.panel.areas.tree.width() {
            LeafRank::NONE
        } else {
            LeafRank(ruler.start(x).div_ceil(SLOT_LENGTH) as u32)
        }
    }

    /// Packs a parent's leaves into as few columns as fit between `top` and the foot.
    pub fn grid(&self, leaves: Range<LeafRank>, top: i32) -> LeafGrid {
        let rows = ((self.panel.areas.tree.bottom - top) / self.cell_height).max(1);
        LeafGrid {
            columns: (leaves.len() as u64).div_ceil(rows as u64).max(1),
            leaves,
            top,
        }
    }

    /// `column` is the one that holds the leaf.
    pub fn cell(&self, grid: &LeafGrid, column: Range<LeafRank>, leaf: LeafRank) -> Rect {
        let top = grid.top + (leaf - column.start) as i32 * self.cell_height;
        self.box_over(column, top, top + self.cell_height)
    }

    /// A leaf's cell, or everything from a taxon's level down.
    pub fn bounds_of(&self, node: &NodeGeometry) -> Rect {
        let leaf = node.first_leaf;
        let block = self.levels.block_holding(leaf);
        let has_children = node.end - node.node.0 > 1;
        if has_children || !block.leaves.contains(&leaf) {
            let top = self.top(self.levels.level(node.node));
            return self.box_to_foot(node.leaves(), top);
        }
        let grid = self.grid(block.leaves, self.bottom(block.parent_level));
        self.cell(&grid, grid.column_of(leaf), leaf)
    }
}

/// A parent's leaves, in columns that are filled from the top. Their lengths differ by one at most.
pub struct LeafGrid {
    pub leaves: Range<LeafRank>,
    pub top: i32,
    columns: u64,
}

impl LeafGrid {
    /// The leaves in the column that holds this one.
    pub fn column_of(&self, leaf: LeafRank) -> Range<LeafRank> {
        let leaf_count = self.leaves.len() as u64;
        let start_of =
            |column: u64| self.leaves.start + (leaf_count * column / self.columns) as u32;
        // This is the last column that starts at the leaf or before it.
        let offset = u64::from(leaf - self.leaves.start);
        let column = ((offset + 1) * self.columns - 1) / leaf_count;
        start_of(column)..start_of(column + 1)
    }
}
