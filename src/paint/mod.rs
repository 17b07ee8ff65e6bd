//! Painting: a draw list goes in, and pixels or vectors come out.
//!
//! There are two painters of pixels, [`cpu`] and [`vulkan`], which agree to the bit. A [`Painter`]
//! uses one of them to paint into memory, and a [`Presenter`] to paint into a window. SVG and PDF
//! are written from the same draw list.
//!
//! There are two pixel spaces. A draw list, and the tile of it that is to be painted, are on the
//! picture's one global grid, and use [`Rect`](crate::base::Rect). What is counted from the corner
//! of a tile or a window uses [`TileRect`](tile::TileRect).

mod choice;
pub mod cpu;
mod damage;
mod interface;
mod memory;
mod painter;
mod pdf;
mod picture;
pub mod png;
mod presenter;
mod shapes;
mod svg;
#[cfg(test)]
mod tests;
mod tile;
#[cfg(feature = "wall")]
pub mod turn;
pub mod vulkan;

pub use choice::PainterChoice;
#[cfg(feature = "wall")]
pub use choice::VulkanNeed;
pub use interface::Interface;
pub use painter::Painter;
pub use picture::{DEFAULT_PICTURE_SIZE, check_picture_name, perform_effect, write_picture};
pub use presenter::{FrameContents, PresentOutcome, Presenter, is_on_wayland};
