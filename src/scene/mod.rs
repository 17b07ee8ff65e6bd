//! A snapshot and a rectangle in, a draw list out.

mod chrome;
mod clock;
mod job;
mod layout;
mod list;
pub mod overlay;
mod plan;
mod pool;
mod ruler;
mod stage;
mod style;
#[cfg(test)]
mod tests;
pub mod text;
pub mod tree;

pub use clock::{Clock, SystemClock};
pub use layout::{Areas, Canvas};
pub use list::{DrawList, Quad, Ribbon, TextRun};
pub use plan::Plan;
pub use stage::{Report, Request, Stage};
pub use style::Palette;
