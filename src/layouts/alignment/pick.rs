//! The cell under the pointer.
//!
//! A mark on squeezed cells is drawn larger than they are. So there, a marked cell within a mark's
//! size of the pointer is preferred to the cell at its pixel.

use std::ops::Range;

use crate::{
    analysis::cells::CellSet,
    scene::{
        plan::PlacedPanel,
        ruler::{Slot, SlotRuler},
    },
    store::{LeafRange, LeafRank},
    view::snapshot::Aligned,
};

/// A cell of the alignment as it is shown.
pub struct PickedCell {
    pub leaf: LeafRank,
    pub column: u32,
}

/// None if that pixel of the picture is outside the cells.
pub fn cell_at(panel: &PlacedPanel, aligned: &Aligned, x: i32, y: i32) -> Option<PickedCell> {
    let area = panel.areas.cells;
    if !area.contains(x, y) {
        return None;
    }
    let x = x - area.left;
    let y = y - area.top;
    let leaves = slots_near(panel.rows, y, area.height(), panel.style.mark_thickness);
    let columns = slots_near(panel.cells, x, area.width(), panel.style.mark_thickness);
    let marked = panel
        .source
        .visible_marks()
        .filter_map(|marks| marks.cells.as_ref())
        .find_map(|set| first_marked_cell(set, aligned, &leaves, &columns));
    marked.or(Some(PickedCell {
        leaf: panel.rows.slots_at(y).start,
        column: panel.cells.slots_at(x).start,
    }))
}

fn first_marked_cell(
    marked: &CellSet,
    aligned: &Aligned,
    leaves: &Range<LeafRank>,
    columns: &Range<u32>,
) -> Option<PickedCell> {
    leaves.ranks().find_map(|leaf| {
        let row = aligned.rows_of(leaf.alone()).next()?;
        let column = marked.first_marked_column(row, columns.clone())?;
        Some(PickedCell { leaf, column })
    })
}

/// The slots at a pixel of an axis of `length` pixels and, where they are squeezed, those within
/// `reach` pixels of it.
fn slots_near<S: Slot>(ruler: &SlotRuler<S>, pixel: i32, length: i32, reach: i32) -> Range<S> {
    let is_squeezed = ruler.density(pixel) * f64::from(reach) > 1.0;
    let reach = if is_squeezed { reach } else { 0 };
    let first_pixel = (pixel - reach).max(0);
    let last_pixel = (pixel + reach).min(length - 1);
    ruler.slots_at(first_pixel).start..ruler.slots_at(last_pixel).end
}
