//! Small things that every other module needs.

pub mod color;
mod gallop;
pub mod output;
pub mod progress;
pub mod rect;
pub mod text;

pub use color::Color;
pub use gallop::gallop;
pub use progress::{Phase, Progress};
pub use rect::{Rect, Size};
