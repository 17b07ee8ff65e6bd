//! Marked rows, columns and cells, which always show.
//!
//! The picture is cut into blocks of a mark's least size, and a block that holds any marked cell is
//! marked. This may run on the presenting thread, and reads nothing of the alignment's file.

use std::ops::Range;

use super::{areas::band_of_cells, letters::least_cell_width};
use crate::{
    analysis::cells::{CellSet, next_run},
    base::{Color, Rect},
    scene::{DrawList, plan::PlacedPanel},
    store::LeafRank,
    view::{Marks, snapshot::Aligned},
};

/// The alpha of a mark that lets the cells under it show through.
const TINT_ALPHA: u8 = 102;

/// `column_bits` is only a buffer.
pub fn draw(
    panel: &PlacedPanel,
    aligned: &Aligned,
    column_bits: &mut Vec<u64>,
    list: &mut DrawList,
) {
    let first_quad = list.quads.len();
    for marks in panel.source.visible_marks().rev() {
        let mut painter = GroupPainter {
            panel,
            aligned,
            marks,
            list,
        };
        match &marks.cells {
            Some(cells) => {
                painter.draw_whole_columns(cells);
                painter.draw_cells(cells, column_bits);
            }
            None => painter.draw_whole_rows(),
        }
    }
    let canvas = panel.canvas;
    for quad in &mut list.quads[first_quad..] {
        canvas
            .bezels
            .move_mark_into_view(&mut quad.rect, panel.style.mark_thickness, canvas.size);
    }
}

/// Draws the marks of one group.
struct GroupPainter<'a> {
    panel: &'a PlacedPanel<'a>,
    aligned: &'a Aligned,
    marks: &'a Marks,
    list: &'a mut DrawList,
}

impl GroupPainter<'_> {
    /// For a group of nodes, which marks the rows of their leaves.
    fn draw_whole_rows(&mut self) {
        let panel = self.panel;
        let mut next_leaf = LeafRank::FIRST;
        while let Some(leaves) = self.marks.set.leaves.next_run(next_leaf) {
            let block = panel.rows.block(leaves, panel.style.pixels(1));
            self.list
                .fill(band_of_cells(panel.areas, block.pixels), self.tint());
            next_leaf = block.next;
        }
    }

    fn draw_whole_columns(&mut self, cells: &CellSet) {
        for columns in &cells.columns {
            let mut rect = self.panel.frame_of_columns(columns.clone());
            rect.right = rect.right.max(rect.left + self.panel.style.mark_thickness);
            self.draw_framed(rect);
        }
    }

    /// Goes down the marked rows, in bands that are at least as tall as a mark.
    fn draw_cells(&mut self, cells: &CellSet, column_bits: &mut Vec<u64>) {
        let panel = self.panel;
        let least_size = panel.style.mark_thickness;
        // A mark under a bezel is moved to its edge, so it may come from outside the clip.
        let near_clip = panel.canvas.bezels.with_adjacent_gaps(panel.canvas.clip);
        let mut next_leaf = LeafRank::FIRST;
        while let Some(marked_leaves) = self.marks.set.leaves.next_run(next_leaf) {
            let first_leaf = marked_leaves.start;
            let block = panel.rows.block(first_leaf.alone(), least_size);
            let band = band_of_cells(panel.areas, block.pixels);
            if band.grow(least_size, 0).overlaps(near_clip) {
                let leaves = first_leaf..block.next.min(self.aligned.all_leaves().end);
                self.find_marked_columns(cells, leaves, column_bits);
                self.draw_band(band, column_bits);
            }
            next_leaf = block.next;
        }
    }

    /// Sets a bit for each column in which any of the leaves has a marked cell.
    fn find_marked_columns(
        &self,
        cells: &CellSet,
        leaves: Range<LeafRank>,
        column_bits: &mut Vec<u64>,
    ) {
        column_bits.clear();
        column_bits.resize(self.aligned.columns.div_ceil(u64::BITS) as usize, 0);
        for row in self.aligned.rows_of(leaves) {
            cells.add_row_to(row, column_bits);
        }
    }

    /// Draws the marked columns of a band. Blocks that touch are joined into one mark.
    fn draw_band(&mut self, band: Rect, column_bits: &[u64]) {
        let mut next_column = 0;
        let mut unfinished: Option<Range<i32>> = None;
        while let Some(columns) = next_run(column_bits, next_column) {
            let block = self
                .panel
                .cells
                .block(columns, self.panel.style.mark_thickness);
            next_column = block.next;
            if let Some(pixels) = &mut unfinished
                && block.pixels.start <= pixels.end
            {
                pixels.end = block.pixels.end;
            } else if let Some(finished) = unfinished.replace(block.pixels) {
                self.draw_mark(band, finished);
            }
        }
        if let Some(last) = unfinished {
            self.draw_mark(band, last);
        }
    }

    /// A mark is solid, unless it is large enough to have letters. `pixels` are counted from the
    /// band's left.
    fn draw_mark(&mut self, band: Rect, pixels: Range<i32>) {
        let style = self.panel.style;
        let rect = Rect {
            left: band.left + pixels.start,
            right: band.left + pixels.end,
            ..band
        };
        let has_room_for_letters = rect.width().min(rect.height()) >= least_cell_width(style);
        if has_room_for_letters && !style.bare {
            self.draw_framed(rect);
        } else {
            self.list.fill(rect, self.marks.color);
        }
    }

    fn draw_framed(&mut self, rect: Rect) {
        self.list.fill(rect, self.tint());
        self.list
            .border(rect, self.panel.style.pixels(1), self.marks.color);
    }

    /// The group's colour, translucent except in a bare picture.
    fn tint(&self) -> Color {
        if self.panel.style.bare {
            self.marks.color
        } else {
            self.marks.color.with_alpha(TINT_ALPHA)
        }
    }
}
