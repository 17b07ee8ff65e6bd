//! The largest value in any range of a list, in logarithmic time: a pyramid of maxima.
//!
//! Level 0 is the list, and each value of a higher level is the maximum of a block of sixteen below
//! it. The levels lie end to end in one array. A tree's file has a pyramid over its leaves' x,
//! which says how far a run of leaves reaches without reading their nodes.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::LeafRank;

const BLOCK_BITS: usize = 4;
/// The values in a block, which fill one cache line.
const BLOCK: usize = 1 << BLOCK_BITS;
/// It is enough for 2^32 values.
const MAX_LEVELS: usize = 8;

/// The stored length of each level, from the bottom up. Each is padded to whole blocks, so that a
/// block never straddles two cache lines of a file.
fn level_lengths(value_count: usize) -> impl Iterator<Item = usize> {
    let next_level = |&length: &usize| (length > BLOCK).then(|| length.div_ceil(BLOCK));
    std::iter::successors(Some(value_count), next_level)
        .map(|length| length.next_multiple_of(BLOCK))
}

/// The length of the array that holds all levels over so many values.
pub fn stored_length(value_count: usize) -> usize {
    level_lengths(value_count).sum()
}

/// Completes an array of [`stored_length`] that has the values at its start, and zeros after them.
pub fn fill_upper_levels(array: &mut [u32], value_count: usize) {
    let mut rest = array;
    for length in level_lengths(value_count) {
        let (level, above) = rest.split_at_mut(length);
        for (maximum, block) in above.iter_mut().zip(level.chunks(BLOCK)) {
            *maximum = max_of(block);
        }
        rest = above;
    }
}

#[inline]
fn max_of(values: &[u32]) -> u32 {
    values.iter().fold(0, |max, &value| max.max(value))
}

/// A pyramid of maxima that owns its array, over any values.
#[derive(Default, Serialize, Deserialize)]
pub struct MaxPyramid {
    array: Vec<u32>,
    value_count: u32,
}

impl MaxPyramid {
    pub fn new(values: impl Iterator<Item = u32>) -> MaxPyramid {
        let mut array: Vec<u32> = values.collect();
        let value_count = array.len();
        array.resize(stored_length(value_count), 0);
        fill_upper_levels(&mut array, value_count);
        MaxPyramid {
            array,
            value_count: value_count as u32,
        }
    }

    /// The view of it that answers queries.
    pub fn range_max(&self) -> RangeMax<'_> {
        RangeMax::new(&self.array, self.value_count)
    }
}

/// Answers range-maximum queries from a pyramid's array, which may lie in a mapped file.
#[derive(Clone, Copy)]
pub struct RangeMax<'a> {
    /// Those above the top level are empty.
    levels: [&'a [u32]; MAX_LEVELS],
    value_count: u32,
}

/// One level of a pyramid.
pub struct PyramidLevel<'a> {
    /// The largest value in each block of `1 << block_shift` values.
    pub block_maxima: &'a [u32],
    pub block_shift: u32,
}

impl<'a> RangeMax<'a> {
    /// `array` must have [`stored_length`] entries.
    pub fn new(array: &'a [u32], value_count: u32) -> Self {
        let mut levels = [&array[..0]; MAX_LEVELS];
        let mut rest = array;
        for (slot, length) in levels.iter_mut().zip(level_lengths(value_count as usize)) {
            let (level, above) = rest.split_at(length);
            *slot = level;
            rest = above;
        }
        RangeMax {
            levels,
            value_count,
        }
    }

    /// The largest value in a range, or 0 if it is empty. The range may run past the end.
    #[inline]
    pub fn max(&self, range: Range<u32>) -> u32 {
        let end = range.end.min(self.value_count);
        self.max_in_level(0, range.start as usize, end as usize)
    }

    /// The largest value in a range, where there is a value for each of a tree's leaves.
    #[inline]
    pub fn max_of_leaves(&self, leaves: Range<LeafRank>) -> u32 {
        self.max(leaves.start.0..leaves.end.0)
    }

