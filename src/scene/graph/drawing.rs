//! The merged graph as a layout: one job for all of it.

use std::sync::Arc;

use crate::{
    base::Rect,
    scene::{
        Areas, DrawList, Plan, chrome,
        drawing::{Drawing, Part, PartWork, Picked},
        layout,
        plan::PlacedPanel,
        stand_in::{Carry, Sheet, StandIn},
        style::Style,
        text::Typesetter,
    },
    store::Damaged,
    view::{Panel, Snapshot, layouts::graph::Merged, marks::NodeGeometry},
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
        add(Part::Whole { panel: 0 });
    }

    fn draw(&self, panel: &PlacedPanel, _: &Part, work: PartWork) -> Result<bool, Damaged> {
        super::draw(panel, self, &mut work.buffers.taken, work.setter, work.list);
        Ok(true)
    }

    fn stand_in(&self, panel: &PlacedPanel, _: &Part, late: &mut StandIn) {
        // The taxa's squares keep their size.
        let carry = Carry {
            rigid: panel.style.px(12),
            ..Carry::usual(panel)
        };
        match late.earlier_plan() {
            Some(_) => late.carry(panel, Sheet::Tree, carry),
            None => super::sketch(panel, self, late.list),
        }
        super::marks(panel, self, late.list);
    }

    fn subject(&self) -> usize {
        Arc::as_ptr(&self.graph).addr()
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        key(panel, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        let (home, node) = super::pick(panel, &self.graph, x, y)?;
        Some(Picked::node(home, node))
    }

    fn hover(
        &self,
        panel: &PlacedPanel,
        home: usize,
        spot: &NodeGeometry,
        _: &mut DrawList,
    ) -> Option<Rect> {
        let taxon = self.graph.taxon(home, spot.node)?;
        Some(
            super::square(panel, &self.graph, taxon, panel.style.px(6)).grow(-panel.style.px(2), 0),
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
        if !now.view.dag.hidden.contains(&shown.number) {
            let title = if now.panels.len() > 4 {
                ""
            } else {
                &shown.title
            };
            let color = super::edge_color(index);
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
