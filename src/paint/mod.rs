//! A draw list in, pixels or vectors out.

mod blend;
pub mod cpu;
mod pdf;
mod picture;
pub mod png;
mod shapes;
mod svg;
#[cfg(test)]
mod tests;
#[cfg(feature = "wall")]
pub mod turn;
pub mod vulkan;

pub use picture::{Choice, Painter, USUAL_SIZE, carry_out, check_name, write};
