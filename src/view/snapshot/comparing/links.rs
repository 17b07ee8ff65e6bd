//! The lines between the same leaves of two trees.
//!
//! A squeezed row cannot draw a line for each of its leaves. So that one leaf that moved far is
//! still seen, pyramids give the lines of any run of leaves that end highest and lowest, in
//! logarithmic time.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{
    analysis::compare::DirectedPair,
    store::{LeafRank, MaxPyramid},
};

/// The lines as they leave one of the two trees.
#[derive(Serialize, Deserialize)]
pub struct Links {
    /// For each leaf, its rank in the other tree, or [`LeafRank::NONE`].
    mates: Vec<LeafRank>,
    /// Largest for the line that ends lowest. A leaf with no line has 0.
    lowness: MaxPyramid,
    /// Largest for the line that ends highest. A leaf with no line has 0.
    highness: MaxPyramid,
}

impl Links {
    /// `mates` has each leaf's rank in the other tree, or [`LeafRank::NONE`].
    pub fn new(mates: &[LeafRank]) -> Links {
        Links {
            mates: mates.into(),
            lowness: MaxPyramid::new(mates.iter().map(|mate| mate.0.wrapping_add(1))),
            highness: MaxPyramid::new(mates.iter().map(|mate| !mate.0)),
        }
    }

    pub fn leaf_count(&self) -> u32 {
        self.mates.len() as u32
    }

    /// The same leaf in the other tree.
    #[inline]
    pub fn mate(&self, leaf: LeafRank) -> Option<LeafRank> {
        self.mates.get(leaf.index())?.known()
    }

    /// Gives a function from some leaves to the one whose line ends lowest, and the one whose line
    /// ends highest.
    pub fn extremes_of(&self) -> impl Fn(Range<LeafRank>) -> [Option<LeafRank>; 2] {
        let pyramids = [self.lowness.range_max(), self.highness.range_max()];
        move |leaves| {
            pyramids
                .each_ref()
                .map(|pyramid| pyramid.first_max_leaf(leaves.clone()))
        }
    }
}

/// The lines between two trees, from each side.
#[derive(Serialize, Deserialize)]
pub struct LinksBetween {
    /// From the first tree to the second.
    pub forward: Links,
    pub back: Links,
}

impl LinksBetween {
    pub fn new(directed_pair: DirectedPair) -> LinksBetween {
        LinksBetween {
            forward: Links::new(directed_pair.mates()),
            back: Links::new(directed_pair.reversed().mates()),
        }
    }
}
