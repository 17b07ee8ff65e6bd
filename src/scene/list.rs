//! What a painter is given: rectangles in the order they are painted, each plain, masked, a line or an image.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::{Line, text::Face};
use crate::base::{Color, Rect};

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Quad {
    pub rect: Rect,
    pub color: Color,
    /// Where its coverage starts in [`DrawList::masks`], a byte for each pixel, row by row; or [`Quad::SOLID`]; or
    /// a [`Line`]. With a transparent colour it is an image: [`Quad::PALETTE`] bytes of colours, and then an index for
    /// each pixel.
    pub mask: u32,
}

impl Quad {
    pub const SOLID: u32 = u32::MAX;
    pub const PALETTE: usize = 32 * 4;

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
}

/// A line of text. Painters of pixels use its glyphs among the quads; painters of vectors use this.
#[derive(Clone, Debug)]
pub struct TextRun {
    /// In [`DrawList::strings`].
    pub text: Range<usize>,
    /// The line's box. Its baseline is [`Face::baseline`] below the top.
    pub rect: Rect,
    pub face: Face,
    pub color: Color,
    pub halo: Option<Color>,
    /// How many masked quads its glyphs and their borders are. They are in the order of the runs.
    pub quads: usize,
}

/// A band between two upright ends. Painters of pixels use a mask among the quads; painters of vectors use this.
#[derive(Clone, Copy)]
pub struct Ribbon {
    pub x: [i32; 2],
    /// The top and the bottom at each end.
    pub ends: [[f32; 2]; 2],
    pub color: Color,
}

impl Ribbon {
    /// Clockwise, from the corner of `tile`.
    pub fn corners(&self, tile: Rect) -> [[f32; 2]; 4] {
        [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(end, edge)| {
            [
                (self.x[end] - tile.left) as f32,
                self.ends[end][edge] - tile.top as f32,
            ]
        })
    }
}

#[derive(Clone, Default)]
pub struct DrawList {
    pub background: Color,
    pub quads: Vec<Quad>,
    pub masks: Vec<u8>,
    pub texts: Vec<TextRun>,
    pub strings: String,
    pub ribbons: Vec<Ribbon>,
}

impl DrawList {
    pub fn clear(&mut self) {
        self.quads.clear();
        self.masks.clear();
        self.texts.clear();
        self.strings.clear();
        self.ribbons.clear();
    }

    pub fn fill(&mut self, rect: Rect, color: Color) {
        if !rect.is_empty() {
            self.quads.push(Quad::solid(rect, color));
        }
    }

    /// A border inside `rect`.
    pub fn border(&mut self, rect: Rect, width: i32, color: Color) {
        let inner = rect.grow(-width, -width);
        if inner.is_empty() {
            return self.fill(rect, color);
        }
        self.fill(
            Rect {
                bottom: inner.top,
                ..rect
            },
            color,
        );
        self.fill(
            Rect {
                top: inner.bottom,
                ..rect
            },
            color,
        );
        self.fill(
            Rect {
                left: rect.left,
                right: inner.left,
                ..inner
            },
            color,
        );
        self.fill(
            Rect {
                left: inner.right,
                right: rect.right,
                ..inner
            },
            color,
        );
    }

    pub fn image(&mut self, rect: Rect, palette: &[Color; 32], indices: &[u8]) {
        self.quads.push(Quad {
            rect,
            color: Color::default(),
            mask: self.masks.len() as u32,
        });
        self.masks.extend_from_slice(bytemuck::cast_slice(palette));
        self.masks.extend_from_slice(indices);
    }

    /// An image's colours, and the indices in each row of the part `seen`.
    pub fn image_rows(
        &self,
        quad: &Quad,
        seen: Rect,
    ) -> ([Color; 32], impl Iterator<Item = &[u8]>) {
        let (palette, indices) = self.masks[quad.mask as usize..].split_at(Quad::PALETTE);
        let part = seen.shift(-quad.rect.left, -quad.rect.top);
        let rows = indices
            .chunks(quad.rect.width() as usize)
            .take(part.bottom as usize)
            .skip(part.top as usize);
        (
            bytemuck::pod_read_unaligned(palette),
            rows.map(move |row| &row[part.left as usize..part.right as usize]),
        )
    }

    pub fn append(&mut self, other: &DrawList) {
        let (masks, strings) = (self.masks.len() as u32, self.strings.len());
        let shift = |quad: &Quad| if Line::of(quad).is_some() { 0 } else { masks };
        self.quads.extend(other.quads.iter().map(|quad| Quad {
            mask: quad.mask.saturating_add(shift(quad)),
            ..*quad
        }));
        self.masks.extend_from_slice(&other.masks);
        let moved = |run: &TextRun| TextRun {
            text: run.text.start + strings..run.text.end + strings,
            ..*run
        };
        self.texts.extend(other.texts.iter().map(moved));
        self.strings.push_str(&other.strings);
        self.ribbons.extend_from_slice(&other.ribbons);
    }

    pub fn text(&self, run: &TextRun) -> &str {
        &self.strings[run.text.clone()]
    }
}
