//! One band of rows of one tree: work that can stop at a deadline, give a coarse picture, and go on later.
//!
//! A band has a layer for the tall clades of each mark group, the highest priority first, and a last one for the tree.

use std::ops::Range;

use super::{
    ink::Ink,
    marks::{self, Clades},
    tracks,
    walk::{Lens, Walk},
};
use crate::{
    base::Color,
    scene::{DrawList, Quad, drawing::Progress, plan::PlacedPanel, projection::TreeRect},
    store::{Damaged, NodeId},
};

#[derive(Default)]
pub struct BandWork {
    walk: Walk,
    ink: Ink,
    /// The finished layers, and where each ends.
    quads: Vec<Quad>,
    ends: Vec<usize>,
    /// The clip of the layer that is under way.
    begun: Option<TreeRect>,
}

impl BandWork {
    pub fn restart(&mut self) {
        self.quads.clear();
        self.ends.clear();
        self.begun = None;
    }

    /// Goes on until the band is exact, which gives true, or until `stop`. Then writes the layers it has begun.
    pub fn run(
        &mut self,
        panel: &PlacedPanel,
        rows: Range<i32>,
        mut stop: impl FnMut() -> bool,
        out: &mut Vec<Quad>,
        ends: &mut Vec<usize>,
    ) -> Result<Progress, Damaged> {
        let (groups, margin) = (panel.source.visible_marks().count(), panel.style.line);
        let area = TreeRect::new(
            -margin,
            rows.start,
            panel.areas.tree.width() + margin,
            rows.end,
        );
        let area = area.intersect(TreeRect {
            top: rows.start,
            bottom: rows.end,
            ..panel.clip
        });
        while self.ends.len() <= groups {
            let marks = panel.source.visible_marks().nth(self.ends.len());
            let tall = |marks| {
                marks::clades(panel, marks, rows.start - margin..rows.end + margin)
                    .filter_map(Clades::tall)
            };
            if marks.is_some_and(|marks| tall(&marks.set).next().is_none()) {
                self.ends.push(self.quads.len());
                continue;
            }
            let fresh = self.begun.is_none();
            let lens = Lens::new(
                panel,
                *self
                    .begun
                    .get_or_insert_with(|| self.ink.reset(panel, area)),
            );
            let mut pen = self.ink.pen(panel, marks.map(|marks| marks.color));
            if fresh {
                self.walk.clear();
                let tops = marks
                    .into_iter()
                    .flat_map(|marks| tall(&marks.set))
                    .map(|clade| (clade.node, clade.parent_x));
                for (top, x) in tops.chain(marks.is_none().then_some((NodeId::ROOT, 0))) {
                    self.walk
                        .enter(&lens, top, panel.columns.pixel_of(x), &mut pen)?;
                }
            }
            if !self.walk.advance(&lens, &mut pen, &mut stop)? {
                out.clone_from(&self.quads);
                ends.clone_from(&self.ends);
                pen.flush(self.walk.unopened(panel.columns), out);
                ends.push(out.len());
                return Ok(Progress::Coarse);
            }
            pen.flush(std::iter::empty(), &mut self.quads);
            if marks.is_none() {
                tracks::draw(panel, rows.clone(), &mut self.quads);
            }
            self.ends.push(self.quads.len());
            self.begun = None;
        }
        std::mem::swap(out, &mut self.quads);
        std::mem::swap(ends, &mut self.ends);
        Ok(Progress::Exact)
    }
}

/// Stands in for a layer that no worker has begun. It reads nothing of the tree's file.
pub fn silhouette(panel: &PlacedPanel, rows: Range<i32>, layer: usize, list: &mut DrawList) {
    let (style, outline) = (panel.style, &panel.source.outline);
    let (reach_of, step) = (outline.reach_of(), style.px(4));
    let mut shade = |rows: Range<i32>, left: u32, right: u32, color: Color| {
        for top in rows.clone().step_by(step as usize) {
            let bottom = (top + step).min(rows.end);
            let leaves = panel.rows.slots_at(top).start..panel.rows.slots_at(bottom - 1).end;
            let far = reach_of(leaves).min(right);
            list.fill(
                panel.areas.in_picture(TreeRect::new(
                    panel.columns.pixel_of(left),
                    top,
                    panel.columns.pixel_of(far) + 1,
                    bottom,
                )),
                color,
            );
        }
    };
    let Some(marks) = panel.source.visible_marks().nth(layer) else {
        return shade(rows, 0, u32::MAX, style.palette.faint);
    };
    for clade in marks::clades(panel, &marks.set, rows.clone()).filter_map(Clades::tall) {
        let (top, bottom) = panel.rows.span(clade.leaves());
        shade(
            top.max(rows.start)..(bottom + 1).min(rows.end),
            clade.x,
            clade.max_x,
            style.tone(0, Some(marks.color)),
        );
    }
}
