//! What is written around the trees: titles, counts, the scale, the banner and the legend.
//!
//! All of it is one job, and none of it reads a tree's file. Each layout chooses which of the
//! public pieces its panels get. The lengths named in these files are in pixels at scale 1.

mod banner;
mod key;
mod legends;
mod panel_header;

pub use self::{key::draw_key_entry, panel_header::draw_header};
use super::{
    DrawList, Plan, moves, plan::PlacedPanel, scale::Scale, text::Typesetter, tree::tracks,
};
use crate::{base::Rect, store::X_ONE};

/// From the top of the footer to a track's title.
const TRACK_TITLE_OFFSET: i32 = 8;
/// The size of a track's title, as a share of a caption's.
const TRACK_TITLE_SIZE: f64 = 0.85;

/// Draws the chrome of the whole picture.
pub fn draw(plan: &Plan, setter: &mut Typesetter, list: &mut DrawList) {
    for panel in plan.panels().filter(|panel| !panel.areas.header.is_empty()) {
        plan.drawing().chrome(&panel, setter, list);
        draw_track_titles(&panel, setter, list);
    }
    banner::draw(plan, setter, list);
    legends::draw(plan, setter, list);
    moves::draw_labels(plan, setter, list);
}

fn draw_track_titles(panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
    let style = panel.style;
    let face = style.caption_face.scaled(TRACK_TITLE_SIZE);
    for (track, lane) in tracks::lanes(panel) {
        let within = Rect {
            top: panel.areas.footer.top + style.pixels(TRACK_TITLE_OFFSET),
            ..lane.rect
        };
        setter.write(list, track.title(), face, within, style.palette.muted);
    }
}

/// Draws the scale of distances or levels under a tree.
pub fn draw_depth_scale(panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
    if panel.areas.tree.width() <= 1 {
        return;
    }
    let summary = panel.source.tree.summary();
    let span = summary.span;
    let counts_levels = summary.is_placed_by_level();
    let depth_at = |column: i32| panel.columns.start(column) as f64 / f64::from(X_ONE) * span;
    let column_of = |depth: f64| {
        let x = (depth / span * f64::from(X_ONE)).ceil() as u64;
        panel.columns.pixel_of(x)
    };
    let scale = Scale {
        areas: *panel.areas,
        first_value: 0.0,
        last_value: span,
        whole_numbers_only: counts_levels,
        unit: if counts_levels { "levels" } else { "distance" },
        value_at: &depth_at,
        pixel_of: &column_of,
    };
    scale.draw(panel.style, setter, list);
}
