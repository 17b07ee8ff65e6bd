//! Drawing a tree as lines, with its marks, labels and tracks, and finding what is under the
//! pointer.
//!
//! A tree is drawn in bands of rows ([`band`]). In each, the [`walk`] finds the lines that show,
//! and [`ink`] shades them. [`marks`], [`labels`] and [`tracks`] are drawn beside and over that.
//!
//! All of this works in tree space, where the root is on the left and the first leaf at the top.
//! Ink reaches the picture only through `Areas::draw` and `Areas::fill`, and sizes come from
//! `Areas::tree_size`, so nothing here depends on the panel's projection. The one exception is the
//! box of a label, since text is set in the picture.

pub mod band;
mod canopy;
mod ink;
pub mod labels;
mod lines;
mod marked_rows;
pub mod marks;
pub mod oracle;
mod pick;
pub mod tracks;
mod walk;

pub use pick::pick;
