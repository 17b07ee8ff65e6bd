//! A snapshot and a rectangle in, a draw list out.

mod alignment;
mod bezels;
mod chrome;
mod clock;
mod compose;
mod drawing;
mod family;
mod fault;
mod graph;
mod icicle;
mod job;
mod layout;
mod line;
mod list;
mod overlay;
mod plan;
mod pool;
mod ruler;
mod scale;
#[cfg(feature = "wall")]
pub mod signs;
mod stack;
mod stage;
mod stand_in;
mod style;
mod tasks;
#[cfg(test)]
mod tests;
pub mod text;
pub mod tree;

pub use bezels::Bezels;
pub use clock::{Clock, SystemClock};
pub use drawing::{Picked, pick};
pub use layout::{Areas, Canvas};
pub use line::Line;
pub use list::{DrawList, Quad, Ribbon, TextRun};
pub use overlay::Overlay;
pub use plan::Plan;
pub use stage::{Report, Request, SceneBuilder};
pub use style::Palette;
