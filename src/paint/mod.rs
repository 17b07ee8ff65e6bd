//! A draw list in, pixels or vectors out.

pub mod cpu;
mod damage;
mod interface;
mod memory;
mod pdf;
mod picture;
pub mod png;
mod presenter;
mod shapes;
mod svg;
#[cfg(test)]
mod tests;
#[cfg(feature = "wall")]
pub mod turn;
pub mod vulkan;

pub use interface::Interface;
pub use picture::{Choice, Painter, USUAL_SIZE, check_name, perform_effect, write};
#[cfg(feature = "wall")]
pub use picture::{gpu_is_named, may_have_gpu};
pub use presenter::{Contents, Presented, Presenter, is_on_wayland};
