//! Room for the leaves that only the follower has.
//!
//! The leader says how much the shared leaves are stretched. Unshared leaves between two that are
//! stretched alike get the same. Between two that are not, those in a clade with the more stretched
//! one get as much as it does, if that clade is stretched as a whole; the rest go with the other.

use std::ops::Range;

use super::linked_tree::LinkedTree;
use crate::store::LeafRank;

/// So many clades above a shared leaf are looked at.
const MOST_ANCESTORS: usize = 64;
/// A clade is stretched as a whole if its shared leaves have, on the mean, this share of the
/// stretch of the one at its edge.
const LEAST_SHARE_OF_STRETCH: f64 = 0.6;

/// Consecutive shared leaves of the follower that are stretched alike.
pub(super) struct SharedRun {
    pub places: Range<usize>,
    pub stretch: f64,
}

/// Consecutive leaves of the follower, shared or not, that are stretched alike.
#[derive(Clone)]
pub(super) struct LeafRun {
    pub leaves: Range<LeafRank>,
    pub stretch: f64,
}

/// From runs that cover all places, to runs that cover all leaves. Some may be empty.
pub(super) fn with_unshared_leaves(runs: &[SharedRun], follower: LinkedTree) -> Vec<LeafRun> {
    let stretches = Stretches::new(runs, follower);
    let mut leaf_runs = Vec::new();
    let mut start = LeafRank::FIRST;
    // Beyond the first and the last shared leaf, nothing is stretched.
    let mut stretch_above = 0.0;
    let beyond = SharedRun {
        places: follower.shared.len()..follower.shared.len(),
        stretch: 0.0,
    };
    for run in runs.iter().chain([&beyond]) {
        let end = stretches.boundary(run.places.start, stretch_above, run.stretch);
        leaf_runs.push(LeafRun {
            leaves: start..end,
            stretch: stretch_above,
        });
        start = end;
        stretch_above = run.stretch;
    }
    leaf_runs.push(LeafRun {
        leaves: start..follower.end(),
        stretch: 0.0,
    });
    leaf_runs
}

/// The runs, with running sums that give the mean stretch of any clade.
struct Stretches<'a> {
    runs: &'a [SharedRun],
    /// For each run, the sum over all places before it.
    sums_before: Vec<f64>,
    follower: LinkedTree<'a>,
}

impl<'a> Stretches<'a> {
    fn new(runs: &'a [SharedRun], follower: LinkedTree<'a>) -> Self {
        let mut sum = 0.0;
        let mut sums_before = Vec::with_capacity(runs.len());
        for run in runs {
            sums_before.push(sum);
            sum += run.stretch * run.places.len() as f64;
        }
        Stretches {
            runs,
            sums_before,
            follower,
        }
    }

    fn sum_before(&self, place: usize) -> f64 {
        let index = self.runs.partition_point(|run| run.places.start <= place) - 1;
        let run = &self.runs[index];
        self.sums_before[index] + run.stretch * (place - run.places.start) as f64
    }

    /// The leaf at which the stretch changes, among the unshared ones just above a place.
    fn boundary(&self, place: usize, stretch_above: f64, stretch_below: f64) -> LeafRank {
        let shared = self.follower.shared;
        let first = shared[..place]
            .last()
            .map_or(LeafRank::FIRST, |&leaf| leaf + 1);
        let end = shared.get(place).copied().unwrap_or(self.follower.end());
        if first == end || stretch_above == stretch_below {
            first
        } else if stretch_above > stretch_below {
            let clade = self.stretched_clade(first - 1, stretch_above);
            clade.map_or(first, |leaves| leaves.end.clamp(first, end))
        } else {
            let clade = self.stretched_clade(end, stretch_below);
            clade.map_or(end, |leaves| leaves.start.clamp(first, end))
        }
    }

    /// The leaves of the highest clade above a shared leaf, up to which all are stretched much as
    /// it is.
    fn stretched_clade(&self, leaf: LeafRank, stretch: f64) -> Option<Range<LeafRank>> {
        let tree = self.follower.tree;
        let ancestors = tree
            .leaf_node(leaf)
            .into_iter()
            .flat_map(|node| tree.ancestors(node));
        let is_stretched = move |leaves: &Range<LeafRank>| {
            let places = self.follower.places_of(leaves.clone());
            let sum = self.sum_before(places.end) - self.sum_before(places.start);
            sum >= LEAST_SHARE_OF_STRETCH * stretch * places.len() as f64
        };
        ancestors
            .take(MOST_ANCESTORS)
            .map_while(|node| Some(tree.node(node).ok()?.leaves()))
            .take_while(is_stretched)
            .last()
    }
}
