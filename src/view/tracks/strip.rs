//! A colour strip: one column's classes beside the leaves.
//!
//! A row that holds many leaves is a bar, divided among their classes by their counts. Those come
//! from running sums, so a million leaves cost little more than one.

use std::ops::Range;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{AnyTrack, Track};
use crate::{
    analysis::classes::Legend,
    base::Color,
    store::{LeafRange, LeafRank},
    view::coloring::{Coloring, ColumnSources},
};

/// The strip of one column beside one tree.
#[derive(Clone, Serialize, Deserialize)]
pub struct Strip(Coloring);

/// A column's strip for each panel.
pub fn of_column(column: &str, sources: &mut ColumnSources) -> Result<Vec<AnyTrack>> {
    let strips = sources.colorings(column)?.into_iter().map(Strip);
    Ok(strips.map(AnyTrack::Strip).collect())
}

impl Track for Strip {
    fn title(&self) -> &str {
        &self.0.legend.title
    }

    fn width(&self) -> i32 {
        52
    }

    fn legend(&self) -> Option<&Legend> {
        Some(&self.0.legend)
    }

    fn ink(&self, leaves: Range<LeafRank>, width: i32, paint: &mut dyn FnMut(Range<i32>, Color)) {
        let Coloring { legend, classes } = &self.0;
        let leaf_count = leaves.len() as u64;
        let edge_after = |count: u32| (u64::from(count) * width as u64).div_ceil(leaf_count) as i32;
        let mut before = 0;
        // Class 0 has the leaves with no value. They come last, and stay blank.
        for (class, count) in (0..).zip(classes.counts(leaves)).skip(1) {
            if count == 0 {
                continue;
            }
            if let Some(color) = legend.color(class) {
                paint(edge_after(before)..edge_after(before + count), color);
            }
            before += count;
        }
    }
}
