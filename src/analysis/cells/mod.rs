//! Questions about the cells of an alignment.

mod count;
mod marks;
mod motif;
mod profile;

use std::{collections::HashMap, ops::Range};

pub use self::{
    count::Tally,
    marks::{CellQuery, CellSet, Interval, runs},
    profile::Profile,
};
use crate::{
    base::text::NameKey,
    store::{NONE, Tree},
};

/// For each leaf of a tree, the row of the sequence that has its name, or a title that starts with it; or [`NONE`].
pub fn rows_of(tree: &Tree, alignment: &Tree) -> Vec<u32> {
    let titles = || alignment.leaf_nodes().iter().map(|&leaf| alignment.name(leaf)).enumerate().rev();
    let words = titles().filter_map(|(row, title)| Some((row, title.split_whitespace().next()?)));
    let rows: HashMap<NameKey, u32> = words.chain(titles()).map(|(row, name)| (NameKey(name), row as u32)).collect();
    let row = |name: &str| rows.get(&NameKey(name)).copied().filter(|_| !name.is_empty()).unwrap_or(NONE);
    tree.leaf_nodes().iter().map(|&leaf| row(tree.name(leaf))).collect()
}

/// `work` on consecutive parts of `0..count`, on all cores if there are enough `cells` to pay for that.
fn in_parts<T: Send>(count: usize, cells: u64, work: impl Fn(Range<usize>) -> Vec<T> + Sync) -> Vec<T> {
    let parts = if cells < 1 << 20 { 1 } else { std::thread::available_parallelism().map_or(1, usize::from).min(8) };
    std::thread::scope(|scope| {
        let (work, part) = (&work, |at: usize| count * at / parts..count * (at + 1) / parts);
        let threads: Vec<_> = (0..parts).map(part).map(|part| scope.spawn(move || work(part))).collect();
        let joined =
            threads.into_iter().map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        joined.flatten().collect()
    })
}
