//! One of two linked trees, as following needs it.
//!
//! The two have their shared leaves in common, so following counts in those. A shared leaf's rank
//! among them is its *place*.

use std::ops::Range;

use crate::{
    store::{LeafRank, Tree},
    view::Growth,
};

/// A tree, and which of its leaves the other has too.
#[derive(Clone, Copy)]
pub(super) struct LinkedTree<'a> {
    pub tree: &'a Tree,
    /// For each leaf, its rank in the other tree, or [`LeafRank::NONE`].
    pub mates: &'a [LeafRank],
    /// The leaf at each place.
    pub shared: &'a [LeafRank],
    /// There if a group is shrunk in both trees. It stays so, and its leaves count for less.
    pub shrinking: Option<&'a Growth>,
}

impl LinkedTree<'_> {
    /// The rank after the last leaf.
    pub fn end(self) -> LeafRank {
        LeafRank(self.mates.len() as u32)
    }

    /// The place of the first shared leaf from this one on.
    pub fn place_from(self, leaf: LeafRank) -> usize {
        self.shared.partition_point(|&shared| shared < leaf)
    }

    /// The places of those among some leaves that are shared.
    pub fn places_of(self, leaves: Range<LeafRank>) -> Range<usize> {
        self.place_from(leaves.start)..self.place_from(leaves.end)
    }

    /// The share of an even axis that lies before a leaf.
    pub fn share_before(self, leaf: LeafRank) -> f64 {
        let share = f64::from(leaf) / f64::from(self.end());
        self.shrinking
            .map_or(share, |growth| growth.room_before(share))
    }

    /// The share of an even axis that some leaves have.
    pub fn share_of(self, leaves: Range<LeafRank>) -> f64 {
        self.share_before(leaves.end) - self.share_before(leaves.start)
    }
}
