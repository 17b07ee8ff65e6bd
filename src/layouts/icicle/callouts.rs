//! Names for the taxa that moved or were found, where their own boxes are too small. Each stands at the foot of the
//! icicle, with a line up to its box.

use crate::{
    analysis::compare::without_rank_prefix,
    base::{Color, Rect},
    scene::{
        DrawList, Quad,
        plan::PlacedPanel,
        text::{Name, Taken, Typesetter},
    },
    store::NodeId,
};

/// With more than this, the names would say nothing.
const MOST: usize = 60;
const ROWS: i32 = 4;

pub struct Callout {
    pub node: NodeId,
    pub rect: Rect,
    pub color: Color,
}

pub fn draw(
    panel: &PlacedPanel,
    callouts: &[Callout],
    taken: &mut Taken,
    setter: &mut Typesetter,
    list: &mut DrawList,
) {
    let (style, tree) = (panel.style, panel.areas.tree);
    let (face, gap) = (style.face.scaled(0.88), style.px(3));
    let (rows, start) = (
        ROWS.min(tree.height() / 4 / face.height()),
        list.quads.len(),
    );
    for &Callout { node, rect, color } in callouts
        .iter()
        .filter(|_| callouts.len() <= MOST && !style.bare)
    {
        let name = Name {
            text: without_rank_prefix(panel.tree().name(node)),
            abbreviate: panel.snapshot.view.display.abbreviate,
        };
        let (x, width) = (
            rect.left.midpoint(rect.right),
            setter.shape(name, face, 22 * face.size),
        );
        let place = |at: i32| {
            let left = if at < rows { x + gap } else { x - gap - width };
            Rect::at(
                left,
                tree.bottom - (at % rows + 1) * face.height(),
                width,
                face.tight(),
            )
        };
        let places: [Rect; 2 * ROWS as usize] = std::array::from_fn(|at| {
            if (at as i32) < 2 * rows {
                place(at as i32)
            } else {
                Rect::default()
            }
        });
        let Some(place) = taken.claim(&places, tree, setter.bezels) else {
            continue;
        };
        let line = Rect::new(
            x,
            rect.bottom.min(place.top),
            x + style.px(1),
            place.bottom.max(rect.top),
        );
        // Under all names.
        list.quads.splice(
            start..start,
            (!line.is_empty()).then(|| Quad::solid(line, color)),
        );
        setter.draw(
            list,
            place,
            style.readable(color),
            Some(style.palette.background),
        );
    }
}
