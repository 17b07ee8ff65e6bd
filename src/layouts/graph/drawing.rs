//! The merged graph as a layout: one job for all of it.

use std::sync::Arc;

use super::{figure, merged::Merged};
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
    view::{Panel, PanelIndex, PanelNode, Snapshot},
};

impl Drawing for Merged {
    /// The last layer's names need room on the right, and the ranks are named along the foot.
    fn areas(&self, frame: Rect, shown: &Panel, _: &Snapshot, style: &Style) -> Areas {
        let areas = layout::figure_areas(frame, shown, style);
        let body = areas.tree;
        let tree = Rect {
            left: body.left + style.px(16),
            top: body.top + style.face.height() / 2,
            right: body.right - style.px(230).min(body.width() / 4),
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
        figure::draw(
            &plan.panel(PanelIndex::FIRST),
            self,
            work.buffers.get(),
            work.setter,
            work.list,
        );
        Ok(Progress::Exact)
    }

    fn stand_in(&self, plan: &Plan, _: &Part, late: &mut StandIn) {
        let panel = &plan.panel(PanelIndex::FIRST);
        // The taxa's squares keep their size.
        let carry = Carry {
            rigid: panel.style.px(12),
            ..Carry::usual(panel)
        };
        match late.earlier_plan() {
            Some(_) => late.carry(panel, Sheet::Tree, carry),
            None => figure::sketch(panel, self, late.list),
        }
        figure::marks(panel, self, late.list);
    }

    fn subject(&self) -> usize {
        Arc::as_ptr(&self.graph).addr()
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        key(panel, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        let (home, node) = figure::pick(panel, &self.graph, x, y)?;
        Some(Picked::node(PanelIndex(home), node))
    }

    fn hover(&self, panel: &PlacedPanel, node: &PanelNode, _: &mut DrawList) -> Option<Rect> {
        let taxon = self.taxon_of(node)?;
        Some(
            figure::square(panel, &self.graph, taxon, panel.style.px(6))
                .grow(-panel.style.px(2), 0),
        )
    }
}

/// The colours of the graph's edges, and of its marks.
fn key(panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
    let style = panel.style;
    let now = panel.snapshot;
    let mut rest = Rect {
        top: panel.areas.header.top + style.px(3),
        ..panel.areas.header
    };
    for (index, shown) in now.panels.iter().enumerate() {
        if super::settings::GraphSettings::of(&now.view).shows_edges_of(shown.number) {
            let title = if now.panels.len() > 4 {
                ""
            } else {
                &shown.title
            };
            let color = figure::edge_color(index);
            chrome::entry(
                format_args!("{}  {title:.32}", shown.number),
                color,
                &mut rest,
                style,
                setter,
                list,
            );
        }
    }
    rest.left += style.px(20);
    for marks in panel
        .source
        .visible_marks()
        .filter(|marks| now.count(&marks.name) > 0)
    {
        chrome::entry(
            format_args!("{:.28}", marks.name),
            marks.color,
            &mut rest,
            style,
            setter,
            list,
        );
    }
}
