//! The y accordion that gives a follower's leaves about the heights that they have in the leader.
//!
//! The leader's height is cut into slices, and each slice's room goes to where its leaves lie in
//! the follower. So the cost does not depend on the size of the trees. Once a slice is only a few
//! leaves, each of them is followed exactly, so a clade that broke up is spread out as a forest.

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
const SAMPLES_PER_SLICE: u64 = 7;
/// How far to either side of an unshared leaf a shared one is sought, in leaves.
const SHARED_LEAF_REACH: u32 = 64;
/// How many unshared leaves of the follower get room along with the shared leaf before them.
const MOST_UNSHARED_NEIGHBOURS: usize = 3;

/// The base height, which every leaf gets, is this share of the least height that a leaf has in the
/// leader.
const BASE_SHARE_OF_LEAST: f64 = 0.999;
/// A slice counts as stretched above this multiple of the base height. An even slice stays below it
/// despite rounding.
const LEAST_STRETCH: f64 = 1.002;

/// For each leaf of either tree, its rank in the other, or [`LeafRank::NONE`].
#[derive(Clone, Copy)]
pub(super) struct LeafMates<'a> {
    pub of_leader: &'a [LeafRank],
    pub of_follower: &'a [LeafRank],
}

/// Consecutive leaves of the leader.
#[derive(Clone, Copy)]
struct Slice {
    first: LeafRank,
    leaf_count: u32,
}

/// A part of the follower's leaf axis, in leaves. Its ends may lie inside a leaf.
#[derive(Clone, Copy)]
struct Span {
    start: f64,
    end: f64,
}

/// Some height, spread evenly over a span of the follower. The heights of spans that overlap add
/// up.
struct Allotment {
    span: Span,
    height: f64,
}

impl Allotment {
    fn height_before(&self, position: f64) -> f64 {
        let Span { start, end } = self.span;
        self.height * ((position - start) / (end - start)).clamp(0.0, 1.0)
    }
}

/// The result maps a share of the follower's leaves to a share of the screen.
pub(super) fn follower_accordion(leader: &Axes, mates: LeafMates) -> Accordion {
    let allotments = allot_heights(leader, mates);
    let height_before = |position: f64| -> f64 {
        allotments
            .iter()
            .map(|allotment| allotment.height_before(position))
            .sum()
    };

    let mut boundaries: Vec<f64> = allotments
        .iter()
        .flat_map(|allotment| [allotment.span.start, allotment.span.end])
        .collect();
    boundaries.sort_by(f64::total_cmp);
    boundaries.dedup();

    let leaf_count = mates.follower_leaf_count();
    let total_height = height_before(leaf_count);
    let knots = boundaries.iter().map(|&position| {
        [
            position / leaf_count,
            height_before(position) / total_height,
        ]
    });
    Accordion::through_at_most(MOST_KNOTS, knots)
}

