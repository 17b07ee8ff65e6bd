//! What the coordinator and the nodes say to each other.
//!
//! [`Hello`] and [`Welcome::Refused`] are JSON and must stay as they are, so that any two builds can tell that they
//! differ. All else is postcard, and may change with any build.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::file::Tile;
use crate::{
    base::{Rect, Size},
    paint::Choice,
    scene::Overlay,
    store::{
        NodeId,
        parts::{Digest, Part, part},
    },
    view::{Accordion, Axes, Growth, Snapshot, layouts::stack::Camera},
    viewer::{Input, Spread},
};

/// The most bytes of a part in one answer.
pub const CHUNK: usize = 1 << 20;
/// How [`Health::fetching`] starts when that has failed.
pub const CANNOT_FETCH: &str = "Cannot fetch";
/// The knots of all panels together, in a moving frame. Each takes about 7 bytes.
const MOVING_KNOTS: usize = 440;
/// In a moving frame, knots are rounded to these parts of the data and of the screen.
const STEPS: [f64; 2] = [(1u64 << 41) as f64, (1 << 20) as f64];

#[derive(Serialize, Deserialize)]
pub struct Hello {
    pub build: String,
    pub name: String,
    /// Tells one process from another of the same name.
    pub instance: u32,
    pub pid: u32,
}

#[derive(Serialize, Deserialize)]
pub enum Welcome {
    Refused(String),
    /// Another process draws this node's tiles.
    Taken,
    Assigned(Assignment),
}

/// All that a node knows of the wall file.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    pub node: usize,
    pub tiles: Vec<Tile>,
    /// The tiles of all nodes.
    pub all: Vec<Rect>,
    pub size: Size,
    pub scale: f64,
    pub bare: bool,
    pub headless: bool,
    pub painter: Choice,
    /// For a scene, in microseconds.
    pub budget: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Order {
    /// Draw a packed [`Picture`]. Numbers rise from 1.
    Draw(u64, Vec<u8>),
    /// Show that frame.
    Swap(u64),
    /// That process has no place on the wall, and must ask for one again.
    Dismiss(u32),
    Quit,
}

/// The whole state, so that a node that missed anything is right with the next one.
#[derive(Serialize, Deserialize)]
pub struct Picture {
    #[serde(with = "part")]
    pub snapshot: Arc<Snapshot>,
    pub stance: Stance,
    pub overlay: Overlay,
    pub pattern: bool,
    pub notice: Option<String>,
}

/// The accordions of all panels.
#[derive(Serialize, Deserialize)]
pub enum Stance {
    Resting(Part<Vec<Axes>>),
    /// For each panel, the steps from knot to knot of its three accordions; and the first one's camera.
    Moving(Vec<([Steps; 3], Option<Growth>)>, Camera),
}

type Steps = Vec<[u64; 2]>;

impl Stance {
    /// Near enough for a frame that is seen for an instant, and small however many knots a blend has.
    pub fn moving(panels: &[Axes]) -> Stance {
        let total: usize = panels
            .iter()
            .map(|axes| axes.x.knots().len() + axes.y.knots().len() + axes.columns.knots().len())
            .sum();
        let steps = |accordion: &Accordion| {
            let knots = accordion.knots();
            let most = (knots.len() * MOVING_KNOTS / total).max(12);
            let sample = knots
                .iter()
                .copied()
                .step_by(knots.len().div_ceil(2 * MOVING_KNOTS));
            let thinned = (knots.len() > most).then(|| Accordion::within(most, sample));
            let (knots, mut last) = (thinned.as_ref().map_or(knots, Accordion::knots), [0; 2]);
            let step = |knot: &[f64; 2]| {
                [0, 1].map(|axis| {
                    let at = (knot[axis] * STEPS[axis]).round() as u64;
                    at - std::mem::replace(&mut last[axis], at)
                })
            };
            knots[1..knots.len() - 1].iter().map(step).collect()
        };
        let rough = panels.iter().map(|axes| {
            (
                [&axes.x, &axes.y, &axes.columns].map(steps),
                axes.growth.clone(),
            )
        });
        Stance::Moving(
            rough.collect(),
            panels.first().map_or([0.0; 2], |axes| axes.camera),
        )
    }

    pub fn write_to(&self, panels: &mut Vec<Axes>) {
        match self {
            Stance::Resting(exact) => panels.clone_from(&exact.0),
            Stance::Moving(rough, camera) => {
                panels.resize_with(rough.len(), Axes::default);
                panels
                    .iter_mut()
                    .take(1)
                    .for_each(|axes| axes.camera = *camera);
                for (axes, (steps, growth)) in panels.iter_mut().zip(rough) {
                    for (accordion, steps) in [&mut axes.x, &mut axes.y, &mut axes.columns]
                        .into_iter()
                        .zip(steps)
                    {
                        accordion.refill(steps.iter().scan([0.0; 2], |at, step| {
                            *at = [0, 1].map(|axis| at[axis] + step[axis] as f64 / STEPS[axis]);
                            Some(*at)
                        }));
                    }
                    axes.growth.clone_from(growth);
                }
            }
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct News {
    pub node: usize,
    pub instance: u32,
    pub said: Said,
}

#[derive(Serialize, Deserialize)]
pub enum Said {
    /// The frame is drawn and can be shown.
    Ready {
        frame: u64,
        exact: bool,
    },
    Alive(Health),
    /// With the label under the pointer.
    Input(Input, Option<(usize, NodeId)>),
    /// A row of the window's table of keys.
    Key(usize),
    /// The whole wall is to end.
    Quit,
    /// The node ends, for this reason.
    Failed(String),
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Health {
    /// The frame on its tiles, or 0.
    pub shown: u64,
    pub frame_ms: Option<Spread>,
    /// How far it has come with data that it has needed for a while.
    pub fetching: Option<String>,
    pub detail: String,
}

/// Asks for the [`CHUNK`] of a part from an offset on. The answer starts with the part's length, in 8 bytes.
#[derive(Serialize, Deserialize)]
pub struct Wanted(pub Digest, pub u64);

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moving_accordions_are_small_and_close() {
        let (mut rng, mut sum) = (fastrand::Rng::with_seed(3), 0.0);
        let knots = (1..700).map(|at| {
            sum += rng.f64() / 700.0;
            [f64::from(at) / 700.0, sum]
        });
        let (mut y, mut back) = (Accordion::default(), Vec::new());
        y.refill(knots);
        let deep = Accordion::focused([0.7, 0.7 + 1e-7], 0.8);
        let panels = [y, deep].map(|y| Axes {
            y,
            ..Axes::default()
        });
        assert!(encode(&Stance::moving(&panels)).len() < 3500);
        Stance::moving(&panels).write_to(&mut back);
        for screen in (0..1000).map(|at| f64::from(at) / 1000.0) {
            assert!((back[0].y.screen(panels[0].y.data(screen)) - screen).abs() < 5e-4);
            assert!((back[1].y.screen(panels[1].y.data(screen)) - screen).abs() < 0.02);
        }
    }
}
