//! How far a range of leaves reaches: a pyramid of maxima over leaf x, sixteen to one.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::LeafRank;

const FAN: usize = 16;
/// Enough for 2^32 leaves.
const LEVELS: usize = 8;

/// The length of each level, from the leaves up.
fn lengths(leaves: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(leaves), |&n| (n > FAN).then(|| n.div_ceil(FAN)))
}

/// Each level is padded to whole blocks, so that a block is one cache line.
pub fn stored_length(leaves: usize) -> usize {
    lengths(leaves).map(|n| n.next_multiple_of(FAN)).sum()
}

/// Fills in the levels above the first `leaves` values.
pub fn build(values: &mut [u32], leaves: usize) {
    let mut rest = values;
    for length in lengths(leaves) {
        let (level, above) = rest.split_at_mut(length.next_multiple_of(FAN));
        above
            .iter_mut()
            .zip(level.chunks(FAN))
            .for_each(|(slot, block)| *slot = max_of(block));
        rest = above;
    }
}

#[inline]
fn max_of(values: &[u32]) -> u32 {
    values.iter().fold(0, |a, &b| a.max(b))
}

/// A pyramid in memory, over any values.
#[derive(Default, Serialize, Deserialize)]
pub struct Peaks {
    values: Vec<u32>,
    count: u32,
}

impl Peaks {
    pub fn new(values: impl Iterator<Item = u32>) -> Peaks {
        let mut values: Vec<u32> = values.collect();
        let count = values.len();
        values.resize(stored_length(count), 0);
        build(&mut values, count);
        Peaks {
            values,
            count: count as u32,
        }
    }

    pub fn reach(&self) -> Reach<'_> {
        Reach::new(&self.values, self.count)
    }
}

#[derive(Clone, Copy)]
pub struct Reach<'a> {
    levels: [&'a [u32]; LEVELS],
    leaves: u32,
}

impl<'a> Reach<'a> {
    /// `values` has [`stored_length`] entries.
    pub fn new(mut values: &'a [u32], leaves: u32) -> Self {
        let mut levels = [&values[..0]; LEVELS];
        for (level, length) in levels.iter_mut().zip(lengths(leaves as usize)) {
            (*level, values) = values.split_at(length.next_multiple_of(FAN));
        }
        Reach { levels, leaves }
    }

    /// The largest x among the leaves; 0 for none.
    #[inline]
    pub fn max(&self, leaves: Range<u32>) -> u32 {
        self.max_at(
            0,
            leaves.start as usize,
            leaves.end.min(self.leaves) as usize,
        )
    }

    /// As [`Reach::max`], where the values are those of a tree's leaves.
    #[inline]
    pub fn max_of_leaves(&self, leaves: Range<LeafRank>) -> u32 {
        self.max(leaves.start.0..leaves.end.0)
    }

    /// The whole blocks come first, from the small upper levels. A ragged end is read only if its block could
    /// beat them, which spares most reads of the large lower levels.
    fn max_at(&self, level: usize, lo: usize, hi: usize) -> u32 {
        let values = self.levels[level];
        if hi <= lo + 2 * FAN {
            return values.get(lo..hi).map_or(0, max_of);
        }
        let (first, last, above) = (lo.div_ceil(FAN), hi / FAN, self.levels[level + 1]);
        let mut best = self.max_at(level + 1, first, last);
        if lo < first * FAN && above[first - 1] > best {
            best = best.max(max_of(&values[lo..first * FAN]));
        }
        if last * FAN < hi && above[last] > best {
            best = best.max(max_of(&values[last * FAN..hi]));
        }
        best
    }

    /// The first of the leaves that reaches farthest.
    pub fn farthest(&self, leaves: Range<LeafRank>) -> Option<LeafRank> {
        let leaves = leaves.start.0..leaves.end.0;
        let (best, end) = (
            self.max(leaves.clone()),
            leaves.end.min(self.leaves) as usize,
        );
        let (mut level, mut at) = (0, leaves.start as usize);
        // Climbs at the start of a block, unless that block is known to hold the value.
        while at << (4 * level) < end {
            if *self.levels[level].get(at)? < best {
                at += 1;
                while at % FAN == 0
                    && self
                        .levels
                        .get(level + 1)
                        .is_some_and(|above| !above.is_empty())
                {
                    (level, at) = (level + 1, at / FAN);
                    if level > 0 && self.levels[level].get(at).is_none_or(|&x| x >= best) {
                        break;
                    }
                }
            } else if level == 0 {
                return Some(LeafRank(at as u32));
            } else {
                (level, at) = (level - 1, at * FAN);
            }
        }
        None
    }

    /// The finest level with at most `limit` values, and the log2 of the leaves that each stands for.
    pub fn coarse(&self, limit: usize) -> (&'a [u32], u32) {
        let level = self
            .levels
            .iter()
            .position(|level| level.len() <= limit.max(FAN))
            .unwrap_or(0);
        (self.levels[level], 4 * level as u32)
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, sample::select};

    use super::*;
    use crate::testing::property::{for_all, index_at, share};

    #[test]
    fn ranges_agree_with_a_scan() {
        let leaves = select(&[1, 16, 17, 33, 256, 257, 5000, 70_001][..]);
        let reaches = leaves.prop_flat_map(|leaves| vec(0..3000u32, leaves));
        for_all(
            30,
            (reaches, vec((share(), share()), 1..200)),
            |(reaches, ranges)| {
                let peaks = Peaks::new(reaches.iter().copied());
                for (start, length) in ranges {
                    let first = index_at(start, reaches.len());
                    let end = first + 1 + index_at(length, reaches.len() - first);
                    let best = max_of(&reaches[first..end]);
                    let leaves = first as u32..end as u32;
                    assert_eq!(peaks.reach().max(leaves.clone()), best);
                    assert_eq!(
                        peaks
                            .reach()
                            .farthest(LeafRank(leaves.start)..LeafRank(leaves.end))
                            .map(|leaf| leaf.0),
                        leaves
                            .into_iter()
                            .find(|&leaf| reaches[leaf as usize] == best)
                    );
                }
            },
        );
    }
}
