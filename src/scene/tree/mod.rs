//! The rectangular layout of a tree.

pub mod band;
mod canopy;

mod ink;
pub mod labels;

pub mod marks;
pub mod oracle;
mod pick;
pub mod tracks;
mod walk;

pub use pick::pick;
