//! Tracks: what stands beside the leaves, each in a lane of its own.
//!
//! A track says only what ink a range of leaves gets, across its lane. `scene::tree::tracks` asks
//! that for each row of pixels, and draws it through the panel's projection. So a track knows
//! nothing of accordions, tiles or painters.
//!
//! A kind of track is one file here, with a variant of [`AnyTrack`] and a line in [`of_view`].

mod strip;

use std::ops::{Deref, Range};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{coloring::ColumnSources, state::View};
use crate::{analysis::classes::Legend, base::Color, store::LeafRank};

/// One lane beside one tree. It holds all that it draws, since a wall's nodes get it without the
/// metadata.
pub trait Track {
    /// What is written under its lane.
    fn title(&self) -> &str;

    /// The width that it asks for, in pixels at scale 1. All lanes shrink alike where they do not
    /// fit.
    fn width(&self) -> i32;

    /// The key to its colours, if it has one.
    fn legend(&self) -> Option<&Legend>;

    /// Calls `paint` for each stretch of a lane of `width` pixels that these leaves colour.
    ///
    /// The leaves are those of one row of pixels: one where the tree is stretched, and millions
    /// where it is squeezed. The ink must be true of all of them, never of a sample, and its cost
    /// must not grow with their number. This runs on a worker in every frame, and must not
    /// allocate.
    fn ink(&self, leaves: Range<LeafRank>, width: i32, paint: &mut dyn FnMut(Range<i32>, Color));
}

/// A track of any kind, in a form that can be sent to a wall.
#[derive(Clone, Serialize, Deserialize)]
pub enum AnyTrack {
    Strip(strip::Strip),
}

impl Deref for AnyTrack {
    type Target = dyn Track;

    fn deref(&self) -> &Self::Target {
        match self {
            AnyTrack::Strip(strip) => strip,
        }
    }
}

/// The tracks that a view asks for, in their order. Each has an entry for every panel.
pub fn of_view(view: &View, sources: &mut ColumnSources) -> Result<Vec<Vec<AnyTrack>>> {
    let mut tracks = Vec::new();
    for column in &view.strips {
        tracks.push(strip::of_column(column, sources)?);
    }
    Ok(tracks)
}
