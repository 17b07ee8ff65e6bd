//! Newick, in and out. Both directions stream, and neither recurses.

mod read;
mod scanner;
#[cfg(test)]
mod tests;
mod write;

pub use read::import;
#[cfg(test)]
pub use write::write;
pub use write::write_file;
