//! PhyloXML, in and out.
//!
//! What the schema has no element for is written as a `property`, so that it reads back whole.

mod clade;
mod property;
mod read;
mod write;

pub use read::import;
pub use write::write;
