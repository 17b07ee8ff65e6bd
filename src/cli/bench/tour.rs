//! The scripted navigation, in which every frame is a new view.
//!
//! It dives from the whole tree to single leaves at one place after another, and slides a little at
//! each step. A layout with planes is orbited instead. The places come from a fixed seed, so that
//! every run draws the same frames.

use crate::view::{Axes, Camera, Panel, Snapshot};

pub const FRAMES_PER_DIVE: usize = 30;
/// A dive zooms in until about this many leaves are left in view.
const LEAVES_AFTER_DIVE: f64 = 40.0;

/// One frame of the tour: the axes of each panel.
pub type TourFrame = Vec<Axes>;

/// One frame's move within a dive. Positions are shares of the picture, from 0 to 1.
struct DiveStep {
    /// How many frames of this dive came before.
    depth: f64,
    /// Where the step zooms in.
    focus: f64,
    /// Where that place is then slid to.
    next_focus: f64,
}

/// The first `frame_count` frames of the tour.
pub fn plan(snapshot: &Snapshot, frame_count: usize) -> Vec<TourFrame> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut tour = Vec::with_capacity(frame_count);
    while tour.len() < frame_count {
        let dive_length = FRAMES_PER_DIVE.min(frame_count - tour.len());
        let mut focus = 0.1 + 0.8 * rng.f64();
        let panels = &snapshot.panels;
        let mut frame: TourFrame = panels.iter().map(|panel| panel.axes.clone()).collect();
        for depth in 0..dive_length {
            let step = DiveStep {
                depth: depth as f64,
                focus,
                next_focus: focus + 0.01 * (rng.f64() - 0.5),
            };
            for (axes, panel) in frame.iter_mut().zip(panels) {
                step.apply(axes, panel, snapshot);
            }
            focus = step.next_focus;
            tour.push(frame.clone());
        }
    }
    tour
}

impl DiveStep {
    fn apply(&self, axes: &mut Axes, panel: &Panel, snapshot: &Snapshot) {
        let factor = self.zoom_factor(panel);
        if let Some(alignment) = snapshot.alignment.as_ref() {
            axes.columns = axes
                .columns
                .zoomed(self.focus, factor, alignment.zoom_limit())
                .slid(self.focus, self.next_focus);
        }
        if snapshot.view.layout.has_planes() {
            let Camera { yaw, pitch } = panel.axes.camera;
            axes.camera = Camera {
                yaw: yaw + 30.0 - 2.0 * self.depth,
                pitch: pitch + self.depth / 3.0,
            };
        } else {
            axes.y = axes
                .y
                .zoomed(self.focus, factor, panel.leaf_count())
                .slid(self.focus, self.next_focus);
            axes.x = axes.x.zoomed(0.5, 1.01, 10.0);
        }
    }

    /// Steps grow as the dive goes on, so that half of the frames are near the overview, which
    /// costs most. The exponents of one dive add up to about 1.
    fn zoom_factor(&self, panel: &Panel) -> f64 {
        let whole_dive = (panel.leaf_count() / LEAVES_AFTER_DIVE).max(2.0);
        let exponent = 3.0 * self.depth * self.depth / (FRAMES_PER_DIVE as f64).powi(3);
        whole_dive.powf(exponent)
    }
}
