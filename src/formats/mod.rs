//! Files in and out: one module for each format, and the decoding that they share.

pub mod alignment;
mod assemble;
pub mod generate;
mod intake;
mod json;
mod limits;
mod load;
mod names;
pub mod newick;
mod nexml;
mod nexus;
mod node_table;
mod phyloxml;
mod rearrange;
pub mod save;
mod scanner;
pub mod settings;
mod sniff;
pub mod source;
pub mod table;
mod taxonomy;
#[cfg(test)]
mod tests;
mod xml;

#[cfg(any(test, fuzzing))]
pub use load::from_bytes;
pub use load::{Dataset, import};
pub use taxonomy::Columns;
