//! The axes of all panels, in the form in which a frame carries them to the nodes.
//!
//! At rest they are exact, and are a part that each node fetches once. In motion they change with
//! every frame, and a blend of two accordions can have any number of knots. So the knots are then
//! thinned, rounded to fixed point, and sent as differences, which postcard writes in few bytes.

use serde::{Deserialize, Serialize};

use crate::{
    store::parts::SharedPart,
    view::{Accordion, Axes, Camera, Growth},
};

/// The knots that all accordions of a moving frame share. Each takes about 7 bytes.
const KNOT_BUDGET: usize = 440;
/// No accordion is thinned to fewer knots, however small its share of the budget is.
const MIN_KNOTS: usize = 12;
/// Thinning takes quadratic time, so it starts from an even sample of at most this many knots.
const MAX_SAMPLED_KNOTS: usize = 2 * KNOT_BUDGET;
/// The fixed-point units in the whole of the data.
const DATA_UNITS: f64 = (1u64 << 41) as f64;
/// The fixed-point units in the whole of the screen.
const SCREEN_UNITS: f64 = (1 << 20) as f64;

/// The axes of all panels in one frame.
#[derive(Serialize, Deserialize)]
pub enum FrameAxes {
    Resting(SharedPart<Vec<Axes>>),
    Moving {
        panels: Vec<RoundedAxes>,
        /// The first panel's camera.
        camera: Camera,
    },
}

impl FrameAxes {
    /// Near enough for a frame that is seen for an instant, and small however many knots there are.
    pub fn moving(panels: &[Axes]) -> FrameAxes {
        let total_knots = panels.iter().map(count_knots).sum();
        FrameAxes::Moving {
            panels: panels
                .iter()
                .map(|axes| RoundedAxes::new(axes, total_knots))
                .collect(),
            camera: panels.first().map_or(Camera::default(), |axes| axes.camera),
        }
    }

    /// Overwrites `target`, and uses its allocations again.
    pub fn write_to(&self, target: &mut Vec<Axes>) {
        match self {
            FrameAxes::Resting(SharedPart(exact)) => target.clone_from(exact),
            FrameAxes::Moving { panels, camera } => {
                target.resize_with(panels.len(), Axes::default);
                if let Some(first) = target.first_mut() {
                    first.camera = *camera;
                }
                for (axes, rounded) in target.iter_mut().zip(panels) {
                    rounded.write_to(axes);
                }
            }
        }
    }
}

fn count_knots(axes: &Axes) -> usize {
    axes.x.knots().len() + axes.y.knots().len() + axes.columns.knots().len()
}

/// One panel's axes in a moving frame.
#[derive(Serialize, Deserialize)]
pub struct RoundedAxes {
    x: RoundedAccordion,
    y: RoundedAccordion,
    columns: RoundedAccordion,
    growth: Option<Growth>,
}

impl RoundedAxes {
    fn new(axes: &Axes, total_knots: usize) -> RoundedAxes {
        RoundedAxes {
            x: RoundedAccordion::thinned(&axes.x, total_knots),
            y: RoundedAccordion::thinned(&axes.y, total_knots),
            columns: RoundedAccordion::thinned(&axes.columns, total_knots),
            growth: axes.growth.clone(),
        }
    }

    fn write_to(&self, axes: &mut Axes) {
        self.x.write_to(&mut axes.x);
        self.y.write_to(&mut axes.y);
        self.columns.write_to(&mut axes.columns);
        axes.growth.clone_from(&self.growth);
    }
}

/// A position or a distance, in [`DATA_UNITS`] and [`SCREEN_UNITS`].
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct FixedPoint {
    data: u64,
    screen: u64,
}

/// An accordion's inner knots. Its two ends are always the same, and are not sent.
#[derive(Serialize, Deserialize)]
struct RoundedAccordion {
    /// From each knot to the next. Knots only rise, so no step is negative.
    steps: Vec<FixedPoint>,
}

impl RoundedAccordion {
    /// The accordion gets the share of [`KNOT_BUDGET`] that it has of the frame's `total_knots`.
    fn thinned(accordion: &Accordion, total_knots: usize) -> RoundedAccordion {
        let knots = accordion.knots();
        let max_knots = (knots.len() * KNOT_BUDGET / total_knots).max(MIN_KNOTS);
        if knots.len() <= max_knots {
            return RoundedAccordion::new(accordion);
        }
        let stride = knots.len().div_ceil(MAX_SAMPLED_KNOTS);
        let sample = knots.iter().copied().step_by(stride);
        RoundedAccordion::new(&Accordion::through_at_most(max_knots, sample))
    }

    fn new(accordion: &Accordion) -> RoundedAccordion {
        let knots = accordion.knots();
        let inner_knots = &knots[1..knots.len() - 1];
        let mut steps = Vec::with_capacity(inner_knots.len());
        let mut previous = FixedPoint::default();
        for &[data, screen] in inner_knots {
            let rounded = FixedPoint {
                data: (data * DATA_UNITS).round() as u64,
                screen: (screen * SCREEN_UNITS).round() as u64,
            };
            steps.push(FixedPoint {
                data: rounded.data - previous.data,
                screen: rounded.screen - previous.screen,
            });
            previous = rounded;
        }
        RoundedAccordion { steps }
    }

    fn write_to(&self, accordion: &mut Accordion) {
        let knots = self.steps.iter().scan([0.0; 2], |[data, screen], step| {
            *data += step.data as f64 / DATA_UNITS;
            *screen += step.screen as f64 / SCREEN_UNITS;
            Some([*data, *screen])
        });
        accordion.set_inner_knots(knots);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wall::message::encode;

    /// One fixed accordion with more knots than the budget, and no two slopes alike.
    fn jagged_accordion() -> Accordion {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut screen = 0.0;
        let mut knots = Vec::new();
        for index in 1..700 {
            screen += rng.f64() / 700.0;
            knots.push([f64::from(index) / 700.0, screen]);
        }
        let mut accordion = Accordion::default();
        accordion.set_inner_knots(knots);
        accordion
    }

    #[test]
    fn moving_accordions_are_small_and_close() {
        let deep_zoom = Accordion::focused([0.7, 0.7 + 1e-7], 0.8);
        let sent = [jagged_accordion(), deep_zoom].map(|y| Axes {
            y,
            ..Axes::default()
        });
        let moving = FrameAxes::moving(&sent);
        assert!(encode(&moving).len() < 3500);

        let mut received = Vec::new();
        moving.write_to(&mut received);
        for step in 0..1000 {
            let screen = f64::from(step) / 1000.0;
            let error = |panel: usize| {
                let data = sent[panel].y.to_data(screen);
                (received[panel].y.to_screen(data) - screen).abs()
            };
            assert!(error(0) < 5e-4);
            assert!(error(1) < 0.02);
        }
    }
}
