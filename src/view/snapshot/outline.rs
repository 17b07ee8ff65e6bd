//! A summary of a tree that stays in memory, so that the presenting thread never has to read the
//! tree's file.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::store::{LeafRank, MaxPyramid, Tree};

/// The most blocks that the leaves are summed up in.
const MOST_BLOCKS: usize = 1 << 15;
/// Each name can cost a read from the disk, so a large tree is sampled in so many runs of
/// neighbours.
const SAMPLED_RUNS: usize = 16;
const NAMES_IN_A_RUN: usize = 32;

/// Enough of a tree to lay it out and to draw it coarsely.
#[derive(Default, Serialize, Deserialize)]
pub struct Outline {
    /// The largest x in each block of `1 << block_shift` leaves.
    block_reach: MaxPyramid,
    block_shift: u32,
    /// In characters. Few leaves have longer names.
    pub name_length: usize,
}

impl Outline {
    pub fn new(tree: &Tree) -> Outline {
        let tree = tree.for_drawing();
        let level = tree.geometry().leaf_max_x.coarse_level(MOST_BLOCKS);
        Outline {
            block_reach: MaxPyramid::new(level.block_maxima.iter().copied()),
            block_shift: level.block_shift,
            name_length: usual_name_length(tree),
        }
    }

    /// Gives a function from some leaves to the largest x in the blocks that hold them.
    pub fn reach_of(&self) -> impl Fn(Range<LeafRank>) -> u32 {
        let range_max = self.block_reach.range_max();
        move |leaves| {
            let first_block = leaves.start.0 >> self.block_shift;
            let last_block = (leaves.end.0 - 1) >> self.block_shift;
            range_max.max(first_block..last_block + 1)
        }
    }
}

/// The longest name of a small tree, and the 90th percentile of a sample of a large one.
fn usual_name_length(tree: &Tree) -> usize {
    let leaves = tree.leaf_nodes();
    let runs = leaves.chunks(leaves.len().div_ceil(SAMPLED_RUNS));
    let mut lengths = Vec::with_capacity(leaves.len().min(SAMPLED_RUNS * NAMES_IN_A_RUN));
    for &leaf in runs.flat_map(|run| run.iter().take(NAMES_IN_A_RUN)) {
        let name = tree.raw_label(leaf);
        lengths.push(if name.is_ascii() {
            name.len()
        } else {
            name.chars().count()
        });
    }
    let has_every_name = lengths.len() == leaves.len();
    let place = if has_every_name {
        lengths.len() - 1
    } else {
        lengths.len() * 9 / 10
    };
    let (_, length, _) = lengths.select_nth_unstable(place);
    *length
}
