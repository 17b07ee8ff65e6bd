//! A stack or a barrel as a layout: a job for each plane, from the back, and then its marks and its text.

use super::{figure, lens::Lens, names, planes::Planes};
use crate::{
    base::Rect,
    scene::{
        Areas, DrawList, Plan, chrome,
        drawing::{Drawing, Part, PartWork, Picked, Progress},
        layout,
        plan::PlacedPanel,
        stand_in::StandIn,
        style::Style,
        text::Typesetter,
    },
    store::Damaged,
    view::{Panel, PanelIndex, PanelNode, Snapshot},
};

/// Names cannot be carried over under a camera. They stay for so many views, so that they do not blink.
const STALE_VIEWS: u64 = 2;

/// What a job keeps from frame to frame.
#[derive(Default)]
struct Buffers {
    nodes: Vec<crate::store::NodeId>,
    taken: crate::scene::text::Taken,
}

impl Drawing for Planes {
    /// A stack has names on its right, and a barrel on both sides.
    fn areas(&self, frame: Rect, shown: &Panel, _: &Snapshot, style: &Style) -> Areas {
        let areas = layout::figure_areas(frame, shown, style);
        let names = layout::name_width(shown, style).min(areas.tree.width() / 6);
        let body = areas
            .tree
            .grow(0, -style.face.height().min(areas.tree.height() / 4));
        let left = if self.shape == super::planes::Shape::Round {
            body.left + names
        } else {
            body.left
        };
        Areas {
            tree: Rect {
                left,
                right: body.right - names,
                ..body
            },
            names,
            ..areas
        }
    }

    fn parts(&self, plan: &Plan, add: &mut dyn FnMut(Part)) {
        for number in (0..self.panels.len()).rev() {
            add(Part::Slice { number });
        }
        add(Part::Marks);
        if !plan.style.bare {
            add(Part::Text);
        }
    }

    fn draw(&self, plan: &Plan, part: &Part, work: PartWork) -> Result<Progress, Damaged> {
        let panel = &plan.panel(PanelIndex::FIRST);
        let lens = &Lens::new(panel, self);
        let buffers: &mut Buffers = work.buffers.get();
        match *part {
            Part::Slice { number } => {
                let tree = figure::plane(lens, number, &mut buffers.nodes, work.list)?;
                work.ends.extend([tree.start, tree.end]);
            }
            Part::Marks => figure::traces(lens, work.list),
            _ => names::draw(
                lens,
                (&mut buffers.nodes, &mut buffers.taken),
                work.setter,
                work.list,
            )?,
        }
        Ok(Progress::Exact)
    }

    fn stand_in(&self, plan: &Plan, part: &Part, late: &mut StandIn) {
        let panel = &plan.panel(PanelIndex::FIRST);
        let lens = &Lens::new(panel, self);
        match *part {
            Part::Slice { number } => figure::silhouette(lens, number, late.list),
            Part::Marks => figure::traces(lens, late.list),
            _ => late.repeat(STALE_VIEWS),
        }
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        chrome::header(panel, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        let (home, node) = figure::pick(&Lens::new(panel, self), x, y)?;
        Some(Picked::node(home, node))
    }

    fn hover(&self, panel: &PlacedPanel, node: &PanelNode, list: &mut DrawList) -> Option<Rect> {
        figure::hover(&Lens::new(panel, self), node.panel, &node.geometry, list);
        None
    }

    fn raised_part(&self, home: PanelIndex) -> Option<Part> {
        let number = self.panels.iter().position(|&panel| panel == home)?;
        (number > 0).then_some(Part::Slice { number })
    }
}
