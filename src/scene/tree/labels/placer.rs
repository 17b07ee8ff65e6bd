//! Finding a free place for one label, and drawing it there.
//!
//! Places are chosen, and kept apart, in tree space. A label's box goes into the picture only to be
//! tested against a wall's bezels and to be drawn.

use std::fmt::Write;

use super::{LabelBox, obstacles::Obstacles};
use crate::{
    base::Color,
    scene::{
        DrawList, Sideways,
        plan::PlacedPanel,
        projection::{Heading, TreeRect, TreeSize},
        text::{DisplayName, Face, LabelOccupancy, Typesetter},
    },
    store::{Damaged, Geometry, NodeId},
};

/// How far labels may stick out above and below the tree, in pixels at scale 1.
const OVERHANG_ABOVE: i32 = 6;
const OVERHANG_BELOW: i32 = 2;
/// The least gap between labels that stand side by side, in pixels at scale 1.
const GAP_BETWEEN_LABELS: i32 = 3;
/// Glyphs and their halos may stick out of a label's box. So it is drawn if it is within so many of
/// its own heights of the clip's sides, and within one of its top or bottom.
const SIDEWAYS_REACH_IN_HEIGHTS: i32 = 4;

/// A label that has been given a place.
#[derive(Clone, Copy)]
pub struct PlacedLabel {
    pub node: NodeId,
    pub place: TreeRect,
}

/// The labels of one panel, while they are being placed.
pub struct Placer<'a> {
    pub panel: &'a PlacedPanel<'a>,
    pub geometry: Geometry<'a>,
    pub tree_size: TreeSize,
    /// Every label lies inside it. It is the tree with the margin for names.
    pub bounds: TreeRect,
    pub typesetter: &'a mut Typesetter,
    pub list: &'a mut DrawList,
    pub obstacles: &'a mut Obstacles,
    taken: &'a mut LabelOccupancy,
    /// The name that was read last.
    name: &'a mut String,
    /// The box in the picture and the node of each label so far.
    labels: &'a mut Vec<LabelBox>,
    last_label: Option<PlacedLabel>,
}

impl<'a> Placer<'a> {
    pub fn new(
        panel: &'a PlacedPanel<'a>,
        typesetter: &'a mut Typesetter,
        taken: &'a mut LabelOccupancy,
        obstacles: &'a mut Obstacles,
        name: &'a mut String,
        list: &'a mut DrawList,
        labels: &'a mut Vec<LabelBox>,
    ) -> Self {
        let tree_size = panel.areas.tree_size();
        taken.clear(tree_size.rows);
        obstacles.clear(panel);
        let bounds = TreeRect::new(
            0,
            -panel.style.pixels(OVERHANG_ABOVE),
            tree_size.columns + panel.areas.names,
            tree_size.rows + panel.style.pixels(OVERHANG_BELOW),
        );
        Placer {
            panel,
            geometry: panel.tree().geometry(),
            tree_size,
            bounds,
            typesetter,
            list,
            obstacles,
            taken,
            name,
            labels,
            last_label: None,
        }
    }

    pub fn label_count(&self) -> usize {
        self.labels.len()
    }

    pub fn last_label(&self) -> Option<PlacedLabel> {
        self.last_label
    }

    pub fn has_label(&self, id: NodeId) -> bool {
        self.labels.iter().any(|label| label.node == id)
    }

    /// The pixel of a node, as a box.
    pub fn pixel_of(&self, id: NodeId) -> Result<TreeRect, Damaged> {
        let node = self.geometry.node(id)?;
        let column = self.panel.columns.pixel_of(node.x);
        let row = self.panel.rows.pixel_of(node.y);
        Ok(TreeRect::at(column, row, 1, 1))
    }

    /// Whether a place, once it is moved inside the bounds, overlaps no label.
    pub fn is_vacant(&self, place: TreeRect) -> bool {
        self.taken.is_free(self.moved_into_bounds(place).plain())
    }

    /// Keeps a name as it is shown, for [`Placer::shape_name`], and returns it.
    pub fn read_name(&mut self, name: DisplayName) -> &str {
        self.name.clear();
        // Writing to a string cannot fail.
        let _ = write!(self.name, "{name}");
        self.name
    }

