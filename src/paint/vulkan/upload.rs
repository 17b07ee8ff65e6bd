//! The part of a draw list that one tile needs. A node's list covers all its tiles, and a poster's all its slabs.

use std::{collections::HashMap, ops::Range};

use crate::{
    base::Rect,
    scene::{DrawList, Line, Quad},
};

/// A mask of more pixels than this is cut down to the tile. Smaller ones are glyphs, which many quads share.
const LARGEST_SHARED: usize = 128 * 128;

/// The quads that touch a tile, and the bytes of the list's masks that they read.
#[derive(Default)]
pub struct Upload {
    /// Their masks are counted in the bytes that [`Upload::copy_masks`] writes.
    pub quads: Vec<Quad>,
    pub mask_bytes: usize,
    /// In the list's masks.
    spans: Vec<Range<usize>>,
    /// From where a shared mask is in the list to where it is here.
    shared: HashMap<u32, u32, foldhash::fast::RandomState>,
}

impl Upload {
    pub fn select(&mut self, list: &DrawList, tile: Rect) {
        self.quads.clear();
        self.spans.clear();
        self.shared.clear();
        self.mask_bytes = 0;
        for quad in list.quads.iter().filter(|quad| quad.rect.overlaps(tile)) {
            let selected = if quad.mask == Quad::SOLID || Line::of(quad).is_some() {
                *quad
            } else if quad.rect.area() > LARGEST_SHARED {
                self.crop(quad, quad.rect.intersect(tile))
            } else if let Some(&mask) = self.shared.get(&quad.mask) {
                Quad { mask, ..*quad }
            } else {
                let whole = self.crop(quad, quad.rect);
                self.shared.insert(quad.mask, whole.mask);
                whole
            };
            self.quads.push(selected);
        }
    }

    /// `out` has [`Upload::mask_bytes`].
    pub fn copy_masks(&self, list: &DrawList, mut out: &mut [u8]) {
        for span in &self.spans {
            let (head, rest) = out.split_at_mut(span.len());
            head.copy_from_slice(&list.masks[span.clone()]);
            out = rest;
        }
    }

    fn crop(&mut self, quad: &Quad, kept: Rect) -> Quad {
        let cropped = Quad {
            rect: kept,
            mask: self.mask_bytes as u32,
            ..*quad
        };
        let pixels = quad.mask as usize + if quad.is_image() { Quad::PALETTE } else { 0 };
        self.add_span(quad.mask as usize..pixels);
        let part = kept.shift(-quad.rect.left, -quad.rect.top);
        for row in part.top..part.bottom {
            let start = pixels + row as usize * quad.rect.width() as usize + part.left as usize;
            self.add_span(start..start + part.width() as usize);
        }
        cropped
    }

    fn add_span(&mut self, span: Range<usize>) {
        self.mask_bytes += span.len();
        match self.spans.last_mut() {
            Some(last) if last.end == span.start => last.end = span.end,
            _ => self.spans.push(span),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{base::Color, testing::paint};

    #[test]
    fn a_tile_uploads_only_its_own_part_of_an_image() {
        let mut list = DrawList::default();
        let palette = std::array::from_fn(|index| Color::hex(index as u32 * 0x070503));
        let indices: Vec<u8> = (0..1_000_000).map(|at| (at % 31) as u8).collect();
        list.image(Rect::at(0, 0, 1000, 1000), &palette, &indices);
        let tile = Rect::at(900, 300, 200, 50);

        let mut upload = Upload::default();
        upload.select(&list, tile);
        assert_eq!(upload.mask_bytes, Quad::PALETTE + 100 * 50);

        let mut part = DrawList {
            quads: upload.quads.clone(),
            masks: vec![0; upload.mask_bytes],
            ..list.clone()
        };
        upload.copy_masks(&list, &mut part.masks);
        assert!(paint(&part, tile) == paint(&list, tile));
    }
}
