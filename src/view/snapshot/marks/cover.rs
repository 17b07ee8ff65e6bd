//! A set of leaves as runs with running counts, so that counting those in any range takes two
//! binary searches.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use crate::store::LeafRank;

/// A set of leaves, which are said to be covered.
#[derive(Default, Serialize, Deserialize)]
pub struct LeafCover {
    /// From the top down. No two overlap or touch.
    runs: Vec<Run>,
}

/// Consecutive leaves that are covered. [`LeafCover::digest`] hashes its bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
struct Run {
    start: LeafRank,
    end: LeafRank,
    /// How many leaves the earlier runs have.
    covered_before: u32,
}

impl LeafCover {
    /// `ranges` are sorted by their starts, and may overlap.
    pub fn new(ranges: impl Iterator<Item = Range<LeafRank>>) -> LeafCover {
        let mut cover = LeafCover::default();
        for Range { start, end } in ranges {
            match cover.runs.last_mut() {
                Some(last) if start <= last.end => last.end = last.end.max(end),
                _ => cover.runs.push(Run {
                    start,
                    end,
                    covered_before: cover.count(),
                }),
            }
        }
        cover
    }

    pub fn union<'a>(covers: impl Iterator<Item = &'a LeafCover>) -> LeafCover {
        let mut runs: Vec<Run> = covers
            .flat_map(|cover| cover.runs.iter().copied())
            .collect();
        runs.sort();
        LeafCover::new(runs.into_iter().map(|run| run.start..run.end))
    }

    /// A hash of the set, which stands for it in the key of what is derived from it.
    pub fn digest(&self) -> u128 {
        xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(&self.runs))
    }

    /// How many leaves are covered.
    pub fn count(&self) -> u32 {
        self.runs
            .last()
            .map_or(0, |last| last.covered_before + (last.end - last.start))
    }

    /// How many of some leaves are covered.
    pub fn count_within(&self, leaves: Range<LeafRank>) -> u32 {
        (self.covered_before(leaves.end.into()) - self.covered_before(leaves.start.into())) as u32
    }

    /// The first run of covered leaves from `leaf` on.
    pub fn next_run(&self, leaf: LeafRank) -> Option<Range<LeafRank>> {
        let runs_before = self.runs.partition_point(|run| run.end <= leaf);
        let run = self.runs.get(runs_before)?;
        Some(run.start.max(leaf)..run.end)
    }

    /// How much is covered before a position. Both are in leaves, and may have a fraction.
    pub fn covered_before(&self, position: f64) -> f64 {
        let Some(run) = self.last_run_where(|run| f64::from(run.start) <= position) else {
            return 0.0;
        };
        f64::from(run.covered_before) + position.min(run.end.into()) - f64::from(run.start)
    }

    /// Solves `position + weight * covered = weighted` for the position, where `covered` is what
    /// [`LeafCover::covered_before`] gives for it.
    pub fn unweighted(&self, weighted: f64, weight: f64) -> f64 {
        let weighted_start =
            |run: &Run| f64::from(run.start) + weight * f64::from(run.covered_before);
        let Some(run) = self.last_run_where(|run| weighted_start(run) <= weighted) else {
            return weighted;
        };
        let start = f64::from(run.start);
        let end = f64::from(run.end);
        let covered_before = f64::from(run.covered_before);
        let if_inside_run = start + (weighted - start - weight * covered_before) / (1.0 + weight);
        let if_after_run = weighted - weight * (covered_before + end - start);
        // The two lines cross at the run's end, and on either side the true one is the greater, or
        // the less if the run is shrunk.
        if weight < 0.0 {
            if_inside_run.min(if_after_run)
        } else {
            if_inside_run.max(if_after_run)
        }
    }

    /// `has_begun` must hold for the runs up to some run, and for none after it.
    #[inline]
    fn last_run_where(&self, has_begun: impl FnMut(&Run) -> bool) -> Option<&Run> {
        let runs_begun = self.runs.partition_point(has_begun);
        self.runs[..runs_begun].last()
    }
}
