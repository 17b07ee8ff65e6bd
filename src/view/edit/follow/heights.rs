//! The y accordion that gives a follower's leaves about the heights that they have in the leader.
//!
//! The leader's height is cut into slices, and each slice's room goes to where its leaves lie in
//! the follower. So the cost does not depend on the size of the trees. Once a slice is only a few
//! leaves, each of them is followed exactly, so a clade that broke up is spread out as a forest.
//! The leaves that only the follower has then get [their part](super::unshared).
//!
//! A *stretch* is a height beyond the base that every leaf gets, over its height in an even
//! picture.

use std::ops::Range;

use super::{
    linked_tree::LinkedTree,
    unshared::{LeafRun, SharedRun, with_unshared_leaves},
};
use crate::{
    store::LeafRank,
    view::{Accordion, Axes},
};

/// Into how many slices of equal height the leader is cut.
const SLICES: u32 = 160;
/// The most knots of the follower's accordion: one for each end of each slice.
const MOST_KNOTS: usize = 2 * SLICES as usize;
/// A slice of at most this many leaves is followed leaf by leaf.
const MOST_FOLLOWED_SINGLY: u32 = 3;
/// How many leaves of a larger slice are looked up in the follower.
const SAMPLES_PER_SLICE: usize = 7;
/// The best match of a focus has at least this share of the focus's height, however many unshared
/// leaves lie beside it.
const LEAST_SHARE_FOR_MATCH: f64 = 0.5;

/// The base height, which every leaf gets, is this share of the least height that a leaf has in the
/// leader.
const BASE_SHARE_OF_LEAST: f64 = 0.999;
/// A slice counts as stretched above this multiple of the base height. An even slice stays below it
/// despite rounding.
const LEAST_STRETCH: f64 = 1.002;

/// The tree that was moved.
#[derive(Clone, Copy)]
pub(super) struct Leader<'a> {
    pub linked: LinkedTree<'a>,
    pub axes: &'a Axes,
}

/// A clade on which the leader is focused, and its best match.
pub(super) struct Focus {
    pub in_leader: Range<LeafRank>,
    pub in_follower: Range<LeafRank>,
}

/// The stretch that one slice gives to some shared leaves of the follower.
struct Allotment {
    places: Range<usize>,
    stretch: f64,
    /// The slice has no shared leaf, and this is the nearest. Many slices may pick the same, so
    /// these do not add up as the others do.
    is_borrowed: bool,
}

/// The result maps [`LinkedTree::share_before`] to a share of the screen. The trees must have a
/// shared leaf.
///
/// What every leaf of the leader has at least is spread over the whole follower, so that an even
/// leader gives an even follower. Only what a slice has beyond that goes to where its leaves are.
pub(super) fn follower_accordion(
    leader: Leader,
    follower: LinkedTree,
    focus: Option<Focus>,
) -> Accordion {
    let cuts = cuts_at_equal_heights(leader.axes, leader.linked.end().into());
    let least_magnification = slices_between(&cuts)
        .map(|slice| leader.magnification_of(slice))
        .fold(f64::MAX, f64::min);
    let base = least_magnification * BASE_SHARE_OF_LEAST;

    let mut allotments = Vec::new();
    let mut height_beyond_base = 0.0;
    for slice in slices_between(&cuts) {
        let magnification = leader.magnification_of(slice.clone());
        if magnification > LEAST_STRETCH * base {
            let stretch = magnification - base;
            height_beyond_base += stretch * leader.linked.share_of(slice.clone());
            allotments.push(leader.allot(slice, stretch, follower));
        }
    }
    if allotments.is_empty() {
        return Accordion::default();
    }

    let shared_runs = add_up(&allotments, follower.shared.len());
    let mut runs = with_unshared_leaves(&shared_runs, follower);
    if let Some(focus) = &focus {
        let whole_match = LeafRun {
            leaves: focus.in_follower.clone(),
            stretch: leader.magnification_of(focus.in_leader.clone()) - base,
        };
        runs = overlaid(&runs, whole_match);
    }
    let accordion = accordion_of(&runs, follower, base, height_beyond_base);
    match focus {
        Some(focus) => {
            let least = LEAST_SHARE_FOR_MATCH * leader.height_of(focus.in_leader);
            let leaves = focus.in_follower;
            let extent = [leaves.start, leaves.end].map(|leaf| follower.share_before(leaf));
            with_at_least(accordion, extent, least)
        }
        None => accordion,
    }
}

/// Runs that cover all places, each with the stretch of the allotments that hold it.
fn add_up(allotments: &[Allotment], place_count: usize) -> Vec<SharedRun> {
    let mut boundaries: Vec<usize> = allotments
        .iter()
        .flat_map(|allotment| [allotment.places.start, allotment.places.end])
        .chain([0, place_count])
        .collect();
    boundaries.sort_unstable();
    boundaries.dedup();

    let run_between = |(&start, &end): (&usize, &usize)| {
        let mut sum = 0.0;
        let mut borrowed: f64 = 0.0;
        for allotment in allotments
            .iter()
            .filter(|allotment| allotment.places.contains(&start))
        {
            if allotment.is_borrowed {
                borrowed = borrowed.max(allotment.stretch);
            } else {
                sum += allotment.stretch;
            }
        }
        SharedRun {
            places: start..end,
            stretch: borrowed.max(sum),
        }
    };
    boundaries
        .iter()
        .zip(&boundaries[1..])
        .map(run_between)
        .collect()
}

