//! All that the jobs of one frame share: where the panels lie, and where their leaves and depths
//! fall among the pixels.
//!
//! A plan does not change while any job holds it, so the workers read it without a lock and agree
//! on every pixel.

use std::{ops::Range, sync::Arc};

use super::{
    Areas, Canvas,
    drawing::{self, Drawing},
    page::Page,
    projection::TreeRect,
    ruler::{LeafRuler, Ruler, SlotRuler},
    style::Style,
};
use crate::{
    base::Rect,
    store::Tree,
    view::{Axes, Panel, PanelIndex, PerPanel, Snapshot, marks::NodeGeometry},
};

/// A snapshot, measured for a canvas and a set of axes.
pub struct Plan {
    pub snapshot: Arc<Snapshot>,
    pub canvas: Canvas,
    pub style: Style,
    pub page: Page,
    panels: Vec<PanelMeasures>,
    /// The ruler of an alignment's columns. It is stale if the snapshot has no alignment.
    cells: SlotRuler<u32>,
}

/// What a plan keeps for each panel. [`PlacedPanel`] describes the fields.
#[derive(Default)]
struct PanelMeasures {
    areas: Areas,
    axes: Axes,
    rows: LeafRuler,
    columns: Ruler,
}

/// One tree, and how it lies in the picture.
#[derive(Clone, Copy)]
pub struct PlacedPanel<'a> {
    pub index: PanelIndex,
    /// The snapshot's panel.
    pub source: &'a Panel,
    /// The axes of this frame. During a gesture or an animation they are not those of `source`.
    pub axes: &'a Axes,
    pub canvas: &'a Canvas,
    /// From an alignment's columns to the pixels across its cells.
    pub cells: &'a SlotRuler<u32>,
    pub areas: &'a Areas,
    pub snapshot: &'a Snapshot,
    pub style: &'a Style,
    /// From leaves to the rows of tree space. It is not set where all trees share one picture.
    pub rows: &'a LeafRuler,
    /// From depths to the columns of tree space. It is not set where all trees share one picture.
    pub columns: &'a Ruler,
    /// The wanted part of the picture, in tree space.
    pub clip: TreeRect,
}

impl Plan {
    /// `axes` replace those of the first panels. Any further panel keeps the snapshot's.
    pub fn new(snapshot: &Arc<Snapshot>, axes: &[Axes], canvas: Canvas) -> Plan {
        let mut plan = Plan {
            snapshot: snapshot.clone(),
            canvas,
            style: Style::new(&snapshot.view.display, &canvas),
            page: Page::default(),
            panels: Vec::new(),
            cells: SlotRuler::default(),
        };
        plan.set(snapshot, axes, canvas);
        plan
    }

    /// As [`Plan::new`], in the same memory.
    pub fn set(&mut self, snapshot: &Arc<Snapshot>, axes: &[Axes], canvas: Canvas) {
        self.snapshot = snapshot.clone();
        self.canvas = canvas;
        self.style = Style::new(&snapshot.view.display, &canvas);
        self.page = Page::new(snapshot, &canvas, &self.style);
        self.panels
            .resize_with(snapshot.panels.len(), PanelMeasures::default);
        for (index, panel_axes) in axes_of_panels(snapshot, axes).enumerate() {
            self.measure_panel(PanelIndex(index), panel_axes);
        }
        if let Some(alignment) = &snapshot.alignment
            && let Some(first) = self.panels.first()
        {
            let width = first.areas.cells.width();
            self.cells
                .set_slots(&first.axes.columns, alignment.columns, width);
        }
    }

    fn measure_panel(&mut self, index: PanelIndex, axes: &Axes) {
        let measures = &mut self.panels[index];
        measures.areas = self.page.panel_areas(index, &self.snapshot, &self.style);
        measures.axes.clone_from(axes);
        // Where trees share one picture, their lines lie between the pixels, and rulers are of no
        // use.
        if self.snapshot.view.layout.is_joint() {
            return;
        }
        let size = measures.areas.tree_size();
        let leaf_count = self.snapshot.panels[index].tree.summary().leaves;
        measures.rows.set_leaves(axes, leaf_count, size.rows);
        measures.columns.set_depths(&axes.x, size.columns);
    }

