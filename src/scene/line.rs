//! A smooth line as a quad: its box, and a few bits that say how it crosses that box.
//!
//! So a line needs no mask and no second pipeline. A pixel's coverage is its overlap with the
//! line's thickness, worked out in integers and in sixteen steps, so that both painters agree to
//! the bit. `shaders/quads.wgsl` has the same sums, and must change with this file.
//!
//! The line is described in its own coordinates. *Along* is the axis on which it goes further: x,
//! or y if it is steep. *Across* is the other, and the thickness is measured on that one, not at a
//! right angle to the line. The box's *length* is its size along, and its *breadth* its size
//! across. A *subpixel* is a sixteenth of a pixel.
//!
//! | Bits of [`Quad::mask`] | Hold |
//! |---|---|
//! | 0 | Whether the line is steep |
//! | 1, 2 | Whether it is flipped in x, and in y |
//! | 4 to 7, 8 to 11 | The insets at its start and at its end |
//! | 12 to 23 | Half its thickness |
//! | 28 to 31 | The tag that tells a line from other quads |

use std::cmp::Ordering;

use super::{DrawList, Quad};
use crate::base::{Color, Rect};

const SUBPIXEL_BITS: u32 = 4;
const SUBPIXELS_PER_PIXEL: i32 = 1 << SUBPIXEL_BITS;
/// The bits of fraction that a slope has beyond subpixels, since it is added up over thousands of
/// pixels.
const SLOPE_FRACTION_BITS: u32 = 12;
/// Longer lines are drawn in pieces of this many pixels, so that the sums fit 32 bits.
const MAX_PIECE_LENGTH: f32 = 4000.0;

/// A run of bits in [`Quad::mask`].
#[derive(Clone, Copy)]
struct BitField {
    shift: u32,
    width: u32,
}

impl BitField {
    const fn new(shift: u32, width: u32) -> BitField {
        BitField { shift, width }
    }

    #[inline]
    const fn max(self) -> i32 {
        (1 << self.width) - 1
    }

    #[inline]
    const fn unpack(self, mask: u32) -> i32 {
        (mask >> self.shift) as i32 & self.max()
    }

    #[inline]
    const fn pack(self, value: i32) -> u32 {
        (value as u32) << self.shift
    }
}

const STEEP: BitField = BitField::new(0, 1);
const FLIP_X: BitField = BitField::new(1, 1);
const FLIP_Y: BitField = BitField::new(2, 1);
const START_INSET: BitField = BitField::new(4, 4);
const END_INSET: BitField = BitField::new(8, 4);
const HALF_THICKNESS: BitField = BitField::new(12, 12);
const TAG: BitField = BitField::new(28, 4);
/// No offset of a mask is this high, and [`Quad::SOLID`] has another tag.
const LINE_TAG: i32 = 0xe;

/// The centre of a [`Line`], in its own coordinates. Both numbers are in subpixels, with
/// [`SLOPE_FRACTION_BITS`] more bits of fraction.
#[derive(Clone, Copy)]
pub struct CentreLine {
    /// Where it lies across in the middle of the first pixel.
    pub start: i32,
    /// How far that moves with each pixel along.
    pub slope: i32,
}

/// How a smooth line crosses its quad. Before any flip, it runs from the top left corner to the
/// bottom right.
#[derive(Clone, Copy)]
pub struct Line {
    /// Whether it goes further in y than in x.
    pub steep: bool,
    /// Whether it is mirrored within its box in x, and in y.
    pub flips: [bool; 2],
    /// The subpixels across, from the corner where it starts to its nearer edge.
    start_inset: i32,
    /// The same for the corner where it ends.
    end_inset: i32,
    /// Half its thickness across, in subpixels.
    pub half_thickness: i32,
}

impl Line {
    /// Returns `None` if the quad is not a line.
    #[inline]
    pub fn from_quad(quad: &Quad) -> Option<Line> {
        let mask = quad.mask;
        if TAG.unpack(mask) != LINE_TAG {
            return None;
        }
        Some(Line {
            steep: STEEP.unpack(mask) == 1,
            flips: [FLIP_X.unpack(mask) == 1, FLIP_Y.unpack(mask) == 1],
            start_inset: START_INSET.unpack(mask),
            end_inset: END_INSET.unpack(mask),
            half_thickness: HALF_THICKNESS.unpack(mask),
        })
    }

