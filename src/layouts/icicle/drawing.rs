//! The icicles as the scene sees them: their areas, and one job for each classification.

use super::{boxes, geometry::IcicleGeometry, levels::Icicles, margins, pick, silhouette};
use crate::{
    base::Rect,
    scene::{
        Areas, DrawList, Plan, chrome,
        drawing::{Drawing, Part, PartWork, Picked, Progress},
        panel_areas,
        plan::PlacedPanel,
        stand_in::{CarryOptions, StandIn, WarpedArea},
        style::Style,
        text::Typesetter,
    },
    store::Damaged,
    view::{Marks, Panel, PanelNode, Snapshot},
};

// These are in pixels at scale 1.
const RANK_MARGIN: i32 = 84;
/// A rank's name, with the gap after it, may reach a little beyond the margin.
const RANK_NAME_ROOM: i32 = 90;
const LANE_HEIGHT: i32 = 6;

/// Neither the margin nor the gutter takes more than one in so many parts of a panel.
const MARGIN_PARTS: i32 = 6;
/// More lanes than this add no height to the gutter.
const MOST_LANES: usize = 1000;

impl Drawing for Icicles {
    /// The ranks are named on the left, and the gutter is along the foot.
    fn areas(&self, frame: Rect, panel: &Panel, _: &Snapshot, style: &Style) -> Areas {
        let areas = panel_areas::figure_areas(frame, panel, style);
        let widest_margin = areas.tree.width() / MARGIN_PARTS;
        let body = Rect {
            left: areas.tree.left + style.pixels(RANK_MARGIN).min(widest_margin),
            ..areas.tree
        };
        let groups = panel.visible_marks().count();
        let lanes = groups.clamp(margins::FEWEST_LANES, MOST_LANES) as i32;
        let gutter_height = (lanes * style.pixels(LANE_HEIGHT)).min(body.height() / MARGIN_PARTS);
        let gutter = Rect {
            top: body.bottom - gutter_height,
            ..body
        };
        Areas {
            tree: Rect {
                bottom: gutter.top,
                ..body
            },
            names: style.pixels(RANK_NAME_ROOM).min(widest_margin),
            gutter,
            ..areas
        }
    }

    fn parts(&self, plan: &Plan, add: &mut dyn FnMut(Part)) {
        for panel in plan.panels() {
            if panel.areas.frame.overlaps(plan.canvas.clip) {
                add(Part::Whole { panel: panel.index });
            }
        }
    }

    fn draw(&self, plan: &Plan, part: &Part, work: PartWork) -> Result<Progress, Damaged> {
        if let &Part::Whole { panel } = part {
            let panel = &plan.panel(panel);
            boxes::draw(panel, self, work.buffers.get(), work.setter, work.list)?;
        }
        Ok(Progress::Exact)
    }

    fn stand_in(&self, plan: &Plan, part: &Part, late: &mut StandIn) {
        let &Part::Whole { panel } = part else { return };
        let panel = &plan.panel(panel);
        if late.earlier_plan().is_some() {
            late.carry(panel, WarpedArea::Tree, CarryOptions::usual(panel));
        } else {
            silhouette::draw(&IcicleGeometry::new(panel, self), late.list);
        }
    }

    fn marks(&self, panel: &PlacedPanel, group: &Marks, lane: usize, list: &mut DrawList) {
        margins::draw_lane(panel, group, lane, list);
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        chrome::draw_header(panel, setter, list);
        margins::draw_rank_names(panel, self, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        let node = pick::node_at(&IcicleGeometry::new(panel, self), x, y)?;
        Some(Picked::node(panel.index, node))
    }

    fn hover(&self, panel: &PlacedPanel, node: &PanelNode, _: &mut DrawList) -> Option<Rect> {
        Some(IcicleGeometry::new(panel, self).bounds_of(&node.geometry))
    }
}
