//! The signs on an icicle's boxes: hatching on what moved, stripes on what holds something that
//! moved, and a bar for each group's share of a taxon.

use std::ops::Range;

use crate::{
    base::{Color, Rect},
    scene::{DrawList, plan::PlacedPanel, style::Style},
    store::{LeafRange, LeafRank},
};

/// How much of the colour of moves is in a stripe. See [`tint`].
pub const STRIPE_STRENGTH: f32 = 0.65;
const HATCHING_STRENGTH: f32 = 0.6;

// These are in pixels at scale 1.

/// The thickness of a stripe or a bar.
pub const THICKNESS: i32 = 2;
/// From one line of hatching to the next, along x.
const HATCHING_PERIOD: i32 = 7;
const STRIPE_PERIOD: i32 = 10;
const STRIPE_LENGTH: i32 = 6;
/// A lower box gets no stripes.
pub const LEAST_STRIPED_HEIGHT: i32 = 8;
/// A bar is drawn only if so much of the box's height is left.
const LEAST_ROOM_FOR_BAR: i32 = 4;
const SHORTEST_BAR: i32 = 2;

/// A colour thinned with the background, from none of it at 0 to all at 1. A bare picture keeps its
/// colours pure.
pub fn tint(style: &Style, color: Color, strength: f32) -> Color {
    if style.bare {
        color
    } else {
        style.palette.background.mix(color, strength)
    }
}

/// Hatches a box, and gives it a border.
pub fn draw_hatching(panel: &PlacedPanel, rect: Rect, color: Color, list: &mut DrawList) {
    let style = panel.style;
    let border = style.pixels(1);
    let inside = rect.grow(-border, -border);
    if !inside.is_empty() {
        let line_color = tint(style, color, HATCHING_STRENGTH);
        let period = style.pixels(HATCHING_PERIOD);
        let first_line = (inside.left + inside.top) / period + 1;
        for line in first_line.. {
            // Each line is where x + y is a multiple of the period.
            let x_plus_y = line * period;
            let left = inside.left.max(x_plus_y - inside.bottom);
            let right = inside.right.min(x_plus_y - inside.top);
            if left >= right {
                break;
            }
            let [from, to] = [left, right].map(|x| [x as f32, (x_plus_y - x) as f32]);
            list.line(from, to, style.scale as f32, line_color, panel.canvas.clip);
        }
    }
    list.border(rect, border, color);
}

/// Draws stripes along a box's foot. They are fixed on the picture, so that they do not depend on
/// the clip.
pub fn draw_stripes(panel: &PlacedPanel, rect: Rect, color: Color, list: &mut DrawList) {
    let style = panel.style;
    let clip = panel.canvas.clip;
    let color = tint(style, color, STRIPE_STRENGTH);
    let period = style.pixels(STRIPE_PERIOD);
    let length = style.pixels(STRIPE_LENGTH);
    let thickness = style.pixels(THICKNESS);
    let start = rect.left.max(clip.left) / period * period;
    let end = rect.right.min(clip.right);
    for left in (start..end).step_by(period as usize) {
        let stripe = Rect::at(left, rect.bottom - thickness, length, thickness);
        list.fill(stripe.intersect(rect), color);
    }
}

/// Draws a bar along a box's top for each group that the user marked or selected, as long as its
/// share of the leaves.
pub fn draw_bars(panel: &PlacedPanel, rect: Rect, leaves: Range<LeafRank>, list: &mut DrawList) {
    let style = panel.style;
    let groups = panel.source.visible_marks();
    let mut top = rect.top;
    for marks in groups.filter(|marks| marks.is_chosen()) {
        let share = f64::from(marks.set.leaves.count_within(leaves.clone())) / leaves.len() as f64;
        if share > 0.0 && top + style.pixels(LEAST_ROOM_FOR_BAR) <= rect.bottom {
            let length = ((share * f64::from(rect.width())) as i32).max(style.pixels(SHORTEST_BAR));
            let bar = Rect::at(rect.left, top, length, style.pixels(THICKNESS));
            list.fill(bar.intersect(rect), marks.color);
            top = bar.bottom;
        }
    }
}
