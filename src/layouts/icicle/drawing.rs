//! Icicles as a layout: one job for each classification.

use super::{figure, levels::Icicles};
use crate::{
    base::Rect,
    scene::{
        Areas, DrawList, Plan, chrome,
        drawing::{Drawing, Part, PartWork, Picked, Progress},
        layout,
        plan::PlacedPanel,
        stand_in::{Carry, Sheet, StandIn},
        style::Style,
        text::Typesetter,
    },
    store::Damaged,
    view::{Marks, Panel, PanelNode, Snapshot},
};

impl Drawing for Icicles {
    /// The ranks are named on the left, and the gutter is along the foot.
    fn areas(&self, frame: Rect, shown: &Panel, _: &Snapshot, style: &Style) -> Areas {
        let areas = layout::figure_areas(frame, shown, style);
        let widest_margin = areas.tree.width() / 6;
        let body = Rect {
            left: areas.tree.left + style.px(84).min(widest_margin),
            ..areas.tree
        };
        let lanes = shown.visible_marks().count().clamp(2, 1000) as i32;
        let gutter = Rect {
            top: body.bottom - (lanes * style.px(6)).min(body.height() / 6),
            ..body
        };
        Areas {
            tree: Rect {
                bottom: gutter.top,
                ..body
            },
            names: style.px(90).min(widest_margin),
            gutter,
            ..areas
        }
    }

    fn parts(&self, plan: &Plan, add: &mut dyn FnMut(Part)) {
        for panel in plan
            .panels()
            .filter(|panel| panel.areas.frame.overlaps(plan.canvas.clip))
        {
            add(Part::Whole { panel: panel.index });
        }
    }

    fn draw(&self, plan: &Plan, part: &Part, work: PartWork) -> Result<Progress, Damaged> {
        if let &Part::Whole { panel } = part {
            super::boxes::draw(
                &plan.panel(panel),
                self,
                work.buffers.get(),
                work.setter,
                work.list,
            )?;
        }
        Ok(Progress::Exact)
    }

    fn stand_in(&self, plan: &Plan, part: &Part, late: &mut StandIn) {
        let &Part::Whole { panel } = part else { return };
        let panel = &plan.panel(panel);
        match late.earlier_plan() {
            Some(_) => late.carry(panel, Sheet::Tree, Carry::usual(panel)),
            None => figure::silhouette(panel, self, late.list),
        }
    }

    fn marks(&self, panel: &PlacedPanel, group: &Marks, lane: usize, list: &mut DrawList) {
        figure::gutter(panel, group, lane, list);
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        chrome::header(panel, setter, list);
        figure::ranks(panel, self, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        Some(Picked::node(panel.index, figure::pick(panel, self, x, y)?))
    }

    fn hover(&self, panel: &PlacedPanel, node: &PanelNode, _: &mut DrawList) -> Option<Rect> {
        Some(super::walk::Lens::new(panel, self).frame(&node.geometry))
    }
}
