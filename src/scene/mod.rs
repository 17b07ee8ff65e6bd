//! A snapshot and a rectangle in, a draw list out.

mod areas;
mod bezels;
mod builder;
pub mod chrome;
mod clock;
mod compose;
pub mod drawing;
pub mod family;
mod fault;
mod job;
pub mod layout;
mod line;
mod list;
mod overlay;
pub mod plan;
mod pool;
pub mod projection;
pub mod ruler;
pub mod scale;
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
pub use bezels::Bezels;
pub use builder::{Report, Request, SceneBuilder};
pub use clock::{Clock, SystemClock};
pub use drawing::{Picked, pick};
pub use layout::Canvas;
pub use line::Line;
pub use list::{DrawList, Quad, Ribbon, TextRun};
pub use overlay::Overlay;
pub use plan::Plan;
pub use style::Palette;
