//! Smooth lines on the CPU, a row at a time and four pixels to a step.
//!
//! A pixel's coverage follows from how far the line's centre is from it, across the line's box, and
//! along a row that distance changes evenly. So steep and shallow lines differ only in where each
//! row's run of pixels starts. Stepping along the line instead, two pixels at a time, is slower.
//!
//! There are two units. A subpixel is a sixteenth of a pixel. A fixed-point distance is in
//! subpixels with [`FRACTION_BITS`] more bits.

use std::ops::Range;

use super::{blend::blend, strip::Strip};
use crate::{
    base::Rect,
    paint::tile::TileRect,
    scene::{CentreLine, Line},
};

const SUBPIXEL_BITS: u32 = 4;
const SUBPIXELS: i32 = 1 << SUBPIXEL_BITS;
const FRACTION_BITS: u32 = 12;
/// One pixel, as a fixed-point distance.
const FIXED_PIXEL: i32 = SUBPIXELS << FRACTION_BITS;
/// A pixel of which a line covers so many subpixels, or more, is opaque.
const FULL_COVERAGE: i32 = 15;
const ALPHA_PER_SUBPIXEL: i32 = 255 / FULL_COVERAGE;

/// Draws the strip's part of the line whose box is `bounds`.
#[inline(never)]
pub fn draw(line: Line, bounds: Rect, color: u32, strip: &mut Strip) {
    let target = LineBox {
        visible: TileRect::visible_part(strip.area, bounds),
        in_strip: TileRect::from_picture(bounds, strip.area),
        pixels: strip.pixels,
        stride: strip.stride,
    };
    if line.steep {
        draw_steep(line, bounds, color, target);
    } else {
        draw_shallow(line, bounds, color, target);
    }
}

/// A strip's pixels, with columns and rows counted from the top left corner of a line's box.
struct LineBox<'a> {
    /// The part of the box that the strip has, counted from the box's corner.
    visible: TileRect,
    /// The whole box, counted from the strip's corner.
    in_strip: TileRect,
    pixels: &'a mut [u32],
    stride: usize,
}

impl LineBox<'_> {
    /// All of the strip's pixels from a visible one on.
    #[inline(always)]
    fn pixels_from(&mut self, column: i32, row: i32) -> &mut [u32] {
        let x = (self.in_strip.left + column) as usize;
        let y = (self.in_strip.top + row) as usize;
        &mut self.pixels[y * self.stride + x..]
    }

    #[inline(always)]
    fn clip_columns(&self, columns: Range<i32>) -> Range<i32> {
        columns.start.max(self.visible.left)..columns.end.min(self.visible.right)
    }

    /// A row as the line counts it, which is from the bottom if the line is flipped along y.
    #[inline(always)]
    fn row_of_line(&self, line: Line, row: i32) -> i32 {
        let [_, flip_y] = line.flips;
        if flip_y {
            self.in_strip.height() - 1 - row
        } else {
            row
        }
    }
}

/// In each row, a steep line covers the few pixels around its centre.
#[inline(always)]
fn draw_steep(line: Line, bounds: Rect, color: u32, mut target: LineBox) {
    let CentreLine { start, slope } = line.start_and_slope(bounds);
    let [flip_x, _] = line.flips;
    let pen = Pen {
        color,
        half_thickness: line.half_thickness,
        step: -FIXED_PIXEL,
    };
    for row in target.visible.top..target.visible.bottom {
        // The centre is in subpixels from the box's left edge.
        let mut centre = (start + slope * target.row_of_line(line, row)) >> FRACTION_BITS;
        if flip_x {
            centre = SUBPIXELS * bounds.width() - centre;
        }
        let first_column = (centre - pen.half_thickness) >> SUBPIXEL_BITS;
        let end_column = (centre + pen.half_thickness + SUBPIXELS - 1) >> SUBPIXEL_BITS;
        let columns = target.clip_columns(first_column..end_column);
        if !columns.is_empty() {
            let distance = (centre - SUBPIXELS * columns.start) << FRACTION_BITS;
            pen.paint(
                target.pixels_from(columns.start, row),
                columns.len(),
                distance,
            );
        }
    }
}

