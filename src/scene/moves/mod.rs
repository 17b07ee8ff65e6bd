//! The ribbons of the largest moves: a band behind the clade in each tree, and a curve between the
//! two across the gap.
//!
//! They are drawn by the presenting thread, from the snapshot's copy of their geometry, so they are
//! in every frame as marks are. A curve is a run of translucent upright strips, whose steps are hidden
//! under a smooth line along each edge. Their labels are part of the chrome.
//!
//! The lengths named here are in pixels at scale 1.

mod labels;

use std::ops::Range;

pub use self::labels::draw_labels;
use super::{DrawList, Plan, Quad, plan::PlacedPanel, projection::TreeRect, style::Style};
use crate::{
    base::{Color, Rect},
    view::{
        PanelIndex,
        comparing::{
            MOVE_COLOR,
            changes::{Emphasis, MoveRibbon, RibbonEnd},
        },
    },
};

/// How much of the ink lightens the moves' colour on a dark background.
const DARK_INK_SHARE: f32 = 0.25;

/// The width of the bar where a clade begins.
const STEM_WIDTH: i32 = 2;
/// The width of a curve's strips.
const STRIP_WIDTH: i32 = 2;
/// The number of straight pieces in each edge of a curve.
const EDGE_PIECES: i32 = 16;
const EDGE_WIDTH: f32 = 1.25;

/// The colours of one ribbon.
struct RibbonColors {
    edge: Color,
    /// Across the gap.
    fill: Color,
    /// Behind the trees.
    band: Color,
}

impl RibbonColors {
    fn new(emphasis: Emphasis, style: &Style) -> RibbonColors {
        let palette = style.palette;
        let blue = if style.is_dark() {
            MOVE_COLOR.mix(palette.ink, DARK_INK_SHARE)
        } else {
            MOVE_COLOR
        };
        let (color, fade, fill_alpha) = match emphasis {
            Emphasis::Neighbour => (palette.muted, 0.4, 36),
            Emphasis::Background | Emphasis::Faded => (blue, 0.65, 24),
            Emphasis::Usual => (blue, 0.0, 84),
            Emphasis::Selected => (blue, 0.0, 110),
        };
        RibbonColors {
            edge: color.mix(palette.background, style.background_share(fade)),
            fill: color.with_alpha(fill_alpha),
            band: color.with_alpha(fill_alpha / 2),
        }
    }
}

/// The ribbons of a plan, the most important first. There are none without a gap to draw them in.
fn ribbons(plan: &Plan) -> &[MoveRibbon] {
    match &plan.snapshot.ribbons {
        Some(ribbons) if !plan.style.bare && !plan.page.gap.is_empty() => ribbons,
        _ => &[],
    }
}

/// The band in one panel, from the clade to the gap. It is as thick as a mark at least, and out of
/// a wall's bezels.
fn band(plan: &Plan, panel: &PlacedPanel, end: &RibbonEnd) -> Rect {
    let thickness = plan.style.mark_thickness;
    let room = panel.rows.room(end.leaves.clone());
    let missing = (thickness - room.len() as i32).max(0);
    let clade = panel.areas.in_picture(TreeRect {
        left: panel.columns.pixel_of(end.x.start),
        top: room.start - missing / 2,
        right: panel.columns.pixel_of(end.x.end) + 1,
        bottom: room.end + (missing + 1) / 2,
    });
    let gap = plan.page.gap;
    let mut band = if panel.index == PanelIndex::FIRST {
        Rect {
            right: gap.left,
            ..clade
        }
    } else {
        Rect {
            left: gap.right,
            ..clade
        }
    };
    plan.canvas
        .bezels
        .move_mark_into_view(&mut band, thickness, plan.canvas.size);
    band
}

