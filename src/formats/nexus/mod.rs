//! NEXUS, in and out.

mod characters;
mod read;
mod words;
mod write;

pub use read::import;
pub use write::write;
