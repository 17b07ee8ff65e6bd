//! The rectangular layout of a tree.

pub(super) mod band;
mod canopy;
pub(super) mod drawing;
mod ink;
pub(super) mod labels;
pub(super) mod links;
pub(super) mod marks;
pub mod oracle;
mod pick;
mod strips;
mod walk;

pub use pick::pick;
