//! NEXUS, in and out.
//!
//! A file is a series of blocks, each from `begin NAME;` to `end;`. A block is a series of
//! commands, each ended by a semicolon. Keywords may be in any case, and a comment may stand
//! anywhere.

mod characters;
mod read;
mod taxa;
mod tokens;
mod write;

pub use read::import;
pub use write::write;

/// NEXUS demands a name for every tree. The writer gives this one to a tree that has none, and the
/// reader drops it again. `number` counts from 1.
fn default_tree_name(number: usize) -> String {
    format!("tree_{number}")
}
