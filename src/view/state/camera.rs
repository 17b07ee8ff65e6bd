//! The side from which trees on parallel planes are seen.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// Two angles in degrees. The default looks straight through the planes. It is stored as
/// `[yaw, pitch]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "[f64; 2]", into = "[f64; 2]")]
pub struct Camera {
    /// How far the planes are turned about the leaves' axis.
    pub yaw: f64,
    /// How far they are tipped.
    pub pitch: f64,
}

impl Camera {
    pub const YAW: RangeInclusive<f64> = -90.0..=90.0;
    pub const PITCH: RangeInclusive<f64> = -75.0..=75.0;

    /// Through all the planes.
    pub const FRONT: Camera = Camera {
        yaw: 0.0,
        pitch: 0.0,
    };
    pub const OBLIQUE: Camera = Camera {
        yaw: 52.0,
        pitch: 9.0,
    };
    /// Down on the leaves, so that the planes are seen edge on.
    pub const TOP: Camera = Camera {
        yaw: 90.0,
        pitch: 0.0,
    };

    /// The camera that is a share of the way from this one to another.
    pub fn toward(self, other: Camera, share: f64) -> Camera {
        Camera {
            yaw: self.yaw * (1.0 - share) + other.yaw * share,
            pitch: self.pitch * (1.0 - share) + other.pitch * share,
        }
    }
}

impl From<[f64; 2]> for Camera {
    fn from([yaw, pitch]: [f64; 2]) -> Camera {
        Camera { yaw, pitch }
    }
}

impl From<Camera> for [f64; 2] {
    fn from(camera: Camera) -> [f64; 2] {
        [camera.yaw, camera.pitch]
    }
}
