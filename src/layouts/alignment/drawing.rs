//! An alignment as the scene's jobs: one for each band of cells, and then the marks and the
//! letters. The tree beside them is the plain rectangular one, which the scene walks itself.

use super::{CellsBesideTree, areas, cells::CellImage, chrome, late_cells, letters, marks, pick};
use crate::{
    base::Rect,
    layouts::tree::Trees,
    scene::{
        self, Areas, DrawList, Plan,
        drawing::{Drawing, Part, PartWork, Picked, Progress},
        plan::PlacedPanel,
        stand_in::{CarryOptions, StandIn, WarpedArea},
        style::Style,
        tasks,
        text::Typesetter,
    },
    store::Damaged,
    view::{Marks, Panel, PanelIndex, PanelNode, Snapshot},
};

impl Drawing for CellsBesideTree {
    fn areas(&self, frame: Rect, source: &Panel, _: &Snapshot, style: &Style) -> Areas {
        areas::divide(frame, source, &self.aligned, style)
    }

    fn bare_areas(&self, frame: Rect) -> Areas {
        areas::divide_bare(frame, &self.aligned)
    }

    /// With no tree the bands are there only for the names, and a bare picture has none.
    fn has_bands(&self, style: &Style) -> bool {
        !(style.bare && self.aligned.alone)
    }

    fn has_leaders(&self) -> bool {
        !self.aligned.alone
    }

    fn parts(&self, plan: &Plan, add: &mut dyn FnMut(Part)) {
        for rows in tasks::bands(&plan.panel(PanelIndex::FIRST)) {
            add(Part::Image { rows });
        }
        add(Part::Marks);
        if !plan.style.bare {
            add(Part::Text);
        }
    }

    fn draw(&self, plan: &Plan, part: &Part, work: PartWork) -> Result<Progress, Damaged> {
        let panel = &plan.panel(PanelIndex::FIRST);
        match part {
            Part::Image { rows } => {
                let image: &mut CellImage = work.buffers.get();
                if work.is_first_run {
                    image.restart();
                }
                return Ok(image.draw(panel, &self.aligned, rows.clone(), work.stop, work.list));
            }
            Part::Marks => marks::draw(panel, &self.aligned, work.buffers.get(), work.list),
            _ => letters::draw(panel, &self.aligned, work.setter, work.list),
        }
        Ok(Progress::Exact)
    }

    fn backdrop(&self, plan: &Plan, part: &Part, list: &mut DrawList) {
        let Part::Image { rows } = part else { return };
        let band = areas::band_of_cells(plan.panel(PanelIndex::FIRST).areas, rows.clone());
        list.fill(band, plan.style.palette.faint);
    }

    fn stand_in(&self, plan: &Plan, part: &Part, late: &mut StandIn) {
        let panel = &plan.panel(PanelIndex::FIRST);
        let has_same_marks = late
            .earlier_plan()
            .is_some_and(|earlier| earlier.snapshot.edition == panel.snapshot.edition);
        match part {
            Part::Image { .. } => {
                let Some(earlier) = late.earlier else { return };
                let earlier_panel = earlier.plan.panel(panel.index);
                let [forward, back] = late.warps;
                forward.set(&earlier_panel, panel, WarpedArea::Cells);
                back.set(panel, &earlier_panel, WarpedArea::Cells);
                late_cells::carry(earlier.list, forward, back, panel.canvas.clip, late.list);
            }
            // Marked cells can be as many as there are cells, so they are drawn here only if they
            // have changed.
            Part::Marks if !has_same_marks => {
                marks::draw(panel, &self.aligned, late.bit_buffer, late.list)
            }
            _ => late.carry(panel, WarpedArea::Cells, CarryOptions::usual(panel)),
        }
    }

    fn marks(&self, panel: &PlacedPanel, group: &Marks, lane: usize, list: &mut DrawList) {
        Trees.marks(panel, group, lane, list);
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        scene::chrome::draw_header(panel, setter, list);
        chrome::draw(panel, &self.aligned, setter, list);
        scene::chrome::draw_depth_scale(panel, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        let Some(cell) = pick::cell_at(panel, &self.aligned, x, y) else {
            return Trees.pick(panel, x, y);
        };
        Some(Picked {
            panel: panel.index,
            node: panel.tree().leaf_node(cell.leaf)?,
            column: Some(cell.column),
        })
    }

    /// The frame takes in the clade's rows of cells.
    fn hover(&self, panel: &PlacedPanel, node: &PanelNode, list: &mut DrawList) -> Option<Rect> {
        let clade = Trees.hover(panel, node, list)?;
        Some(Rect {
            right: clade.right.max(panel.areas.cells.right),
            ..clade
        })
    }
}
