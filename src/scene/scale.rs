//! A line with ticks at round values, as close as the accordion has room for at each place.
//!
//! An accordion has no one step that suits all of it. So each tick is chosen from the last, by the
//! values that lie in the next stretch of pixels. The lengths named here are in pixels at scale 1.

use std::{
    fmt::{self, Display},
    ops::Range,
};

use super::{Areas, DrawList, projection::TreeRect, style::Style, text::Typesetter};
use crate::base::text::Count;

/// From the tree down to the line.
const LINE_OFFSET: i32 = 4;
/// From the line down to the text.
const TEXT_OFFSET: i32 = 6;
const TICK_LENGTH: i32 = 4;
/// About how far apart the ticks are.
const TICK_SPACING: i32 = 64;
/// The size of the text, as a share of a caption's.
const TEXT_SIZE: f64 = 0.9;

/// The unit is written under the names if their margin is wider than it by this much.
const UNIT_SPARE_WIDTH: i32 = 30;
const UNIT_GAP_BEFORE: i32 = 2;
/// Before and after the unit, together.
const UNIT_GAPS: i32 = 8;

/// A relative difference that is put down to rounding.
const TOLERANCE: f64 = 1e-9;
/// The next tick is at least this share of a spacing further on, measured in values.
const MIN_ADVANCE: f64 = 0.75;
/// The accordion opens out where a spacing holds less than this share of the values that the one
/// before it holds.
const OPENING_SHARE: f64 = 0.6;
/// Round steps are at most this factor apart. So a stretch divided by it rounds up to a step that
/// still fits in it.
const MAX_STEP_RATIO: f64 = 2.5;
/// Values outside this range are written with an exponent.
const PLAIN_VALUES: Range<f64> = 1e-5..1e12;

/// A scale under the tree of its areas. Its pixels are the columns of tree space.
pub struct Scale<'a> {
    pub areas: Areas,
    pub first_value: f64,
    pub last_value: f64,
    /// Ticks stand only at whole numbers.
    pub whole_numbers_only: bool,
    pub unit: &'a str,
    pub value_at: &'a dyn Fn(i32) -> f64,
    pub pixel_of: &'a dyn Fn(f64) -> i32,
}

impl Scale<'_> {
    pub fn draw(&self, style: &Style, setter: &mut Typesetter, list: &mut DrawList) {
        let areas = &self.areas;
        let face = style.caption_face.scaled(TEXT_SIZE);
        let color = style.palette.muted;
        let thickness = style.pixels(1);
        let width = areas.tree.width();
        let line_top = areas.tree.height() + style.pixels(LINE_OFFSET);
        let text_top = line_top + style.pixels(TEXT_OFFSET);
        let text_box = |left: i32, text_width: i32| {
            areas.in_picture(TreeRect::at(left, text_top, text_width, face.box_height()))
        };

        let line = TreeRect::at(0, line_top, width, thickness);
        list.fill(areas.in_picture(line), color);

        // The columns that numbers may still take. They reach under the names, as far as the unit.
        let mut free = 0..width + areas.names;
        let unit_width = setter.shape(self.unit, face, i32::MAX);
        if unit_width + style.pixels(UNIT_SPARE_WIDTH) <= areas.names {
            free.end -= unit_width + style.pixels(UNIT_GAPS);
            let place = text_box(free.end + style.pixels(UNIT_GAP_BEFORE), unit_width);
            if !setter.bezels.overlaps(place) {
                setter.draw(list, place, color, None);
            }
        }

        let spacing = style.pixels(TICK_SPACING);
        let mut tick = Tick {
            multiple: self.first_value,
            step: 1.0,
        };
        while tick.value() <= self.highest_tick_value() {
            let column = (self.pixel_of)(tick.value());
            let text_width = setter.shape(tick, face, i32::MAX);
            let left = (column - text_width / 2).max(0);
            let right = left + text_width;
            let place = text_box(left, text_width);
            if left >= free.start && right <= free.end && !setter.bezels.overlaps(place) {
                let stroke_left = column.min(width - thickness);
                let stroke =
                    TreeRect::at(stroke_left, line_top, thickness, style.pixels(TICK_LENGTH));
                list.fill(areas.in_picture(stroke), color);
                setter.draw(list, place, color, None);
                free.start = right + face.size;
            }
            let Some(next) = self.tick_after(tick, column, spacing) else {
                break;
            };
            tick = next;
        }
    }

    fn highest_tick_value(&self) -> f64 {
        self.last_value * (1.0 + TOLERANCE)
    }

    /// The tick about `spacing` pixels after the one at `column`. `None` at the end, or if the
    /// values do not rise.
    fn tick_after(&self, tick: Tick, column: i32, spacing: i32) -> Option<Tick> {
        let width = self.areas.tree.width();
        if column + spacing >= width {
            return None;
        }
        let finest_step = if self.whole_numbers_only {
            1.0
        } else {
            self.last_value * TOLERANCE
        };
        let value_ahead = (self.value_at)(column + spacing);
        let min_step = (value_ahead - tick.value()).max(finest_step);
        let has_second_spacing = column + 2 * spacing < width;
        let values_in_second_spacing = (self.value_at)(column + 2 * spacing) - value_ahead;
        let tick_within = |stretch: f64| {
            Tick::first_from(value_ahead, (stretch / MAX_STEP_RATIO).max(finest_step))
        };

        // Where the accordion opens out, the step that suited the squeezed part would jump over all
        // of it.
        let opens_out = has_second_spacing
            && values_in_second_spacing < OPENING_SHARE * min_step
            && min_step > finest_step;
        let mut next = if opens_out {
            tick_within(values_in_second_spacing)
        } else {
            Tick::first_from(tick.value() + MIN_ADVANCE * min_step, min_step)
        };
        // The last round value of this step may lie far before the end, and then a finer step fills
        // the rest.
        if next.value() > self.highest_tick_value() && has_second_spacing {
            next = tick_within(self.last_value - value_ahead);
        }
        if next.value() <= tick.value() || next.value().is_nan() {
            return None;
        }
        Some(next)
    }
}

/// A round value. It keeps its step, which says how many digits to write.
#[derive(Clone, Copy)]
struct Tick {
    multiple: f64,
    step: f64,
}

impl Tick {
    /// The first multiple from `value` on, of the smallest round step that is at least `min_step`.
    fn first_from(value: f64, min_step: f64) -> Tick {
        let power_of_ten = 10f64.powf(min_step.log10().floor());
        let round_steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * power_of_ten);
        let step = round_steps
            .into_iter()
            .find(|&step| step >= min_step)
            .unwrap_or(min_step);
        Tick {
            multiple: (value / step).ceil(),
            step,
        }
    }

    fn value(self) -> f64 {
        self.multiple * self.step
    }
}

impl Display for Tick {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let value = self.value();
        // It is negative for a step of ten or more.
        let decimals = (-self.step.log10() - TOLERANCE).ceil();
        if value == 0.0 {
            write!(formatter, "0")
        } else if !PLAIN_VALUES.contains(&value) {
            let precision = (value.log10().floor() + decimals).max(0.0) as usize;
            write!(formatter, "{value:.precision$e}")
        } else if decimals <= 0.0 {
            Count(value.round() as u64).fmt(formatter)
        } else {
            let precision = decimals as usize;
            write!(formatter, "{value:.precision$}")
        }
    }
}