    /// The whole blocks come first, from the small upper levels. A partial block at either end is
    /// read only if its maximum could beat them, which spares most reads of the large lower levels.
    fn max_in_level(&self, level: usize, start: usize, end: usize) -> u32 {
        let values = self.levels[level];
        if end <= start + 2 * BLOCK {
            return values.get(start..end).map_or(0, max_of);
        }
        let block_maxima = self.levels[level + 1];
        let first_block = start.div_ceil(BLOCK);
        let end_block = end / BLOCK;
        let mut max = self.max_in_level(level + 1, first_block, end_block);
        if start < first_block * BLOCK && block_maxima[first_block - 1] > max {
            max = max.max(max_of(&values[start..first_block * BLOCK]));
        }
        if end_block * BLOCK < end && block_maxima[end_block] > max {
            max = max.max(max_of(&values[end_block * BLOCK..end]));
        }
        max
    }

    /// The first of the leaves that has the largest value among them.
    ///
    /// It scans to the right, climbing to skip whole blocks of smaller values, and descends into
    /// the first block that holds the maximum.
    pub fn first_max_leaf(&self, leaves: Range<LeafRank>) -> Option<LeafRank> {
        let end = leaves.end.0.min(self.value_count) as usize;
        let mut level = 0;
        let mut index = leaves.start.index();
        let max = self.max_of_leaves(leaves);
        while index << (BLOCK_BITS * level) < end {
            if *self.levels[level].get(index)? < max {
                index += 1;
                // It climbs at the start of a block, but no higher than one that holds the maximum.
                while index.is_multiple_of(BLOCK) && self.has_level(level + 1) {
                    level += 1;
                    index /= BLOCK;
                    let block_max = self.levels[level].get(index);
                    if block_max.is_none_or(|&block_max| block_max >= max) {
                        break;
                    }
                }
            } else if level == 0 {
                return Some(LeafRank(index as u32));
            } else {
                level -= 1;
                index *= BLOCK;
            }
        }
        None
    }

    #[inline]
    fn has_level(&self, level: usize) -> bool {
        self.levels
            .get(level)
            .is_some_and(|values| !values.is_empty())
    }

    /// The lowest level with at most `max_length` entries.
    pub fn coarse_level(&self, max_length: usize) -> PyramidLevel<'a> {
        let level = self
            .levels
            .iter()
            .position(|values| values.len() <= max_length.max(BLOCK))
            .unwrap_or(0);
        PyramidLevel {
            block_maxima: self.levels[level],
            block_shift: (BLOCK_BITS * level) as u32,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, sample::select};

    use super::*;
    use crate::{
        store::LeafRange,
        testing::property::{for_all, index_at, share},
    };

    fn check_against_a_scan(pyramid: &MaxPyramid, values: &[u32], leaves: Range<LeafRank>) {
        let max = max_of(&values[leaves.indices()]);
        let first_max_leaf = leaves.ranks().find(|leaf| values[leaf.index()] == max);
        assert_eq!(pyramid.range_max().max_of_leaves(leaves.clone()), max);
        assert_eq!(pyramid.range_max().first_max_leaf(leaves), first_max_leaf);
    }

    #[test]
    fn ranges_agree_with_a_scan() {
        let lengths = select(&[1, 16, 17, 33, 256, 257, 5000, 70_001][..]);
        let value_lists = lengths.prop_flat_map(|length| vec(0..3000u32, length));
        let range_lists = vec((share(), share()), 1..200);
        for_all(30, (value_lists, range_lists), |(values, ranges)| {
            let pyramid = MaxPyramid::new(values.iter().copied());
            for (start_share, length_share) in ranges {
                let start = index_at(start_share, values.len());
                let end = start + 1 + index_at(length_share, values.len() - start);
                let leaves = LeafRank(start as u32)..LeafRank(end as u32);
                check_against_a_scan(&pyramid, &values, leaves);
            }
        });
    }
}
