//! What a pointer does, wherever it is, and how it should look.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Button {
    Primary,
    /// The primary one with Shift.
    Shifted,
    Secondary,
}

/// Positions are pixels of the picture.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Input {
    Move([f64; 2]),
    Leave,
    Press(Button),
    Release,
    /// Notches along x and y. More than 0 stretches. They are eased over a few frames.
    Wheel([f64; 2]),
    /// Drops a drag and a dragged-out box.
    Cancel,
    /// As `Wheel`, from a touchpad or a pinch, whose motion is smooth already and is followed exactly.
    Scroll([f64; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cursor {
    Plain,
    Grabbing,
    Move,
    /// Along x, and along y.
    Resize(bool, bool),
}

/// How far a wheel or a touchpad has moved along x and y, as the system reports it.
#[derive(Clone, Copy)]
pub enum Turn {
    /// Whole ones come from a notched wheel. X11 reports a touchpad in fractions of them.
    Lines([f64; 2]),
    Points([f64; 2]),
}

impl Input {
    /// The points of a touchpad's scroll that count as one notch.
    const NOTCH: f64 = 40.0;

    /// With Shift the wheel stretches sideways, and with Ctrl both ways.
    pub fn wheel(turn: Turn, shift: bool, control: bool) -> Input {
        let [x, y] = match turn {
            Turn::Lines(lines) => lines,
            Turn::Points(points) => points.map(|points| points / Input::NOTCH),
        };
        let notches = if control {
            [y / 2.0, y]
        } else if shift || x.abs() > 2.0 * y.abs() {
            [x + y, 0.0]
        } else {
            [0.0, y]
        };
        let is_notched = matches!(turn, Turn::Lines(_)) && x.fract() == 0.0 && y.fract() == 0.0;
        if is_notched {
            Input::Wheel(notches)
        } else {
            Input::Scroll(notches)
        }
    }

    /// With its position no farther out than any picture reaches.
    pub fn bounded(self) -> Input {
        if let Input::Move(at) = self {
            Input::Move(at.map(|at| at.clamp(-1e6, 1e6)))
        } else {
            self
        }
    }
}
