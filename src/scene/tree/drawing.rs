//! Rectangular trees as a layout. Their bands and labels are jobs that the stage itself knows.

use super::{marks, pick};
use crate::{
    base::Rect,
    scene::{
        Areas, DrawList, chrome,
        drawing::{Drawing, Picked},
        layout,
        plan::PlacedPanel,
        style::Style,
        text::Typesetter,
    },
    view::{Marks, Panel, Snapshot, marks::NodeGeometry},
};

/// Side by side, or facing each other.
pub struct Trees;

impl Drawing for Trees {
    fn areas(&self, frame: Rect, shown: &Panel, now: &Snapshot, style: &Style) -> Areas {
        let header_lines = if now.panels.len() > 1 { 2 } else { 1 };
        layout::tree_areas(frame, shown, header_lines, style)
    }

    fn has_bands(&self, _: &Style) -> bool {
        true
    }

    fn marks(&self, panel: &PlacedPanel, group: &Marks, lane: usize, list: &mut DrawList) {
        marks::draw(panel, group, lane, list);
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        chrome::header(panel, setter, list);
        chrome::scale(panel, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        Some(Picked::node(panel.index, pick(panel, x, y)?))
    }

    /// The edge into the node is lit too.
    fn hover(
        &self,
        panel: &PlacedPanel,
        _: usize,
        spot: &NodeGeometry,
        list: &mut DrawList,
    ) -> Option<Rect> {
        let style = panel.style;
        let [from, to] = [spot.parent_x, spot.x].map(|x| panel.columns.pixel_of(x));
        let edge = Rect::at(
            from,
            panel.rows.pixel_of(spot.y) - style.mark / 2,
            to + 1 - from,
            style.mark,
        );
        list.fill(panel.areas.place(edge), style.palette.accent);
        Some(panel.frame_of(spot))
    }
}
