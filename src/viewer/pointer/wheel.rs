//! Stretching with the wheel or a touchpad, about a pivot that stays where it is.
//!
//! One row of pixels can hold a million leaves, so the pointer's own position would miss the leaf
//! that it hovers on. The pivot is therefore the exact place of the hovered node, and it is kept
//! from notch to notch, so that the wheel arrives at that node.

use std::time::Duration;

use super::{GestureMove, X_AXIS, Y_AXIS, surface::Surface};
use crate::{
    scene::ruler::SLOT_LENGTH,
    view::PanelIndex,
    viewer::{GestureId, Viewer},
};

/// The factor by which one notch stretches.
const STRETCH_PER_NOTCH: f64 = 1.45;

/// The most notches that one event counts for, either way.
const MAX_NOTCHES: f64 = 20.0;

/// After a longer pause, the wheel starts another step of undo.
const MAX_PAUSE: Duration = Duration::from_millis(700);

/// The pivot snaps to what is hovered from up to this many times the pointer's tolerance.
const SNAP_TOLERANCES: f64 = 2.0;

/// Notches that follow each other on one surface, and are one step of undo.
#[derive(Clone, Copy)]
pub struct WheelRun {
    last_notch_time: Duration,
    /// Where the pointer was at the last notch.
    position: Option<[f64; 2]>,
    pivot: Pivot,
    gesture: GestureId,
}

/// The point that the wheel holds still.
#[derive(Clone, Copy)]
struct Pivot {
    surface: Surface,
    shares: [f64; 2],
}

impl Viewer {
    /// Stretches by some notches along x and y, in an animation that takes `duration`.
    pub(super) fn turn_wheel(&mut self, notches: [f64; 2], time: Duration, duration: Duration) {
        if self.is_dragging() {
            return;
        }
        let pivot = self.pivot_at_pointer().unwrap_or(self.central_pivot());
        let surface = pivot.surface;
        let Some(zoom_limits) = self.zoom_limits(surface) else {
            return;
        };
        let run = self.wheel_run_with_notch(pivot, time);
        self.pointer.last_wheel_run = Some(run);

        let notches = if surface.is_cells() {
            notches_on_cells(notches)
        } else {
            notches
        };
        // Starting from the target lets a notch add to those that are still being eased.
        let mut axes = surface.surface_axes(self.animations[surface.panel].target.clone());
        for (axis, accordion) in [&mut axes.x, &mut axes.y].into_iter().enumerate() {
            if notches[axis] != 0.0 {
                let factor = STRETCH_PER_NOTCH.powf(notches[axis].clamp(-MAX_NOTCHES, MAX_NOTCHES));
                *accordion = accordion.zoomed(run.pivot.shares[axis], factor, zoom_limits[axis]);
            }
        }
        let gesture_move = GestureMove {
            gesture: run.gesture,
            surface,
            axes,
            duration,
        };
        self.show_and_send(gesture_move, time);
    }

    /// The run that a notch continues or starts. A run keeps its pivot while the pointer rests.
    fn wheel_run_with_notch(&self, mut pivot: Pivot, time: Duration) -> WheelRun {
        let position = self.pointer.position;
        let ongoing_run = self.pointer.last_wheel_run.filter(|run| {
            time <= run.last_notch_time + MAX_PAUSE && run.pivot.surface == pivot.surface
        });
        if let Some(run) = ongoing_run
            && let Some(last_position) = run.position
            && position.is_some_and(|position| self.is_same_place(last_position, position))
        {
            pivot = run.pivot;
        }
        WheelRun {
            last_notch_time: time,
            position,
            pivot,
            gesture: ongoing_run.map_or_else(|| self.new_gesture(), |run| run.gesture),
        }
    }

    /// The magnification at which the wheel stops, for each accordion. None if the panel is
    /// missing.
    fn zoom_limits(&self, surface: Surface) -> Option<[f64; 2]> {
        let panel = self.snapshot.panels.get(surface.panel.index())?;
        let x_limit = match &self.snapshot.alignment {
            Some(alignment) if surface.is_cells() => alignment.zoom_limit(),
            _ => panel.zoom_limit_x(),
        };
        Some([x_limit, panel.zoom_limit_y()])
    }

    /// The middle of the first panel, for when the pointer is on no surface.
    fn central_pivot(&self) -> Pivot {
        let surface = if self.snapshot.alignment.is_some() {
            Surface::cells(PanelIndex::FIRST)
        } else {
            Surface::tree(PanelIndex::FIRST)
        };
        Pivot {
            surface,
            shares: [0.5; 2],
        }
    }

    /// The pointer's place, snapped to the hovered column and the hovered node where they are near.
    fn pivot_at_pointer(&self) -> Option<Pivot> {
        let position = self.pointer.position?;
        let surface = self.surface_at(position)?;
        let areas = self.areas_of(surface)?;
        let size = areas.tree_size();
        let mut shares = areas.shares(position);
        if let Some(column_share) = self.hovered_column_share(surface.panel)
            && self.snaps_across(column_share - shares[X_AXIS], size.columns)
        {
            shares[X_AXIS] = column_share;
        }
        if let Some(node_share) = self.hovered_node_share(surface.panel)
            && self.snaps_across(node_share - shares[Y_AXIS], size.rows)
        {
            shares[Y_AXIS] = node_share;
        }
        Some(Pivot { surface, shares })
    }

    /// Whether the pivot snaps across a distance in shares, on an axis of this many pixels. On a
    /// stack it always does, since under a camera the pointer's shares say little about a plane.
    fn snaps_across(&self, distance: f64, axis_pixels: i32) -> bool {
        let pixels = distance.abs() * f64::from(axis_pixels);
        pixels <= SNAP_TOLERANCES * self.tolerance() || self.snapshot.view.layout.has_planes()
    }

    /// Where the middle of the hovered column will be once the panel's animation has ended.
    fn hovered_column_share(&self, panel: PanelIndex) -> Option<f64> {
        let alignment = self.snapshot.alignment.as_ref()?;
        let column = self.hovered.as_ref()?.column?;
        let data_share = (f64::from(column) + 0.5) / f64::from(alignment.columns);
        Some(self.animations[panel].target.columns.to_screen(data_share))
    }

    /// Where the hovered node will be along the leaves once the panel's animation has ended. None
    /// unless the node is drawn with this panel's axes.
    fn hovered_node_share(&self, panel: PanelIndex) -> Option<f64> {
        let node = &self.hovered.as_ref()?.node;
        if self.snapshot.axes_owner(node.panel) != panel {
            return None;
        }
        let leaf_count = self.snapshot.panels[node.panel].leaf_count();
        let data_share = node.geometry.y as f64 / SLOT_LENGTH as f64 / leaf_count;
        Some(self.animations[panel].target.screen_y(data_share))
    }
}

/// On an alignment's cells Ctrl has the opposite effect: the plain wheel stretches both ways, and
/// with Ctrl only the rows.
fn notches_on_cells([x, y]: [f64; 2]) -> [f64; 2] {
    if x == 0.0 {
        [y, y]
    } else if y != 0.0 {
        [0.0, y]
    } else {
        [x, y]
    }
}
