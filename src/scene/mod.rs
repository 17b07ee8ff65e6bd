//! A snapshot and a rectangle in, a draw list out.
//!
//! A [`Plan`] measures a snapshot for a [`Canvas`], and [`tasks`] cuts it into pieces. The
//! [`SceneBuilder`] hands those to a pool of workers, and at its deadline puts a [`DrawList`]
//! together, with a [`stand_in`] for each piece that is late. What a layout adds to this is behind
//! [`drawing::Drawing`].

mod areas;
mod bezels;
mod builder;
mod canvas;
pub mod chrome;
mod clock;
pub mod drawing;
pub mod family;
mod fault;
mod job;
mod line;
mod list;
mod moves;
mod overlay;
mod page;
pub mod panel_areas;
pub mod plan;
mod pool;
pub mod projection;
pub mod ruler;
pub mod scale;
mod schedule;
#[cfg(feature = "wall")]
pub mod signs;
pub mod stand_in;
pub mod style;
pub mod tasks;
#[cfg(test)]
mod tests;
pub mod text;
pub mod tree;

pub use areas::{Areas, Lane};
pub use bezels::{Bezels, Sideways};
pub use builder::{BandState, SceneBuilder, SceneReport, SceneRequest};
pub use canvas::Canvas;
pub use clock::{Clock, SystemClock};
pub use drawing::{Picked, pick};
pub use line::{CentreLine, Line};
pub use list::{DrawList, Quad, Ribbon, TextRun};
pub use overlay::{Overlay, OverlayPointer};
pub use plan::Plan;
pub use style::Palette;