    /// The value of [`Quad::mask`] that stands for this line.
    pub fn to_mask(self) -> u32 {
        let [flip_x, flip_y] = self.flips;
        TAG.pack(LINE_TAG)
            | HALF_THICKNESS.pack(self.half_thickness)
            | END_INSET.pack(self.end_inset)
            | START_INSET.pack(self.start_inset)
            | FLIP_Y.pack(flip_y.into())
            | FLIP_X.pack(flip_x.into())
            | STEEP.pack(self.steep.into())
    }

    /// The line after its box has made a quarter turn clockwise.
    #[cfg(feature = "wall")]
    pub fn turned_clockwise(self) -> Line {
        let [flip_x, flip_y] = self.flips;
        Line {
            steep: !self.steep,
            flips: [!flip_y, flip_x],
            ..self
        }
    }

    /// The box's length and breadth, in pixels.
    #[inline]
    fn extent(self, rect: Rect) -> [i32; 2] {
        transpose_if(self.steep, [rect.width(), rect.height()])
    }

    #[inline]
    pub fn start_and_slope(self, rect: Rect) -> CentreLine {
        let [length, breadth] = self.extent(rect);
        let start = self.half_thickness + self.start_inset;
        let end = SUBPIXELS_PER_PIXEL * breadth - self.half_thickness - self.end_inset;
        let slope = ((end - start) << SLOPE_FRACTION_BITS) / length;
        CentreLine {
            start: (start << SLOPE_FRACTION_BITS) + slope / 2,
            slope,
        }
    }

    /// The two ends of its centre line, as points of the picture.
    pub fn endpoints(self, rect: Rect) -> [[f32; 2]; 2] {
        let [start_low, end_low, end_high, start_high] = self.corners(rect);
        [midpoint(start_low, start_high), midpoint(end_low, end_high)]
    }

    /// Its width at a right angle to it, in pixels.
    pub fn width(self, rect: Rect) -> f32 {
        let fixed_point_slope = self.start_and_slope(rect).slope;
        let slope = fixed_point_slope as f32 / (SUBPIXELS_PER_PIXEL << SLOPE_FRACTION_BITS) as f32;
        let thickness = (2 * self.half_thickness) as f32 / SUBPIXELS_PER_PIXEL as f32;
        thickness / (1.0 + slope * slope).sqrt()
    }

    /// Its outline, as points of the picture: along one edge from the start to the end, and back
    /// along the other.
    pub fn corners(self, rect: Rect) -> [[f32; 2]; 4] {
        let [length, breadth] = self.extent(rect).map(|pixels| SUBPIXELS_PER_PIXEL * pixels);
        let thickness = 2 * self.half_thickness;
        let start_low = self.start_inset;
        let end_high = breadth - self.end_inset;
        let outline = [
            [0, start_low],
            [length, end_high - thickness],
            [length, end_high],
            [0, start_low + thickness],
        ];
        outline.map(|corner| self.point_in_picture(corner, rect))
    }

    /// Converts subpixels along and across to a point of the picture.
    fn point_in_picture(self, along_and_across: [i32; 2], rect: Rect) -> [f32; 2] {
        let [x, y] = transpose_if(self.steep, along_and_across)
            .map(|subpixels| subpixels as f32 / SUBPIXELS_PER_PIXEL as f32);
        let [flip_x, flip_y] = self.flips;
        let x = if flip_x {
            rect.right as f32 - x
        } else {
            rect.left as f32 + x
        };
        let y = if flip_y {
            rect.bottom as f32 - y
        } else {
            rect.top as f32 + y
        };
        [x, y]
    }
}

/// Converts between x and y, and along and across, in either direction.
#[inline]
fn transpose_if<T>(steep: bool, [x, y]: [T; 2]) -> [T; 2] {
    if steep { [y, x] } else { [x, y] }
}

fn midpoint([x0, y0]: [f32; 2], [x1, y1]: [f32; 2]) -> [f32; 2] {
    [x0.midpoint(x1), y0.midpoint(y1)]
}

