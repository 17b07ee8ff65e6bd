//! A stack or a barrel as the scene's jobs: one for each plane, from the back, and then the marks
//! and the text.

use super::{
    branches, links, names, pick,
    planes::{Planes, Shape},
    projection::ProjectedStack,
    traces,
};
use crate::{
    base::Rect,
    scene::{
        Areas, DrawList, Plan, chrome,
        drawing::{Drawing, Part, PartWork, Picked, Progress},
        panel_areas,
        plan::PlacedPanel,
        stand_in::StandIn,
        style::Style,
        text::{LabelOccupancy, Typesetter},
    },
    store::{Damaged, NodeId},
    view::{Panel, PanelIndex, PanelNode, Snapshot},
};

/// Late names cannot be carried over under a camera. They stay for this many views, so that they do
/// not blink.
const MOST_STALE_VIEWS: u64 = 2;
/// The distance between the sampled lines to the next plane, in rim grains: when exact, and in a
/// stand-in.
const LINK_PITCH: f64 = 1.5;
const COARSE_LINK_PITCH: f64 = 3.0;

/// What a job keeps from frame to frame.
#[derive(Default)]
struct Buffers {
    /// The nodes that a walk has yet to open.
    pending: Vec<NodeId>,
    /// The places of the labels.
    taken: LabelOccupancy,
}

impl Drawing for Planes {
    /// A stack has names on its right, and a barrel on both sides.
    fn areas(&self, frame: Rect, source: &Panel, _: &Snapshot, style: &Style) -> Areas {
        let areas = panel_areas::figure_areas(frame, source, style);
        let name_width = panel_areas::name_width(source, style).min(areas.tree.width() / 6);
        let margin = style.label_face.line_height().min(areas.tree.height() / 4);
        let mut tree = areas.tree.grow(0, -margin);
        tree.right -= name_width;
        if self.shape == Shape::Round {
            tree.left += name_width;
        }
        Areas {
            tree,
            names: name_width,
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
        let panel = plan.panel(PanelIndex::FIRST);
        let stack = ProjectedStack::new(&panel, self);
        let Buffers { pending, taken } = work.buffers.get();
        match *part {
            Part::Slice { number } => {
                let plane = stack.plane(number);
                branches::draw_outline(&plane, work.list);
                let tree_start = work.list.quads.len();
                branches::draw_tree(&plane, pending, work.list)?;
                *work.raised_quads = Some(tree_start..work.list.quads.len());
                links::draw(&plane, LINK_PITCH * stack.rim_grain(), work.list);
            }
            Part::Marks => traces::draw_marks(&stack, work.list),
            _ => names::draw(&stack, pending, taken, work.setter, work.list)?,
        }
        Ok(Progress::Exact)
    }

    fn stand_in(&self, plan: &Plan, part: &Part, late: &mut StandIn) {
        let panel = plan.panel(PanelIndex::FIRST);
        let stack = ProjectedStack::new(&panel, self);
        match *part {
            Part::Slice { number } => {
                let plane = stack.plane(number);
                branches::draw_outline(&plane, late.list);
                branches::draw_silhouette(&plane, late.list);
                links::draw(&plane, COARSE_LINK_PITCH * stack.rim_grain(), late.list);
            }
            Part::Marks => traces::draw_marks(&stack, late.list),
            _ => late.repeat(MOST_STALE_VIEWS),
        }
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        chrome::draw_header(panel, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        pick::pick(&ProjectedStack::new(panel, self), x, y)
    }

    fn hover(&self, panel: &PlacedPanel, node: &PanelNode, list: &mut DrawList) -> Option<Rect> {
        traces::draw_hover(&ProjectedStack::new(panel, self), node, list);
        None
    }

    /// The front plane needs no raising.
    fn raised_part(&self, panel: PanelIndex) -> Option<Part> {
        let number = self.number_of(panel)?;
        (number > 0).then_some(Part::Slice { number })
    }
}
