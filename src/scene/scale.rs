//! A line with ticks at round values, as close as the accordion has room for at each place.

use std::fmt::{self, Display};

use super::{Areas, DrawList, style::Style, text::Typesetter};
use crate::{base::text::Count, scene::projection::TreeRect};

/// It lies under the tree of its areas.
pub struct Scale<'a> {
    pub areas: Areas,
    /// The first value and the last.
    pub first: f64,
    pub span: f64,
    /// Only whole numbers.
    pub whole: bool,
    pub unit: &'a str,
    pub value_at: &'a dyn Fn(i32) -> f64,
    pub pixel_of: &'a dyn Fn(f64) -> i32,
}

impl Scale<'_> {
    pub fn draw(&self, style: &Style, setter: &mut Typesetter, list: &mut DrawList) {
        let Scale {
            areas,
            span,
            value_at,
            ..
        } = *self;
        let (face, color, thin) = (style.caption.scaled(0.9), style.palette.muted, style.px(1));
        let (width, top) = (areas.tree.width(), areas.tree.height() + style.px(4));
        let text_top = top + style.px(6);
        list.fill(areas.in_picture(TreeRect::at(0, top, width, thin)), color);
        let unit = setter.shape(self.unit, face, i32::MAX);
        let end = if unit + style.px(30) <= areas.names {
            width + areas.names - unit - style.px(8)
        } else {
            width + areas.names
        };
        let place = areas.in_picture(TreeRect::at(
            end + style.px(2),
            text_top,
            unit,
            face.tight(),
        ));
        if end < width + areas.names && !setter.bezels.hide(place) {
            setter.draw(list, place, color, None);
        }
        let (spacing, mut free, mut tick) = (
            style.px(64),
            0,
            Tick {
                steps: self.first,
                step: 1.0,
            },
        );
        let finest = if self.whole { 1.0 } else { span * 1e-9 };
        while tick.value() <= span * (1.0 + 1e-9) {
            let column = (self.pixel_of)(tick.value());
            let length = setter.shape(tick, face, i32::MAX);
            let left = (column - length / 2).max(0);
            let place = areas.in_picture(TreeRect::at(left, text_top, length, face.tight()));
            if left >= free && left + length <= end && !setter.bezels.hide(place) {
                list.fill(
                    areas.in_picture(TreeRect::at(
                        column.min(width - thin),
                        top,
                        thin,
                        style.px(4),
                    )),
                    color,
                );
                setter.draw(list, place, color, None);
                free = left + length + face.size;
            }
            let least = (value_at(column + spacing) - tick.value()).max(finest);
            // Where the accordion opens out, the step that suited the squeezed part would jump over all of it.
            let (ahead, room) = (
                value_at(column + spacing),
                value_at(column + 2 * spacing) - value_at(column + spacing),
            );
            let opens = column + 2 * spacing < width && room < 0.6 * least && least > finest;
            let next = if opens {
                Tick::at_least(ahead, (room / 2.5).max(finest))
            } else {
                Tick::at_least(tick.value() + 0.75 * least, least)
            };
            // The last round value may lie far before the end.
            let short = next.value() > span * (1.0 + 1e-9) && column + 2 * spacing < width;
            let next = if short {
                Tick::at_least(ahead, ((span - ahead) / 2.5).max(finest))
            } else {
                next
            };
            if column + spacing >= width || next.value() <= tick.value() || next.value().is_nan() {
                break;
            }
            tick = next;
        }
    }
}

#[derive(Clone, Copy)]
struct Tick {
    steps: f64,
    step: f64,
}

impl Tick {
    /// The first multiple from `value` on, of the smallest round step that is at least `least`.
    fn at_least(value: f64, least: f64) -> Tick {
        let power = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|digit| digit * power)
            .into_iter()
            .find(|&step| step >= least)
            .unwrap_or(least);
        Tick {
            steps: (value / step).ceil(),
            step,
        }
    }

    fn value(self) -> f64 {
        self.steps * self.step
    }
}

impl Display for Tick {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let decimals = (-self.step.log10() - 1e-9).ceil();
        match self.value() {
            0.0 => write!(f, "0"),
            value if (1e-5..1e12).contains(&value) && decimals <= 0.0 => {
                Count(value.round() as u64).fmt(f)
            }
            value if (1e-5..1e12).contains(&value) => write!(f, "{value:.0$}", decimals as usize),
            value => write!(
                f,
                "{value:.0$e}",
                (value.log10().floor() + decimals).max(0.0) as usize
            ),
        }
    }
}
