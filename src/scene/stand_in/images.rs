//! Resampling the two things that are drawn as large images: an alignment's cells, and a tanglegram's links.

use super::warp::Warp;
use crate::{
    base::Rect,
    scene::{DrawList, Quad},
};

/// Rows of cells that are given the same sample.
const ROWS_IN_A_SAMPLE: usize = 4;
/// Columns of links that are moved alike.
const COLUMNS_IN_A_BLOCK: usize = 16;

/// Adds the images of `old` in their new places. `back` is the reverse of `forward`.
pub fn cells(old: &DrawList, forward: &Warp, back: &Warp, clip: Rect, list: &mut DrawList) {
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

/// Adds the mask of `old`, with its left edge moved as the left tree's rows were, and its right edge as the right
/// tree's. So both ends of every link are in their places. `back` leads from the new rows to the old, on each side.
pub fn links(old: &DrawList, back: [&Warp; 2], gap: Rect, list: &mut DrawList) {
    let Some(&quad) = old.quads.first() else {
        return;
    };
    let rect = quad.rect;
    let width = rect.width() as usize;
    let start = list.masks.len();
    list.quads.push(Quad {
        mask: start as u32,
        ..quad
    });
    list.masks.resize(start + rect.area(), 0);
    for (y, row) in (rect.top..).zip(list.masks[start..].chunks_mut(width)) {
        let [on_left, on_right] = back.map(|warp| warp.y.at(y) as f32);
        for (block, x) in row
            .chunks_mut(COLUMNS_IN_A_BLOCK)
            .zip((0..).step_by(COLUMNS_IN_A_BLOCK))
        {
            let share = (rect.left - gap.left + x) as f32 / gap.width() as f32;
            let source = (on_left + (on_right - on_left) * share) as i32;
            if (rect.top..rect.bottom).contains(&source) {
                let first = quad.mask as usize + (source - rect.top) as usize * width + x as usize;
                block.copy_from_slice(&old.masks[first..][..block.len()]);
            }
        }
    }
}
