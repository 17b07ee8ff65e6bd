//! Cells that are late: the last image of them, resampled through the change of the accordions.

use crate::{
    base::Rect,
    scene::{DrawList, Quad, stand_in::Warp},
};

/// Rows of cells that are given the same sample.
const ROWS_IN_A_SAMPLE: usize = 4;

/// Adds the images of `old` in their new places. `back` is the reverse of `forward`.
pub fn carry(old: &DrawList, forward: &Warp, back: &Warp, clip: Rect, list: &mut DrawList) {
    for quad in old.quads.iter().filter(|quad| quad.is_image()) {
        let Rect {
            left,
            top,
            right,
            bottom,
        } = quad.rect;
        let rect = Rect::new(
            forward.x.at(left),
            forward.y.at(top),
            forward.x.at(right),
            forward.y.at(bottom),
        );
        let rect = rect.intersect(clip);
        if rect.is_empty() {
            continue;
        }
        let (palette, indices) = old.masks[quad.mask as usize..].split_at(Quad::PALETTE);
        list.quads.push(Quad {
            rect,
            mask: list.masks.len() as u32,
            ..*quad
        });
        list.masks.extend_from_slice(palette);
        for (count, y) in (rect.top..rect.bottom).enumerate() {
            if count % ROWS_IN_A_SAMPLE > 0 {
                list.masks
                    .extend_from_within(list.masks.len() - rect.width() as usize..);
                continue;
            }
            let row = (back.y.at(y).clamp(top, bottom - 1) - top) as usize;
            let source = &indices[row * quad.rect.width() as usize..];
            let sample = |x: i32| source[(back.x.at(x).clamp(left, right - 1) - left) as usize];
            list.masks.extend((rect.left..rect.right).map(sample));
        }
    }
}