/// A point of the picture on a line's own axes, in pixels.
#[derive(Clone, Copy)]
struct LinePoint {
    along: f32,
    across: f32,
}

/// A whole line, before it is cut into quads.
struct Segment {
    steep: bool,
    /// The end that comes first along.
    start: LinePoint,
    end: LinePoint,
    /// Pixels across for each pixel along, from -1 to 1.
    slope: f32,
    /// In subpixels.
    half_thickness: i32,
}

impl Segment {
    #[inline]
    fn new(from: [f32; 2], to: [f32; 2], width: f32) -> Segment {
        let steep = (to[1] - from[1]).abs() > (to[0] - from[0]).abs();
        let [from, to] = [from, to].map(|point| {
            let [along, across] = transpose_if(steep, point);
            LinePoint { along, across }
        });
        let [start, end] = if from.along <= to.along {
            [from, to]
        } else {
            [to, from]
        };
        let slope = if end.along > start.along {
            (end.across - start.across) / (end.along - start.along)
        } else {
            0.0
        };
        // A slanted line is thicker across than at a right angle to it.
        let half_width = (SUBPIXELS_PER_PIXEL / 2) as f32 * width;
        let half_thickness = (half_width * (1.0 + slope * slope).sqrt() + 0.5) as i32;
        Segment {
            steep,
            start,
            end,
            slope,
            half_thickness: half_thickness.clamp(1, HALF_THICKNESS.max()),
        }
    }

    /// Where its centre lies across, in subpixels.
    #[inline]
    fn centre_at(&self, along: f32) -> i32 {
        let across = self.start.across + (along - self.start.along) * self.slope;
        (SUBPIXELS_PER_PIXEL as f32 * across) as i32
    }

    /// The quad for the piece between two whole pixels along, unless it misses `clip`.
    #[inline]
    fn piece(&self, start: f32, end: f32, color: Color, clip: Rect) -> Option<Quad> {
        let start_centre = self.centre_at(start);
        let end_centre = self.centre_at(end);
        let low_edge = start_centre.min(end_centre) - self.half_thickness;
        let high_edge = start_centre.max(end_centre) + self.half_thickness;
        // The box is rounded outward to whole pixels, and the insets give back what that added.
        let low_pixel = low_edge >> SUBPIXEL_BITS;
        let high_pixel = (high_edge + (SUBPIXELS_PER_PIXEL - 1)) >> SUBPIXEL_BITS;
        let [left, top] = transpose_if(self.steep, [start as i32, low_pixel]);
        let [right, bottom] = transpose_if(self.steep, [end as i32, high_pixel]);
        let rect = Rect::new(left, top, right, bottom);
        if !rect.overlaps(clip) {
            return None;
        }

        // An unflipped line starts at its low edge, so one that falls is described from its other
        // end.
        let flip_along = end_centre < start_centre;
        let line = Line {
            steep: self.steep,
            flips: transpose_if(self.steep, [flip_along, false]),
            start_inset: low_edge & (SUBPIXELS_PER_PIXEL - 1),
            end_inset: SUBPIXELS_PER_PIXEL * high_pixel - high_edge,
            half_thickness: self.half_thickness,
        };
        Some(Quad {
            rect,
            color,
            mask: line.to_mask(),
        })
    }
}

impl DrawList {
    /// Adds an opaque line between two points, except for the pieces of it that miss `clip`. It is
    /// at least one pixel long.
    pub fn line(&mut self, from: [f32; 2], to: [f32; 2], width: f32, color: Color, clip: Rect) {
        let segment = Segment::new(from, to, width);
        let line_end = segment.end.along.round_ties_even();
        let mut piece_start = segment.start.along.round_ties_even();
        loop {
            let piece_end = line_end
                .min(piece_start + MAX_PIECE_LENGTH)
                .max(piece_start + 1.0);
            if let Some(quad) = segment.piece(piece_start, piece_end, color, clip) {
                self.quads.push(quad);
            }
            // Unlike `>=`, this also ends the loop if a coordinate is not a number.
            if piece_end.partial_cmp(&line_end) != Some(Ordering::Less) {
                return;
            }
            piece_start = piece_end;
        }
    }
}
