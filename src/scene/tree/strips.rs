//! Columns of metadata beside the leaves. A row that holds many leaves is a bar divided among their values.

use std::ops::Range;

use crate::{
    base::Rect,
    scene::{Areas, Quad, plan::PlacedPanel},
    store::LeafRange,
};

pub fn draw(panel: &PlacedPanel, rows: Range<i32>, out: &mut Vec<Quad>) {
    let (strips, top) = (&panel.source.strips, panel.areas.tree.top);
    for (index, strip) in strips
        .iter()
        .enumerate()
        .filter(|_| !panel.areas.strips.is_empty())
    {
        let (lane, mut row) = (
            Areas::lane(panel.areas.strips, index, strips.len()),
            rows.start,
        );
        while row < rows.end {
            let leaves = panel.rows.slots_at(row);
            let end = (row + 1..rows.end)
                .find(|&next| panel.rows.slots_at(next) != leaves)
                .unwrap_or(rows.end);
            let (mix, mut before) = (strip.classes.mix(leaves.clone()), 0);
            let edge = |count: u32| {
                lane.left
                    + (u64::from(count) * lane.width() as u64).div_ceil(leaves.len() as u64) as i32
            };
            // Leaves with no value come last, and stay blank.
            for (class, &count) in (0..).zip(&mix).skip(1).filter(|pair| *pair.1 > 0) {
                let rect = Rect::new(edge(before), top + row, edge(before + count), top + end);
                out.extend(
                    strip
                        .legend
                        .color(class)
                        .filter(|_| !rect.is_empty())
                        .map(|color| Quad::solid(rect, color)),
                );
                before += count;
            }
            row = end;
        }
    }
}
