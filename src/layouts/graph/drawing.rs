//! The merged graph as the scene sees it: its areas, and one job for all of it.

use std::sync::Arc;

use super::{dots, edges, geometry::GraphGeometry, key, merged::Merged, paint, pick};
use crate::{
    base::Rect,
    scene::{
        Areas, DrawList, Plan,
        drawing::{Drawing, Part, PartWork, Picked, Progress},
        panel_areas,
        plan::PlacedPanel,
        stand_in::{CarryOptions, StandIn, WarpedArea},
        style::Style,
        text::Typesetter,
    },
    store::Damaged,
    view::{Panel, PanelIndex, PanelNode, Snapshot},
};

// These are in pixels at scale 1.
const LEFT_MARGIN: i32 = 16;
/// For the last layer's names. It takes no more than a quarter of the width.
const RIGHT_MARGIN: i32 = 230;
/// While an earlier picture is carried over, boxes up to this size are moved and not stretched, so
/// that the taxa's dots keep their size.
const LARGEST_RIGID_BOX: i32 = 12;
/// Half the height of the frame around a taxon that is pointed at.
const HOVER_RADIUS: i32 = 6;

impl Drawing for Merged {
    /// The last layer's names need room on the right, and the ranks are named along the foot.
    fn areas(&self, frame: Rect, panel: &Panel, _: &Snapshot, style: &Style) -> Areas {
        let areas = panel_areas::figure_areas(frame, panel, style);
        let body = areas.tree;
        let tree = Rect {
            left: body.left + style.pixels(LEFT_MARGIN),
            top: body.top + style.label_face.line_height() / 2,
            right: body.right - style.pixels(RIGHT_MARGIN).min(body.width() / 4),
            bottom: areas.footer.top,
        };
        Areas { tree, ..areas }
    }

    fn parts(&self, _: &Plan, add: &mut dyn FnMut(Part)) {
        add(Part::Whole {
            panel: PanelIndex::FIRST,
        });
    }

    fn draw(&self, plan: &Plan, _: &Part, work: PartWork) -> Result<Progress, Damaged> {
        let panel = &plan.panel(PanelIndex::FIRST);
        paint::draw(panel, self, work.buffers.get(), work.setter, work.list);
        Ok(Progress::Exact)
    }

    fn stand_in(&self, plan: &Plan, _: &Part, late: &mut StandIn) {
        let panel = &plan.panel(PanelIndex::FIRST);
        let geometry = GraphGeometry::new(panel, &self.graph);
        if late.earlier_plan().is_some() {
            let carry = CarryOptions {
                max_rigid_length: panel.style.pixels(LARGEST_RIGID_BOX),
                ..CarryOptions::usual(panel)
            };
            late.carry(panel, WarpedArea::Tree, carry);
        } else {
            edges::sketch(geometry, late.list);
        }
        dots::draw_marked(geometry, &self.marked, late.list);
    }

    fn subject(&self) -> usize {
        Arc::as_ptr(&self.graph).addr()
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        key::draw(panel, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        pick::taxon_at(GraphGeometry::new(panel, &self.graph), x, y)
    }

    fn hover(&self, panel: &PlacedPanel, node: &PanelNode, _: &mut DrawList) -> Option<Rect> {
        let taxon = self.taxon_of(node)?;
        let geometry = GraphGeometry::new(panel, &self.graph);
        let square = geometry.square(taxon, panel.style.pixels(HOVER_RADIUS));
        Some(square.grow(-panel.style.pixels(2), 0))
    }
}
