//! Unequal room for the leaves, as a map that comes before the y accordion.
//!
//! A grown group may lie in millions of separate runs of leaves, and an accordion would need two
//! knots for each. So the map is computed from the running counts of the group's [`LeafCover`],
//! which exists already.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{
    store::parts::part,
    view::{
        snapshot::marks::LeafCover,
        state::{
            Grow,
            accordion::{self, Coordinate, Knot},
        },
    },
};

/// A shrunk leaf keeps this share of another's room, so that the map can still be reversed.
const LEAST_ROOM: f64 = 1e-6;

/// The room of each leaf, where a layout does not give all the same.
#[derive(Serialize, Deserialize)]
pub struct LeafWidths {
    /// A rising map from a share of the leaves to a share of the room, both from 0 to 1.
    pub knots: Vec<Knot>,
}

impl LeafWidths {
    /// The coordinate of a knot that is a share of the leaves.
    const LEAVES: Coordinate = Coordinate::Data;
    /// The coordinate of a knot that is a share of the room.
    const ROOM: Coordinate = Coordinate::Screen;

    /// The share of the room that lies before a share of the leaves.
    pub fn room_before(&self, leaves: f64) -> f64 {
        accordion::map(&self.knots, Self::LEAVES, leaves)
    }

    /// The reverse of [`LeafWidths::room_before`].
    fn leaves_before(&self, room: f64) -> f64 {
        accordion::map(&self.knots, Self::ROOM, room)
    }
}

/// Room for the leaves that is not the same for each.
#[derive(Clone, Serialize, Deserialize)]
pub enum Growth {
    /// The leaves of a group have more room or less, wherever they lie.
    Scattered {
        #[serde(with = "part")]
        cover: Arc<LeafCover>,
        /// Each covered leaf counts as `1 + weight` leaves.
        weight: f64,
        /// How many leaves there are, covered or not.
        leaves: f64,
    },
    /// The layout says how much room each leaf has.
    Widths(#[serde(with = "part")] Arc<LeafWidths>),
}

/// Covers and widths can be large, so they are compared by address and not by content.
impl PartialEq for Growth {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Growth::Scattered { cover, weight, .. },
                Growth::Scattered {
                    cover: other_cover,
                    weight: other_weight,
                    ..
                },
            ) => Arc::ptr_eq(cover, other_cover) && weight == other_weight,
            (Growth::Widths(widths), Growth::Widths(other_widths)) => {
                Arc::ptr_eq(widths, other_widths)
            }
            _ => false,
        }
    }
}

impl Growth {
    /// The growth that gives the covered leaves their share of the height. None if they have so
    /// much already, or so little if they are to shrink, or if no leaf is covered.
    pub fn new(cover: Arc<LeafCover>, leaf_count: u32, grow: &Grow) -> Option<Growth> {
        let share = grow.share;
        let leaves = f64::from(leaf_count);
        let covered = f64::from(cover.count());
        // This solves `share = covered * (1 + weight) / (leaves + covered * weight)`.
        let weight = share * (leaves - covered) / (covered * (1.0 - share)) - 1.0;
        let is_as_asked = if grow.shrinks {
            weight < 0.0 && covered < leaves
        } else {
            weight > 0.0
        };
        (is_as_asked && weight.is_finite()).then_some(Growth::Scattered {
            cover,
            weight: weight.max(LEAST_ROOM - 1.0),
            leaves,
        })
    }

    /// The share of the room that lies before a share of the leaves.
    pub fn room_before(&self, leaf_share: f64) -> f64 {
        match self {
            Growth::Scattered {
                cover,
                weight,
                leaves,
            } => {
                let position = leaf_share * leaves;
                let weighted = position + weight * cover.covered_before(position);
                weighted / weighted_total(cover, *weight, *leaves)
            }
            Growth::Widths(widths) => widths.room_before(leaf_share),
        }
    }

    /// The reverse of [`Growth::room_before`].
    pub(super) fn leaves_before(&self, room_share: f64) -> f64 {
        match self {
            Growth::Scattered {
                cover,
                weight,
                leaves,
            } => {
                let weighted = room_share * weighted_total(cover, *weight, *leaves);
                cover.unweighted(weighted, *weight) / leaves
            }
            Growth::Widths(widths) => widths.leaves_before(room_share),
        }
    }
}

/// The room of all the leaves, where one that is not covered has 1.
fn weighted_total(cover: &LeafCover, weight: f64, leaves: f64) -> f64 {
    leaves + weight * f64::from(cover.count())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::LeafRank;

    fn grow(share: f64, shrinks: bool) -> Grow {
        Grow {
            group: String::new(),
            share,
            shrinks,
        }
    }

    #[test]
    fn shrinking_can_be_reversed_and_never_enlarges() {
        let covered = [LeafRank(0)..LeafRank(300), LeafRank(500)..LeafRank(600)];
        let cover = Arc::new(LeafCover::new(covered.into_iter()));
        assert!(Growth::new(cover.clone(), 1000, &grow(0.5, true)).is_none());
        assert!(Growth::new(cover.clone(), 1000, &grow(0.3, false)).is_none());
        for share in [0.0, 0.04] {
            let growth = Growth::new(cover.clone(), 1000, &grow(share, true)).unwrap();
            assert!((growth.room_before(0.3) - 0.75 * share).abs() < 1e-6);
            for leaves in [0.0, 0.1, 0.3, 0.4, 0.55, 0.9, 1.0] {
                let round_trip = growth.leaves_before(growth.room_before(leaves));
                assert!((round_trip - leaves).abs() < 1e-8);
            }
        }
    }

    #[test]
    fn growth_gives_scattered_leaves_their_share() {
        let covered = [LeafRank(10).alone(), LeafRank(500)..LeafRank(503)];
        let cover = Arc::new(LeafCover::new(covered.into_iter()));
        let growth = Growth::new(cover, 1000, &grow(0.8, false)).unwrap();

        let height = |first: f64, end: f64| {
            growth.room_before(end / 1000.0) - growth.room_before(first / 1000.0)
        };
        assert!((height(10.0, 11.0) - 0.2).abs() < 1e-12);
        assert!((height(500.0, 503.0) - 0.6).abs() < 1e-12);

        for share in [0.0, 0.004, 0.0105, 0.3, 0.502, 0.9, 1.0] {
            let round_trip = growth.leaves_before(growth.room_before(share));
            assert!((round_trip - share).abs() < 1e-12);
        }
    }
}
