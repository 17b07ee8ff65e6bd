//! Rotating a tile's part of a draw list, for a monitor that is mounted on its side or upside down.
//!
//! The quads and their masks are rotated, and not the painted pixels. The result is a draw list
//! like any other, so neither painter knows of rotation.

use std::collections::HashMap;

use super::tile::{TileRect, size_of_tile};
use crate::{
    base::{Rect, Size},
    scene::{DrawList, Line, Quad},
};

const QUARTERS_IN_A_TURN: u8 = 4;

/// Where a part of a picture of that size lies once the picture has been rotated clockwise by so
/// many quarter turns.
pub fn rotate_rect(rect: Rect, size: Size, quarter_turns: u8) -> Rect {
    // The tile is the whole picture, whose corner stays the grid's.
    let picture = size.rect();
    rotate_in_tile(TileRect::from_picture(rect, picture), size, quarter_turns).to_picture(picture)
}

/// Where a part of a tile lies once the tile has been rotated clockwise. `size` is the tile's
/// before.
fn rotate_in_tile(rect: TileRect, size: Size, quarter_turns: u8) -> TileRect {
    let TileRect {
        left,
        top,
        right,
        bottom,
    } = rect;
    let Size { width, height } = size;
    match quarter_turns % QUARTERS_IN_A_TURN {
        0 => rect,
        1 => TileRect::new(height - bottom, left, height - top, right),
        2 => TileRect::new(width - right, height - bottom, width - left, height - top),
        _ => TileRect::new(top, width - right, bottom, width - left),
    }
}

/// Rotates draw lists, and keeps its memory from one to the next.
#[derive(Default)]
pub struct TileRotator {
    rotated: DrawList,
    /// From a mask's offset in the source to that of its rotated copy. Many quads share a glyph's.
    mask_offsets: HashMap<u32, u32, foldhash::fast::RandomState>,
}

impl TileRotator {
    /// The quads of `source` that touch `tile`, rotated clockwise.
    ///
    /// The result is a picture of its own, whose grid starts at the rotated tile's top left corner.
    pub fn rotate(&mut self, source: &DrawList, tile: Rect, quarter_turns: u8) -> &DrawList {
        self.rotated.clear();
        self.mask_offsets.clear();
        self.rotated.background = source.background;
        let tile_size = size_of_tile(tile);
        let rotated_tile = rotated_size(tile_size, quarter_turns).rect();
        for quad in source.quads.iter().filter(|quad| quad.rect.overlaps(tile)) {
            let upright = TileRect::from_picture(quad.rect, tile);
            let rect = rotate_in_tile(upright, tile_size, quarter_turns).to_picture(rotated_tile);
            let mask = self.rotate_mask(source, quad, quarter_turns);
            self.rotated.quads.push(Quad {
                rect,
                mask,
                ..*quad
            });
        }
        &self.rotated
    }

    /// The [`Quad::mask`] of a quad's rotated copy.
    fn rotate_mask(&mut self, source: &DrawList, quad: &Quad, quarter_turns: u8) -> u32 {
        if let Some(mut line) = Line::from_quad(quad) {
            for _ in 0..quarter_turns {
                line = line.turned_clockwise();
            }
            return line.to_mask();
        }
        if quad.mask == Quad::SOLID {
            return Quad::SOLID;
        }
        let append = || append_rotated_mask(source, quad, quarter_turns, &mut self.rotated.masks);
        *self.mask_offsets.entry(quad.mask).or_insert_with(append)
    }
}

fn rotated_size(size: Size, quarter_turns: u8) -> Size {
    if quarter_turns.is_multiple_of(2) {
        size
    } else {
        Size::new(size.height, size.width)
    }
}

/// Adds a rotated copy of a quad's coverage or image to `masks`, and returns its offset.
fn append_rotated_mask(
    source: &DrawList,
    quad: &Quad,
    quarter_turns: u8,
    masks: &mut Vec<u8>,
) -> u32 {
    let offset = masks.len() as u32;
    let palette_bytes = if quad.is_image() {
        Quad::PALETTE_BYTES
    } else {
        0
    };
    let (palette, pixels) = source.masks[quad.mask as usize..].split_at(palette_bytes);
    masks.extend_from_slice(palette);

    let source_stride = quad.rect.width() as usize;
    let size = rotated_size(size_of_tile(quad.rect), quarter_turns);
    let turns_back = QUARTERS_IN_A_TURN - quarter_turns;
    for y in 0..size.height {
        for x in 0..size.width {
            let source_pixel = rotate_in_tile(TileRect::new(x, y, x + 1, y + 1), size, turns_back);
            masks.push(pixels[source_pixel.first_pixel_index(source_stride)]);
        }
    }
    offset
}
