//! A panel's two axes as they are at one moment, and the animation between two such moments.

use std::{sync::Arc, time::Duration};

use serde::{Deserialize, Serialize};

use super::marks::Cover;
use crate::{
    store::parts::part,
    view::{Accordion, Camera},
};

/// The room of each leaf, where a layout does not give all the same: a rising map from a share of the leaves to a share
/// of the room, both from 0 to 1.
#[derive(Serialize, Deserialize)]
pub struct Widths {
    pub knots: Vec<[f64; 2]>,
}

impl Widths {
    /// The share of the room that lies before a share of the leaves.
    pub fn room_before(&self, leaves: f64) -> f64 {
        crate::view::state::accordion::map(&self.knots, 0, leaves)
    }

    /// The reverse of [`Widths::room_before`].
    fn leaves_before(&self, room: f64) -> f64 {
        crate::view::state::accordion::map(&self.knots, 1, room)
    }
}

/// Room for the leaves that is not the same for each.
#[derive(Clone, Serialize, Deserialize)]
pub enum Growth {
    /// Each covered leaf counts as `1 + weight` leaves.
    Scattered {
        #[serde(with = "part")]
        cover: Arc<Cover>,
        weight: f64,
        leaves: f64,
    },
    Widths(#[serde(with = "part")] Arc<Widths>),
}

impl PartialEq for Growth {
    fn eq(&self, other: &Self) -> bool {
        let identity = |growth: &Growth| match growth {
            Growth::Scattered { cover, weight, .. } => (Arc::as_ptr(cover).addr(), *weight),
            Growth::Widths(widths) => (Arc::as_ptr(widths).addr(), 0.0),
        };
        identity(self) == identity(other)
    }
}

impl Growth {
    /// The growth that gives the covered leaves a share of the height; none if they have that already.
    pub fn new(cover: Arc<Cover>, leaves: u32, share: f64) -> Option<Growth> {
        let (leaves, covered) = (f64::from(leaves), f64::from(cover.count()));
        let weight = share * (leaves - covered) / (covered * (1.0 - share)) - 1.0;
        (weight > 0.0 && weight.is_finite()).then_some(Growth::Scattered {
            cover,
            weight,
            leaves,
        })
    }

    fn forward(&self, data: f64) -> f64 {
        match self {
            Growth::Scattered {
                cover,
                weight,
                leaves,
            } => {
                (data * leaves + weight * cover.before(data * leaves))
                    / (leaves + weight * f64::from(cover.count()))
            }
            Growth::Widths(widths) => widths.room_before(data),
        }
    }

    fn back(&self, grown: f64) -> f64 {
        match self {
            Growth::Scattered {
                cover,
                weight,
                leaves,
            } => {
                cover.unweighted(
                    grown * (leaves + weight * f64::from(cover.count())),
                    *weight,
                ) / leaves
            }
            Growth::Widths(widths) => widths.leaves_before(grown),
        }
    }
}

/// The growth comes first, and the y accordion maps its result.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Axes {
    /// From the root to the leaves.
    pub x: Accordion,
    /// Along the leaves.
    pub y: Accordion,
    /// Of an alignment.
    pub columns: Accordion,
    pub growth: Option<Growth>,
    pub camera: Camera,
}

impl Clone for Axes {
    fn clone(&self) -> Self {
        let mut axes = Axes::default();
        axes.clone_from(self);
        axes
    }

    fn clone_from(&mut self, source: &Self) {
        self.x.clone_from(&source.x);
        self.y.clone_from(&source.y);
        self.columns.clone_from(&source.columns);
        self.growth.clone_from(&source.growth);
        self.camera = source.camera;
    }
}

impl Axes {
    /// From a share of the leaves to what the y accordion takes.
    pub fn grown(&self, data: f64) -> f64 {
        self.growth
            .as_ref()
            .map_or(data, |growth| growth.forward(data))
    }

    pub fn ungrown(&self, grown: f64) -> f64 {
        self.growth
            .as_ref()
            .map_or(grown, |growth| growth.back(grown))
    }

