//! The clades that travel together from one tree to the other, each as one band.
//!
//! The left tree's leaves are cut at [their most prominent boundary](SharedClades::cut), again and
//! again, until a run is low enough on the screen and lies together on the right. So stretching
//! divides a band, and moves no boundary that was there. Cutting ends at runs that are too thin to
//! be told apart, which bounds the cost by the rows. Those, leaves that have room for a line each,
//! and leaves that strayed from their band are left to [the bundles](super::bundles).

use std::ops::Range;

use super::{
    bundles::{Bundle, RowSpan},
    clades::{Place, SharedClades},
    gap::Gap,
};
use crate::{scene::ruler::LeafRuler, store::LeafRank};

// These are in pixels at scale 1.
/// A band is at least so tall at one of its ends.
pub const LEAST_HEIGHT: i32 = 3;
/// A leaf with so much room has a line of its own.
const ROOM_FOR_A_LINE: i32 = 5;
/// A link that ends no farther than this from its clade's band is part of it.
const TOLERANCE: i32 = 4;

struct Band {
    left_leaves: Range<LeafRank>,
    bundle: Bundle,
}

/// The bands of one frame, from the top of the left tree down.
#[derive(Default)]
pub struct Bands {
    bands: Vec<Band>,
    /// [`TOLERANCE`] in rows.
    tolerance: i32,
}

impl Bands {
    pub fn clear(&mut self) {
        self.bands.clear();
    }

    /// Adds the bands of some leaves of the left tree, which lie below all that were added before.
    /// No band has more than `most_rows` at either end.
    pub fn add(
        &mut self,
        leaves: Range<LeafRank>,
        most_rows: i32,
        clades: &SharedClades,
        gap: &Gap,
    ) {
        self.tolerance = gap.style.pixels(TOLERANCE);
        self.add_run(clades.places_of(leaves), most_rows, clades, gap);
    }

    fn add_run(&mut self, run: Range<Place>, most_rows: i32, clades: &SharedClades, gap: &Gap) {
        if run.end - run.start < 2 {
            return;
        }
        let least_rows = gap.style.pixels(LEAST_HEIGHT);
        let left_leaves = clades.left_leaves(run.clone());
        let left = rows_of(gap.left_rows, left_leaves.clone());
        let mut height = left.count();
        if height <= most_rows
            && let Some(right_leaves) = clades.destination(run.clone())
        {
            let right = rows_of(gap.right_rows, right_leaves);
            height = height.max(right.count());
            let has_room_for_lines = has_room_for_a_line(gap.left_rows, left, gap)
                || has_room_for_a_line(gap.right_rows, right, gap);
            if (least_rows..=most_rows).contains(&height) && !has_room_for_lines {
                let weight = left.count().min(right.count()) as f32;
                let bundle = Bundle {
                    left,
                    right,
                    weight,
                };
                self.bands.push(Band {
                    left_leaves,
                    bundle,
                });
                return;
            }
        }
        if height > least_rows {
            let cut = clades.cut(run.clone());
            self.add_run(run.start..cut, most_rows, clades, gap);
            self.add_run(cut..run.end, most_rows, clades, gap);
        }
    }

    pub fn bundles(&self) -> impl Iterator<Item = &Bundle> + Clone {
        self.bands.iter().map(|band| &band.bundle)
    }

    /// Whether a band stands for the link from a leaf on the left to a row on the right.
    pub fn carry(&self, left_leaf: LeafRank, right_row: i32) -> bool {
        let bands_above = self
            .bands
            .partition_point(|band| band.left_leaves.end <= left_leaf);
        self.bands.get(bands_above).is_some_and(|band| {
            let RowSpan { first, last } = band.bundle.right;
            band.left_leaves.start <= left_leaf
                && (first - self.tolerance..=last + self.tolerance).contains(&right_row)
        })
    }
}

/// The room of some leaves, which is at least one row.
fn rows_of(rows: &LeafRuler, leaves: Range<LeafRank>) -> RowSpan {
    let room = rows.room(leaves);
    RowSpan {
        first: room.start,
        last: (room.end - 1).max(room.start),
    }
}

/// Whether a leaf at either end or in the middle of some rows has room for a line of its own.
fn has_room_for_a_line(rows: &LeafRuler, span: RowSpan, gap: &Gap) -> bool {
    let room = f64::from(gap.style.pixels(ROOM_FOR_A_LINE));
    [span.first, span.middle(), span.last]
        .into_iter()
        .any(|row| rows.density(row) * room <= 1.0)
}
