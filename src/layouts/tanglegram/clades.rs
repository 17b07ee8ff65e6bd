//! Where the left tree's leaves divide into clades, and whether some of them lie together in the
//! right tree.
//!
//! Only shared leaves count here, and their ranks among each other are called *places*. Both
//! answers take logarithmic time and depend on no accordion, so bands do not flicker as the picture
//! moves. Walking the tree itself would take a step for each rung of a ladder, and its file cannot
//! be read where the marks are drawn.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::bundles::evenly_spread;
use crate::{
    analysis::compare::DirectedPair,
    store::{LeafRange, LeafRank, MaxPyramid, NodeId},
};

/// So many leaves of a run are looked up to tell whether it lies together.
const SAMPLE_SIZE: usize = 24;
/// At most one in so many of them may have gone elsewhere.
const SAMPLES_PER_STRAY: usize = 12;
/// At most one leaf for so many of the run may have come in among them.
const LEAVES_PER_NEWCOMER: u32 = 8;
/// A cut leaves at least one in so many of a run's leaves on either side, which bounds the depth of
/// cutting.
const MOST_UNEVEN_CUT: u32 = 16;

/// A leaf's rank in its tree once that is cut down to the shared leaves.
pub type Place = LeafRank;

/// The shared leaves of two trees, in the order of each.
#[derive(Serialize, Deserialize)]
pub struct SharedClades {
    /// The leaf at each place of the left tree.
    left_leaves: Vec<LeafRank>,
    right_leaves: Vec<LeafRank>,
    /// For each place on the left, that of the same leaf on the right.
    right_places: Vec<Place>,
    /// The reverse.
    left_places: Vec<Place>,
    /// For each place on the left, the size of the clades that part just above it.
    partings: MaxPyramid,
}

impl SharedClades {
    /// `pair` is directed from the left tree.
    pub fn new(pair: DirectedPair) -> SharedClades {
        let left_leaves = pair.shared_ranks().to_vec();
        let right_leaves = pair.reversed().shared_ranks().to_vec();
        let mut place_of_right_leaf = vec![Place::NONE; pair.reversed().mates().len()];
        for (place, leaf) in (0..).zip(&right_leaves) {
            place_of_right_leaf[leaf.index()] = LeafRank(place);
        }
        let right_places: Vec<Place> = left_leaves
            .iter()
            .map(|leaf| place_of_right_leaf[pair.mates()[leaf.index()].index()])
            .collect();
        let mut left_places = vec![Place::NONE; right_places.len()];
        for (place, right_place) in (0..).zip(&right_places) {
            left_places[right_place.index()] = LeafRank(place);
        }
        SharedClades {
            partings: MaxPyramid::new(partings(pair).into_iter()),
            left_leaves,
            right_leaves,
            right_places,
            left_places,
        }
    }

    /// The places of those among some leaves of the left tree that are shared.
    pub fn places_of(&self, leaves: Range<LeafRank>) -> Range<Place> {
        let place_from =
            |leaf| LeafRank(self.left_leaves.partition_point(|&shared| shared < leaf) as u32);
        place_from(leaves.start)..place_from(leaves.end)
    }

    /// The left tree's leaves from the first of some places to the last.
    pub fn left_leaves(&self, places: Range<Place>) -> Range<LeafRank> {
        leaves_at(&self.left_leaves, places)
    }

    /// The first place after the most prominent boundary between clades in a run of at least two.
    pub fn cut(&self, run: Range<Place>) -> Place {
        let length = run.end - run.start;
        let margin = (length / MOST_UNEVEN_CUT).max(1);
        let candidates = run.start + margin..run.end - margin + 1;
        let partings = self.partings.range_max();
        // Where all boundaries are alike, as in a star or a ladder, the middle one is taken.
        let middle = run.start + length / 2;
        if partings.max(middle.0..middle.0 + 1) == partings.max_of_leaves(candidates.clone()) {
            return middle;
        }
        partings.first_max_leaf(candidates).unwrap_or(middle)
    }

    /// The right tree's leaves among which nearly all of a run lie, with few others. None if it
    /// has broken up.
    pub fn destination(&self, run: Range<Place>) -> Option<Range<LeafRank>> {
        let length = run.end - run.start;
        let mut buffer = [Place::NONE; SAMPLE_SIZE];
        let sample = &mut buffer[..run.len().min(SAMPLE_SIZE)];
        let sampled = evenly_spread(run.clone(), sample.len() as u32);
        for (right_place, place) in sample.iter_mut().zip(sampled) {
            *right_place = self.right_places[place.index()];
        }
        sample.sort_unstable();

        let longest = length + length / LEAVES_PER_NEWCOMER;
        let fewest_together = sample.len() - sample.len() / SAMPLES_PER_STRAY;
        let together = (fewest_together..=sample.len())
            .rev()
            .flat_map(|count| sample.windows(count))
            .find(|window| window[window.len() - 1] - window[0] < longest)?;
        let first = together[0];
        let last = together[together.len() - 1];

        // The ends lie somewhat beyond the outermost samples.
        let slack = longest - (last - first);
        let is_of_run = |place: Option<u32>| {
            let left_place = place.and_then(|place| self.left_places.get(place as usize));
            left_place.is_some_and(|place| run.contains(place))
        };
        let above = reach(slack, |steps| is_of_run(first.0.checked_sub(steps)));
        let below = reach(slack, |steps| is_of_run(last.0.checked_add(steps)));
        Some(leaves_at(
            &self.right_leaves,
            first - above..last + below + 1,
        ))
    }
}

fn leaves_at(shared_leaves: &[LeafRank], places: Range<Place>) -> Range<LeafRank> {
    shared_leaves[places.start.index()]..shared_leaves[places.end.index() - 1] + 1
}

/// Bisects for a number of steps below `limit` at which `holds` is true, and after which it is not.
/// It is taken to be true at 0.
fn reach(limit: u32, holds: impl Fn(u32) -> bool) -> u32 {
    let mut reached = 0;
    let mut beyond = limit;
    while beyond - reached > 1 {
        let middle = reached.midpoint(beyond);
        if holds(middle) {
            reached = middle;
        } else {
            beyond = middle;
        }
    }
    reached
}

/// For each place, how prominent the boundary above it is. Between the two children of a node that
/// is the smaller one's size. Among more, it is also no more than the larger neighbour's.
fn partings(pair: DirectedPair) -> Vec<u32> {
    let tree = pair.tree();
    let mut partings = vec![0; pair.shared_leaves(NodeId::ROOT) as usize];
    let mut first_place = 0;
    for node in tree.ids() {
        let total = pair.shared_leaves(node);
        if tree.is_leaf(node) {
            first_place += total;
            continue;
        }
        let sizes = tree.children(node).map(|child| pair.shared_leaves(child));
        let mut before = 0;
        let mut previous_size = 0;
        for size in sizes.filter(|&size| size > 0) {
            if before > 0
                && let Some(parting) = partings.get_mut((first_place + before) as usize)
            {
                let smaller_side = before.min(total.saturating_sub(before));
                *parting = smaller_side.min(size.max(previous_size));
            }
            before += size;
            previous_size = size;
        }
    }
    partings
}
