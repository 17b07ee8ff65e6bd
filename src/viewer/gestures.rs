//! What a drag does to a panel's axes. All positions are shares of the accordions.

use crate::view::{Axes, Camera};

/// A box in the data, whose sides can be dragged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub x: [f64; 2],
    /// As shares of the leaves, whatever has been grown.
    pub y: [f64; 2],
}

impl Extent {
    pub fn between(axes: &Axes, a: [f64; 2], b: [f64; 2]) -> Extent {
        let [x, y] = [0, 1].map(|axis| [a[axis].min(b[axis]), a[axis].max(b[axis])]);
        Extent {
            x: x.map(|at| axes.x.data(at)),
            y: y.map(|at| axes.data_y(at)),
        }
    }

    pub fn on_screen(&self, axes: &Axes) -> [[f64; 2]; 2] {
        [
            self.x.map(|at| axes.x.screen(at)),
            self.y.map(|at| axes.screen_y(at)),
        ]
    }
}

/// Which sides of a box move: for x and for y, the lesser and the greater.
pub type Sides = [[bool; 2]; 2];

pub const ALL_SIDES: Sides = [[true; 2]; 2];

/// The least that a drag leaves of a box, or of what lies beyond it.
const LEAST: f64 = 0.004;

/// Moves sides of the box by `shift`. An axis with no shift is left as it is.
pub fn resized(from: &Axes, extent: Extent, sides: Sides, shift: [Option<f64>; 2]) -> Axes {
    let (screen, data, mut axes) = (
        extent.on_screen(from),
        [extent.x, extent.y.map(|at| from.grown(at))],
        from.clone(),
    );
    for (axis, accordion) in [&mut axes.x, &mut axes.y].into_iter().enumerate() {
        let ([start, end], Some(shift)) = (screen[axis], shift[axis]) else {
            continue;
        };
        let (back, forward, inner) = (
            (LEAST - start).min(0.0),
            (1.0 - LEAST - end).max(0.0),
            (end - start - LEAST).max(0.0),
        );
        let to = match sides[axis] {
            [true, true] => [start, end].map(|at| at + shift.clamp(back, forward)),
            [true, false] => [start + shift.clamp(back, inner), end],
            [false, true] => [start, end + shift.clamp(-inner, forward)],
            [false, false] => continue,
        };
        if data[axis][0] < data[axis][1] {
            *accordion = accordion.resized(data[axis], to);
        }
    }
    axes
}

/// Carries the point `grabbed` along by `shift`.
pub fn slid(from: &Axes, grabbed: [f64; 2], shift: [Option<f64>; 2]) -> Axes {
    let mut axes = from.clone();
    for (axis, accordion) in [&mut axes.x, &mut axes.y].into_iter().enumerate() {
        if let Some(shift) = shift[axis] {
            *accordion = accordion.slid(grabbed[axis], grabbed[axis] + shift);
        }
    }
    axes
}

/// Turns a stack, so that its near side follows the pointer.
pub fn orbited(from: &Axes, [x, y]: [f64; 2]) -> Axes {
    let camera = Camera {
        yaw: (from.camera.yaw - 180.0 * x).clamp(*Camera::YAW.start(), *Camera::YAW.end()),
        pitch: (from.camera.pitch + 120.0 * y).clamp(*Camera::PITCH.start(), *Camera::PITCH.end()),
    };
    Axes {
        camera,
        ..from.clone()
    }
}
