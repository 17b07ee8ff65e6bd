//! A classification as an icicle: the root at the top, a row for each rank, and each parent's leaves in a grid.

use super::{
    levels::Icicles,
    walk::{Lens, Piece},
};
use crate::{
    base::Rect,
    scene::{Areas, DrawList, plan::PlacedPanel, ruler::Block, text::Typesetter},
    store::{LeafRank, NodeId},
    view::Marks,
};

/// The node whose box is at a pixel. Of many that are merged there, a marked leaf, or else their parent.
pub fn pick(panel: &PlacedPanel, icicles: &Icicles, x: i32, y: i32) -> Option<NodeId> {
    let (point, mut found) = (Rect::at(x, y, 1, 1), None);
    let visit = |rect: Rect, piece| {
        let leaf = |marks: &Marks, run: &crate::scene::family::Run| {
            let leaf = marks
                .set
                .leaves
                .next(run.leaves.start)
                .filter(|next| next.start < run.leaves.end)?;
            panel.tree().leaf_node(leaf.start)
        };
        found = match piece {
            _ if !rect.overlaps(point) => found,
            Piece::Taxon(id, ..) | Piece::Leaf(id, _) => Some(id),
            Piece::Merged(run, parent) => {
                let chosen = panel
                    .source
                    .visible_marks()
                    .filter(|marks| !marks.automatic);
                chosen
                    .into_iter()
                    .find_map(|marks| leaf(marks, &run))
                    .or(Some(parent))
            }
        }
    };
    Lens::new(panel, icicles)
        .walk(point, &mut Vec::new(), visit)
        .ok()
        .and(found)
}

/// The names of the ranks that have room, in the margin.
pub fn ranks(panel: &PlacedPanel, icicles: &Icicles, setter: &mut Typesetter, list: &mut DrawList) {
    let (lens, style, tree) = (Lens::new(panel, icicles), panel.style, panel.areas.tree);
    let face = style.caption.scaled(0.9);
    for (level, rank) in (0..=u8::MAX).zip(&icicles.ranks) {
        let (top, bottom) = (lens.top(level), lens.bottom(level));
        let width = setter.shape(rank, face, panel.areas.names - style.px(6));
        let place = Rect::at(
            tree.left - style.px(6) - width,
            (top + bottom - face.tight()) / 2,
            width,
            face.tight(),
        );
        if bottom - top >= face.size && !setter.bezels.hide(place) {
            setter.draw(list, place, style.palette.muted, None);
        }
    }
}

/// A group's lane under the icicle: a bar wherever it has a node, taller with their share. It reads no file.
pub fn gutter(panel: &PlacedPanel, marks: &Marks, lane: usize, list: &mut DrawList) {
    let (Areas { gutter, tree, .. }, least, cover) =
        (panel.areas, panel.style.mark, &marks.set.cover);
    let height = gutter.height() / panel.source.visible_marks().count().max(2) as i32;
    let (bottom, mut leaf, start) = (
        gutter.top + (lane as i32 + 1) * height,
        LeafRank::FIRST,
        list.quads.len(),
    );
    while let Some(run) = cover.next(leaf).filter(|_| height > 0) {
        let Block { pixels, next } = panel.rows.block(run.clone(), least);
        leaf = next;
        let share = f64::from(cover.within(run.start..leaf)) / f64::from(leaf - run.start);
        let tall = (f64::from(height) * (0.3 + 0.55 * share)).ceil() as i32;
        let bar = Rect::new(
            tree.left + pixels.start,
            bottom - tall,
            tree.left + pixels.end,
            bottom,
        );
        match list.quads[start..]
            .last_mut()
            .filter(|last| last.rect.top == bar.top && last.rect.right >= bar.left)
        {
            Some(last) => last.rect.right = bar.right,
            None => list.fill(bar, marks.color),
        }
    }
}

/// How deep the icicle is in each column, in the colour of a mark where it has one. It reads no file.
pub fn silhouette(panel: &PlacedPanel, icicles: &Icicles, list: &mut DrawList) {
    let lens = Lens::new(panel, icicles);
    let strata = &icicles.strata[panel.index].0;
    let area = panel.areas.tree;
    let step = panel.style.px(4).max(panel.style.mark);
    for left in (0..area.width()).step_by(step as usize) {
        let right = (left + step).min(area.width());
        let leaves = panel.rows.slots_at(left).start..panel.rows.slots_at(right - 1).end;
        let (_, level) = strata.run(leaves.start);
        let is_here =
            |marks: &&Marks| marks.is_chosen() && marks.set.cover.within(leaves.clone()) > 0;
        let color = panel
            .source
            .visible_marks()
            .find(is_here)
            .map_or(panel.style.palette.faint, |marks| marks.color);
        list.fill(
            Rect::new(
                area.left + left,
                area.top,
                area.left + right,
                lens.bottom(level),
            ),
            color,
        );
    }
}
