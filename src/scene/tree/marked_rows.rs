//! A set of marks, row by row. Drawing, labelling and picking all go through the marks this way.
//!
//! A set is sorted from the top down, so the marks of one row are a range of it. Its end is found
//! by galloping, with the count of the row before as the guess. So the cost follows the rows, and
//! not the marks.

use std::ops::Range;

use crate::{
    base::gallop,
    scene::plan::PlacedPanel,
    view::marks::{MarkSet, NodeGeometry},
};

/// The marks of one kind that lie inside one row. There is at least one.
pub struct MarkedRow {
    pub row: i32,
    /// Into [`MarkSet::clades`] or [`MarkSet::singles_by_y`], according to the kind.
    pub indices: Range<usize>,
}

/// One step down the marked clades of a set.
pub enum MarkedClades<'a> {
    /// A clade with leaves in more than one row.
    Tall(&'a NodeGeometry),
    /// The clades that lie inside one row.
    Flat(MarkedRow),
}

/// The set's clades that touch the rows, from the top down.
pub fn clades<'a>(
    panel: &PlacedPanel<'a>,
    set: &'a MarkSet,
    rows: Range<i32>,
) -> impl Iterator<Item = MarkedClades<'a>> + use<'a> {
    let ruler = panel.rows;
    let mut next = set
        .clades
        .partition_point(|clade| clade.end_leaf <= ruler.first_slot(rows.start));
    let mut count_in_row = 0;
    std::iter::from_fn(move || {
        let first = next;
        let first_clade = set.clades.get(first)?;
        let row = ruler.centre_of(first_clade.first_leaf);
        if row >= rows.end {
            return None;
        }
        let ends_in_row = |clade: &NodeGeometry| clade.end_leaf <= ruler.first_slot(row + 1);
        count_in_row = gallop(&set.clades[first..], count_in_row, ends_in_row);
        if count_in_row == 0 {
            next += 1;
            return Some(MarkedClades::Tall(first_clade));
        }
        next += count_in_row;
        let indices = first..next;
        Some(MarkedClades::Flat(MarkedRow { row, indices }))
    })
}

/// Those of [`clades`] that have leaves in more than one row.
pub fn tall_clades<'a>(
    panel: &PlacedPanel<'a>,
    set: &'a MarkSet,
    rows: Range<i32>,
) -> impl Iterator<Item = &'a NodeGeometry> + use<'a> {
    clades(panel, set, rows).filter_map(|clades| match clades {
        MarkedClades::Tall(clade) => Some(clade),
        MarkedClades::Flat(_) => None,
    })
}

/// Those of the rows that hold nodes that are marked without their subtrees, from the top down.
pub fn points<'a>(
    panel: &PlacedPanel<'a>,
    set: &'a MarkSet,
    rows: Range<i32>,
) -> impl Iterator<Item = MarkedRow> + use<'a> {
    let ruler = panel.rows;
    let mut next = set
        .single_ys
        .partition_point(|&y| y < ruler.start(rows.start));
    let mut count_in_row = 0;
    std::iter::from_fn(move || {
        let first = next;
        let row = ruler.pixel_of(*set.single_ys.get(first)?);
        if row >= rows.end {
            return None;
        }
        let is_in_row = |&y: &u64| y < ruler.start(row + 1);
        count_in_row = gallop(&set.single_ys[first..], count_in_row, is_in_row).max(1);
        next += count_in_row;
        let indices = first..next;
        Some(MarkedRow { row, indices })
    })
}
