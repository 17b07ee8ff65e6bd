//! From text to positioned glyphs, in ems, so that one result serves every size.
//!
//! Nearly all names are ASCII. Those are set from a [`KerningTable`], which is about a hundred
//! times faster than shaping. Any other text is shaped in full by parley, with the system's fonts
//! to fall back on, and the result is cached.

use std::{collections::HashMap, ops::Range, sync::Arc};

use parley::{
    FontContext, FontData, FontFamily, FontWeight, Layout, LayoutContext, PositionedLayoutItem,
    StyleProperty,
    fontique::{Blob, FontInfoOverride},
};

use super::kerning::KerningTable;

/// The name under which parley knows the built-in fonts.
const BUILT_IN_FAMILY: &str = "treewall sans";
/// Regular and bold. They are also the first two of [`Shaper::fonts`].
pub(super) const BUILT_IN_FONTS: [&[u8]; 2] = [notosans::REGULAR_TTF, notosans::BOLD_TTF];
const REGULAR_FONT: usize = 0;
const BOLD_FONT: usize = 1;
/// Text is shaped at this size, and its measures are divided by it to give ems.
pub(super) const SHAPING_SIZE: f32 = 1000.0;
/// A cache of shaped lines is emptied when it holds this many.
const MAX_CACHED_LINES: usize = 4096;

/// The colour that parley keeps with each run. It is never read.
type Brush = [u8; 4];

/// A glyph in a shaped line. Its lengths are in ems.
#[derive(Clone, Debug)]
pub struct Glyph {
    /// An index into [`Shaper::fonts`].
    pub font: usize,
    /// The glyph's number in that font.
    pub id: u16,
    /// To the right of the line's start.
    pub x: f32,
    /// Below the baseline.
    pub y: f32,
    pub advance: f32,
    /// The bytes of the text that it stands for.
    pub text: Range<usize>,
}

struct ShapedLine {
    glyphs: Vec<Glyph>,
    /// In ems.
    width: f32,
}

/// Turns one line of text at a time into glyphs.
pub struct Shaper {
    /// The glyphs of the line that was shaped last, from left to right.
    pub glyphs: Vec<Glyph>,
    /// Every font that has been used, with the coordinates of its variation. The list only grows,
    /// so an index into it stays valid.
    pub fonts: Vec<(FontData, Vec<i16>)>,
    kerning: KerningTable,
    /// Loading the system's list of fonts is slow, so it waits for the first text that needs it.
    full_shaper: Option<FullShaper>,
    /// For each built-in font, the lines that were shaped in full in its weight.
    cached_lines: [HashMap<String, ShapedLine>; BUILT_IN_FONTS.len()],
}

impl Default for Shaper {
    fn default() -> Self {
        let load = |bytes: &'static [u8]| FontData::new(Blob::new(Arc::new(bytes)), 0);
        Shaper {
            glyphs: Vec::new(),
            fonts: BUILT_IN_FONTS.map(|bytes| (load(bytes), Vec::new())).into(),
            kerning: KerningTable::default(),
            full_shaper: None,
            cached_lines: Default::default(),
        }
    }
}

impl Shaper {
    /// Replaces [`Shaper::glyphs`] with the glyphs of `text`, and returns their width in ems.
    pub fn shape(&mut self, text: &str, bold: bool) -> f32 {
        self.glyphs.clear();
        let font = if bold { BOLD_FONT } else { REGULAR_FONT };
        if KerningTable::covers(text) {
            return self.kerning.shape(text, font, &mut self.glyphs);
        }
        if let Some(cached) = self.cached_lines[font].get(text) {
            self.glyphs.clone_from(&cached.glyphs);
            return cached.width;
        }

        let weight = if bold {
            FontWeight::BOLD
        } else {
            FontWeight::NORMAL
        };
        let width = self.shape_in_full(text, weight);
        let cache = &mut self.cached_lines[font];
        if cache.len() >= MAX_CACHED_LINES {
            cache.clear();
        }
        let glyphs = self.glyphs.clone();
        cache.insert(text.into(), ShapedLine { glyphs, width });
        width
    }

    /// Appends the glyphs of any text to the line, and returns their width in ems.
    fn shape_in_full(&mut self, text: &str, weight: FontWeight) -> f32 {
        let built_in = self.fonts[..BUILT_IN_FONTS.len()].iter();
        let layout = self
            .full_shaper
            .get_or_insert_with(|| FullShaper::new(built_in.map(|(font, _)| font)))
            .lay_out(text, weight);

        let mut x = 0.0;
        for item in layout.lines().flat_map(|line| line.items()) {
            let PositionedLayoutItem::GlyphRun(glyph_run) = item else {
                continue;
            };
            let run = glyph_run.run();
            let coordinates = run.normalized_coords().iter();
            let variation = coordinates.map(|coordinate| coordinate.to_bits()).collect();
            let font = self.intern_font(run.font().clone(), variation);
            for cluster in run.visual_clusters() {
                for glyph in cluster.glyphs() {
                    let advance = glyph.advance / SHAPING_SIZE;
                    self.glyphs.push(Glyph {
                        font,
                        id: glyph.id as u16,
                        x: x + glyph.x / SHAPING_SIZE,
                        y: glyph.y / SHAPING_SIZE,
                        advance,
                        text: cluster.text_range(),
                    });
                    x += advance;
                }
            }
        }
        x
    }

    /// Returns a font's index in [`Shaper::fonts`], to which it is added if it is new.
    fn intern_font(&mut self, data: FontData, variation: Vec<i16>) -> usize {
        let font = (data, variation);
        if let Some(index) = self.fonts.iter().position(|known| *known == font) {
            return index;
        }
        self.fonts.push(font);
        self.fonts.len() - 1
    }
}

/// parley, with the built-in fonts first and the system's for what those lack.
struct FullShaper {
    font_context: FontContext,
    layout_context: LayoutContext<Brush>,
}

impl FullShaper {
    fn new<'a>(built_in: impl Iterator<Item = &'a FontData>) -> FullShaper {
        let mut font_context = FontContext::new();
        for font in built_in {
            let family = FontInfoOverride {
                family_name: Some(BUILT_IN_FAMILY),
                ..Default::default()
            };
            font_context
                .collection
                .register_fonts(font.data.clone(), Some(family));
        }
        FullShaper {
            font_context,
            layout_context: LayoutContext::new(),
        }
    }

    /// Lays the text out at [`SHAPING_SIZE`], with no limit to its width.
    fn lay_out(&mut self, text: &str, weight: FontWeight) -> Layout<Brush> {
        let scale = 1.0;
        let snap_to_pixels = false;
        let mut builder =
            self.layout_context
                .ranged_builder(&mut self.font_context, text, scale, snap_to_pixels);
        let family = FontFamily::named(BUILT_IN_FAMILY);
        builder.push_default(StyleProperty::FontSize(SHAPING_SIZE));
        builder.push_default(StyleProperty::FontFamily(family));
        builder.push_default(StyleProperty::FontWeight(weight));
        let mut layout = builder.build(text);
        layout.break_all_lines(None);
        layout
    }
}
