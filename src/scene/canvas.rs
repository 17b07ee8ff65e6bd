//! The pixel grid that a scene is built for.

use super::Bezels;
use crate::base::{Rect, Size};

/// A picture's scale is how many times it holds a monitor of this size, in the direction where that
/// is less.
const ORDINARY_WIDTH: f64 = 1920.0;
const ORDINARY_HEIGHT: f64 = 1080.0;
const MAX_SCALE: f64 = 4.0;

/// The picture, and the part of it that is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Canvas {
    /// The size of the whole picture.
    pub size: Size,
    /// The part that is wanted, such as one tile of a wall. Its pixels are those of the whole
    /// picture.
    pub clip: Rect,
    /// Pixels for each pixel of an ordinary monitor.
    pub scale: f64,
    /// The figures are drawn alone, in thin lines, with no text or margin.
    pub bare: bool,
    pub bezels: Bezels,
}

impl Canvas {
    /// All of a picture, at the scale of a monitor with that many pixels: 1 up to 2560x1600, and 2
    /// at 3840x2400.
    pub fn new(size: Size) -> Canvas {
        let scale_by_width = f64::from(size.width) / ORDINARY_WIDTH;
        let scale_by_height = f64::from(size.height) / ORDINARY_HEIGHT;
        let scale = scale_by_width.min(scale_by_height).clamp(1.0, MAX_SCALE);
        let scale_in_halves = (scale * 2.0).floor();
        Canvas {
            size,
            clip: size.rect(),
            scale: scale_in_halves / 2.0,
            bare: false,
            bezels: Bezels::default(),
        }
    }
}