    /// Shapes the name that was read last, cut to `max_width`, and returns its width.
    pub fn shape_name(&mut self, face: Face, max_width: i32) -> i32 {
        self.typesetter.shape(&*self.name, face, max_width)
    }

    /// Makes the line that was shaped last a label of the node, in the first of the places that is
    /// free, if any is.
    pub fn place_shaped(&mut self, id: NodeId, places: &[TreeRect], color: Color) {
        if let Some(place) = self.first_free(places, |_, _| true) {
            self.draw_shaped(id, place, color);
        }
    }

    /// Erases the tree's lines in a place, but for the columns that have marks. A halo alone lets
    /// lines show between the letters, where they read as strokes of the name.
    pub fn erase_lines_in(&mut self, place: TreeRect) {
        let panel = self.panel;
        if self.obstacles.lines.pixels_in(place) == 0 || !place.overlaps(panel.clip) {
            return;
        }
        let marks = &self.obstacles.marks;
        let mut left = place.left;
        while left < place.right {
            let has_mark = |&column: &i32| {
                marks.pixels_in(TreeRect::at(column, place.top, 1, place.height())) > 0
            };
            let right = (left..place.right).find(has_mark).unwrap_or(place.right);
            let unmarked = TreeRect {
                left,
                right,
                ..place
            };
            if !unmarked.is_empty() {
                let background = panel.style.palette.background;
                panel.areas.fill(unmarked, background, &mut self.list.quads);
            }
            left = right + 1;
        }
    }

    /// Makes the line that was shaped last a label of the node, in a place that is free.
    pub fn draw_shaped(&mut self, id: NodeId, place: TreeRect, color: Color) {
        let panel = self.panel;
        let in_picture = panel.areas.in_picture(place);
        self.taken.add(place.plain());
        self.labels.push(LabelBox {
            rect: in_picture,
            node: id,
        });
        self.last_label = Some(PlacedLabel { node: id, place });

        let reach = place.grow(SIDEWAYS_REACH_IN_HEIGHTS * place.height(), place.height());
        if reach.overlaps(panel.clip) {
            let halo = panel.style.palette.background;
            self.typesetter
                .draw(self.list, in_picture, color, Some(halo));
        }
    }

    /// The first of the places that is free and allowed.
    ///
    /// If there is none and a bezel hides any of them, they are tried again beside the
    /// bezels: first toward the tips, and then toward the root.
    pub fn first_free(
        &self,
        places: &[TreeRect],
        is_allowed: impl Fn(&Self, TreeRect) -> bool,
    ) -> Option<TreeRect> {
        let areas = self.panel.areas;
        let bezels = self.typesetter.bezels;
        let gap = self.panel.style.pixels(GAP_BETWEEN_LABELS);
        let is_free = |&place: &TreeRect| {
            !place.is_empty()
                && self.bounds.encloses(place)
                && !self.is_behind_bezel(place)
                && self.taken.is_free(place.grow(gap, 0).plain())
                && is_allowed(self, place)
        };
        let candidates = || places.iter().map(|&place| self.moved_into_bounds(place));

        if let Some(place) = candidates().find(is_free) {
            return Some(place);
        }
        if !candidates().any(|place| self.is_behind_bezel(place)) {
            return None;
        }
        let free_beside_bezels = |direction: Sideways| {
            candidates()
                .map(|place| {
                    areas.in_tree(bezels.move_text_clear(areas.in_picture(place), direction))
                })
                .find(is_free)
        };
        // The side toward the tips is tried first.
        let directions = if areas.heading() == Heading::Leftward {
            [Sideways::Leftward, Sideways::Rightward]
        } else {
            [Sideways::Rightward, Sideways::Leftward]
        };
        directions.into_iter().find_map(free_beside_bezels)
    }

    fn is_behind_bezel(&self, place: TreeRect) -> bool {
        let in_picture = self.panel.areas.in_picture(place);
        self.typesetter.bezels.overlaps(in_picture)
    }

    /// A place that is larger than the bounds still sticks out of them afterward.
    pub fn moved_into_bounds(&self, place: TreeRect) -> TreeRect {
        let bounds = self.bounds;
        let columns = (bounds.left - place.left).max(0) + (bounds.right - place.right).min(0);
        let rows = (bounds.top - place.top).max(0) + (bounds.bottom - place.bottom).min(0);
        place.shift(columns, rows)
    }
}
