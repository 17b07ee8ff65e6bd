//! A smooth line as a quad: its box, and a few bits that say how it crosses that box.
//!
//! Coverage is the overlap of the line's thickness with a pixel, across the box's longer side, in integers and in
//! sixteen steps. So both painters agree to the bit, and a line needs no mask. `shaders/quads.wgsl` has the same sums.

use super::{DrawList, Quad};
use crate::base::{Color, Rect};

/// The top four bits of [`Quad::mask`].
const TAG: u32 = 0xe;
/// Longer lines are drawn in pieces, so that the sums fit 32 bits.
const LONGEST: f32 = 4000.0;

/// Lengths are in sixteenths of a pixel. Before any flip, the line runs from the box's top left corner.
#[derive(Clone, Copy)]
pub struct Line {
    pub steep: bool,
    /// Along x, and along y.
    pub flips: [bool; 2],
    /// From each end's corner to the line's edge.
    insets: [i32; 2],
    pub half: i32,
}

impl Line {
    #[inline]
    pub fn of(quad: &Quad) -> Option<Line> {
        let field = |shift: u32, bits: u32| (quad.mask >> shift & ((1 << bits) - 1)) as i32;
        (quad.mask >> 28 == TAG).then(|| Line {
            steep: field(0, 1) == 1,
            flips: [field(1, 1) == 1, field(2, 1) == 1],
            insets: [field(4, 4), field(8, 4)],
            half: field(12, 12),
        })
    }

    pub fn bits(self) -> u32 {
        let flags =
            u32::from(self.steep) | u32::from(self.flips[0]) << 1 | u32::from(self.flips[1]) << 2;
        TAG << 28 | (self.half << 12 | self.insets[1] << 8 | self.insets[0] << 4) as u32 | flags
    }

    /// By a quarter, clockwise.
    #[cfg(feature = "wall")]
    pub fn turned(self) -> Line {
        Line {
            steep: !self.steep,
            flips: [!self.flips[1], self.flips[0]],
            ..self
        }
    }

    /// The box's length and breadth.
    fn extent(self, rect: Rect) -> [i32; 2] {
        if self.steep {
            [rect.height(), rect.width()]
        } else {
            [rect.width(), rect.height()]
        }
    }

    /// The centre at the first pixel, and its rise for each pixel, with twelve more bits.
    #[inline]
    pub fn course(self, rect: Rect) -> [i32; 2] {
        let ([length, breadth], start) = (self.extent(rect), self.half + self.insets[0]);
        let slope = ((16 * breadth - self.half - self.insets[1] - start) << 12) / length;
        [(start << 12) + slope / 2, slope]
    }

    /// The ends of its centre line in the picture.
    pub fn ends(self, rect: Rect) -> [[f32; 2]; 2] {
        let [a, b, c, d] = self.corners(rect);
        [[a, d], [b, c]].map(|[one, other]| [one[0].midpoint(other[0]), one[1].midpoint(other[1])])
    }

    /// At a right angle to it, in pixels.
    pub fn width(self, rect: Rect) -> f32 {
        let slope = self.course(rect)[1] as f32 / 65_536.0;
        self.half as f32 / 8.0 / (1.0 + slope * slope).sqrt()
    }

    /// Its outline in the picture.
    pub fn corners(self, rect: Rect) -> [[f32; 2]; 4] {
        let [length, breadth] = self.extent(rect).map(|pixels| 16 * pixels);
        let (start, end) = (self.insets[0], breadth - self.insets[1]);
        [
            [0, start],
            [length, end - 2 * self.half],
            [length, end],
            [0, start + 2 * self.half],
        ]
        .map(|[along, across]| {
            let [x, y] = (if self.steep {
                [across, along]
            } else {
                [along, across]
            })
            .map(|at| at as f32 / 16.0);
            [
                if self.flips[0] {
                    rect.right as f32 - x
                } else {
                    rect.left as f32 + x
                },
                if self.flips[1] {
                    rect.bottom as f32 - y
                } else {
                    rect.top as f32 + y
                },
            ]
        })
    }
}

impl DrawList {
    /// An opaque line between two points, unless it misses `clip`.
    pub fn line(&mut self, from: [f32; 2], to: [f32; 2], width: f32, color: Color, clip: Rect) {
        let steep = (to[1] - from[1]).abs() > (to[0] - from[0]).abs();
        let [a, b] = [from, to].map(|[x, y]| if steep { [y, x] } else { [x, y] });
        let [a, b] = if a[0] <= b[0] { [a, b] } else { [b, a] };
        let slope = if b[0] > a[0] {
            (b[1] - a[1]) / (b[0] - a[0])
        } else {
            0.0
        };
        let half = ((8.0 * width * (1.0 + slope * slope).sqrt() + 0.5) as i32).clamp(1, 4095);
        let (mut start, last) = (a[0].round_ties_even(), b[0].round_ties_even());
        loop {
            let end = last.min(start + LONGEST).max(start + 1.0);
            let [first, second] =
                [start, end].map(|at| (16.0 * (a[1] + (at - a[0]) * slope)) as i32);
            let (low, high) = (first.min(second) - half, first.max(second) + half);
            let (top, bottom) = (low >> 4, (high + 15) >> 4);
            let rect = match steep {
                true => Rect::new(top, start as i32, bottom, end as i32),
                false => Rect::new(start as i32, top, end as i32, bottom),
            };
            if rect.overlaps(clip) {
                let flips = [!steep, steep].map(|along| along && second < first);
                let line = Line {
                    steep,
                    flips,
                    insets: [low & 15, 16 * bottom - high],
                    half,
                };
                self.quads.push(Quad {
                    rect,
                    color,
                    mask: line.bits(),
                });
            }
            start = end;
            if start.partial_cmp(&last) != Some(std::cmp::Ordering::Less) {
                return;
            }
        }
    }
}
