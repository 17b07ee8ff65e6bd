//! The stand-in for cells that are late: their last image, resampled through the change of the
//! accordions.

use crate::{
    base::Rect,
    scene::{DrawList, Quad, stand_in::Warp},
};

/// Only one in this many rows of pixels is resampled. The others repeat it, which is only a copy.
const ROWS_IN_A_SAMPLE: usize = 4;

/// Adds the images of `earlier` in their new places. `forward` leads from the old places to the
/// new, and `back` is its reverse.
pub fn carry(earlier: &DrawList, forward: &Warp, back: &Warp, clip: Rect, list: &mut DrawList) {
    for quad in earlier.quads.iter().filter(|quad| quad.is_image()) {
        let moved = Rect::new(
            forward.x.moved_edge(quad.rect.left),
            forward.y.moved_edge(quad.rect.top),
            forward.x.moved_edge(quad.rect.right),
            forward.y.moved_edge(quad.rect.bottom),
        );
        let target = moved.intersect(clip);
        if target.is_empty() {
            continue;
        }
        let (palette, symbols) = earlier.masks[quad.mask as usize..].split_at(Quad::PALETTE_BYTES);
        list.quads.push(Quad {
            rect: target,
            mask: list.masks.len() as u32,
            ..*quad
        });
        list.masks.extend_from_slice(palette);
        resample(symbols, quad.rect, target, back, &mut list.masks);
    }
}

/// Appends a symbol for each pixel of `target`: the nearest one of the image that was drawn in
/// `source`.
fn resample(symbols: &[u8], source: Rect, target: Rect, back: &Warp, masks: &mut Vec<u8>) {
    let source_column =
        |x: i32| (back.x.moved_edge(x).clamp(source.left, source.right - 1) - source.left) as usize;
    let source_row =
        |y: i32| (back.y.moved_edge(y).clamp(source.top, source.bottom - 1) - source.top) as usize;
    for (row, y) in (target.top..target.bottom).enumerate() {
        if row % ROWS_IN_A_SAMPLE == 0 {
            let row_symbols = &symbols[source_row(y) * source.width() as usize..];
            masks.extend((target.left..target.right).map(|x| row_symbols[source_column(x)]));
        } else {
            let row_above = masks.len() - target.width() as usize..;
            masks.extend_from_within(row_above);
        }
    }
}
