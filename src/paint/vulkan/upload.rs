//! Selecting the part of a draw list that one tile needs, so that only that is sent to the GPU.
//!
//! A wall node's list covers all its tiles, and a poster's covers all its slabs. The masks are not
//! gathered here, but only noted as ranges, and are then copied once, straight into the GPU's
//! buffer.

use std::{collections::HashMap, ops::Range};

use crate::{
    base::Rect,
    paint::tile::TileRect,
    scene::{DrawList, Line, Quad},
};

/// A mask of more pixels than this is cropped to the tile. Smaller ones are glyphs, which many
/// quads share.
const MAX_SHARED_MASK_PIXELS: usize = 128 * 128;

/// The quads that touch a tile, and the bytes of the list's masks that they read.
#[derive(Default)]
pub struct Upload {
    /// They are still on the picture's grid, but their masks are offsets into the bytes that
    /// [`Upload::copy_masks`] writes.
    pub quads: Vec<Quad>,
    /// How many bytes that writes.
    pub mask_bytes: usize,
    /// The ranges of the list's masks that are copied, in order.
    mask_ranges: Vec<Range<usize>>,
    /// From a shared mask's offset in the list to its offset in the upload.
    shared_offsets: HashMap<u32, u32, foldhash::fast::RandomState>,
}

impl Upload {
    /// Replaces the selection with what `tile` needs of `list`.
    pub fn select(&mut self, list: &DrawList, tile: Rect) {
        self.quads.clear();
        self.mask_ranges.clear();
        self.shared_offsets.clear();
        self.mask_bytes = 0;
        for quad in list.quads.iter().filter(|quad| quad.rect.overlaps(tile)) {
            let selected = if quad.mask == Quad::SOLID || Line::from_quad(quad).is_some() {
                *quad
            } else if quad.rect.area() > MAX_SHARED_MASK_PIXELS {
                self.add_cropped_mask(quad, quad.rect.intersect(tile))
            } else {
                self.add_shared_mask(quad)
            };
            self.quads.push(selected);
        }
    }

    /// Copies the selected masks from the same list. `out` has [`Upload::mask_bytes`] bytes.
    pub fn copy_masks(&self, list: &DrawList, mut out: &mut [u8]) {
        for range in &self.mask_ranges {
            let (destination, rest) = out.split_at_mut(range.len());
            destination.copy_from_slice(&list.masks[range.clone()]);
            out = rest;
        }
    }

    /// Selects a quad's whole mask unless it is selected already, and returns the quad to upload.
    fn add_shared_mask(&mut self, quad: &Quad) -> Quad {
        if let Some(&mask) = self.shared_offsets.get(&quad.mask) {
            return Quad { mask, ..*quad };
        }
        let selected = self.add_cropped_mask(quad, quad.rect);
        self.shared_offsets.insert(quad.mask, selected.mask);
        selected
    }

    /// Selects the part of a quad's mask that lies in `crop`, and returns the quad to upload.
    fn add_cropped_mask(&mut self, quad: &Quad, crop: Rect) -> Quad {
        let cropped = Quad {
            rect: crop,
            mask: self.mask_bytes as u32,
            ..*quad
        };
        let palette_start = quad.mask as usize;
        let palette_bytes = if quad.is_image() {
            Quad::PALETTE_BYTES
        } else {
            0
        };
        let pixels_start = palette_start + palette_bytes;
        self.add_mask_range(palette_start..pixels_start);

        let in_mask = TileRect::from_picture(crop, quad.rect);
        let stride = quad.rect.width() as usize;
        let mut row_start = pixels_start + in_mask.first_pixel_index(stride);
        for _ in 0..in_mask.height() {
            self.add_mask_range(row_start..row_start + in_mask.width() as usize);
            row_start += stride;
        }
        cropped
    }

    /// Ranges that follow each other are joined, so that a whole mask is one copy.
    fn add_mask_range(&mut self, range: Range<usize>) {
        self.mask_bytes += range.len();
        match self.mask_ranges.last_mut() {
            Some(last) if last.end == range.start => last.end = range.end,
            _ => self.mask_ranges.push(range),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{base::Color, testing::paint};

    #[test]
    fn a_tile_uploads_only_its_own_part_of_an_image() {
        let palette = std::array::from_fn(|index| Color::hex(index as u32 * 0x070503));
        let indices: Vec<u8> = (0..1_000_000).map(|pixel| (pixel % 31) as u8).collect();
        let mut list = DrawList::default();
        list.image(Rect::at(0, 0, 1000, 1000), &palette, &indices);
        let tile = Rect::at(900, 300, 200, 50);

        let mut upload = Upload::default();
        upload.select(&list, tile);
        assert_eq!(upload.mask_bytes, Quad::PALETTE_BYTES + 100 * 50);

        let mut uploaded = DrawList {
            quads: upload.quads.clone(),
            masks: vec![0; upload.mask_bytes],
            ..list.clone()
        };
        upload.copy_masks(&list, &mut uploaded.masks);
        assert!(paint(&uploaded, tile) == paint(&list, tile));
    }
}
