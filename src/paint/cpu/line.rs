//! Smooth lines on the CPU, a row at a time and four pixels to a step.
//!
//! A pixel's coverage follows from how far the line's centre is from it, across the line's box, and along a row that
//! distance changes evenly. So steep and shallow lines differ only in where each row's run starts. Stepping along the
//! line instead, two pixels at a time, is slower.

use super::{Strip, blend::blend};
use crate::{base::Rect, scene::Line};

/// Distances are in sixteenths of a pixel, with so many more bits.
const FRACTION: u32 = 12;
const PIXEL: i32 = 16 << FRACTION;

/// What is the same in all rows of a line.
#[derive(Clone, Copy)]
struct Pen {
    color: u32,
    /// Half the line's thickness across its box, in sixteenths of a pixel.
    half: i32,
    /// The change of the distance from a pixel to the one on its right.
    step: i32,
}

/// A strip's pixels, with columns counted from the left of a line's box.
struct Rows<'a> {
    pixels: &'a mut [u32],
    stride: usize,
    top: i32,
    left: i32,
}

impl Rows<'_> {
    /// All from that pixel on.
    #[inline(always)]
    fn from(&mut self, column: i32, y: i32) -> &mut [u32] {
        &mut self.pixels[(y - self.top) as usize * self.stride + (self.left + column) as usize..]
    }
}

/// Draws what the strip has of the line whose box is `rect`.
#[inline(never)]
pub fn draw(line: Line, rect: Rect, color: u32, strip: &mut Strip) {
    let seen = rect.intersect(strip.area);
    let [start, slope] = line.course(rect);
    let [flip_x, flip_y] = line.flips;
    let half = line.half;
    // Columns are counted from the box's left, and rows as the line counts them.
    let [left, right] = [seen.left - rect.left, seen.right - rect.left];
    let row_of = |y: i32| {
        if flip_y {
            rect.bottom - 1 - y
        } else {
            y - rect.top
        }
    };
    let mut rows = Rows {
        pixels: strip.pixels,
        stride: strip.stride,
        top: strip.area.top,
        left: rect.left - strip.area.left,
    };

    if line.steep {
        let pen = Pen {
            color,
            half,
            step: -PIXEL,
        };
        for y in seen.top..seen.bottom {
            let centre = (start + slope * row_of(y)) >> FRACTION;
            let centre = if flip_x {
                16 * rect.width() - centre
            } else {
                centre
            };
            let columns = ((centre - half) >> 4).max(left)..((centre + half + 15) >> 4).min(right);
            if !columns.is_empty() {
                pen.paint(
                    rows.from(columns.start, y),
                    columns.len(),
                    (centre - 16 * columns.start) << FRACTION,
                );
            }
        }
        return;
    }

    let pen = Pen {
        color,
        half,
        step: if flip_x { -slope } else { slope },
    };
    let at_left = if flip_x {
        start + slope * (rect.width() - 1)
    } else {
        start
    };
    // The distances at which a row's coverage begins and ends, going right.
    let [near, far] = [-half << FRACTION, (half << FRACTION) + PIXEL];
    let [entry, exit] = if pen.step < 0 {
        [far, near]
    } else {
        [near, far]
    };
    let columns_per_unit = 1.0 / f64::from(pen.step);
    for y in seen.top..seen.bottom {
        let distance = at_left - PIXEL * row_of(y);
        let column = |wanted: i32| (f64::from(wanted - distance) * columns_per_unit) as i32;
        let columns = if pen.step == 0 {
            left..right
        } else {
            column(entry).max(left)..(column(exit) + 1).min(right)
        };
        if !columns.is_empty() {
            pen.paint(
                rows.from(columns.start, y),
                columns.len(),
                distance + pen.step * columns.start,
            );
        }
    }
}

impl Pen {
    /// Covers the first `count` of `pixels`. `distance` is from the first one's edge to the line's centre.
    #[inline(always)]
    fn paint(self, pixels: &mut [u32], count: usize, mut distance: i32) {
        #[cfg(target_arch = "x86_64")]
        if let Some(room) = pixels.get_mut(..count.next_multiple_of(4)) {
            let Some((last, whole)) = room.as_chunks_mut().0.split_last_mut() else {
                return;
            };
            for four in whole {
                *four = self.cover_four(*four, 4, distance);
                distance += 4 * self.step;
            }
            *last = self.cover_four(*last, (count - 1) % 4 + 1, distance);
            return;
        }
        for pixel in &mut pixels[..count] {
            *pixel = blend(*pixel, self.color, self.alpha(distance));
            distance += self.step;
        }
    }