/// Draws what lies under the trees.
pub fn draw_bands(plan: &Plan, list: &mut DrawList) {
    for ribbon in ribbons(plan).iter().rev() {
        let colors = RibbonColors::new(ribbon.emphasis, &plan.style);
        for band in Curve::of(plan, ribbon).bands() {
            let is_thin = band.height() <= 2 * plan.style.mark_thickness;
            list.fill(band, if is_thin { colors.fill } else { colors.band });
        }
    }
}

/// Draws what lies over the trees: the curves, and a bar across each band where its clade begins.
pub fn draw_curves(plan: &Plan, list: &mut DrawList) {
    for ribbon in ribbons(plan).iter().rev() {
        let colors = RibbonColors::new(ribbon.emphasis, &plan.style);
        let curve = Curve::of(plan, ribbon);
        let thickness = plan.style.mark_thickness;
        for (panel, (end, band)) in plan.panels().zip(ribbon.ends.iter().zip(curve.bands())) {
            let column = panel.columns.pixel_of(end.x.start);
            let stem =
                panel
                    .areas
                    .in_picture(TreeRect::at(column, 0, plan.style.pixels(STEM_WIDTH), 1));
            list.fill(
                Rect {
                    left: stem.left,
                    right: stem.right,
                    ..band
                },
                colors.edge,
            );
        }
        if plan.page.gap.grow(thickness, 0).overlaps(plan.canvas.clip) {
            curve.draw(&colors, plan, list);
        }
    }
}

/// The part of a ribbon that lies in the gap, between two bands.
#[derive(Clone, Copy, Default)]
struct Curve {
    gap: Rect,
    left: Rect,
    right: Rect,
}

impl Curve {
    fn of(plan: &Plan, ribbon: &MoveRibbon) -> Curve {
        let [left, right] = [PanelIndex::FIRST, PanelIndex::SECOND]
            .map(|index| band(plan, &plan.panel(index), &ribbon.ends[index.index()]));
        Curve {
            gap: plan.page.gap,
            left,
            right,
        }
    }

    fn bands(&self) -> [Rect; 2] {
        [self.left, self.right]
    }

    /// Its top and its bottom at a share of the gap's width. It leaves both bands level.
    fn rows_at(&self, share: f32) -> Range<f32> {
        let eased = share * share * (3.0 - 2.0 * share);
        let between = |from: i32, to: i32| from as f32 + (to - from) as f32 * eased;
        between(self.left.top, self.right.top)..between(self.left.bottom, self.right.bottom)
    }

    fn draw(&self, colors: &RibbonColors, plan: &Plan, list: &mut DrawList) {
        let gap = self.gap;
        let width = gap.width() as f32;
        let strip_width = plan.style.pixels(STRIP_WIDTH);
        for left in (gap.left..gap.right).step_by(strip_width as usize) {
            let right = (left + strip_width).min(gap.right);
            let rows = self.rows_at(((left + right) as f32 / 2.0 - gap.left as f32) / width);
            let strip = Rect::new(
                left,
                rows.start.round() as i32,
                right,
                rows.end.round() as i32,
            );
            match list.quads.last_mut() {
                Some(last)
                    if *last
                        == Quad::solid(
                            Rect {
                                left: last.rect.left,
                                right: left,
                                ..strip
                            },
                            colors.fill,
                        ) =>
                {
                    last.rect.right = right;
                }
                _ => list.fill(strip, colors.fill),
            }
        }

        let edge_width = EDGE_WIDTH * plan.style.scale as f32;
        for piece in 0..EDGE_PIECES {
            let shares = [piece, piece + 1].map(|end| end as f32 / EDGE_PIECES as f32);
            let [from_x, to_x] = shares.map(|share| gap.left as f32 + share * width);
            let [from, to] = shares.map(|share| self.rows_at(share));
            for [from_y, to_y] in [[from.start, to.start], [from.end, to.end]] {
                list.line(
                    [from_x, from_y],
                    [to_x, to_y],
                    edge_width,
                    colors.edge,
                    plan.canvas.clip,
                );
            }
        }
    }
}
