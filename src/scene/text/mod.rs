//! Lines of text: shaping them, and drawing them as masked quads.

mod glyphs;
mod name;
mod shaping;
mod taken;

use std::fmt::Write;

use self::glyphs::Glyphs;
pub use self::{name::Name, shaping::Shaper, taken::Taken};
use super::{Bezels, DrawList, TextRun};
use crate::base::{Color, Rect, text::is_control};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Face {
    /// Of the em, in pixels.
    pub size: i32,
    pub bold: bool,
}

impl Face {
    pub const fn regular(size: i32) -> Face {
        Face { size, bold: false }
    }

    pub const fn bold(self) -> Face {
        Face { bold: true, ..self }
    }

    pub fn scaled(self, factor: f64) -> Face {
        Face {
            size: ((f64::from(self.size) * factor).round() as i32).max(1),
            ..self
        }
    }

    /// The height of a line with its leading.
    pub const fn height(self) -> i32 {
        self.size * 4 / 3
    }

    /// The height of a line's box, from the ascenders to the descenders.
    pub const fn tight(self) -> i32 {
        self.size + self.size / 10
    }

    /// From the top of the box.
    pub const fn baseline(self) -> i32 {
        self.tight() - (self.size + 2) / 4
    }

    /// How far the contrasting border reaches.
    pub const fn halo(self) -> i32 {
        1 + self.size / 11
    }
}

/// Shapes one line at a time, and draws the one that it shaped last.
pub struct Typesetter {
    shaper: Shaper,
    glyphs: Glyphs,
    text: String,
    face: Face,
    pub bezels: Bezels,
}

impl Default for Typesetter {
    fn default() -> Self {
        let (shaper, glyphs, text, bezels) = Default::default();
        Typesetter {
            shaper,
            glyphs,
            text,
            face: Face::regular(1),
            bezels,
        }
    }
}

impl Typesetter {
    /// Call before drawing into another list, or into one that has been cleared.
    pub fn begin(&mut self, bezels: Bezels) {
        self.bezels = bezels;
        self.glyphs.begin();
    }

    /// Returns the line's width. A line wider than `limit` is cut, and ends in an ellipsis.
    pub fn shape(&mut self, text: impl std::fmt::Display, face: Face, limit: i32) -> i32 {
        self.face = face;
        self.text.clear();
        let _ = write!(self.text, "{text}");
        if self.text.contains(is_control) {
            self.text = crate::base::text::plain(&self.text).into_owned();
        }
        let (size, limit) = (face.size as f32, limit as f32);
        let mut width = self.shaper.shape(&self.text, face.bold) * size;
        let mut keep = self.text.len();
        while width > limit {
            keep = self.text.floor_char_boundary(
                ((keep as f32 * limit / width) as usize).min(keep.saturating_sub(1)),
            );
            self.text.truncate(keep);
            self.text.push_str(if keep > 0 { "…" } else { "" });
            width = self.shaper.shape(&self.text, face.bold) * size;
            if keep == 0 {
                break;
            }
        }
        width.ceil() as i32
    }

    /// `rect` is the line's box.
    pub fn draw(&mut self, list: &mut DrawList, rect: Rect, color: Color, halo: Option<Color>) {
        let (face, start) = (self.face, list.strings.len());
        if self.text.is_empty() {
            return;
        }
        list.strings.push_str(&self.text);
        let first_quad = list.quads.len();
        self.glyphs.draw(
            &self.shaper,
            face,
            [rect.left, rect.top + face.baseline()],
            color,
            halo,
            list,
        );
        let quads = list.quads.len() - first_quad;
        list.texts.push(TextRun {
            text: start..list.strings.len(),
            rect,
            face,
            color,
            halo,
            quads,
        });
    }

    /// Shapes and draws a line from a corner, and returns where it ends. A bezel falls between two words.
    pub fn write(
        &mut self,
        list: &mut DrawList,
        text: impl std::fmt::Display,
        face: Face,
        within: Rect,
        color: Color,
    ) -> i32 {
        let width = self.shape(text, face, within.width());
        let mut line = Rect::at(within.left, within.top, width, face.tight());
        if !self.bezels.hide(line) {
            self.draw(list, line, color, None);
            return line.right;
        }
        line.right = line.left - face.size / 4;
        for word in std::mem::take(&mut self.text).split(' ') {
            let (left, width) = (line.right + face.size / 4, self.shape(word, face, i32::MAX));
            line = self
                .bezels
                .cleared(Rect::at(left, within.top, width, face.tight()), true);
            if line.right <= within.right && !self.bezels.hide(line) {
                self.draw(list, line, color, None);
            }
        }
        line.right
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(text: &str, limit: i32) -> (i32, DrawList) {
        let (mut setter, mut list) = (Typesetter::default(), DrawList::default());
        setter.begin(Bezels::default());
        (
            setter.write(
                &mut list,
                text,
                Face::regular(20),
                Rect::at(0, 0, limit, 30),
                Color::BLACK,
            ),
            list,
        )
    }

    #[test]
    fn pairs_are_kerned_and_edges_are_smooth() {
        let [pair, a, v] = ["AV", "A", "V"].map(|text| Shaper::default().shape(text, false));
        assert!(pair < a + v - 0.01);
        assert!(
            drawn("O", 999)
                .1
                .masks
                .iter()
                .any(|coverage| (60..200).contains(coverage))
        );
    }

    #[test]
    fn the_fast_path_agrees_with_the_full_shaper() {
        assert!((drawn("Tyto alba, Wavy é", 999).0 - drawn("Tyto alba, Wavy e", 999).0).abs() <= 1);
    }

    #[test]
    fn a_long_line_is_cut_and_control_characters_are_replaced() {
        let (width, list) = drawn("Isoëtes\x1b lacustris lacustris", 150);
        assert!(
            width <= 150
                && list.strings.starts_with("Isoëtes\u{fffd}")
                && list.strings.ends_with('…')
        );
        assert_eq!(drawn("abc", -5).0, 0);
    }
}
