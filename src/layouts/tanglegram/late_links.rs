//! Links that are late: the last mask of them, resampled through the change of both trees' accordions.

use crate::{
    base::Rect,
    scene::{DrawList, Quad, stand_in::Warp},
};

/// Columns of links that are moved alike.
const COLUMNS_IN_A_BLOCK: usize = 16;

/// Adds the mask of `old`, with its left edge moved as the left tree's rows were, and its right edge as the right
/// tree's. So both ends of every link are in their places. `back` leads from the new rows to the old, on each side.
pub fn carry(old: &DrawList, back: [&Warp; 2], gap: Rect, list: &mut DrawList) {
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
