//! A snapshot and a rectangle in, a draw list out.

mod bezels;
mod chrome;
mod clock;
mod job;
mod layout;
mod list;
mod overlay;
mod plan;
mod pool;
mod ruler;
#[cfg(feature = "wall")]
pub mod signs;
mod stage;
mod style;
#[cfg(test)]
mod tests;
pub mod text;
pub mod tree;

pub use bezels::Bezels;
pub use clock::{Clock, SystemClock};
pub use layout::{Areas, Canvas};
pub use list::{DrawList, Quad, Ribbon, TextRun};
pub use overlay::Overlay;
pub use plan::Plan;
pub use stage::{Report, Request, Stage};
pub use style::Palette;
