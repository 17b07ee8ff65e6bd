//! A panel's axes as they are at one moment: the maps from positions in the data to positions on
//! the screen.
//!
//! All positions are shares from 0 to 1. Along the leaves there are two maps in a row. A [`Growth`]
//! first gives some leaves more room than others, and the y accordion then maps its result to the
//! screen.

mod animation;
mod growth;

use serde::{Deserialize, Serialize};

pub use self::{
    animation::AxesAnimation,
    growth::{Growth, LeafWidths},
};
use crate::view::{Accordion, Camera};

/// All that places one panel's tree on the screen, and can be animated.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Axes {
    /// From the root to the leaves.
    pub x: Accordion,
    /// Along the leaves. It takes positions to which the growth has been applied.
    pub y: Accordion,
    /// Along the columns of an alignment.
    pub columns: Accordion,
    /// With none, all leaves have the same room before the y accordion.
    pub growth: Option<Growth>,
    pub camera: Camera,
}

// A derived `clone_from` would allocate new accordions, and the presenting thread calls it.
impl Clone for Axes {
    fn clone(&self) -> Self {
        let mut axes = Axes::default();
        axes.clone_from(self);
        axes
    }

    fn clone_from(&mut self, source: &Self) {
        self.x.clone_from(&source.x);
        self.y.clone_from(&source.y);
        self.columns.clone_from(&source.columns);
        self.growth.clone_from(&source.growth);
        self.camera = source.camera;
    }
}

impl Axes {
    /// From a share of the leaves to what the y accordion takes.
    pub fn apply_growth(&self, data: f64) -> f64 {
        match &self.growth {
            Some(growth) => growth.room_before(data),
            None => data,
        }
    }

    /// From what the y accordion takes back to a share of the leaves.
    pub fn undo_growth(&self, grown: f64) -> f64 {
        match &self.growth {
            Some(growth) => growth.leaves_before(grown),
            None => grown,
        }
    }

    /// From a share of the leaves to a share of the screen.
    #[inline]
    pub fn screen_y(&self, data: f64) -> f64 {
        self.y.to_screen(self.apply_growth(data))
    }

    /// The reverse of [`Axes::screen_y`].
    #[inline]
    pub fn data_y(&self, screen: f64) -> f64 {
        self.undo_growth(self.y.to_data(screen))
    }
}
