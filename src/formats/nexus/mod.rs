//! NEXUS, in and out.

mod read;
mod words;
mod write;

pub use read::import;
pub use write::write;