    fn alpha(self, distance: i32) -> u32 {
        let centre = distance >> FRACTION;
        let overlap = (centre + self.half).min(16) - (centre - self.half).max(0);
        17 * overlap.clamp(0, 15) as u32
    }

    /// As [`Pen::alpha`] and `blend`, for the first `count` of four pixels.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn cover_four(self, under: [u32; 4], count: usize, distance: i32) -> [u32; 4] {
        use safe_arch::*;
        let all = set_splat_i16_m128i;
        let steps = set_i32_m128i(3 * self.step, 2 * self.step, self.step, 0);
        let centres = shr_imm_i32_m128i::<{ FRACTION as i32 }>(add_i32_m128i(
            set_splat_i32_m128i(distance),
            steps,
        ));
        let centres = pack_i32_to_i16_m128i(centres, centres);
        let half = all(self.half as i16);
        let ends = min_i16_m128i(add_i16_m128i(centres, half), all(16));
        let starts = max_i16_m128i(sub_i16_m128i(centres, half), all(0));
        let overlaps = max_i16_m128i(sub_i16_m128i(ends, starts), all(0));
        const MOST: [i64; 5] = [0, 0xf, 0xf_000f, 0xf_000f_000f, 0xf_000f_000f_000f];
        let overlaps = min_i16_m128i(overlaps, set_i64_m128i_s(MOST[count]));
        super::blend::blend_by_words(under, self.color, mul_i16_keep_low_m128i(overlaps, all(17)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, sample::select};

    use super::*;
    use crate::testing::property::for_all;

    /// The definition, as the shader has it.
    fn alpha_at(line: Line, rect: Rect, x: i32, y: i32) -> u32 {
        let x = if line.flips[0] {
            rect.right - 1 - x
        } else {
            x - rect.left
        };
        let y = if line.flips[1] {
            rect.bottom - 1 - y
        } else {
            y - rect.top
        };
        let [along, across] = if line.steep { [y, x] } else { [x, y] };
        let [start, slope] = line.course(rect);
        let centre = (start + slope * along) >> 12;
        17 * ((centre + line.half).min(16 * across + 16) - (centre - line.half).max(16 * across))
            .clamp(0, 15) as u32
    }

    #[test]
    fn every_pixel_of_a_line_has_its_coverage_and_no_other_is_touched() {
        const STRIDE: i32 = 70;
        let area = (0..30, 0..30, 1..=STRIDE, 1..40)
            .prop_map(|(x, y, width, height)| Rect::at(x, y, width, height));
        let travel = || {
            prop_oneof![
                Just(0.0),
                -2.0..2.0f32,
                -100.0..100.0f32,
                -1500.0..1500.0f32
            ]
        };
        let course = ([0.0..100.0f32, 0.0..80.0], [travel(), travel()]);
        let width = select(&[1.0, 1.0, 2.3, 9.0][..]);
        for_all(
            3000,
            (area, course, width, any::<[bool; 2]>()),
            |(area, (from, travel), width, flips)| {
                let mut list = crate::scene::DrawList::default();
                let to = [from[0] + travel[0], from[1] + travel[1]];
                list.line(from, to, width, crate::base::Color::BLACK, area);
                for quad in &list.quads {
                    let mut line = Line::of(quad).unwrap();
                    line.flips = flips;
                    let mut pixels = vec![0x1020_3040; (STRIDE * area.height()) as usize];
                    draw(
                        line,
                        quad.rect,
                        u32::MAX,
                        &mut Strip {
                            area,
                            pixels: &mut pixels,
                            stride: STRIDE as usize,
                        },
                    );
                    for (at, pixel) in (0..).zip(pixels) {
                        let [x, y] = [area.left + at % STRIDE, area.top + at / STRIDE];
                        let is_inside = quad.rect.intersect(area).contains(x, y);
                        let alpha = if is_inside {
                            alpha_at(line, quad.rect, x, y)
                        } else {
                            0
                        };
                        assert_eq!(
                            pixel,
                            blend(0x1020_3040, u32::MAX, alpha),
                            "{from:?} to {to:?}, at {x}, {y}"
                        );
                    }
                }
            },
        );
    }
}
