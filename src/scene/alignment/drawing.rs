//! An alignment as a layout: a rectangular tree, and beside it a job for each band of cells, then marks and letters.

use super::{marks, track};
use crate::{
    base::Rect,
    scene::{
        Areas, DrawList, Plan, chrome,
        drawing::{Drawing, Part, PartWork, Picked},
        layout,
        plan::PlacedPanel,
        stand_in::{Carry, Sheet, StandIn},
        style::Style,
        tasks,
        text::Typesetter,
        tree::drawing::Trees,
    },
    store::Damaged,
    view::{Marks, Panel, Snapshot, layouts::alignment::Aligned, marks::NodeGeometry},
};

impl Drawing for Aligned {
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
        let spared = if self.alone {
            (beside.tree.width() + beside.names - wanted_names - 1).max(0)
        } else {
            0
        };
        let top =
            beside.tree.top + (style.caption.height() + style.px(30)).min(beside.tree.height() / 4);
        let track = Rect::new(beside.gutter.right - spared, beside.tree.top, right, top);
        let [strips, gutter] = [beside.strips, beside.gutter].map(|lanes| Rect {
            top,
            ..lanes.shift(-spared, 0)
        });
        let names = match self.alone {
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
            strips,
            gutter,
            track,
            cells,
            ..beside
        }
    }

    fn bare_areas(&self, frame: Rect) -> Areas {
        let split = frame.left + if self.alone { 0 } else { frame.width() / 3 };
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
        !(style.bare && self.alone)
    }

    fn parts(&self, plan: &Plan, add: &mut dyn FnMut(Part)) {
        for rows in tasks::bands(&plan.panel(0)) {
            add(Part::Cells { rows });
        }
        add(Part::Marks);
        if !plan.style.bare {
            add(Part::Text);
        }
    }

    fn draw(&self, panel: &PlacedPanel, part: &Part, work: PartWork) -> Result<bool, Damaged> {
        match part {
            Part::Cells { rows } => {
                return Ok(work
                    .buffers
                    .cells
                    .run(panel, self, rows.clone(), work.stop, work.list));
            }
            Part::Marks => marks::draw(panel, self, &mut work.buffers.bits, work.list),
            _ => super::letters(panel, self, work.setter, work.list),
        }
        Ok(true)
    }

    fn stand_in(&self, panel: &PlacedPanel, part: &Part, late: &mut StandIn) {
        let has_same_marks = late
            .earlier_plan()
            .is_some_and(|earlier| earlier.snapshot.edition == panel.snapshot.edition);
        match part {
            Part::Cells { .. } => late.carry_cells(panel),
            // Marked cells can be as many as there are cells, so they are drawn here only if they have changed.
            Part::Marks if !has_same_marks => marks::draw(panel, self, late.bits, late.list),
            _ => late.carry(panel, Sheet::Cells, Carry::usual(panel)),
        }
    }

    fn marks(&self, panel: &PlacedPanel, group: &Marks, lane: usize, list: &mut DrawList) {
        Trees.marks(panel, group, lane, list);
    }

    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList) {
        chrome::header(panel, setter, list);
        track::draw(panel, self, setter, list);
        chrome::scale(panel, setter, list);
    }

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked> {
        let Some((leaf, column)) = super::pick(panel, self, x, y) else {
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
    fn hover(
        &self,
        panel: &PlacedPanel,
        home: usize,
        spot: &NodeGeometry,
        list: &mut DrawList,
    ) -> Option<Rect> {
        let clade = Trees.hover(panel, home, spot, list)?;
        Some(Rect {
            right: clade.right.max(panel.areas.cells.right),
            ..clade
        })
    }
}
