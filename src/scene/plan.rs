//! All that the jobs of one frame share. It does not change while any of them holds it.

use std::sync::Arc;

use super::{
    Areas, Canvas,
    drawing::{self, Drawing},
    layout::Page,
    projection::TreeSize,
    ruler::{LeafRuler, Ruler, SlotRuler},
    style::Style,
};
use crate::{
    base::Rect,
    scene::projection::TreeRect,
    store::Tree,
    view::{Axes, Panel, PanelIndex, PerPanel, Snapshot, marks::NodeGeometry},
};

/// A snapshot, measured for a canvas and a set of axes.
pub struct Plan {
    pub snapshot: Arc<Snapshot>,
    pub canvas: Canvas,
    pub style: Style,
    pub page: Page,
    panels: Vec<Measured>,
    /// An alignment's columns.
    cells: SlotRuler<u32>,
}

#[derive(Default)]
struct Measured {
    areas: Areas,
    axes: Axes,
    rows: LeafRuler,
    columns: Ruler,
}

/// One tree, and how it lies in the picture.
#[derive(Clone, Copy)]
pub struct PlacedPanel<'a> {
    pub index: PanelIndex,
    pub source: &'a Panel,
    pub axes: &'a Axes,
    pub canvas: &'a Canvas,
    pub cells: &'a SlotRuler<u32>,
    pub areas: &'a Areas,
    pub snapshot: &'a Snapshot,
    pub style: &'a Style,
    pub rows: &'a LeafRuler,
    pub columns: &'a Ruler,
    /// The wanted part of the picture, in the tree's own columns and rows.
    pub clip: TreeRect,
}

impl Plan {
    /// `axes` stand in for the snapshot's own, as far as they go.
    pub fn new(now: &Arc<Snapshot>, axes: &[Axes], canvas: Canvas) -> Plan {
        let style = Style::new(&now.view.display, &canvas);
        let mut plan = Plan {
            snapshot: now.clone(),
            canvas,
            style,
            page: Page::default(),
            panels: Vec::new(),
            cells: SlotRuler::default(),
        };
        plan.set(now, axes, canvas);
        plan
    }

    /// As [`Plan::new`], in the same memory.
    pub fn set(&mut self, now: &Arc<Snapshot>, axes: &[Axes], canvas: Canvas) {
        (self.snapshot, self.canvas, self.style) =
            (now.clone(), canvas, Style::new(&now.view.display, &canvas));
        self.page = Page::new(now, &canvas, &self.style);
        self.panels.resize_with(now.panels.len(), Measured::default);
        for (index, (panel, shown)) in self.panels.iter_mut().zip(&now.panels).enumerate() {
            panel.areas = self.page.panel(PanelIndex(index), now, &self.style);
            panel
                .axes
                .clone_from(axes.get(index).unwrap_or(&shown.axes));
            // Where trees share one picture, their lines lie between the pixels.
            if !now.view.layout.is_joint() {
                let TreeSize {
                    columns: depth,
                    rows: breadth,
                } = panel.areas.tree_size();
                panel
                    .rows
                    .set_leaves(&panel.axes, shown.tree.summary().leaves, breadth);
                panel.columns.set_depths(&panel.axes.x, depth);
            }
        }
        if let Some((aligned, panel)) = now.alignment.as_ref().zip(self.panels.first()) {
            self.cells.set_slots(
                &panel.axes.columns,
                aligned.columns,
                panel.areas.cells.width(),
            );
        }
    }

    /// Whether [`Plan::set`] would give the same picture again.
    pub fn shows(&self, now: &Snapshot, axes: &[Axes], canvas: Canvas) -> bool {
        let wanted = now
            .panels
            .iter()
            .enumerate()
            .map(|(index, shown)| axes.get(index).unwrap_or(&shown.axes));
        self.snapshot.edition == now.edition
            && self.canvas == canvas
            && self.panels.iter().map(|panel| &panel.axes).eq(wanted)
    }

    /// Whether both have the same trees in the same areas, so that only their axes and their colours can differ.
    pub fn has_the_shapes_of(&self, other: &Plan) -> bool {
        let same_figure = self.snapshot.layout_data.as_any().type_id()
            == other.snapshot.layout_data.as_any().type_id()
            && self.drawing().subject() == other.drawing().subject();
        let same_panel = |(own, other): (PlacedPanel, PlacedPanel)| {
            Arc::ptr_eq(&own.source.tree, &other.source.tree) && own.areas == other.areas
        };
        same_figure
            && self.snapshot.view.display.theme == other.snapshot.view.display.theme
            && self.panels.len() == other.panels.len()
            && self.panels().zip(other.panels()).all(same_panel)
    }

    pub fn drawing(&self) -> &dyn Drawing {
        drawing::of(&self.snapshot)
    }

    pub fn panel(&self, index: PanelIndex) -> PlacedPanel<'_> {
        let Measured {
            areas,
            axes,
            rows,
            columns,
        } = &self.panels[index];
        let (shown, clip) = (
            &self.snapshot.panels[index],
            areas.in_tree(self.canvas.clip),
        );
        let Plan {
            snapshot: now,
            canvas,
            style,
            cells,
            ..
        } = self;
        PlacedPanel {
            index,
            source: shown,
            axes,
            canvas,
            cells,
            areas,
            snapshot: now,
            style,
            rows,
            columns,
            clip,
        }
    }

    pub fn panels(&self) -> impl Iterator<Item = PlacedPanel<'_>> {
        self.panels.panel_indices().map(|index| self.panel(index))
    }

    pub fn panel_at(&self, x: i32, y: i32) -> Option<PanelIndex> {
        self.panels
            .panel_where(|panel| panel.areas.frame.contains(x, y))
    }
}

impl<'a> PlacedPanel<'a> {
    pub fn tree(&self) -> &'a Tree {
        self.source.tree.for_drawing()
    }

    /// Some columns of an alignment, from the top of its cells to their foot.
    pub fn frame_of_columns(&self, columns: std::ops::Range<u32>) -> Rect {
        let area = self.areas.cells;
        let room = self.cells.room(columns);
        Rect {
            left: area.left + room.start,
            right: area.left + room.end.max(room.start + 1),
            ..area
        }
    }

    /// The box around a subtree and the edge into it, in the picture.
    pub fn frame_of(&self, spot: &NodeGeometry) -> Rect {
        let rows = self.rows.room(spot.leaves());
        let [left, right] = [spot.parent_x, spot.max_x].map(|x| self.columns.pixel_of(x));
        self.areas.in_picture(TreeRect::new(
            left,
            rows.start,
            right + 1,
            rows.end.max(rows.start + 1),
        ))
    }
}
