//! The names of the graph's taxa.
//!
//! Each name takes the first free place of a few around its dot. If there is none, it is cut
//! shorter and tries again, and then it is left out. So the order in which the taxa are named
//! decides which names are seen.

use std::fmt;

use super::geometry::GraphGeometry;
use crate::{
    analysis::graph::{Taxon, TaxonId},
    base::{
        Color, Rect,
        text::{Count, shortened},
    },
    scene::{
        DrawList,
        text::{DisplayName, Face, LabelOccupancy, Typesetter},
    },
};

/// The size of a name, as a share of a label's.
const NAME_SCALE: f64 = 0.92;
/// Between a dot's centre and the name to its right, in pixels at scale 1.
const GAP: i32 = 7;
/// The widths that the name of a taxon with children is cut to, at the first try and the second, in
/// ems.
const PARENT_WIDTHS: [i32; 2] = [26, 14];
/// The same for any other taxon.
const CHILDLESS_WIDTHS: [i32; 2] = [50, 26];

/// Writes a taxon's name, if it finds a free place. `mark` is the colour of a mark on the taxon.
pub fn draw(
    geometry: GraphGeometry,
    id: TaxonId,
    mark: Option<Color>,
    taken: &mut LabelOccupancy,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let panel = geometry.panel;
    let style = panel.style;
    let name = TaxonName::new(geometry, id);
    let Some(place) = name.shape_and_place(taken, setter) else {
        return;
    };
    let color = match mark {
        Some(mark) => style.mark_text_color(mark),
        None if name.taxon.outside => style.palette.muted,
        None => style.palette.ink,
    };
    let height = name.face.box_height();
    if place.grow(height, height).overlaps(panel.canvas.clip) {
        setter.draw(list, place, color, Some(style.palette.background));
    }
}

/// A name that is looking for a place.
struct TaxonName<'a> {
    geometry: GraphGeometry<'a>,
    taxon: &'a Taxon,
    face: Face,
    /// The centre of the taxon's dot.
    x: i32,
    y: i32,
    /// [`GAP`], in pixels.
    gap: i32,
}

impl<'a> TaxonName<'a> {
    fn new(geometry: GraphGeometry<'a>, id: TaxonId) -> Self {
        let style = geometry.panel.style;
        let taxon = geometry.graph.taxon(id);
        let face = if taxon.has_children {
            style.label_face.bold()
        } else {
            style.label_face
        };
        let [x, y] = geometry.centre(id);
        TaxonName {
            geometry,
            taxon,
            face: face.scaled(NAME_SCALE),
            x,
            y,
            gap: style.pixels(GAP),
        }
    }

    /// Claims a place, and leaves the text that fits it shaped in the typesetter.
    fn shape_and_place(&self, taken: &mut LabelOccupancy, setter: &mut Typesetter) -> Option<Rect> {
        let [long, short] = self.width_limits();
        if !self.geometry.is_crowded() {
            return self
                .claim_place(long, taken, setter)
                .or_else(|| self.claim_place(short, taken, setter));
        }
        // In a crowd most names find no place, and this finds that out without shaping them.
        if !self.taxon.has_children && !taken.is_free(self.first_em_beside_dot()) {
            return None;
        }
        self.claim_place(short, taken, setter)
    }

    /// In pixels. A name to the right of its dot must also end within the frame.
    fn width_limits(&self) -> [i32; 2] {
        if self.taxon.has_children {
            return PARENT_WIDTHS.map(|ems| ems * self.face.size);
        }
        let room = self.geometry.panel.areas.frame.right - self.x - 2 * self.gap;
        CHILDLESS_WIDTHS.map(|ems| room.min(ems * self.face.size))
    }

    fn first_em_beside_dot(&self) -> Rect {
        let height = self.face.box_height();
        Rect::at(
            self.x + self.gap,
            self.y - height / 2,
            self.face.size,
            height,
        )
    }

    fn claim_place(
        &self,
        limit: i32,
        taken: &mut LabelOccupancy,
        setter: &mut Typesetter,
    ) -> Option<Rect> {
        let areas = self.geometry.panel.areas;
        let bounds = Rect {
            top: areas.header.bottom - self.gap,
            ..areas.frame
        };
        let width = self.shape_within(limit, setter);
        if self.taxon.has_children {
            taken.claim(&self.places_around_dot(width), bounds, setter.bezels)
        } else {
            taken.claim(&self.places_beside_dot(width), bounds, setter.bezels)
        }
    }

    /// Above and below the dot, since the edges to the children leave on its right: centred, to the
    /// left, to the right.
    fn places_around_dot(&self, width: i32) -> [Rect; 6] {
        let above = self.y - self.face.box_height() - self.gap / 2;
        let below = self.y + self.gap / 2;
        [
            self.place(self.x - width / 2, above, width),
            self.place(self.x - width / 2, below, width),
            self.place(self.x - width, above, width),
            self.place(self.x - width, below, width),
            self.place(self.x, above, width),
            self.place(self.x, below, width),
        ]
    }

    /// To the right of the dot: level with it, half a line up, and half a line down.
    fn places_beside_dot(&self, width: i32) -> [Rect; 3] {
        let height = self.face.box_height();
        [self.y - height / 2, self.y - height, self.y]
            .map(|top| self.place(self.x + self.gap, top, width))
    }

    /// A line's box, moved in from the left side of the frame if need be.
    fn place(&self, left: i32, top: i32, width: i32) -> Rect {
        let leftmost = self.geometry.panel.areas.frame.left + self.gap;
        Rect::at(left.max(leftmost), top, width, self.face.box_height())
    }

    /// Gives the width. It cuts the name itself, since the typesetter would cut off the count after
    /// it.
    fn shape_within(&self, limit: i32, setter: &mut Typesetter) -> i32 {
        let name = &self.taxon.name;
        let mut width = self.shape_with_count(name, setter);
        let mut characters = name.chars().count() as i32;
        while width > limit && characters > 1 {
            characters = (characters * limit / width).clamp(1, characters - 1);
            width = self.shape_with_count(&shortened(name, characters as usize), setter);
        }
        width
    }

    /// Shapes a text, followed by the count of the taxa that are folded into this one.
    fn shape_with_count(&self, text: &str, setter: &mut Typesetter) -> i32 {
        let name = DisplayName::new(text, &self.geometry.panel.snapshot.view.display);
        let line = fmt::from_fn(|formatter| {
            write!(formatter, "{name}")?;
            if self.taxon.folded > 0 && !self.taxon.outside {
                write!(formatter, " +{}", Count(self.taxon.folded.into()))?;
            }
            Ok(())
        });
        setter.shape(line, self.face, i32::MAX)
    }
}