/// A shallow line covers the pixels from where it enters a row to where it leaves it.
#[inline(always)]
fn draw_shallow(line: Line, bounds: Rect, color: u32, mut target: LineBox) {
    let CentreLine { start, slope } = line.start_and_slope(bounds);
    let [flip_x, _] = line.flips;
    let step = if flip_x { -slope } else { slope };
    let centre_at_left = if flip_x {
        start + slope * (bounds.width() - 1)
    } else {
        start
    };
    let pen = Pen {
        color,
        half_thickness: line.half_thickness,
        step,
    };

    // The line touches a row while its centre is between these distances from the row's edge.
    let min_distance = -pen.half_thickness << FRACTION_BITS;
    let max_distance = (pen.half_thickness << FRACTION_BITS) + FIXED_PIXEL;
    let entry_distance = if step < 0 { max_distance } else { min_distance };
    let exit_distance = if step < 0 { min_distance } else { max_distance };
    let columns_per_distance = 1.0 / f64::from(step);

    for row in target.visible.top..target.visible.bottom {
        let distance_at_left = centre_at_left - FIXED_PIXEL * target.row_of_line(line, row);
        let column_at =
            |distance: i32| (f64::from(distance - distance_at_left) * columns_per_distance) as i32;
        let columns = if step == 0 {
            target.visible.left..target.visible.right
        } else {
            target.clip_columns(column_at(entry_distance)..column_at(exit_distance) + 1)
        };
        if !columns.is_empty() {
            let distance = distance_at_left + step * columns.start;
            pen.paint(
                target.pixels_from(columns.start, row),
                columns.len(),
                distance,
            );
        }
    }
}

/// What is the same in all rows of a line.
#[derive(Clone, Copy)]
struct Pen {
    color: u32,
    /// Half the line's thickness across its box, in subpixels.
    half_thickness: i32,
    /// How the fixed-point distance changes from a pixel to the one on its right.
    step: i32,
}

impl Pen {
    /// Paints the first `count` of `pixels`. The fixed-point `distance` is from the first one's
    /// edge to the line's centre.
    #[inline(always)]
    fn paint(self, pixels: &mut [u32], count: usize, mut distance: i32) {
        // The last group may reach beyond the run, and writes those pixels back unchanged. Only at
        // the very end of a strip is there no room for that.
        #[cfg(target_arch = "x86_64")]
        if let Some(padded_run) = pixels.get_mut(..count.next_multiple_of(4)) {
            let Some((last_group, full_groups)) = padded_run.as_chunks_mut().0.split_last_mut()
            else {
                return;
            };
            for group in full_groups {
                *group = self.paint_four(*group, 4, distance);
                distance += 4 * self.step;
            }
            let count_in_last_group = (count - 1) % 4 + 1;
            *last_group = self.paint_four(*last_group, count_in_last_group, distance);
            return;
        }
        for pixel in &mut pixels[..count] {
            *pixel = blend(*pixel, self.color, self.alpha(distance));
            distance += self.step;
        }
    }

    /// The alpha of a pixel whose edge is at that fixed-point distance from the line's centre.
    fn alpha(self, distance: i32) -> u32 {
        let centre = distance >> FRACTION_BITS;
        let start = (centre - self.half_thickness).max(0);
        let end = (centre + self.half_thickness).min(SUBPIXELS);
        (ALPHA_PER_SUBPIXEL * (end - start).clamp(0, FULL_COVERAGE)) as u32
    }

    /// As [`Pen::alpha`] and [`blend`], for the first `count` of four pixels.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn paint_four(self, under: [u32; 4], count: usize, distance: i32) -> [u32; 4] {
        use safe_arch::*;
        /// For each count, [`FULL_COVERAGE`] in that many 16-bit lanes, and zero in the others.
        const COVERAGE_LIMITS: [i64; 5] = [0, 0xf, 0xf_000f, 0xf_000f_000f, 0xf_000f_000f_000f];
        let splat = |value: i32| set_splat_i16_m128i(value as i16);

