//! A stack or a barrel as a layout: a job for each plane, from the back, and then its marks and its text.

use super::{lens::Lens, names};
use crate::{
    base::Rect,
    scene::{
        Areas, DrawList, Plan, chrome,
        drawing::{Drawing, Part, PartWork, Picked},
        layout,
        plan::PlacedPanel,
        stand_in::StandIn,
        style::Style,
        text::Typesetter,
    },
    store::Damaged,
    view::{Layout, Panel, Snapshot, layouts::stack::Stack, marks::NodeGeometry},
};

/// Names cannot be carried over under a camera. They stay for so many views, so that they do not blink.
const STALE_VIEWS: u64 = 2;

impl Drawing for Stack {
    /// A stack has names on its right, and a barrel on both sides.
    fn areas(&self, frame: Rect, shown: &Panel, now: &Snapshot, style: &Style) -> Areas {
        let areas = layout::figure_areas(frame, shown, style);
        let names = layout::name_width(shown, style).min(areas.tree.width() / 6);
        let body = areas
            .tree
            .grow(0, -style.face.height().min(areas.tree.height() / 4));
        let left = if now.view.layout == Layout::Barrel {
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
        for number in (0..self.planes.len()).rev() {
            add(Part::Plane { number });
        }
        add(Part::Marks);
        if !plan.style.bare {
            add(Part::Text);
        }
    }

    fn draw(&self, panel: &PlacedPanel, part: &Part, work: PartWork) -> Result<bool, Damaged> {
        let lens = &Lens::new(panel, self);
        let buffers = work.buffers;
        match *part {
            Part::Plane { number } => {
                let tree = super::plane(lens, number, &mut buffers.nodes, work.list)?;
                work.ends.extend([tree.start, tree.end]);
            }
            Part::Marks => super::traces(lens, work.list),
            _ => names::draw(
                lens,
                (&mut buffers.nodes, &mut buffers.taken),
                work.setter,
                work.list,
            )?,
        }
        Ok(true)
    }

    fn stand_in(&self, panel: &PlacedPanel, part: &Part, late: &mut StandIn) {
        let lens = &Lens::new(panel, self);
        match *part {
            Part::Plane { number } => super::silhouette(lens, number, late.list),
            Part::Marks => super::traces(lens, late.list),
            _ => late.repeat(STALE_VIEWS),
        }
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        chrome::header(panel, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        let (home, node) = super::pick(&Lens::new(panel, self), x, y)?;
        Some(Picked::node(home, node))
    }

    fn hover(
        &self,
        panel: &PlacedPanel,
        home: usize,
        spot: &NodeGeometry,
        list: &mut DrawList,
    ) -> Option<Rect> {
        super::hover(&Lens::new(panel, self), home, spot, list);
        None
    }

    fn raised_part(&self, home: usize) -> Option<Part> {
        let number = self.planes.iter().position(|&panel| panel == home)?;
        (number > 0).then_some(Part::Plane { number })
    }
}
