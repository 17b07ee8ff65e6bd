//! Sets one line at a time: formats it, cuts it to a width, and adds it to a draw list.
//!
//! Shaping and drawing are separate steps, because a caller must know a label's width before it can
//! choose its place.

use std::fmt::{Display, Write};

use super::{Face, Shaper, glyphs::GlyphCache};
use crate::{
    base::{
        Color, Rect,
        text::{is_control, plain},
    },
    scene::{Bezels, DrawList, Sideways, TextRun},
};

/// Shapes one line at a time, and draws the one that it shaped last.
///
/// It holds caches and buffers, so a thread keeps one for all the text that it draws.
pub struct Typesetter {
    shaper: Shaper,
    glyphs: GlyphCache,
    /// The line that was shaped last, as it will be shown.
    text: String,
    /// The face of that line.
    face: Face,
    /// The gaps that text in the current list must keep out of.
    pub bezels: Bezels,
}

impl Default for Typesetter {
    fn default() -> Self {
        Typesetter {
            shaper: Shaper::default(),
            glyphs: GlyphCache::default(),
            text: String::new(),
            face: Face::regular(1),
            bezels: Bezels::default(),
        }
    }
}

impl Typesetter {
    /// Call this before drawing into another list, or into one that has been cleared. Otherwise
    /// glyphs would refer to masks that the list does not hold.
    pub fn begin_list(&mut self, bezels: Bezels) {
        self.bezels = bezels;
        self.glyphs.begin_list();
    }

    /// Shapes a line, and returns its width in pixels. A line wider than `max_width` is cut, and
    /// ends in an ellipsis.
    pub fn shape(&mut self, text: impl Display, face: Face, max_width: i32) -> i32 {
        self.face = face;
        self.text.clear();
        let _ = write!(self.text, "{text}");
        if self.text.contains(is_control) {
            self.text = plain(&self.text).into_owned();
        }
        self.shape_to_fit(max_width as f32).ceil() as i32
    }

    /// Shortens the current text until it fits or nothing is left, and returns its width.
    fn shape_to_fit(&mut self, max_width: f32) -> f32 {
        let mut width = self.shape_current_text();
        let mut kept_bytes = self.text.len();
        while width > max_width {
            // The estimate takes all bytes to be equally wide. Each round drops at least one, so
            // the loop ends.
            let estimate = (kept_bytes as f32 * max_width / width) as usize;
            let shorter = estimate.min(kept_bytes.saturating_sub(1));
            kept_bytes = self.text.floor_char_boundary(shorter);
            self.text.truncate(kept_bytes);
            if kept_bytes == 0 {
                return self.shape_current_text();
            }
            self.text.push('…');
            width = self.shape_current_text();
        }
        width
    }

    /// Returns the width in pixels.
    fn shape_current_text(&mut self) -> f32 {
        self.shaper.shape(&self.text, self.face.bold) * self.face.size as f32
    }

    /// Draws the line that was shaped last. `rect` is the line's box.
    pub fn draw(&mut self, list: &mut DrawList, rect: Rect, color: Color, halo: Option<Color>) {
        if self.text.is_empty() {
            return;
        }
        let first_byte = list.strings.len();
        list.strings.push_str(&self.text);
        let mut run = TextRun {
            text: first_byte..list.strings.len(),
            rect,
            face: self.face,
            color,
            halo,
            quad_count: 0,
        };
        let first_quad = list.quads.len();
        self.glyphs.draw(&self.shaper, &run, list);
        run.quad_count = list.quads.len() - first_quad;
        list.texts.push(run);
    }

    /// Shapes and draws a line from the top left corner of `within`, and returns the x at which it
    /// ends.
    ///
    /// A line that would cross a bezel is spread so that the bezel falls between two words.
    pub fn write(
        &mut self,
        list: &mut DrawList,
        text: impl Display,
        face: Face,
        within: Rect,
        color: Color,
    ) -> i32 {
        let width = self.shape(text, face, within.width());
        let line_box = Rect::at(within.left, within.top, width, face.box_height());
        if self.bezels.overlaps(line_box) {
            return self.write_word_by_word(list, within, color);
        }
        self.draw(list, line_box, color, None);
        line_box.right
    }

    /// Draws the current text with each word moved clear of the bezels, and returns the x at which
    /// the last one ends. A word that cannot be cleared, or that is pushed out of `within`, is left
    /// out.
    fn write_word_by_word(&mut self, list: &mut DrawList, within: Rect, color: Color) -> i32 {
        let face = self.face;
        let space_width = face.size / 4;
        let text = std::mem::take(&mut self.text);
        let mut right = within.left - space_width;
        for word in text.split(' ') {
            let width = self.shape(word, face, i32::MAX);
            let wanted = Rect::at(right + space_width, within.top, width, face.box_height());
            let word_box = self.bezels.move_text_clear(wanted, Sideways::Rightward);
            if word_box.right <= within.right && !self.bezels.overlaps(word_box) {
                self.draw(list, word_box, color, None);
            }
            right = word_box.right;
        }
        right
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AMPLE_WIDTH: i32 = 999;

    struct Written {
        width: i32,
        list: DrawList,
    }

    fn write(text: &str, max_width: i32) -> Written {
        let mut typesetter = Typesetter::default();
        let mut list = DrawList::default();
        typesetter.begin_list(Bezels::default());
        let within = Rect::at(0, 0, max_width, 30);
        let width = typesetter.write(&mut list, text, Face::regular(20), within, Color::BLACK);
        Written { width, list }
    }

    #[test]
    fn pairs_are_kerned_and_edges_are_smooth() {
        let width = |text| Shaper::default().shape(text, false);
        assert!(width("AV") < width("A") + width("V") - 0.01);

        let masks = write("O", AMPLE_WIDTH).list.masks;
        assert!(masks.iter().any(|coverage| (60..200).contains(coverage)));
    }

    #[test]
    fn the_fast_path_agrees_with_the_full_shaper() {
        let shaped_in_full = write("Tyto alba, Wavy é", AMPLE_WIDTH);
        let set_from_table = write("Tyto alba, Wavy e", AMPLE_WIDTH);
        assert!((shaped_in_full.width - set_from_table.width).abs() <= 1);
    }

    #[test]
    fn a_long_line_is_cut_and_control_characters_are_replaced() {
        let written = write("Isoëtes\x1b lacustris lacustris", 150);
        assert!(written.width <= 150);
        assert!(written.list.strings.starts_with("Isoëtes\u{fffd}"));
        assert!(written.list.strings.ends_with('…'));
        assert_eq!(write("abc", -5).width, 0);
    }
}
