//! The text of a stack or a barrel: the planes' numbers, leaves along the outer rim, and the front
//! tree's clades.
//!
//! They are placed in that order, with marked leaves before the others, and a label whose place is
//! taken is left out. Every tile places all labels, and draws those that it can see, so tiles
//! agree.

use std::{f64::consts::TAU, ops::Range};

use super::{
    plane::Plane,
    projection::{Point, ProjectedStack, Segment, Side},
    walk::{Stroke, walk},
};
use crate::{
    base::{Color, Rect, text::is_machine_id},
    scene::{
        DrawList,
        text::{DisplayName, Face, LabelOccupancy, Typesetter},
    },
    store::{Damaged, LeafRank, NodeId},
    view::TreeNumber,
};

/// Leaves' names shrink to this share of their size before any is left out.
const LEAST_NAME_SCALE: f64 = 0.75;
/// The share of the usual size for the planes' numbers and for support values.
const SMALL_TEXT_SCALE: f64 = 0.85;
/// Names are cut at these widths, in ems.
const WIDEST_LEAF_NAME: i32 = 30;
const WIDEST_CLADE_NAME: i32 = 18;
/// The lines of text that a clade must span to be labelled, while support values are shown and
/// while they are not.
const LINES_FOR_SUPPORT: f64 = 2.5;
const LINES_FOR_CLADE_NAME: f64 = 12.0;

/// `pending` and `taken` are only buffers.
pub fn draw(
    stack: &ProjectedStack,
    pending: &mut Vec<NodeId>,
    taken: &mut LabelOccupancy,
    setter: &mut Typesetter,
    list: &mut DrawList,
) -> Result<(), Damaged> {
    taken.clear(stack.panel.canvas.size.height);
    let mut writer = LabelWriter {
        stack,
        line_height: f64::from(stack.panel.style.label_face.box_height()),
        taken,
        setter,
        list,
    };
    if stack.plane_count() > 1 {
        for plane in stack.front_to_back() {
            writer.write_number(&plane);
        }
    }
    writer.write_leaves(Side::Right)?;
    if stack.is_barrel() {
        writer.write_leaves(Side::Left)?;
    }
    writer.write_clades(pending)
}

/// The clades are gone through twice, so that ids get only the places that are left.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CladePass {
    NamesAndSupport,
    MachineIds,
}

struct LabelWriter<'a> {
    stack: &'a ProjectedStack<'a>,
    /// Of a name at its full size, in pixels.
    line_height: f64,
    taken: &'a mut LabelOccupancy,
    setter: &'a mut Typesetter,
    list: &'a mut DrawList,
}