/// The runs, with `top` in the place of whatever it covers.
fn overlaid(runs: &[LeafRun], top: LeafRun) -> Vec<LeafRun> {
    let Range { start, end } = top.leaves;
    let above = runs
        .iter()
        .filter(|run| run.leaves.start < start)
        .map(|run| LeafRun {
            leaves: run.leaves.start..run.leaves.end.min(start),
            ..*run
        });
    let below = runs
        .iter()
        .filter(|run| run.leaves.end > end)
        .map(|run| LeafRun {
            leaves: run.leaves.start.max(end)..run.leaves.end,
            ..*run
        });
    above.chain([top]).chain(below).collect()
}

/// The stretches are scaled to have `height_beyond_base` together, so that the context keeps the
/// room that it has in the leader, whatever the sizes of the trees.
fn accordion_of(
    runs: &[LeafRun],
    follower: LinkedTree,
    base: f64,
    height_beyond_base: f64,
) -> Accordion {
    let height_of = |run: &LeafRun| run.stretch * follower.share_of(run.leaves.clone());
    let scale = height_beyond_base / runs.iter().map(height_of).sum::<f64>();
    let mut stretched_height = 0.0;
    let knots = runs.iter().map(|run| {
        stretched_height += scale * height_of(run);
        let data = follower.share_before(run.leaves.end);
        [
            data,
            (base * data + stretched_height) / (base + height_beyond_base),
        ]
    });
    Accordion::through_at_most(MOST_KNOTS, knots)
}

/// Stretches a range of the data to a share of the screen, unless it has that much.
fn with_at_least(accordion: Accordion, data: [f64; 2], share: f64) -> Accordion {
    let [top, bottom] = data.map(|position| accordion.to_screen(position));
    if bottom - top >= share {
        return accordion;
    }
    accordion.stretched(data, share)
}

/// The boundaries between leaves that are nearest to evenly spaced heights, each once, from the top
/// down.
fn cuts_at_equal_heights(leader: &Axes, leaf_count: f64) -> Vec<LeafRank> {
    let mut cuts: Vec<LeafRank> = (0..=SLICES)
        .map(|cut| leader.data_y(f64::from(cut) / f64::from(SLICES)))
        .map(|leaf_share| LeafRank((leaf_share * leaf_count).round() as u32))
        .collect();
    cuts.dedup();
    cuts
}

/// One slice between each two cuts, or one for each leaf where those are few.
fn slices_between(cuts: &[LeafRank]) -> impl Iterator<Item = Range<LeafRank>> {
    cuts.iter().zip(&cuts[1..]).flat_map(|(&start, &end)| {
        let leaf_count = if end - start <= MOST_FOLLOWED_SINGLY {
            1
        } else {
            end - start
        };
        let firsts = (start.0..end.0).step_by(leaf_count as usize).map(LeafRank);
        firsts.map(move |first| first..first + leaf_count)
    })
}

impl Leader<'_> {
    /// The share of the screen that some leaves have.
    fn height_of(self, leaves: Range<LeafRank>) -> f64 {
        let screen_y = |leaf| {
            self.axes
                .screen_y(f64::from(leaf) / f64::from(self.linked.end()))
        };
        screen_y(leaves.end) - screen_y(leaves.start)
    }

    fn magnification_of(self, leaves: Range<LeafRank>) -> f64 {
        self.height_of(leaves.clone()) / self.linked.share_of(leaves)
    }

    /// Gives a stretch to where most of a slice's shared leaves are in the follower.
    ///
    /// Each of a few samples says where the slice would start if it had moved in one piece. The
    /// median of those is taken, so that a few leaves that went elsewhere do not move it.
    fn allot(self, slice: Range<LeafRank>, stretch: f64, follower: LinkedTree) -> Allotment {
        let LinkedTree { mates, shared, .. } = self.linked;
        let mut places = self.linked.places_of(slice.clone());
        let is_borrowed = places.is_empty();
        if is_borrowed {
            let nearest = self.nearest_place(slice.start);
            places = nearest..nearest + 1;
        }
        let length = places.len();
        let mut starts: [usize; SAMPLES_PER_SLICE] = std::array::from_fn(|part| {
            let offset = length * (2 * part + 1) / (2 * SAMPLES_PER_SLICE);
            let mate = mates[shared[places.start + offset].index()];
            follower.place_from(mate).saturating_sub(offset)
        });
        starts.sort_unstable();
        let start = starts[SAMPLES_PER_SLICE / 2].min(shared.len() - length);
        Allotment {
            places: start..start + length,
            stretch,
            is_borrowed,
        }
    }

    /// The place of the shared leaf that is nearest to a leaf.
    fn nearest_place(self, leaf: LeafRank) -> usize {
        let shared = self.linked.shared;
        let below = self.linked.place_from(leaf).min(shared.len() - 1);
        let above = below.saturating_sub(1);
        let distance = |place: usize| shared[place].0.abs_diff(leaf.0);
        if distance(above) < distance(below) {
            above
        } else {
            below
        }
    }
}
