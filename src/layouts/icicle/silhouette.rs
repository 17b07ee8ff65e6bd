//! The coarse form of an icicle, for when its boxes are late and there is no earlier picture. It
//! reads no file.

use super::geometry::IcicleGeometry;
use crate::{base::Rect, scene::DrawList};

/// In pixels at scale 1.
const STRIP_WIDTH: i32 = 4;

/// Fills upright strips down to where the leaves start, in the colour of a mark where there is one.
pub fn draw(geometry: &IcicleGeometry, list: &mut DrawList) {
    let panel = geometry.panel;
    let area = panel.areas.tree;
    let strip_width = panel
        .style
        .pixels(STRIP_WIDTH)
        .max(panel.style.mark_thickness);
    for left in (0..area.width()).step_by(strip_width as usize) {
        let right = (left + strip_width).min(area.width());
        let leaves = panel.rows.slots_at(left).start..panel.rows.slots_at(right - 1).end;
        let deepest_level = geometry.levels.block_holding(leaves.start).parent_level;
        let color = panel
            .source
            .visible_marks()
            .find(|marks| marks.is_chosen() && marks.set.cover.count_within(leaves.clone()) > 0)
            .map_or(panel.style.palette.faint, |marks| marks.color);
        let strip = Rect::new(
            area.left + left,
            area.top,
            area.left + right,
            geometry.bottom(deepest_level),
        );
        list.fill(strip, color);
    }
}