    #[inline]
    pub fn screen_y(&self, data: f64) -> f64 {
        self.y.screen(self.grown(data))
    }

    /// The reverse of [`Axes::screen_y`].
    #[inline]
    pub fn data_y(&self, screen: f64) -> f64 {
        self.ungrown(self.y.data(screen))
    }

    /// Nearly the same picture, with the growth folded into the accordion.
    fn flatten(&mut self) {
        if self.growth.is_some() {
            let samples = (1..2048).map(|step| f64::from(step) / 2048.0);
            let knots: Vec<_> = samples
                .map(|screen| [self.data_y(screen), screen])
                .collect();
            self.y.refill(knots);
            self.growth = None;
        }
    }
}

/// Axes on their way to a target. A new target takes over from wherever they are.
#[derive(Default)]
pub struct Motion {
    from: Axes,
    /// The target, with the same growth as `from`.
    to: Axes,
    pub target: Axes,
    pub current: Axes,
    /// The start and the length.
    span: Option<(Duration, Duration)>,
}

impl Motion {
    pub fn aim(&mut self, target: &Axes, time: Duration, length: Duration) {
        if *target == self.target {
            return;
        }
        self.from.clone_from(&self.current);
        self.to.clone_from(target);
        self.target.clone_from(target);
        if self.from.growth != self.to.growth {
            self.from.flatten();
            self.to.flatten();
        }
        // Each interruption adds the knots of one more target.
        for axis in [&mut self.from.x, &mut self.from.y, &mut self.from.columns] {
            if axis.knots().len() > 4096 {
                let every_other: Vec<_> = axis.knots().iter().copied().step_by(2).collect();
                axis.refill(every_other);
            }
        }
        self.span = Some((time, length));
    }

    /// Brings `now` up to `time`, and says whether it has further to go.
    pub fn advance(&mut self, time: Duration) -> bool {
        let Some((start, length)) = self.span else {
            return false;
        };
        if time >= start + length {
            self.current.clone_from(&self.target);
            self.span = None;
            return false;
        }
        let eased = 1.0 - (1.0 - time.saturating_sub(start).div_duration_f64(length)).powi(3);
        self.current.x.blend(&self.from.x, &self.to.x, eased);
        self.current.y.blend(&self.from.y, &self.to.y, eased);
        self.current
            .columns
            .blend(&self.from.columns, &self.to.columns, eased);
        self.current.camera = self.from.camera.toward(self.to.camera, eased);
        self.current.growth.clone_from(&self.to.growth);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::LeafRank;

    #[test]
    fn growth_gives_scattered_leaves_their_share() {
        let growth = Growth::new(
            Arc::new(Cover::new(
                [LeafRank(10).alone(), LeafRank(500)..LeafRank(503)].into_iter(),
            )),
            1000,
            0.8,
        )
        .unwrap();
        let height = |lo: f64, hi: f64| growth.forward(hi / 1000.0) - growth.forward(lo / 1000.0);
        assert!(
            (height(10.0, 11.0) - 0.2).abs() < 1e-12 && (height(500.0, 503.0) - 0.6).abs() < 1e-12
        );
        for data in [0.0, 0.004, 0.0105, 0.3, 0.502, 0.9, 1.0] {
            assert!((growth.back(growth.forward(data)) - data).abs() < 1e-12);
        }
    }

    #[test]
    fn an_interrupted_step_goes_on_from_where_it_is() {
        let (mut motion, ms) = (Motion::default(), Duration::from_millis);
        let stretched = |share| Axes {
            y: Accordion::default().stretched([0.0, 0.1], share),
            ..Axes::default()
        };
        motion.aim(&stretched(0.9), ms(0), ms(100));
        assert!(motion.advance(ms(30)));
        let reached = motion.current.screen_y(0.1);
        assert!(reached > 0.1 && reached < 0.9);
        motion.aim(&stretched(0.2), ms(30), ms(100));
        motion.advance(ms(30));
        assert!((motion.current.screen_y(0.1) - reached).abs() < 1e-12);
        assert!(!motion.advance(ms(130)) && motion.current == stretched(0.2));
    }
}
