//! All that the jobs of one frame share. It does not change while any of them holds it.

use std::sync::Arc;

use super::{
    Areas, Canvas,
    drawing::{self, Drawing},
    layout::Page,
    ruler::{LeafRuler, Ruler, SlotRuler},
    style::Style,
};
use crate::{
    base::Rect,
    store::Tree,
    view::{Axes, Panel, Snapshot, marks::NodeGeometry},
};

/// A snapshot, measured for a canvas and a set of axes.
pub struct Plan {
    pub snapshot: Arc<Snapshot>,
    pub canvas: Canvas,
    pub(super) style: Style,
    pub(super) page: Page,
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
    pub index: usize,
    pub source: &'a Panel,
    pub(super) axes: &'a Axes,
    pub(super) canvas: &'a Canvas,
    pub(super) cells: &'a SlotRuler<u32>,
    pub areas: &'a Areas,
    pub(super) snapshot: &'a Snapshot,
    pub(super) style: &'a Style,
    pub(super) rows: &'a LeafRuler,
    pub(super) columns: &'a Ruler,
    /// The wanted part of the picture, in the tree's own columns and rows.
    pub(super) clip: Rect,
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
            panel.areas = self.page.panel(index, now, &self.style);
            panel
                .axes
                .clone_from(axes.get(index).unwrap_or(&shown.axes));
            // Where trees share one picture, their lines lie between the pixels.
            if !now.view.layout.is_joint() {
                let [depth, breadth] = panel.areas.lengths();
                panel
                    .rows
                    .set_leaves(&panel.axes, shown.tree.summary().leaves, breadth);
                panel.columns.set_depths(&panel.axes.x, depth);
            }
        }
        if let Some((aligned, panel)) = now.alignment().zip(self.panels.first()) {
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
    pub(super) fn has_the_shapes_of(&self, other: &Plan) -> bool {
        let same_figure = std::mem::discriminant(&self.snapshot.layout_data)
            == std::mem::discriminant(&other.snapshot.layout_data)
            && self.drawing().subject() == other.drawing().subject();
        let same_panel = |(own, other): (PlacedPanel, PlacedPanel)| {
            Arc::ptr_eq(&own.source.tree, &other.source.tree) && own.areas == other.areas
        };
        same_figure
            && self.snapshot.view.display.theme == other.snapshot.view.display.theme
            && self.panels.len() == other.panels.len()
            && self.panels().zip(other.panels()).all(same_panel)
    }

    pub(super) fn drawing(&self) -> &dyn Drawing {
        drawing::of(&self.snapshot.layout_data)
    }

    pub fn panel(&self, index: usize) -> PlacedPanel<'_> {
        let Measured {
            areas,
            axes,
            rows,
            columns,
        } = &self.panels[index];
        let (shown, clip) = (&self.snapshot.panels[index], areas.local(self.canvas.clip));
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
        (0..self.panels.len()).map(|index| self.panel(index))
    }

    pub fn panel_at(&self, x: i32, y: i32) -> Option<usize> {
        self.panels
            .iter()
            .position(|panel| panel.areas.frame.contains(x, y))
    }
}

impl<'a> PlacedPanel<'a> {
    pub fn tree(&self) -> &'a Tree {
        self.source.tree.for_drawing()
    }

    /// The box around a subtree and the edge into it, in the picture.
    pub fn frame_of(&self, spot: &NodeGeometry) -> Rect {
        let rows = self.rows.room(spot.leaves());
        let [left, right] = [spot.parent_x, spot.max_x].map(|x| self.columns.pixel_of(x));
        self.areas.place(Rect::new(
            left,
            rows.start,
            right + 1,
            rows.end.max(rows.start + 1),
        ))
    }
}
