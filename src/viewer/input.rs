//! What a pointer does and how it should look, in terms that no window system owns.
//!
//! A window, a page and a wall's tile all turn their events into [`Input`]. These types go to and
//! from a page as JSON, so their serde names must not change.

use serde::{Deserialize, Serialize};

/// The points of a touchpad's scroll that count as one notch.
const POINTS_PER_NOTCH: f64 = 40.0;

/// A scroll is sideways if it goes more than this many times as far along x as along y.
const SIDEWAYS_RATIO: f64 = 2.0;

/// In pixels from the origin, along each axis. No picture reaches as far.
const MAX_COORDINATE: f64 = 1e6;

/// The button that starts a click or a drag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Button {
    Primary,
    /// The primary button, with Shift held.
    Shifted,
    Secondary,
}

/// One event of the pointer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Input {
    /// The pointer is at this position, in pixels of the picture.
    Move([f64; 2]),
    /// The pointer is no longer over the picture.
    Leave,
    Press(Button),
    Release,
    /// Notches along x and y, which are eased over a few frames. A positive number stretches.
    Wheel([f64; 2]),
    /// Abandons a drag, and removes the box that can be dragged.
    Cancel,
    /// As `Wheel`, but from a touchpad or a pinch, whose motion is smooth already and is followed
    /// exactly.
    Scroll([f64; 2]),
}

/// The shape that the pointer should have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cursor {
    Plain,
    /// A drag is under way that holds no box.
    Grabbing,
    /// The pointer is inside a box that a drag moves whole.
    Move,
    /// The pointer is on a box's edge. The flags say whether a drag resizes it along the picture's
    /// x, and along its y.
    Resize(bool, bool),
}

/// How far a wheel or a touchpad has moved along x and y, as the system reports it.
#[derive(Clone, Copy)]
pub enum WheelDelta {
    /// Whole lines come from a notched wheel. X11 reports a touchpad in fractions of them.
    Lines([f64; 2]),
    Points([f64; 2]),
}

impl WheelDelta {
    fn in_notches(self) -> [f64; 2] {
        match self {
            WheelDelta::Lines(lines) => lines,
            WheelDelta::Points(points) => points.map(|points| points / POINTS_PER_NOTCH),
        }
    }

    fn is_from_notched_wheel(self) -> bool {
        match self {
            WheelDelta::Lines([x, y]) => x.fract() == 0.0 && y.fract() == 0.0,
            WheelDelta::Points(_) => false,
        }
    }
}

/// The keys that are held while the wheel turns. The default is none.
#[derive(Clone, Copy, Default)]
pub struct WheelModifiers {
    pub shift: bool,
    pub control: bool,
}

impl Input {
    /// The input for a wheel or a touchpad. With Shift it stretches sideways, and with Ctrl both
    /// ways.
    pub fn wheel(delta: WheelDelta, modifiers: WheelModifiers) -> Input {
        let [x, y] = delta.in_notches();
        let notches = if modifiers.control {
            [y / 2.0, y]
        } else if modifiers.shift || x.abs() > SIDEWAYS_RATIO * y.abs() {
            [x + y, 0.0]
        } else {
            [0.0, y]
        };
        if delta.is_from_notched_wheel() {
            Input::Wheel(notches)
        } else {
            Input::Scroll(notches)
        }
    }

    /// The same input with its position kept in range, for input from another process.
    pub fn clamped(self) -> Input {
        let clamp = |coordinate: f64| coordinate.clamp(-MAX_COORDINATE, MAX_COORDINATE);
        match self {
            Input::Move(position) => Input::Move(position.map(clamp)),
            _ => self,
        }
    }
}
