//! Marked cells, which always show. The picture is cut into blocks of a mark's least size, and a block that holds any
//! marked cell is marked. This reads nothing of the alignment's file.

use std::ops::Range;

use crate::{
    analysis::cells::{CellSet, next_run},
    base::{Color, Rect},
    scene::{DrawList, plan::PlacedPanel, ruler::Block},
    store::LeafRank,
    view::snapshot::Aligned,
};

pub fn draw(panel: &PlacedPanel, aligned: &Aligned, bits: &mut Vec<u64>, list: &mut DrawList) {
    let (area, style, canvas) = (panel.areas.cells, panel.style, panel.canvas);
    let (start, veil) = (list.quads.len(), |color: Color| {
        if style.bare {
            color
        } else {
            color.with_alpha(102)
        }
    });
    for marks in panel.source.visible_marks().rev() {
        let Some(set) = &marks.cells else {
            let mut leaf = LeafRank::FIRST;
            while let Some(run) = marks.set.leaves.next(leaf) {
                let Block { pixels: rows, next } = panel.rows.block(run, style.px(1));
                list.fill(
                    Rect {
                        top: area.top + rows.start,
                        bottom: area.top + rows.end,
                        ..area
                    },
                    veil(marks.color),
                );
                leaf = next;
            }
            continue;
        };
        for rect in set
            .columns
            .iter()
            .map(|columns| panel.frame_of_columns(columns.clone()))
        {
            let rect = Rect {
                right: rect.right.max(rect.left + style.mark),
                ..rect
            };
            list.fill(rect, veil(marks.color));
            list.border(rect, style.px(1), marks.color);
        }
        let mut leaf = LeafRank::FIRST;
        while let Some(Range { start: first, .. }) = marks.set.leaves.next(leaf) {
            let Block { pixels: rows, next } = panel.rows.block(first.alone(), style.mark);
            let band = Rect {
                top: area.top + rows.start,
                bottom: area.top + rows.end,
                ..area
            };
            if band
                .grow(style.mark, 0)
                .overlaps(canvas.bezels.around(canvas.clip))
            {
                cells(
                    panel,
                    (aligned, set),
                    first..next.min(aligned.all_leaves().end),
                    bits,
                    |columns| {
                        let rect = Rect {
                            left: area.left + columns.start,
                            right: area.left + columns.end,
                            ..band
                        };
                        let roomy = rect.width().min(rect.height()) >= style.face.size * 3 / 4
                            && !style.bare;
                        list.fill(
                            rect,
                            if roomy {
                                veil(marks.color)
                            } else {
                                marks.color
                            },
                        );
                        roomy.then(|| list.border(rect, style.px(1), marks.color));
                    },
                );
            }
            leaf = next;
        }
    }
    list.quads[start..].iter_mut().for_each(|quad| {
        canvas
            .bezels
            .reveal(&mut quad.rect, style.mark, canvas.size)
    });
}

/// The runs of pixels that hold the marked cells of some leaves.
fn cells(
    panel: &PlacedPanel,
    (aligned, set): (&Aligned, &CellSet),
    leaves: Range<LeafRank>,
    bits: &mut Vec<u64>,
    mut visit: impl FnMut(Range<i32>),
) {
    bits.clear();
    bits.resize(aligned.columns.div_ceil(64) as usize, 0);
    aligned
        .rows_of(leaves)
        .for_each(|row| set.add_row_to(row, bits));
    let (mut column, mut open) = (0, None::<Range<i32>>);
    while let Some(run) = next_run(bits, column) {
        let Block { pixels, next } = panel.cells.block(run, panel.style.mark);
        match &mut open {
            Some(open) if pixels.start <= open.end => open.end = pixels.end,
            _ => open.replace(pixels).into_iter().for_each(&mut visit),
        }
        column = next;
    }
    open.into_iter().for_each(visit);
}
