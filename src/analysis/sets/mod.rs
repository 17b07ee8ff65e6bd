//! A set of trees cut down to the leaves that they all have: their consensus, and an order by their distances.
//!
//! A clade stands as the sum of the 96-bit hashes of its leaves' names, so equal clades are found by lookup.

mod clades;
mod consensus;
mod nearest;
#[cfg(test)]
mod tests;

pub use self::{
    clades::Common,
    consensus::{Consensus, Majority},
    nearest::by_distance,
};
