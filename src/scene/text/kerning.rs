//! The fast way to shape: a table of each character's advance before each other character.
//!
//! It serves printable ASCII and the ellipsis, in the built-in fonts. With ligatures off, such text
//! has one glyph for each character, so a line is set by adding up advances. An entry is filled
//! when its pair first turns up.

use std::sync::LazyLock;

use swash::{CacheKey, FontRef, shape::ShapeContext};

use super::shaping::{BUILT_IN_FONTS, Glyph, SHAPING_SIZE};

/// The table has a row and a column for each ASCII code.
const CODES: usize = 128;
/// The ellipsis has the place of the delete character.
const ELLIPSIS_CODE: usize = 127;
/// The glyph id of an entry that has not been filled.
const UNKNOWN_GLYPH: u16 = 0;

/// swash caches what it reads from a font under such a key, and would make a new one for each
/// `FontRef`.
static FONT_CACHE_KEYS: LazyLock<[CacheKey; BUILT_IN_FONTS.len()]> =
    LazyLock::new(Default::default);

/// The kerned advances of the pairs of characters that have turned up so far.
pub struct KerningTable {
    /// For each font, character and following character: the first one's glyph id, and its advance
    /// in ems.
    ///
    /// A vector of zero tuples, unlike one of structs, is allocated without being written.
    entries: Vec<(u16, f32)>,
    shape_context: ShapeContext,
}

impl Default for KerningTable {
    fn default() -> Self {
        KerningTable {
            entries: vec![(UNKNOWN_GLYPH, 0.0); BUILT_IN_FONTS.len() * CODES * CODES],
            shape_context: ShapeContext::new(),
        }
    }
}

impl KerningTable {
    /// Whether the table has a place for every character of the text.
    pub fn covers(text: &str) -> bool {
        text.chars()
            .all(|character| matches!(character, ' '..='~' | '…'))
    }

    /// Appends the glyphs of a text that the table covers, and returns its width in ems. `font` is
    /// an index into [`BUILT_IN_FONTS`].
    pub fn shape(&mut self, text: &str, font: usize, line: &mut Vec<Glyph>) -> f32 {
        let mut x = 0.0;
        let mut characters = text.char_indices().peekable();
        while let Some((offset, character)) = characters.next() {
            let following = characters.peek().map_or(' ', |&(_, next)| next);
            let index = (font * CODES + code(character)) * CODES + code(following);
            let (mut id, mut advance) = self.entries[index];
            if id == UNKNOWN_GLYPH
                && let Some(glyph) = self.shape_pair(font, character, following)
            {
                id = glyph.id;
                advance = glyph.advance / SHAPING_SIZE;
                self.entries[index] = (id, advance);
            }
            line.push(Glyph {
                font,
                id,
                x,
                y: 0.0,
                advance,
                text: offset..offset + character.len_utf8(),
            });
            x += advance;
        }
        x
    }

    /// Shapes two characters, and returns the first glyph.
    fn shape_pair(
        &mut self,
        font: usize,
        first: char,
        second: char,
    ) -> Option<swash::shape::cluster::Glyph> {
        let font = FontRef {
            key: FONT_CACHE_KEYS[font],
            ..FontRef::from_index(BUILT_IN_FONTS[font], 0)?
        };
        let ligatures_off = ("liga", 0);
        let mut shaper = self
            .shape_context
            .builder(font)
            .size(SHAPING_SIZE)
            .features([ligatures_off])
            .build();
        shaper.add_str(&String::from_iter([first, second]));
        let mut first_glyph = None;
        shaper.shape_with(|cluster| {
            if first_glyph.is_none() {
                first_glyph = cluster.glyphs.first().copied();
            }
        });
        first_glyph
    }
}

/// The row or column of a character that the table covers.
fn code(character: char) -> usize {
    (character as usize).min(ELLIPSIS_CODE)
}
