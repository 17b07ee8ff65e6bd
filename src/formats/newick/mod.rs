//! Newick, in and out. Both directions stream, and neither recurses.
//!
//! NEXUS and jplace hold their trees as Newick, and use this module for them.

pub mod brackets;
mod dialects;
pub mod lines;
mod mistakes;
mod network;
mod quotes;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use dialects::Dialects;
pub use quotes::read_single_quoted;
pub use read::{Reader, import, is_counts};
pub use write::{push_word, write, write_clade};

/// The warning for a run's output that stops inside a tree.
pub const UNFINISHED_TREE: &str =
    "the file ends inside its last tree, which is left out; it may still be being written";

/// Whether the byte ends an unquoted label or a length. A space does not, so that names with spaces
/// and no quotes can be read.
#[inline]
fn ends_word(byte: u8) -> bool {
    // This is asked of nearly every byte of a file, so it is a table.
    static ENDS_WORD: [bool; 256] = {
        let delimiters = b"(),:;[]\n\0";
        let mut table = [false; 256];
        let mut i = 0;
        while i < delimiters.len() {
            table[delimiters[i] as usize] = true;
            i += 1;
        }
        table
    };
    ENDS_WORD[usize::from(byte)]
}