    /// Whether [`Plan::set`] would give the same picture again.
    pub fn shows(&self, snapshot: &Snapshot, axes: &[Axes], canvas: Canvas) -> bool {
        let planned_axes = self.panels.iter().map(|measures| &measures.axes);
        self.snapshot.edition == snapshot.edition
            && self.canvas == canvas
            && planned_axes.eq(axes_of_panels(snapshot, axes))
    }

    /// Whether both have the same trees in the same areas, so that only their axes and their
    /// colours can differ.
    pub fn has_the_shapes_of(&self, other: &Plan) -> bool {
        let layout_type = |plan: &Plan| plan.snapshot.layout_data.as_any().type_id();
        let is_same_panel = |(panel, other): (PlacedPanel, PlacedPanel)| {
            Arc::ptr_eq(&panel.source.tree, &other.source.tree) && panel.areas == other.areas
        };
        layout_type(self) == layout_type(other)
            && self.drawing().subject() == other.drawing().subject()
            && self.snapshot.view.display.theme == other.snapshot.view.display.theme
            && self.panels.len() == other.panels.len()
            && self.panels().zip(other.panels()).all(is_same_panel)
    }

    /// The layout that draws the snapshot.
    pub fn drawing(&self) -> &dyn Drawing {
        drawing::of(&self.snapshot)
    }

    pub fn panel(&self, index: PanelIndex) -> PlacedPanel<'_> {
        let measures = &self.panels[index];
        PlacedPanel {
            index,
            source: &self.snapshot.panels[index],
            axes: &measures.axes,
            canvas: &self.canvas,
            cells: &self.cells,
            areas: &measures.areas,
            snapshot: &self.snapshot,
            style: &self.style,
            rows: &measures.rows,
            columns: &measures.columns,
            clip: measures.areas.in_tree(self.canvas.clip),
        }
    }

    pub fn panels(&self) -> impl Iterator<Item = PlacedPanel<'_>> {
        self.panels.panel_indices().map(|index| self.panel(index))
    }

    /// The panel whose frame holds a pixel of the picture.
    pub fn panel_at(&self, x: i32, y: i32) -> Option<PanelIndex> {
        self.panels
            .panel_where(|measures| measures.areas.frame.contains(x, y))
    }
}

/// The axes of each panel: from `replacements` as far as those go, and then the snapshot's.
fn axes_of_panels<'a>(
    snapshot: &'a Snapshot,
    replacements: &'a [Axes],
) -> impl Iterator<Item = &'a Axes> {
    let panels = snapshot.panels.iter().enumerate();
    panels.map(|(index, panel)| replacements.get(index).unwrap_or(&panel.axes))
}

impl<'a> PlacedPanel<'a> {
    /// The panel's tree, in the mapping that is meant for drawing.
    pub fn tree(&self) -> &'a Tree {
        self.source.tree.for_drawing()
    }

    /// The box in the picture around some columns of an alignment. It is at least one pixel wide.
    pub fn frame_of_columns(&self, columns: Range<u32>) -> Rect {
        let area = self.areas.cells;
        let pixels = self.cells.room(columns);
        Rect {
            left: area.left + pixels.start,
            right: area.left + pixels.end.max(pixels.start + 1),
            ..area
        }
    }

    /// The box in the picture around a subtree and the edge into it. It covers at least one row.
    pub fn frame_of_subtree(&self, node: &NodeGeometry) -> Rect {
        let rows = self.rows.room(node.leaves());
        self.areas.in_picture(TreeRect {
            left: self.columns.pixel_of(node.parent_x),
            top: rows.start,
            right: self.columns.pixel_of(node.max_x) + 1,
            bottom: rows.end.max(rows.start + 1),
        })
    }
}
