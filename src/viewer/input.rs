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
    /// Notches along x and y. More than 0 stretches.
    Wheel([f64; 2]),
    /// Drops a drag and a dragged-out box.
    Cancel,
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

impl Input {
    /// The points of a touchpad's scroll that count as one notch.
    pub const NOTCH: f64 = 40.0;

    /// With Shift the wheel stretches sideways, and with Ctrl both ways.
    pub fn wheel([x, y]: [f64; 2], shift: bool, control: bool) -> Input {
        Input::Wheel(match () {
            () if control => [y / 2.0, y],
            () if shift || x.abs() > 2.0 * y.abs() => [x + y, 0.0],
            () => [0.0, y],
        })
    }

    /// With its position no farther out than any picture reaches.
    pub fn bounded(self) -> Input {
        if let Input::Move(at) = self { Input::Move(at.map(|at| at.clamp(-1e6, 1e6))) } else { self }
    }
}
