//! Fitting an [`Overlay`] into a finished frame, so that pointing at something needs no job.

use super::{SceneBuilder, slots::Slots};
use crate::{
    scene::{Overlay, Plan, Quad, tasks::Task},
    view::PanelIndex,
};

impl SceneBuilder {
    /// Adds to the last frame, over its lines and under its text.
    pub fn add_overlay(&mut self, overlay: &Overlay) {
        let Some(plan) = self.plans.latest() else {
            return;
        };
        let text_quad_count = self.list.quads.len() - self.text_start;
        if let Some(pointed_at) = overlay.highlighted.first()
            && let Some(quads) = raised_quads(plan, &self.slots, pointed_at.panel)
        {
            let color = plan.style.palette.ink;
            let unfaded = quads.iter().map(|quad| Quad { color, ..*quad });
            self.list.quads.extend(unfaded);
        }
        overlay.draw(plan, &mut self.list);
        // The overlay was appended after the text, so the two change places.
        self.list.quads[self.text_start..].rotate_left(text_quad_count);
    }
}

/// The tree that the layout brings to the front while a node of `panel` is pointed at, unless its
/// job is late.
fn raised_quads<'a>(plan: &Plan, slots: &'a Slots, panel: PanelIndex) -> Option<&'a [Quad]> {
    let task = Task::Part(plan.drawing().raised_part(panel)?);
    let slot = slots.in_use().iter().find(|slot| slot.task == task)?;
    if !slots.is_current(slot) {
        return None;
    }
    let raised = slot.output.raised_quads.clone()?;
    Some(&slot.output.list.quads[raised])
}
