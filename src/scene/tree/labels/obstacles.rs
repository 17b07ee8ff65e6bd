//! What a name should not cover: marks above all, and then the tree's own lines.
//!
//! The marks are taken row by row, as they are drawn. The lines are only a sketch, made of the
//! clades that are tall enough for a name, since walking the tree again would double a frame's
//! cost. Both are of the whole panel whatever the clip, so that tiles agree.

use super::coverage::Coverage;
use crate::{
    scene::{
        plan::PlacedPanel,
        projection::TreeRect,
        tree::{
            lines,
            marked_rows::{self, MarkedClades, MarkedRow},
            marks::MOST_SEPARATE_MARKS,
        },
    },
    store::Node,
    view::{
        Panel,
        comparing::UNSHARED,
        marks::{HorizontalExtents, MarkSet, NodeGeometry},
    },
};

/// A marked clade that is lower than so many lines of text is avoided whole. Of a taller one no
/// name can hide much, and only its stem is avoided.
const LINES_OF_A_HIDEABLE_CLADE: i32 = 2;

/// The marks that names keep off. Unshared leaves are too many, and say too little.
fn avoided_sets(panel: &Panel) -> impl Iterator<Item = &MarkSet> {
    panel
        .visible_marks()
        .filter(|group| group.colors_nodes() && group.name != UNSHARED)
        .map(|group| &*group.set)
}

/// Where one panel has marks and lines.
#[derive(Default)]
pub struct Obstacles {
    pub marks: Coverage,
    pub lines: Coverage,
    /// The marks are found only once a name asks for them, since many trees have no inner names.
    has_found_marks: bool,
}

impl Obstacles {
    pub fn clear(&mut self, panel: &PlacedPanel) {
        self.marks.clear(panel.areas.tree_size());
        self.lines.clear(panel.areas.tree_size());
        self.has_found_marks = false;
    }

    /// Fills in the marks, unless that has been done.
    pub fn find_marks(&mut self, panel: &PlacedPanel) {
        if self.has_found_marks {
            return;
        }
        self.has_found_marks = true;
        let all_rows = 0..panel.areas.tree_size().rows;
        for set in avoided_sets(panel.source) {
            for clades in marked_rows::clades(panel, set, all_rows.clone()) {
                match clades {
                    MarkedClades::Tall(clade) => self.add_marked_clade(panel, clade),
                    MarkedClades::Flat(marks) => self.add_row(panel, marks, &set.clade_extents),
                }
            }
            for marks in marked_rows::points(panel, set, all_rows.clone()) {
                self.add_row(panel, marks, &set.single_extents);
            }
        }
    }

    fn add_marked_clade(&mut self, panel: &PlacedPanel, clade: &NodeGeometry) {
        let row = panel.rows.pixel_of(clade.y);
        self.add_stroke(panel, row, clade.parent_x, clade.x);
        let span = panel.rows.span(clade.leaves());
        let line_height = panel.style.label_face.line_height();
        if span.last - span.first < LINES_OF_A_HIDEABLE_CLADE * line_height {
            let left = panel.columns.pixel_of(clade.x);
            let right = panel.columns.pixel_of(clade.max_x) + 1;
            let subtree = TreeRect::new(left, span.first, right, span.last + 1);
            self.marks.add(subtree);
        }
    }

    fn add_row(&mut self, panel: &PlacedPanel, marks: MarkedRow, extents: &HorizontalExtents) {
        let hull_of = extents.hulls();
        let marks_per_stroke = if marks.indices.len() <= MOST_SEPARATE_MARKS {
            1
        } else {
            marks.indices.len()
        };
        for first in marks.indices.step_by(marks_per_stroke) {
            let hull = hull_of(first..first + marks_per_stroke);
            self.add_stroke(panel, marks.row, hull.min_x, hull.max_x);
        }
    }

    /// A short mark is drawn longer than it is, so each gets a margin at both ends.
    fn add_stroke(&mut self, panel: &PlacedPanel, row: i32, min_x: u32, max_x: u32) {
        let thickness = panel.style.mark_thickness;
        let first = panel.columns.pixel_of(min_x);
        let last = panel.columns.pixel_of(max_x);
        let stroke = lines::horizontal(row, first, last);
        self.marks.add(stroke.grow(thickness, thickness / 2));
    }

    /// Adds both lines of the edge from a node to its child.
    pub fn add_edge(&mut self, panel: &PlacedPanel, parent: &Node, child: &Node) {
        let parent_column = panel.columns.pixel_of(parent.x);
        let parent_row = panel.rows.pixel_of(parent.y);
        let column = panel.columns.pixel_of(child.x);
        let row = panel.rows.pixel_of(child.y);
        let top = row.min(parent_row);
        let bottom = row.max(parent_row);
        self.lines.add(lines::vertical(parent_column, top, bottom));
        self.lines
            .add(lines::horizontal(row, parent_column, column));
    }

    /// Adds a subtree that is not looked into, as the box around it.
    pub fn add_thicket(&mut self, panel: &PlacedPanel, top: &Node) {
        let span = panel.rows.span(top.leaves());
        let left = panel.columns.pixel_of(top.x);
        let right = panel.columns.pixel_of(top.max_x) + 1;
        let subtree = TreeRect::new(left, span.first, right, span.last + 1);
        self.lines.add(subtree);
    }
}
