//! Rectangles and sizes on the picture's one global pixel grid, where y grows downward.

use std::{fmt, str::FromStr};

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// The longest side of a picture, in pixels.
pub const MAX_SIDE: i32 = 1 << 18;

/// The pixels `left..right` by `top..bottom`. It is empty if either range is empty or reversed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Rect {
    pub const fn new(left: i32, top: i32, right: i32, bottom: i32) -> Rect {
        Rect {
            left,
            top,
            right,
            bottom,
        }
    }

    /// A rectangle from its top left corner and its size.
    pub const fn at(left: i32, top: i32, width: i32, height: i32) -> Rect {
        Rect::new(left, top, left + width, top + height)
    }

    /// `[x, y, width, height]`, which is how users read and write a rectangle.
    pub const fn corner_and_size(self) -> [i32; 4] {
        [self.left, self.top, self.width(), self.height()]
    }

    /// It is negative if the sides are reversed.
    pub const fn width(self) -> i32 {
        self.right - self.left
    }

    /// It is negative if the top and the bottom are reversed.
    pub const fn height(self) -> i32 {
        self.bottom - self.top
    }

    pub const fn is_empty(self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }

    /// The number of pixels, which is 0 for any empty rectangle.
    pub fn area(self) -> usize {
        self.width().max(0) as usize * self.height().max(0) as usize
    }

    /// The pixels that are in both. If there are none, the result may have reversed sides.
    pub fn intersect(self, other: Rect) -> Rect {
        Rect {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }

    /// The smallest rectangle that holds both. The corners of an empty one count too.
    pub fn union(self, other: Rect) -> Rect {
        Rect {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    pub fn overlaps(self, other: Rect) -> bool {
        !self.intersect(other).is_empty()
    }

    pub fn contains(self, x: i32, y: i32) -> bool {
        (self.left..self.right).contains(&x) && (self.top..self.bottom).contains(&y)
    }

    /// Whether `other` lies wholly inside.
    pub fn encloses(self, other: Rect) -> bool {
        self.intersect(other) == other
    }

    /// Moves each side outward by `x`, and the top and the bottom by `y`.
    pub const fn grow(self, x: i32, y: i32) -> Rect {
        Rect::new(self.left - x, self.top - y, self.right + x, self.bottom + y)
    }

    pub const fn shift(self, x: i32, y: i32) -> Rect {
        Rect::new(self.left + x, self.top + y, self.right + x, self.bottom + y)
    }
}

impl FromStr for Rect {
    type Err = String;

    fn from_str(text: &str) -> Result<Rect, String> {
        match parse_pixel_list(text, &[',']).as_deref() {
            Some(&[x, y, width, height]) if width > 0 && height > 0 => {
                Ok(Rect::at(x, y, width, height))
            }
            _ => Err("expected X,Y,W,H in pixels, such as 0,0,1920,1080".into()),
        }
    }
}

/// A width and a height in pixels, both at least 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    pub width: i32,
    pub height: i32,
}

impl Size {
    pub const fn new(width: i32, height: i32) -> Size {
        Size { width, height }
    }

    /// The rectangle of this size at the origin.
    pub const fn rect(self) -> Rect {
        Rect::at(0, 0, self.width, self.height)
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Size, String> {
        match parse_pixel_list(text, &['x', 'X']).as_deref() {
            Some(&[width, height]) if width > 0 && height > 0 => Ok(Size { width, height }),
            _ => Err(format!(
                "expected WxH, such as 3840x2400, with sides from 1 to {MAX_SIDE}"
            )),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}x{}", self.width, self.height)
    }
}

/// The numbers between the separators, if all of them are whole and from 0 to [`MAX_SIDE`].
fn parse_pixel_list(text: &str, separators: &[char]) -> Option<Vec<i32>> {
    text.split(separators).map(parse_pixels).collect()
}

fn parse_pixels(word: &str) -> Option<i32> {
    let pixels = word.trim().parse().ok()?;
    (0..=MAX_SIDE).contains(&pixels).then_some(pixels)
}
