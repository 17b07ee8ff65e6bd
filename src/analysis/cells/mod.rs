//! Questions about the cells of an alignment.

mod count;
mod marks;
mod motif;
mod profile;

use std::collections::HashMap;

pub use self::{
    count::Tally,
    marks::{CellQuery, CellSet, Interval, runs},
    profile::Profile,
};
use crate::{
    base::{text::NameKey, threads::in_parts},
    store::{NONE, Tree},
};

/// So many pay for threads.
const MANY_CELLS: u64 = 1 << 20;

/// For each leaf of a tree, the row of the sequence that has its name, or a title that starts with it; or [`NONE`].
pub fn rows_of(tree: &Tree, alignment: &Tree) -> Vec<u32> {
    let titles = || {
        alignment
            .leaf_nodes()
            .iter()
            .map(|&leaf| alignment.name(leaf))
            .enumerate()
            .rev()
    };
    let words = titles().filter_map(|(row, title)| Some((row, title.split_whitespace().next()?)));
    let rows: HashMap<NameKey, u32> = words
        .chain(titles())
        .map(|(row, name)| (NameKey(name), row as u32))
        .collect();
    let row = |name: &str| {
        rows.get(&NameKey(name))
            .copied()
            .filter(|_| !name.is_empty())
            .unwrap_or(NONE)
    };
    tree.leaf_nodes()
        .iter()
        .map(|&leaf| row(tree.name(leaf)))
        .collect()
}
