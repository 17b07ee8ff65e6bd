//! What each kind of drag does to a surface's axes, as pure functions.
//!
//! Points and distances are shares of the accordions. Each function starts from the axes at the
//! start of the drag and takes the whole way since, so that errors do not add up.

use super::{X_AXIS, Y_AXIS};
use crate::view::{Axes, Camera};

/// The least share that a drag leaves of a box, or of what lies beyond it.
const MIN_SHARE: f64 = 0.004;

/// How far a stack turns for a drag along all of the x accordion, in degrees.
const YAW_PER_SHARE: f64 = 180.0;
/// How far a stack tilts for a drag along all of the y accordion, in degrees.
const PITCH_PER_SHARE: f64 = 120.0;

/// How far a drag has gone along each accordion. An accordion with `None` is left as it is.
pub type Shift = [Option<f64>; 2];

/// A rectangle of the data, which stays on the same nodes however the accordions change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DataRect {
    /// Its start and its end, as shares of the tree's depth or of the alignment's columns.
    pub x: [f64; 2],
    /// Its start and its end, as shares of the leaves before any growth.
    pub y: [f64; 2],
}

impl DataRect {
    /// The data that `axes` show between two opposite corners.
    pub fn between(axes: &Axes, corner: [f64; 2], opposite: [f64; 2]) -> DataRect {
        let span = |axis: usize| {
            let start = corner[axis].min(opposite[axis]);
            let end = corner[axis].max(opposite[axis]);
            [start, end]
        };
        DataRect {
            x: span(X_AXIS).map(|share| axes.x.to_data(share)),
            y: span(Y_AXIS).map(|share| axes.data_y(share)),
        }
    }

    /// Where `axes` show it: its start and its end along each accordion.
    pub fn on_screen(&self, axes: &Axes) -> [[f64; 2]; 2] {
        [
            self.x.map(|share| axes.x.to_screen(share)),
            self.y.map(|share| axes.screen_y(share)),
        ]
    }
}

/// Which of a box's two sides along one axis a drag moves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HeldSides {
    Neither,
    /// The side with the lesser coordinate.
    Start,
    End,
    Both,
}

/// The sides that are held along x and y when a box is moved, and not resized.
pub const WHOLE_BOX: [HeldSides; 2] = [HeldSides::Both; 2];

impl HeldSides {
    /// The same sides, on an axis that runs the other way.
    pub fn mirrored(self) -> HeldSides {
        match self {
            HeldSides::Start => HeldSides::End,
            HeldSides::End => HeldSides::Start,
            HeldSides::Neither | HeldSides::Both => self,
        }
    }

    /// Where a box's start and end are after a shift, which stops short of the screen's edges and
    /// of the box's other side. None if no side is held.
    fn shifted(self, [start, end]: [f64; 2], shift: f64) -> Option<[f64; 2]> {
        let min_shift = (MIN_SHARE - start).min(0.0);
        let max_shift = (1.0 - MIN_SHARE - end).max(0.0);
        let max_shrink = (end - start - MIN_SHARE).max(0.0);
        match self {
            HeldSides::Neither => None,
            HeldSides::Start => Some([start + shift.clamp(min_shift, max_shrink), end]),
            HeldSides::End => Some([start, end + shift.clamp(-max_shrink, max_shift)]),
            HeldSides::Both => {
                let shift = shift.clamp(min_shift, max_shift);
                Some([start + shift, end + shift])
            }
        }
    }
}

/// The axes after the held sides of a box have been moved by `shift`.
pub fn resized(start_axes: &Axes, rect: DataRect, sides: [HeldSides; 2], shift: Shift) -> Axes {
    let screen_spans = rect.on_screen(start_axes);
    // The y accordion maps the leaves after they have been grown.
    let data_spans = [rect.x, rect.y.map(|share| start_axes.apply_growth(share))];

    let mut axes = start_axes.clone();
    for (axis, accordion) in [&mut axes.x, &mut axes.y].into_iter().enumerate() {
        let [data_start, data_end] = data_spans[axis];
        if let Some(shift) = shift[axis]
            && let Some(screen_span) = sides[axis].shifted(screen_spans[axis], shift)
            && data_start < data_end
        {
            *accordion = accordion.resized([data_start, data_end], screen_span);
        }
    }
    axes
}

/// The axes after the point `grabbed` has been carried along by `shift`.
pub fn slid(start_axes: &Axes, grabbed: [f64; 2], shift: Shift) -> Axes {
    let mut axes = start_axes.clone();
    for (axis, accordion) in [&mut axes.x, &mut axes.y].into_iter().enumerate() {
        if let Some(shift) = shift[axis] {
            *accordion = accordion.slid(grabbed[axis], grabbed[axis] + shift);
        }
    }
    axes
}

/// The axes after a stack has been turned so that its near side follows a drag of `[x, y]`.
pub fn orbited(start_axes: &Axes, [x, y]: [f64; 2]) -> Axes {
    let yaw = start_axes.camera.yaw - YAW_PER_SHARE * x;
    let pitch = start_axes.camera.pitch + PITCH_PER_SHARE * y;
    let mut axes = start_axes.clone();
    axes.camera = Camera {
        yaw: yaw.clamp(*Camera::YAW.start(), *Camera::YAW.end()),
        pitch: pitch.clamp(*Camera::PITCH.start(), *Camera::PITCH.end()),
    };
    axes
}
