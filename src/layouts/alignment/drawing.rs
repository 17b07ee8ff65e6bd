//! An alignment as a layout: a rectangular tree, and beside it a job for each band of cells, then marks and letters.

use super::{CellsBesideTree, cells::CellWork, conservation, figure, late_cells, marks};
use crate::{
    base::Rect,
    layouts::tree::Trees,
    scene::{
        Areas, DrawList, Plan, chrome,
        drawing::{Drawing, Part, PartWork, Picked, Progress},
        layout,
        plan::PlacedPanel,
        stand_in::{Carry, Sheet, StandIn},
        style::Style,
        tasks,
        text::Typesetter,
    },
    store::Damaged,
    view::{Marks, Panel, PanelIndex, PanelNode, Snapshot},
};

impl Drawing for CellsBesideTree {
    /// The tree has two fifths of the width. With no tree, that of the names is one pixel wide, and the cells get the
    /// room that this spares.
    fn areas(&self, frame: Rect, shown: &Panel, _: &Snapshot, style: &Style) -> Areas {
        let beside = layout::tree_areas(
            Rect {
                right: frame.left + frame.width() * 2 / 5,
                ..frame
            },
            shown,
            1,
            style,
        );
        let right = frame.right - style.px(10);
        let wanted_names = layout::name_width(shown, style).min(frame.width() / 5);
        let spared = if self.0.alone {
            (beside.tree.width() + beside.names - wanted_names - 1).max(0)
        } else {
            0
        };
        let top =
            beside.tree.top + (style.caption.height() + style.px(30)).min(beside.tree.height() / 4);
        let track = Rect::new(beside.gutter.right - spared, beside.tree.top, right, top);
        let [strips, gutter] = [beside.tracks, beside.gutter].map(|lanes| Rect {
            top,
            ..lanes.shift(-spared, 0)
        });
        let names = match self.0.alone {
            true => strips.left - beside.tree.left - 1,
            false => wanted_names.min(beside.tree.width() / 2).max(beside.names),
        };
        let tree = Rect {
            top,
            right: (strips.left - names).max(beside.tree.left + 1),
            ..beside.tree
        };
        let cells = Rect {
            top,
            bottom: tree.bottom,
            ..track
        };
        Areas {
            frame,
            header: Rect {
                right,
                ..beside.header
            },
            tree,
            names,
            tracks: strips,
            gutter,
            cells_header: track,
            cells,
            ..beside
        }
    }

    fn bare_areas(&self, frame: Rect) -> Areas {
        let split = frame.left + if self.0.alone { 0 } else { frame.width() / 3 };
        let tree = Rect {
            right: split.max(frame.left + 1),
            ..frame
        };
        Areas {
            frame,
            tree,
            cells: Rect {
                left: split,
                ..frame
            },
            ..Areas::default()
        }
    }

    fn has_bands(&self, style: &Style) -> bool {
        !(style.bare && self.0.alone)
    }

    fn has_leaders(&self) -> bool {
        !self.0.alone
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
                let cells: &mut CellWork = work.buffers.get();
                if work.is_first_run {
                    cells.restart();
                }
                if !cells.run(panel, &self.0, rows.clone(), work.stop, work.list) {
                    return Ok(Progress::Coarse);
                }
            }
            Part::Marks => marks::draw(panel, &self.0, work.buffers.get(), work.list),
            _ => figure::letters(panel, &self.0, work.setter, work.list),
        }
        Ok(Progress::Exact)
    }

    fn backdrop(&self, plan: &Plan, part: &Part, list: &mut DrawList) {
        let Part::Image { rows } = part else { return };
        let area = plan.panel(PanelIndex::FIRST).areas.cells;
        let band = Rect {
            top: area.top + rows.start,
            bottom: area.top + rows.end,
            ..area
        };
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
                let old = earlier.plan.panel(panel.index);
                let [forward, back] = late.warps;
                forward.set(&old, panel, Sheet::Cells);
                back.set(panel, &old, Sheet::Cells);
                late_cells::carry(earlier.list, forward, back, panel.canvas.clip, late.list);
            }
            // Marked cells can be as many as there are cells, so they are drawn here only if they have changed.
            Part::Marks if !has_same_marks => marks::draw(panel, &self.0, late.bits, late.list),
            _ => late.carry(panel, Sheet::Cells, Carry::usual(panel)),
        }
    }

    fn marks(&self, panel: &PlacedPanel, group: &Marks, lane: usize, list: &mut DrawList) {
        Trees.marks(panel, group, lane, list);
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        chrome::header(panel, setter, list);
        conservation::draw(panel, &self.0, setter, list);
        chrome::scale(panel, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        let Some((leaf, column)) = figure::pick(panel, &self.0, x, y) else {
            return Trees.pick(panel, x, y);
        };
        let node = panel.tree().leaf_node(leaf)?;
        Some(Picked {
            panel: panel.index,
            node,
            column: Some(column),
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