/// What every leaf of the leader has at least is spread over the whole follower, so that an even
/// leader gives an even follower. Only what a slice has beyond that goes to where its leaves are.
fn allot_heights(leader: &Axes, mates: LeafMates) -> Vec<Allotment> {
    let leader_leaf_count = mates.leader_leaf_count();
    let screen_y = |leaf: LeafRank| leader.screen_y(f64::from(leaf) / leader_leaf_count);
    let height_of = |slice: Slice| screen_y(slice.first + slice.leaf_count) - screen_y(slice.first);

    let cuts = cuts_at_equal_heights(leader, leader_leaf_count);
    let least_leaf_height = slices_between(&cuts)
        .map(|slice| height_of(slice) / f64::from(slice.leaf_count))
        .fold(f64::MAX, f64::min);
    let base_height = least_leaf_height * BASE_SHARE_OF_LEAST;

    let mut allotments = vec![Allotment {
        span: Span {
            start: 0.0,
            end: mates.follower_leaf_count(),
        },
        height: base_height * leader_leaf_count,
    }];
    for slice in slices_between(&cuts) {
        let height = height_of(slice);
        let leaf_count = f64::from(slice.leaf_count);
        let is_stretched = height > LEAST_STRETCH * base_height * leaf_count;
        if is_stretched && let Some(span) = mates.span_of(slice) {
            allotments.push(Allotment {
                span,
                height: height - base_height * leaf_count,
            });
        }
    }
    allotments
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
fn slices_between(cuts: &[LeafRank]) -> impl Iterator<Item = Slice> {
    cuts.iter().zip(&cuts[1..]).flat_map(|(&start, &end)| {
        let leaf_count = if end - start <= MOST_FOLLOWED_SINGLY {
            1
        } else {
            end - start
        };
        let firsts = (start.0..end.0).step_by(leaf_count as usize).map(LeafRank);
        firsts.map(move |first| Slice { first, leaf_count })
    })
}

impl LeafMates<'_> {
    pub fn has_shared_leaf(self) -> bool {
        self.of_leader.iter().any(|&mate| mate != LeafRank::NONE)
    }

    fn leader_leaf_count(self) -> f64 {
        self.of_leader.len() as f64
    }

    fn follower_leaf_count(self) -> f64 {
        self.of_follower.len() as f64
    }

    /// Where most of a slice's leaves are in the follower. None if no shared leaf is found in or
    /// near it.
    fn span_of(self, slice: Slice) -> Option<Span> {
        if slice.leaf_count == 1 {
            self.span_of_leaf(slice.first)
        } else {
            self.span_by_sampling(slice)
        }
    }

    /// The leaf's mate, with the unshared leaves just after it. Those would otherwise never get
    /// room.
    fn span_of_leaf(self, leaf: LeafRank) -> Option<Span> {
        let shared = self.nearest_shared_leaf(leaf)?;
        let mate = self.of_leader[shared.index()].index();
        let unshared_neighbours = self.of_follower[mate + 1..]
            .iter()
            .take(MOST_UNSHARED_NEIGHBOURS)
            .take_while(|&&rank_in_leader| rank_in_leader == LeafRank::NONE)
            .count();
        Some(Span {
            start: mate as f64,
            end: (mate + 1 + unshared_neighbours) as f64,
        })
    }

    /// Each sample says where the slice would start if it had moved in one piece. The median of
    /// those is taken, so that a few leaves that went elsewhere do not move the span.
    fn span_by_sampling(self, slice: Slice) -> Option<Span> {
        let follower_leaf_count = self.follower_leaf_count();
        let scale = follower_leaf_count / self.leader_leaf_count();
        let start_implied_by = |leaf: LeafRank| {
            let offset = f64::from(leaf) - f64::from(slice.first);
            f64::from(self.of_leader[leaf.index()]) - offset * scale
        };
        let mut starts: Vec<f64> = slice
            .samples()
            .filter_map(|leaf| self.nearest_shared_leaf(leaf))
            .map(start_implied_by)
            .collect();
        starts.sort_by(f64::total_cmp);
        let median_start = starts.get(starts.len() / 2)?;

        let length = f64::from(slice.leaf_count) * scale;
        let start = median_start.min(follower_leaf_count - length).max(0.0);
        let end = (start + length).min(follower_leaf_count);
        Some(Span { start, end })
    }

    /// The nearest leaf of the leader that the follower has too.
    fn nearest_shared_leaf(self, leaf: LeafRank) -> Option<LeafRank> {
        let is_shared = |candidate: &LeafRank| {
            let mate = self.of_leader.get(candidate.index());
            mate.is_some_and(|&mate| mate != LeafRank::NONE)
        };
        (0..SHARED_LEAF_REACH)
            .flat_map(|distance| [leaf + distance, leaf.saturating_sub(distance)])
            .find(is_shared)
    }
}

impl Slice {
    /// The middle leaf of each of some equal parts.
    fn samples(self) -> impl Iterator<Item = LeafRank> {
        (0..SAMPLES_PER_SLICE).map(move |part| {
            let offset = u64::from(self.leaf_count) * (2 * part + 1) / (2 * SAMPLES_PER_SLICE);
            self.first + offset as u32
        })
    }
}
