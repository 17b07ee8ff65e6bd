//! Leaves counted from the top of the picture, as a type that cannot be mixed up with a node's
//! number or a count.

use std::ops::{Add, Range, Sub};

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// A leaf's place among its tree's leaves, from 0 at the top. The leaves of a clade have
/// consecutive ranks.
///
/// A rank plus or minus a count is a rank, and the difference of two ranks is a count. The rank
/// after the last leaf ends a range.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Pod,
    Zeroable,
    Serialize,
    Deserialize,
)]
#[repr(transparent)]
pub struct LeafRank(pub u32);

impl LeafRank {
    pub const FIRST: LeafRank = LeafRank(0);
    /// No leaf, in a table with an entry for each leaf. It is greater than every rank.
    pub const NONE: LeafRank = LeafRank(u32::MAX);

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The rank, unless it is [`LeafRank::NONE`].
    #[inline]
    pub fn known(self) -> Option<LeafRank> {
        (self != LeafRank::NONE).then_some(self)
    }

    /// The range of this leaf alone.
    #[inline]
    pub fn alone(self) -> Range<LeafRank> {
        self..self + 1
    }

    /// The rank so many leaves earlier, or the first.
    #[inline]
    pub const fn saturating_sub(self, count: u32) -> LeafRank {
        LeafRank(self.0.saturating_sub(count))
    }
}

impl Add<u32> for LeafRank {
    type Output = LeafRank;

    #[inline]
    fn add(self, count: u32) -> LeafRank {
        LeafRank(self.0 + count)
    }
}

impl Sub<u32> for LeafRank {
    type Output = LeafRank;

    #[inline]
    fn sub(self, count: u32) -> LeafRank {
        LeafRank(self.0 - count)
    }
}

impl Sub for LeafRank {
    type Output = u32;

    #[inline]
    fn sub(self, earlier: LeafRank) -> u32 {
        self.0 - earlier.0
    }
}

/// The position of the leaf's upper edge along the leaves' axis, on which each leaf is 1 long.
impl From<LeafRank> for f64 {
    #[inline]
    fn from(leaf: LeafRank) -> f64 {
        leaf.0.into()
    }
}

/// What a range of integers can do, for a range of leaves.
pub trait LeafRange {
    /// How many leaves it has.
    fn len(&self) -> usize;

    /// Its leaves, from the top.
    fn ranks(&self) -> impl DoubleEndedIterator<Item = LeafRank> + Clone + use<Self>;

    /// For slicing a table with an entry for each leaf.
    fn indices(&self) -> Range<usize>;

    /// The leaf in its middle.
    fn middle(&self) -> LeafRank;
}

impl LeafRange for Range<LeafRank> {
    #[inline]
    fn len(&self) -> usize {
        self.indices().len()
    }

    #[inline]
    fn ranks(&self) -> impl DoubleEndedIterator<Item = LeafRank> + Clone + use<> {
        (self.start.0..self.end.0).map(LeafRank)
    }

    #[inline]
    fn indices(&self) -> Range<usize> {
        self.start.index()..self.end.index()
    }

    #[inline]
    fn middle(&self) -> LeafRank {
        LeafRank(self.start.0.midpoint(self.end.0))
    }
}
