//! The marks that the presenting thread draws itself, so that they are in every frame whatever the
//! workers have done.

use super::compose::nth_run;
use crate::scene::{Bezels, DrawList, Plan, Quad, drawing::PartBuffers};

/// How far a mark may reach beyond its panel's frame, in pixels at scale 1.
const MARK_OVERHANG: i32 = 16;

/// The quads of each visible group, panel after panel, and then those between the panels.
#[derive(Default)]
pub struct MarkQuads {
    list: DrawList,
    /// Where each group's quads end. The groups of a panel that is out of sight have an entry too.
    group_ends: Vec<usize>,
    layout_buffers: PartBuffers,
}

impl MarkQuads {
    /// Replaces the marks with those of a plan.
    pub fn draw(&mut self, plan: &Plan) {
        self.list.clear();
        self.group_ends.clear();
        // Where all trees share one picture, the marks are among the layout's parts.
        if plan.snapshot.view.layout.is_joint() {
            return;
        }
        let Plan { canvas, style, .. } = plan;
        let bezels = if canvas.bare {
            Bezels::default()
        } else {
            canvas.bezels
        };
        // A mark in a gap beside the clip may be moved into it.
        let clip = bezels.with_adjacent_gaps(canvas.clip);
        let overhang = style.pixels(MARK_OVERHANG);
        for mut panel in plan.panels() {
            panel.clip = panel.areas.in_tree(clip);
            let is_in_sight = panel.areas.frame.grow(overhang, overhang).overlaps(clip);
            for (lane, group) in panel.source.visible_marks().enumerate() {
                if is_in_sight {
                    plan.drawing().marks(&panel, group, lane, &mut self.list);
                }
                self.group_ends.push(self.list.quads.len());
            }
        }
        for quad in &mut self.list.quads {
            bezels.move_mark_into_view(&mut quad.rect, style.mark_thickness, canvas.size);
        }
        if plan.page.gap.grow(overhang, overhang).overlaps(clip) {
            plan.drawing()
                .marks_between(plan, &mut self.layout_buffers, &mut self.list);
        }
    }

    /// The quads in the gap between two facing trees.
    pub fn between_trees(&self) -> &[Quad] {
        let start = self.group_ends.last().copied().unwrap_or(0);
        &self.list.quads[start..]
    }

    /// The quads of one group. `index` counts the visible groups of all panels.
    pub fn of_group(&self, index: usize) -> &[Quad] {
        match nth_run(&self.group_ends, index) {
            Some(quads) => &self.list.quads[quads],
            None => &[],
        }
    }
}
