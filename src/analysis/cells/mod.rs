//! Questions about the cells of an alignment.
//!
//! - `commonest` says which symbol a block of squeezed cells shows, and `profile` sums up each
//!   column. Both count symbols with `count`.
//! - `marks` finds and keeps the cells that a `query` asks for, with the help of `motif` and
//!   `differences`.

mod bits;
mod commonest;
mod count;
mod differences;
mod marks;
mod motif;
mod profile;
mod query;

use std::collections::HashMap;

pub use self::{
    bits::next_run,
    commonest::SymbolTally,
    marks::CellSet,
    profile::{AlignmentProfile, MeanShares},
    query::{CellQuery, Interval},
};
use crate::{
    base::text::NameKey,
    store::{NONE, Tree},
};

/// A pass over fewer cells than this does not pay for more threads.
const MIN_CELLS_FOR_THREADS: u64 = 1 << 20;
/// Every symbol's number is less than this.
const SYMBOL_COUNT: usize = 32;

/// For each leaf of a tree, the row of the sequence whose title is its name, or starts with that as
/// a word; or [`NONE`].
pub fn rows_of_leaves(tree: &Tree, alignment: &Tree) -> Vec<u32> {
    // A later entry replaces an earlier one. So a whole title wins over a first word, and the first
    // row over the rest.
    let titles = || {
        let titles = alignment
            .leaf_nodes()
            .iter()
            .map(|&leaf| alignment.name(leaf));
        titles.enumerate().rev()
    };
    let first_words =
        titles().filter_map(|(row, title)| Some((row, title.split_whitespace().next()?)));
    let rows: HashMap<NameKey, u32> = first_words
        .chain(titles())
        .filter(|(_, name)| !name.is_empty())
        .map(|(row, name)| (NameKey(name), row as u32))
        .collect();
    tree.leaf_nodes()
        .iter()
        .map(|&leaf| rows.get(&NameKey(tree.name(leaf))).copied().unwrap_or(NONE))
        .collect()
}