        let steps = set_i32_m128i(3 * self.step, 2 * self.step, self.step, 0);
        let distances = add_i32_m128i(set_splat_i32_m128i(distance), steps);
        let centres = shr_imm_i32_m128i::<{ FRACTION_BITS as i32 }>(distances);
        let centres = pack_i32_to_i16_m128i(centres, centres);

        let half_thickness = splat(self.half_thickness);
        let starts = max_i16_m128i(sub_i16_m128i(centres, half_thickness), splat(0));
        let ends = min_i16_m128i(add_i16_m128i(centres, half_thickness), splat(SUBPIXELS));
        let overlaps = max_i16_m128i(sub_i16_m128i(ends, starts), splat(0));
        let coverages = min_i16_m128i(overlaps, set_i64_m128i_s(COVERAGE_LIMITS[count]));
        let alphas = mul_i16_keep_low_m128i(coverages, splat(ALPHA_PER_SUBPIXEL));
        super::blend::blend_four_by_lanes(under, self.color, alphas)
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, sample::select};

    use super::*;
    use crate::{base::Color, scene::DrawList, testing::property::for_all};

    const STRIDE: i32 = 70;
    const BACKGROUND: u32 = 0x1020_3040;
    const LINE_COLOR: u32 = u32::MAX;

    /// The definition of a pixel's alpha, as the shader has it.
    fn expected_alpha(line: Line, bounds: Rect, x: i32, y: i32) -> u32 {
        let [flip_x, flip_y] = line.flips;
        let x = if flip_x {
            bounds.right - 1 - x
        } else {
            x - bounds.left
        };
        let y = if flip_y {
            bounds.bottom - 1 - y
        } else {
            y - bounds.top
        };
        let along = if line.steep { y } else { x };
        let across = if line.steep { x } else { y };
        let CentreLine { start, slope } = line.start_and_slope(bounds);
        let centre = (start + slope * along) >> 12;
        let overlap_start = (centre - line.half_thickness).max(16 * across);
        let overlap_end = (centre + line.half_thickness).min(16 * across + 16);
        17 * (overlap_end - overlap_start).clamp(0, 15) as u32
    }

    fn check_every_pixel(line: Line, bounds: Rect, area: Rect) {
        let mut pixels = vec![BACKGROUND; (STRIDE * area.height()) as usize];
        let mut strip = Strip {
            area,
            pixels: &mut pixels,
            stride: STRIDE as usize,
        };
        draw(line, bounds, LINE_COLOR, &mut strip);
        for (index, pixel) in (0..).zip(pixels) {
            let x = area.left + index % STRIDE;
            let y = area.top + index / STRIDE;
            let is_inside = bounds.intersect(area).contains(x, y);
            let alpha = if is_inside {
                expected_alpha(line, bounds, x, y)
            } else {
                0
            };
            assert_eq!(
                pixel,
                blend(BACKGROUND, LINE_COLOR, alpha),
                "in {bounds:?}, at {x}, {y}"
            );
        }
    }

    /// How far a line goes along one axis.
    fn any_travel() -> impl Strategy<Value = f32> {
        prop_oneof![
            Just(0.0),
            -2.0..2.0f32,
            -100.0..100.0f32,
            -1500.0..1500.0f32
        ]
    }

    #[test]
    fn every_pixel_of_a_line_has_its_coverage_and_no_other_is_touched() {
        let area = (0..30, 0..30, 1..=STRIDE, 1..40)
            .prop_map(|(x, y, width, height)| Rect::at(x, y, width, height));
        let course = ([0.0..100.0f32, 0.0..80.0], [any_travel(), any_travel()]);
        let width = select(&[1.0, 1.0, 2.3, 9.0][..]);
        let inputs = (area, course, width, any::<[bool; 2]>());
        for_all(3000, inputs, |(area, (from, travel), width, flips)| {
            let to = [from[0] + travel[0], from[1] + travel[1]];
            let mut list = DrawList::default();
            list.line(from, to, width, Color::BLACK, area);
            for quad in &list.quads {
                let mut line = Line::from_quad(quad).unwrap();
                line.flips = flips;
                check_every_pixel(line, quad.rect, area);
            }
        });
    }
}
