//! Stand-ins for links that are late: their last mask, resampled through the change of both trees'
//! accordions, or else a few plain lines.

use super::gap::Gap;
use crate::{
    base::Rect,
    scene::{DrawList, Plan, Quad, stand_in::Warp},
    view::comparing::Links,
};

/// This many columns of the mask are moved alike, so that they can be copied together.
const COLUMNS_IN_A_BLOCK: usize = 16;
/// The distance between the lines of a sketch on the left, in pixels at scale 1.
const SKETCH_PITCH: i32 = 10;

/// Adds the mask of `earlier`, with its left edge moved as the left tree's rows were, and its right
/// edge as the right tree's. So both ends of every link are in their places. `back` leads from the
/// new rows to the old, on the left and on the right.
pub fn carry(earlier: &DrawList, back: [&Warp; 2], gap: Rect, list: &mut DrawList) {
    let Some(&quad) = earlier.quads.first() else {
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
        let [left_source_y, right_source_y] = back.map(|warp| warp.y.moved_edge(y) as f32);
        let columns = (0..).step_by(COLUMNS_IN_A_BLOCK);
        for (block, column) in row.chunks_mut(COLUMNS_IN_A_BLOCK).zip(columns) {
            let share_of_gap = (rect.left - gap.left + column) as f32 / gap.width() as f32;
            let source_y = (left_source_y + (right_source_y - left_source_y) * share_of_gap) as i32;
            if (rect.top..rect.bottom).contains(&source_y) {
                let source_row = quad.mask as usize + (source_y - rect.top) as usize * width;
                let source = &earlier.masks[source_row + column as usize..];
                block.copy_from_slice(&source[..block.len()]);
            }
        }
    }
}

/// Draws a few of the links as plain lines, for when there is no mask to carry over. `links` lead
/// from the left tree.
pub fn sketch(plan: &Plan, links: &Links, list: &mut DrawList) {
    let Gap {
        area,
        left_rows,
        right_rows,
        style,
    } = Gap::of(plan);
    for row in (0..area.height()).step_by(style.pixels(SKETCH_PITCH) as usize) {
        let leaf = left_rows.slots_at(row).start;
        let Some(mate) = links.mate(leaf) else {
            continue;
        };
        let from = [
            area.left as f32,
            (area.top + left_rows.centre_of(leaf)) as f32,
        ];
        let to = [
            area.right as f32,
            (area.top + right_rows.centre_of(mate)) as f32,
        ];
        list.line(
            from,
            to,
            style.line_width as f32,
            style.palette.tones[0],
            plan.canvas.clip,
        );
    }
}
