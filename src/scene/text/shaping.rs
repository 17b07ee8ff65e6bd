//! From text to positioned glyphs, in ems.
//!
//! Nearly all names are ASCII. Those are set from a table of kerned advances, filled as pairs turn up, which is about
//! a hundred times faster than shaping. Any other text is shaped in full, with the system's fonts to fall back on.

use std::{collections::HashMap, ops::Range, sync::Arc};

use parley::{
    FontContext, FontData, FontFamily, FontWeight, LayoutContext, PositionedLayoutItem,
    StyleProperty,
    fontique::{Blob, FontInfoOverride},
};
use swash::{FontRef, shape::ShapeContext};

const FAMILY: &str = "treewall sans";
/// Regular and bold. These are fonts 0 and 1.
const BUILT_IN: [&[u8]; 2] = [notosans::REGULAR_TTF, notosans::BOLD_TTF];
/// Shaping is done at this size, and scaled.
const EM: f32 = 1000.0;
/// The ellipsis has the place of the delete character in the tables.
const ELLIPSIS: usize = 127;
const REMEMBERED: usize = 4096;

#[derive(Clone, Debug)]
pub struct Glyph {
    pub font: usize,
    pub id: u16,
    pub x: f32,
    /// Downward.
    pub y: f32,
    pub advance: f32,
    /// The bytes of the text that it stands for.
    pub text: Range<usize>,
}

pub struct Shaper {
    /// The line that was shaped last.
    pub line: Vec<Glyph>,
    /// Each with the coordinates of its variation.
    pub fonts: Vec<(FontData, Vec<i16>)>,
    /// For each built-in font, character and following character: the glyph and its advance, or zeros.
    pairs: Vec<(u16, f32)>,
    pair_context: ShapeContext,
    /// Loading the system's list of fonts is slow, so it waits for the first text that needs it.
    full: Option<(FontContext, LayoutContext<[u8; 4]>)>,
    shaped: [HashMap<String, (Vec<Glyph>, f32)>; 2],
}

impl Default for Shaper {
    fn default() -> Self {
        Shaper {
            line: Vec::new(),
            fonts: BUILT_IN
                .map(|bytes| (FontData::new(Blob::new(Arc::new(bytes)), 0), Vec::new()))
                .into(),
            pairs: vec![(0, 0.0); 2 * 128 * 128],
            pair_context: ShapeContext::new(),
            full: None,
            shaped: Default::default(),
        }
    }
}

impl Shaper {
    /// Returns the width.
    pub fn shape(&mut self, text: &str, bold: bool) -> f32 {
        self.line.clear();
        if text.chars().all(|c| matches!(c, ' '..='~' | '…')) {
            return self.simple(text, usize::from(bold));
        }
        if let Some((line, width)) = self.shaped[usize::from(bold)].get(text) {
            self.line.clone_from(line);
            return *width;
        }
        let (width, shaped) = (
            self.in_full(text, bold),
            &mut self.shaped[usize::from(bold)],
        );
        if shaped.len() >= REMEMBERED {
            shaped.clear();
        }
        shaped.insert(text.into(), (self.line.clone(), width));
        width
    }

    fn simple(&mut self, text: &str, font: usize) -> f32 {
        let (mut x, mut characters) = (0.0, text.char_indices().peekable());
        while let Some((at, first)) = characters.next() {
            let second = characters.peek().map_or(' ', |next| next.1);
            let slot = (font * 128 + (first as usize).min(ELLIPSIS)) * 128
                + (second as usize).min(ELLIPSIS);
            if self.pairs[slot].0 == 0 {
                self.pairs[slot] = self.pair(font, first, second).unwrap_or_default();
            }
            let (id, advance) = self.pairs[slot];
            self.line.push(Glyph {
                font,
                id,
                x,
                y: 0.0,
                advance,
                text: at..at + first.len_utf8(),
            });
            x += advance;
        }
        x
    }

    fn pair(&mut self, font: usize, first: char, second: char) -> Option<(u16, f32)> {
        let font = FontRef {
            key: self.key(font),
            ..FontRef::from_index(BUILT_IN[font], 0)?
        };
        let (mut shaper, mut found) = (
            self.pair_context
                .builder(font)
                .size(EM)
                .features([("liga", 0)])
                .build(),
            None,
        );
        shaper.add_str(&String::from_iter([first, second]));
        shaper.shape_with(|cluster| {
            found = found.or(cluster
                .glyphs
                .first()
                .map(|glyph| (glyph.id, glyph.advance / EM)))
        });
        found
    }

    fn key(&self, font: usize) -> swash::CacheKey {
        static KEYS: std::sync::LazyLock<[swash::CacheKey; 2]> =
            std::sync::LazyLock::new(Default::default);
        KEYS[font]
    }

    fn in_full(&mut self, text: &str, bold: bool) -> f32 {
        let (fonts, layouts) = self.full.get_or_insert_with(|| {
            let mut context = FontContext::new();
            for (font, _) in &self.fonts[..BUILT_IN.len()] {
                let name = FontInfoOverride {
                    family_name: Some(FAMILY),
                    ..Default::default()
                };
                context
                    .collection
                    .register_fonts(font.data.clone(), Some(name));
            }
            (context, LayoutContext::new())
        });
        let mut builder = layouts.ranged_builder(fonts, text, 1.0, false);
        builder.push_default(StyleProperty::FontSize(EM));
        builder.push_default(StyleProperty::FontFamily(FontFamily::named(FAMILY)));
        builder.push_default(StyleProperty::FontWeight(if bold {
            FontWeight::BOLD
        } else {
            FontWeight::NORMAL
        }));
        let (mut layout, mut x) = (builder.build(text), 0.0);
        layout.break_all_lines(None);
        for item in layout.lines().flat_map(|line| line.items()) {
            let PositionedLayoutItem::GlyphRun(placed) = item else {
                continue;
            };
            let (run, known) = (placed.run(), self.fonts.len());
            let used = (
                run.font().clone(),
                run.normalized_coords()
                    .iter()
                    .map(|at| at.to_bits())
                    .collect(),
            );
            let font = self
                .fonts
                .iter()
                .position(|font| *font == used)
                .unwrap_or(known);
            self.fonts.extend((font == known).then_some(used));
            for cluster in run.visual_clusters() {
                for glyph in cluster.glyphs() {
                    let (id, advance) = (glyph.id as u16, glyph.advance / EM);
                    self.line.push(Glyph {
                        font,
                        id,
                        x: x + glyph.x / EM,
                        y: glyph.y / EM,
                        advance,
                        text: cluster.text_range(),
                    });
                    x += advance;
                }
            }
        }
        x
    }
}
