//! Newick, in and out. Both directions stream, and neither recurses.

mod read;
#[cfg(test)]
mod tests;
mod write;

pub use read::{Reader, import, is_counts, quoted};
pub use write::{push_word, write};
