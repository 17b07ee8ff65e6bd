//! The small square that stands for each taxon, and the signs beside it of how it is related to the
//! selection.

use super::{
    classifications::{self, edge_color},
    geometry::GraphGeometry,
    marks::TaxonMarks,
    relatives::Relatives,
};
use crate::{
    analysis::graph::TaxonId,
    base::Rect,
    scene::{DrawList, plan::PlacedPanel},
};

// These are in pixels at scale 1.
pub const PLAIN_RADIUS: i32 = 2;
const MARKED_RADIUS: i32 = 3;
/// The side of a sibling's tick.
const TICK_SIZE: i32 = 5;
/// How far a dot's ticks may reach sideways. A dot that is farther from the clip is left out.
const SIGNS_REACH_X: i32 = 200;
/// The same for its ring, up and down.
const SIGNS_REACH_Y: i32 = 8;

/// Draws the dots of the marked taxa alone.
pub fn draw_marked(geometry: GraphGeometry, marks_of_taxa: &[TaxonMarks], list: &mut DrawList) {
    for (taxon, &marks) in geometry.graph.taxon_ids().zip(marks_of_taxa) {
        if marks.has_any() {
            draw(geometry, taxon, marks, None, list);
        }
    }
}

/// Draws a taxon's dot, with its signs if there is a selection.
pub fn draw(
    geometry: GraphGeometry,
    taxon: TaxonId,
    marks: TaxonMarks,
    relatives: Option<&Relatives>,
    list: &mut DrawList,
) {
    let PlacedPanel { style, canvas, .. } = geometry.panel;
    let radius = if marks.has_any() {
        MARKED_RADIUS
    } else {
        PLAIN_RADIUS
    };
    let mut dot = geometry.square(taxon, style.pixels(radius));
    canvas
        .bezels
        .move_mark_into_view(&mut dot, style.mark_thickness, canvas.size);
    let reach = dot.grow(style.pixels(SIGNS_REACH_X), style.pixels(SIGNS_REACH_Y));
    if !reach.overlaps(canvas.clip) {
        return;
    }
    list.fill(dot, marks.own.unwrap_or(style.palette.tones[3]));
    // A mark that is folded away leaves a hollow square.
    if marks.own.is_none()
        && let Some(color) = marks.folded
    {
        list.fill(dot, style.palette.background);
        list.border(dot, style.pixels(1), color);
    }
    if let Some(relatives) = relatives {
        draw_signs(geometry.panel, taxon, dot, relatives, list);
    }
}

/// The selection has a thick ring. A sibling has a tick for each classification in which it is
/// that, and a thin ring if it is in all.
fn draw_signs(
    panel: &PlacedPanel,
    taxon: TaxonId,
    dot: Rect,
    relatives: &Relatives,
    list: &mut DrawList,
) {
    let style = panel.style;
    let size = style.pixels(TICK_SIZE);
    let ring = dot.grow(size / 2, size / 2);
    if taxon == relatives.selected {
        list.border(ring, style.pixels(2), style.palette.accent);
    } else if relatives.is_always_sibling(taxon) {
        list.border(ring, style.pixels(1), style.palette.accent);
    }

    // The ticks go leftward from the last, after a tick's room for the ring.
    let is_sibling_in = relatives.is_sibling_in(taxon);
    let pitch = size + 1;
    let top = (dot.top + dot.bottom - size) / 2;
    let mut left = dot.left - pitch;
    for classification in classifications::each_in(is_sibling_in, panel.snapshot.panels.len()).rev()
    {
        left -= pitch;
        let tick = Rect::at(left, top, size, size);
        list.fill(tick.grow(1, 1), style.palette.background);
        list.fill(tick, edge_color(classification));
    }
}
