//! The names inside an icicle's boxes. A box that is too small for its name asks for a callout.

use std::ops::Range;

use super::callouts::{Callouts, SMALL_NAME_SCALE};
use crate::{
    base::{Color, Rect},
    scene::{
        DrawList, Sideways,
        plan::PlacedPanel,
        text::{DisplayName, LabelOccupancy, Typesetter},
    },
    store::NodeId,
};

/// A narrower box shows no name. It is in ems.
const LEAST_NAMED_WIDTH: i32 = 3;
/// In a narrower box a name is cut too short to tell, so it may get a callout as well. It is in
/// ems.
const LEAST_READABLE_WIDTH: i32 = 7;
/// Between a name and the side of its box, in pixels at scale 1.
const PADDING: i32 = 2;

/// Where a name stands in its box.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alignment {
    /// For a leaf. The name is always small.
    Left,
    /// For a taxon. The name has the full size if there is room for that.
    Centre,
}

/// Where and how a node's name is to be written.
pub struct BoxName {
    pub node: NodeId,
    /// The node's box.
    pub rect: Rect,
    /// The name stands halfway between this y and the bottom of the box.
    pub top: i32,
    pub alignment: Alignment,
    pub halo: Option<Color>,
}

/// Writes the names of one icicle, and notes their places so that the callouts keep clear of them.
pub struct NameWriter<'a> {
    pub panel: &'a PlacedPanel<'a>,
    pub setter: &'a mut Typesetter,
    pub taken: &'a mut LabelOccupancy,
    pub callouts: &'a mut Callouts,
}

impl NameWriter<'_> {
    /// `read_text` is called only if there is room, since it reads the tree's file.
    pub fn write<'text>(
        &mut self,
        name: BoxName,
        list: &mut DrawList,
        read_text: impl FnOnce() -> DisplayName<'text>,
    ) {
        let style = self.panel.style;
        let rect = name.rect;
        let padding = style.pixels(PADDING);
        let height = rect.bottom - name.top;
        let face = if name.alignment == Alignment::Centre && height >= style.label_face.box_height()
        {
            style.label_face
        } else {
            style.label_face.scaled(SMALL_NAME_SCALE)
        };
        let is_too_low = height < face.size;
        if is_too_low || rect.width() < LEAST_READABLE_WIDTH * face.size {
            self.call_out(name.node.0..name.node.0 + 1, rect);
        }
        if style.bare || is_too_low || rect.width() < LEAST_NAMED_WIDTH * face.size + padding {
            return;
        }
        let room = rect.width() - 2 * padding;
        let width = self.setter.shape(read_text(), face, room);
        let indent = match name.alignment {
            Alignment::Left => padding,
            Alignment::Centre => (rect.width() - width) / 2,
        };
        let usual_place = Rect::at(
            rect.left + indent,
            (name.top + rect.bottom - face.box_height()) / 2,
            width,
            face.box_height(),
        );
        let Some(place) = self.clear_of_bezels(usual_place, rect.grow(0, padding)) else {
            return;
        };
        self.taken.add(place);
        let reach = place.grow(face.size, face.size);
        if reach.overlaps(self.panel.canvas.clip) {
            self.setter.draw(list, place, style.palette.ink, name.halo);
        }
    }

    /// Asks for callouts for some nodes whose box has no room for their names.
    pub fn call_out(&mut self, nodes: Range<u32>, rect: Rect) {
        self.callouts.add(self.panel, nodes, rect);
    }

    /// The place itself, or that moved out of a wall's bezel to whichever side keeps it within the
    /// bounds.
    fn clear_of_bezels(&self, place: Rect, bounds: Rect) -> Option<Rect> {
        let bezels = self.setter.bezels;
        [Sideways::Rightward, Sideways::Leftward]
            .into_iter()
            .map(|direction| bezels.move_text_clear(place, direction))
            .find(|&moved| moved == place || bounds.encloses(moved))
            .filter(|&moved| !bezels.overlaps(moved))
    }
}
