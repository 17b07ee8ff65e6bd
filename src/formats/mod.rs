//! Reading and writing files, with one module for each format.
//!
//! An import goes through these steps:
//!
//! 1. `load` opens the path, and looks for the result in the cache.
//! 2. `source` unpacks the bytes and decodes them to UTF-8.
//! 3. `sniff` tells the format from the start of the text, and calls its reader.
//! 4. The reader takes the text through a `Scanner`, and builds a `Draft` of each tree.
//! 5. A sink that all readers share writes the drafts as a `.twt` file, and collects warnings.
//!
//! `save` goes the other way. No reader or writer recurses, since a tree may be millions deep.

pub mod alignment;
mod assemble;
mod branch_length;
mod duplicate_names;
pub mod generate;
mod json;
mod limits;
mod load;
pub mod newick;
mod nexml;
mod nexus;
mod node_table;
mod options;
mod phyloxml;
pub mod save;
mod scanner;
mod sink;
mod sniff;
pub mod source;
pub mod table;
mod taxonomy;
#[cfg(test)]
mod tests;
pub mod toml_file;
mod write_queue;
mod xml;

#[cfg(any(test, fuzzing))]
pub use load::from_bytes;
pub use load::{Dataset, import};
pub use options::{ReadAs, ReadOptions};
pub use taxonomy::ColumnChoices;