impl LabelWriter<'_> {
    /// Writes the number of a plane's tree over the start of its rim.
    fn write_number(&mut self, plane: &Plane) {
        let style = self.stack.panel.style;
        let face = style.caption_face.scaled(SMALL_TEXT_SCALE);
        let width = match plane.source.number {
            TreeNumber::CONSENSUS => self.setter.shape("consensus", face, i32::MAX),
            number => self.setter.shape(number, face, i32::MAX),
        };
        let [x, y] = plane.rim_point(0.0);
        let place = Rect::at(
            x as i32 - width / 2,
            y as i32 - face.line_height(),
            width,
            face.box_height(),
        );
        self.place_shaped_text(&[place], style.palette.muted);
    }

    /// Names the leaves of the outermost plane on one side of the picture.
    fn write_leaves(&mut self, side: Side) -> Result<(), Damaged> {
        let plane = self.stack.outermost(side);
        self.write_marked_leaves(&plane, side)?;
        self.write_plain_leaves(&plane, side)
    }

    fn write_marked_leaves(&mut self, plane: &Plane, side: Side) -> Result<(), Damaged> {
        for marks in plane.chosen_marks() {
            let color = self.stack.panel.style.mark_text_color(marks.color);
            let mut next_leaf = LeafRank::FIRST;
            while let Some(marked) = marks.set.leaves.next_run(next_leaf) {
                self.write_leaf(plane, marked.start, side, color)?;
                next_leaf = plane.leaf_beyond(marked.start, self.line_height);
            }
        }
        Ok(())
    }

    /// Names each leaf that has room, and a muted sample of those that are squeezed.
    fn write_plain_leaves(&mut self, plane: &Plane, side: Side) -> Result<(), Damaged> {
        let panel = self.stack.panel;
        let palette = panel.style.palette;
        let density = panel.snapshot.view.display.label_density;
        let least_room = LEAST_NAME_SCALE * self.line_height + 1.0;
        // The sample has a name in every line at the highest density, and in every fourth near the
        // lowest.
        let sample_pitch = self.line_height * 4f64.powf((1.0 - density).powi(2));
        let end = plane.source.tree.leaf_ranks().end;

        let mut leaf = LeafRank::FIRST;
        while leaf < end {
            let has_room = plane.leaf_beyond(leaf, least_room) == leaf + 1;
            if has_room {
                self.write_leaf(plane, leaf, side, palette.ink)?;
            } else if density > 0.0 {
                self.write_leaf(plane, leaf, side, palette.muted)?;
            }
            let pitch = if has_room { 0.0 } else { sample_pitch };
            leaf = plane.leaf_beyond(leaf, pitch);
        }
        Ok(())
    }

    /// Round a barrel, a leaf is named only if it lies on `side`.
    fn write_leaf(
        &mut self,
        plane: &Plane,
        leaf: LeafRank,
        side: Side,
        color: Color,
    ) -> Result<(), Damaged> {
        let panel = self.stack.panel;
        let along = plane.middle_of(&leaf.alone());
        let side_in_barrel = if along <= 0.5 {
            Side::Right
        } else {
            Side::Left
        };
        if self.stack.is_barrel() && side_in_barrel != side {
            return Ok(());
        }

        let tree = &plane.source.tree;
        let id = *tree.leaf_nodes().get(leaf.index()).ok_or(Damaged)?;
        let name = DisplayName::new(tree.name(id), &panel.snapshot.view.display);
        let face = self.face_for_leaf(plane, leaf);
        let [x, y] = plane.rim_point(along).map(|coordinate| coordinate as i32);
        let gap = panel.style.pixels(6);
        let room = match side {
            Side::Left => x - panel.areas.frame.left,
            Side::Right => panel.areas.frame.right - x,
        };
        let widest = (room - 2 * gap).min(WIDEST_LEAF_NAME * face.size);
        let width = self.setter.shape(name, face, widest);

        let left = match side {
            Side::Left => x - gap - width,
            Side::Right => x + gap,
        };
        // A name stands over its leaf at the top of a barrel, and under it at the bottom, to keep
        // clear of the circle.
        let share_above_leaf = if self.stack.is_barrel() {
            0.5 + 0.5 * (TAU * along).cos().powi(3)
        } else {
            0.5
        };
        let top = y - (share_above_leaf * f64::from(face.box_height())) as i32;
        self.place_shaped_text(&[Rect::at(left, top, width, face.box_height())], color);
        Ok(())
    }

    /// The usual face, or a smaller one if that is enough for the name to fit in its leaf's room.
    fn face_for_leaf(&self, plane: &Plane, leaf: LeafRank) -> Face {
        let share_of_rim = plane.along(f64::from(leaf + 1)) - plane.along(leaf.into());
        let room = share_of_rim * self.stack.rim_length - 1.0;
        let fitting_scale = room / self.line_height;
        let face = self.stack.panel.style.label_face;
        if (LEAST_NAME_SCALE..1.0).contains(&fitting_scale) {
            face.scaled(fitting_scale)
        } else {
            face
        }
    }

    /// Labels the large clades of the front tree, if it is the only one or the consensus.
    fn write_clades(&mut self, pending: &mut Vec<NodeId>) -> Result<(), Damaged> {
        let stack = self.stack;
        let display = &stack.panel.snapshot.view.display;
        let front = stack.plane(0);
        let has_labels = display.label_density > 0.0
            && !stack.is_edge_on()
            && (stack.plane_count() == 1 || front.source.number.is_consensus());
        if !has_labels {
            return Ok(());
        }
        let lines = if display.support {
            LINES_FOR_SUPPORT
        } else {
            LINES_FOR_CLADE_NAME
        };
        let grain = lines * self.line_height;
        for pass in [CladePass::NamesAndSupport, CladePass::MachineIds] {
            let write_inner_node = |segment: Segment, stroke| {
                if let Stroke::Branch { id, node, .. } = stroke
                    && !node.is_leaf(id)
                    && (pass == CladePass::NamesAndSupport || self.has_room(&front, node.leaves()))
                {
                    self.write_clade(&front, id, segment.to, pass);
                }
            };
            walk(&front, grain, pending, |_, _| true, write_inner_node)?;
        }
        Ok(())
    }

    /// Whether some leaves have a line of text each, on average.
    fn has_room(&self, plane: &Plane, leaves: Range<LeafRank>) -> bool {
        let leaf_count = f64::from(leaves.end - leaves.start);
        let share_of_rim = plane.along(leaves.end.into()) - plane.along(leaves.start.into());
        share_of_rim * self.stack.rim_length >= leaf_count * self.line_height
    }

    /// Writes a node's support, or else its name, to its left: over its branch, or else under it.
    fn write_clade(&mut self, plane: &Plane, id: NodeId, [x, y]: Point, pass: CladePass) {
        let panel = self.stack.panel;
        let style = panel.style;
        let tree = &plane.source.tree;
        let support = if panel.snapshot.view.display.support {
            tree.support(id)
        } else {
            None
        };
        // In a consensus, only the clades that some trees lack get their frequency.
        if support == Some("1") && plane.source.number.is_consensus() {
            return;
        }
        let text = support.unwrap_or_else(|| tree.name(id));
        let is_id = is_machine_id(text);
        if is_id != (pass == CladePass::MachineIds) {
            return;
        }
        let (face, color) = match support {
            Some(_) => (
                style.label_face.scaled(SMALL_TEXT_SCALE),
                style.palette.muted,
            ),
            None if is_id => (style.label_face, style.palette.muted),
            None => (style.label_face.bold(), style.palette.clade_label),
        };
        let label = DisplayName::unabbreviated(text, &panel.snapshot.view.display);
        let width = self
            .setter
            .shape(label, face, WIDEST_CLADE_NAME * face.size);
        let gap = style.pixels(2);
        let left = x as i32 - gap - width;
        let above = Rect::at(
            left,
            y as i32 - gap - face.box_height(),
            width,
            face.box_height(),
        );
        let below = Rect::at(left, y as i32 + gap, width, face.box_height());
        self.place_shaped_text(&[above, below], color);
    }

    /// Draws the text that was shaped last in the first of the places that is free, if any is.
    fn place_shaped_text(&mut self, places: &[Rect], color: Color) {
        let panel = self.stack.panel;
        let bounds = Rect {
            top: panel.areas.header.bottom - panel.style.pixels(6),
            ..panel.areas.frame
        };
        let Some(place) = self.taken.claim(places, bounds, self.setter.bezels) else {
            return;
        };
        // Glyphs and their halo can reach beyond the line's box.
        let inked = place.grow(place.height(), place.height());
        if inked.overlaps(panel.canvas.clip) {
            let halo = panel.style.palette.background;
            self.setter.draw(self.list, place, color, Some(halo));
        }
    }
}
