//! What a painter is given: rectangles in the order they are painted, each plain, masked, a line or
//! an image.
//!
//! Painters of pixels need only the quads and their masks. Text and ribbons are listed a second
//! time as what they are, for the painters of vectors.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::{Line, text::Face};
use crate::base::{Color, Rect};

/// The number of colours in an image's palette.
const PALETTE_COLORS: usize = 32;

/// A rectangle to paint. The GPU reads it as it lies in memory, so its kind is packed into `color`
/// and `mask`.
///
/// | Kind | `mask` is |
/// |---|---|
/// | Plain | [`Quad::SOLID`] |
/// | Masked | Where its coverage starts in [`DrawList::masks`]: a byte for each pixel, row by row |
/// | Line | The bits of a [`Line`] |
/// | Image, whose `color` is transparent | Where its palette starts in [`DrawList::masks`]; an index for each pixel follows |
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Quad {
    pub rect: Rect,
    pub color: Color,
    pub mask: u32,
}

impl Quad {
    /// The `mask` of a quad that covers all its pixels.
    pub const SOLID: u32 = u32::MAX;
    /// The size of an image's palette, in bytes.
    pub const PALETTE_BYTES: usize = PALETTE_COLORS * size_of::<Color>();

    pub const fn is_image(&self) -> bool {
        self.color.alpha() == 0 && self.mask != Quad::SOLID
    }

    pub const fn solid(rect: Rect, color: Color) -> Quad {
        Quad {
            rect,
            color,
            mask: Quad::SOLID,
        }
    }

    /// The same quad, for a list in which its mask lies `offset` bytes later.
    fn with_mask_moved(self, offset: u32) -> Quad {
        if Line::from_quad(&self).is_some() {
            return self;
        }
        Quad {
            // Saturating leaves `Quad::SOLID` as it is.
            mask: self.mask.saturating_add(offset),
            ..self
        }
    }
}

/// A line of text. Painters of pixels use its glyphs among the quads; painters of vectors use this.
#[derive(Clone, Debug)]
pub struct TextRun {
    /// Its bytes in [`DrawList::strings`].
    pub text: Range<usize>,
    /// The line's box. Its baseline is [`Face::baseline`] below the top.
    pub rect: Rect,
    pub face: Face,
    pub color: Color,
    /// The colour of the border around its glyphs, if they have one.
    pub halo: Option<Color>,
    /// How many masked quads its glyphs and their halos make. Those are in the same order as the
    /// runs.
    pub quad_count: usize,
}

/// A band between two upright ends. Painters of pixels use a mask among the quads; painters of
/// vectors use this.
#[derive(Clone, Copy)]
pub struct Ribbon {
    /// The x of the left end, and of the right.
    pub x: [i32; 2],
    /// The top and the bottom of the left end, and of the right.
    pub ends: [[f32; 2]; 2],
    pub color: Color,
}

impl Ribbon {
    /// Its corners, clockwise from the top left, and measured from the top left corner of `tile`.
    pub fn corners(&self, tile: Rect) -> [[f32; 2]; 4] {
        let [left, right] = self.x;
        let [[left_top, left_bottom], [right_top, right_bottom]] = self.ends;
        let in_tile = |x: i32, y: f32| [(x - tile.left) as f32, y - tile.top as f32];
        [
            in_tile(left, left_top),
            in_tile(right, right_top),
            in_tile(right, right_bottom),
            in_tile(left, left_bottom),
        ]
    }
}

/// A picture, or a part of one, ready to be painted. It refers to no tree and no file.
#[derive(Clone, Default)]
pub struct DrawList {
    pub background: Color,
    /// From back to front.
    pub quads: Vec<Quad>,
    /// The bytes of all masked quads and images.
    pub masks: Vec<u8>,
    pub texts: Vec<TextRun>,
    /// The text of all the runs, end to end.
    pub strings: String,
    pub ribbons: Vec<Ribbon>,
}

impl DrawList {
    /// Keeps the background, and the memory for the next frame.
    pub fn clear(&mut self) {
        self.quads.clear();
        self.masks.clear();
        self.texts.clear();
        self.strings.clear();
        self.ribbons.clear();
    }

    /// Adds a plain quad, unless it is empty.
    pub fn fill(&mut self, rect: Rect, color: Color) {
        if !rect.is_empty() {
            self.quads.push(Quad::solid(rect, color));
        }
    }

    /// Adds a border inside `rect`. Its four sides do not overlap, so a translucent one is even.
    pub fn border(&mut self, rect: Rect, width: i32, color: Color) {
        let inner = rect.grow(-width, -width);
        if inner.is_empty() {
            self.fill(rect, color);
            return;
        }
        let top = Rect::new(rect.left, rect.top, rect.right, inner.top);
        let bottom = Rect::new(rect.left, inner.bottom, rect.right, rect.bottom);
        let left = Rect::new(rect.left, inner.top, inner.left, inner.bottom);
        let right = Rect::new(inner.right, inner.top, rect.right, inner.bottom);
        for side in [top, bottom, left, right] {
            self.fill(side, color);
        }
    }

    /// Adds an image. `indices` has an index into the palette for each pixel, row by row.
    pub fn image(&mut self, rect: Rect, palette: &[Color; PALETTE_COLORS], indices: &[u8]) {
        let transparent = Color::default();
        self.quads.push(Quad {
            rect,
            color: transparent,
            mask: self.masks.len() as u32,
        });
        self.masks.extend_from_slice(bytemuck::cast_slice(palette));
        self.masks.extend_from_slice(indices);
    }

    /// Returns an image's palette, and the indices in each row of `visible`, which must lie inside
    /// the quad.
    pub fn image_rows(
        &self,
        quad: &Quad,
        visible: Rect,
    ) -> ([Color; PALETTE_COLORS], impl Iterator<Item = &[u8]>) {
        let (palette, indices) = self.masks[quad.mask as usize..].split_at(Quad::PALETTE_BYTES);
        let in_image = visible.shift(-quad.rect.left, -quad.rect.top);
        let rows = indices
            .chunks(quad.rect.width() as usize)
            .take(in_image.bottom as usize)
            .skip(in_image.top as usize)
            .map(move |row| &row[in_image.left as usize..in_image.right as usize]);
        (bytemuck::pod_read_unaligned(palette), rows)
    }

    /// Adds all that another list draws, in front of what this one does.
    pub fn append(&mut self, other: &DrawList) {
        let mask_offset = self.masks.len() as u32;
        let quads = other.quads.iter();
        self.quads
            .extend(quads.map(|quad| quad.with_mask_moved(mask_offset)));
        self.masks.extend_from_slice(&other.masks);

        let text_offset = self.strings.len();
        self.texts.extend(other.texts.iter().map(|run| TextRun {
            text: run.text.start + text_offset..run.text.end + text_offset,
            ..*run
        }));
        self.strings.push_str(&other.strings);

        self.ribbons.extend_from_slice(&other.ribbons);
    }

    /// The text of one of this list's runs.
    pub fn text(&self, run: &TextRun) -> &str {
        &self.strings[run.text.clone()]
    }
}
