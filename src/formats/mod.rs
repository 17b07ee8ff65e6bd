//! Files in and out: one module for each format, and the decompression they share.

pub mod generate;
mod load;
mod names;
pub mod newick;
mod rearrange;
pub mod settings;
pub mod source;
pub mod table;

pub use load::{Dataset, import};
