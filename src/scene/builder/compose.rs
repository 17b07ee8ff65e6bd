//! Putting a frame together from what the jobs have handed in, and from stand-ins for the rest.
//!
//! From the bottom up, a frame has the parts of a layout, each panel's bands with their marks,
//! what lies between two trees, and the text.

use std::ops::Range;

use super::{
    marks::MarkQuads,
    slots::{Slot, Slots},
};
use crate::{
    scene::{
        DrawList, Plan,
        drawing::Part,
        moves,
        stand_in::{LastOutput, StandIns},
        tasks::Task,
        tree::band,
    },
    view::PanelIndex,
};

/// One frame's jobs, as far as they have come, and the list that they are put together in.
pub struct Composer<'a> {
    pub plan: &'a Plan,
    pub slots: &'a Slots,
    pub marks: &'a MarkQuads,
    pub stand_ins: &'a mut StandIns,
    pub list: &'a mut DrawList,
}

impl Composer<'_> {
    /// Fills the list, and returns where the text starts among its quads.
    pub fn compose(mut self) -> usize {
        self.list.clear();
        self.list.background = self.plan.style.palette.background;
        self.add_late_images();
        self.add_parts();
        moves::draw_bands(self.plan, self.list);
        self.add_panels();
        let text_start = self.list.quads.len();
        self.add_foreground();

        text_start
    }

    /// Cells that are carried over may land in any band, so they go under those that are on time.
    fn add_late_images(&mut self) {
        for slot in self.slots.in_use() {
            if let Some(part) = self.late_image(slot) {
                self.plan.drawing().backdrop(self.plan, part, self.list);
            }
        }
        for slot in self.slots.in_use() {
            if self.late_image(slot).is_some() {
                self.add_output_or_stand_in(slot);
            }
        }
    }

    /// The slot's part, if that is a band of an image and has no output of the current plan.
    fn late_image<'slot>(&self, slot: &'slot Slot) -> Option<&'slot Part> {
        match &slot.task {
            Task::Part(part @ Part::Image { .. }) if !self.slots.is_current(slot) => Some(part),
            _ => None,
        }
    }

    /// Adds the layout's parts, other than late images and what belongs to the foreground.
    fn add_parts(&mut self) {
        for slot in self.slots.in_use() {
            if let Task::Part(part) = &slot.task
                && *part != Part::Between
                && self.late_image(slot).is_none()
            {
                self.add_output_or_stand_in(slot);
            }
        }
    }

    fn add_foreground(&mut self) {
        for slot in self.slots.in_use() {
            if slot.task == Task::Part(Part::Between) {
                self.add_output_or_stand_in(slot);
            }
        }
        moves::draw_curves(self.plan, self.list);
        self.list.quads.extend(self.marks.between_trees());
        for slot in self.slots.in_use() {
            if let Task::Chrome | Task::Labels { .. } = slot.task {
                self.add_output_or_stand_in(slot);
            }
        }
    }

    fn add_output_or_stand_in(&mut self, slot: &Slot) {
        let output = &slot.output;
        if self.slots.is_current(slot) {
            self.list.append(&output.list);
            return;
        }
        let output_age = self.slots.output_age(slot);
        let last = output_age.map(|age| LastOutput { output, age });
        self.stand_ins.draw(self.plan, &slot.task, last, self.list);
    }

    /// Adds the bands and the marks of each panel that has a task.
    fn add_panels(&mut self) {
        let snapshot = &self.plan.snapshot;
        let group_count = |panel: usize| snapshot.panels[panel].visible_marks().count();
        let is_same_panel = |slot: &Slot, next: &Slot| slot.task.panel() == next.task.panel();
        // A panel that is out of sight has no slots, but its groups count among the marks.
        let mut counted_panels = 0;
        let mut counted_groups = 0;
        for panel_slots in self.slots.in_use().chunk_by(is_same_panel) {
            let Some(panel) = panel_slots[0].task.panel() else {
                continue;
            };
            let panels_before = counted_panels..panel.index();
            counted_groups += panels_before.map(group_count).sum::<usize>();
            counted_panels = panel.index();
            let groups = counted_groups..counted_groups + group_count(panel.index());
            self.add_panel(panel, panel_slots, groups);
        }
    }

    /// `groups` are the indices of the panel's groups among those of all panels.
    fn add_panel(&mut self, panel: PanelIndex, panel_slots: &[Slot], groups: Range<usize>) {
        // A band has a layer for each group, and then the tree's own. They are painted from the
        // last to the first.
        let tree_layer = groups.len();
        self.add_layer_of_bands(panel, panel_slots, tree_layer);
        for (layer, group) in groups.enumerate().rev() {
            self.add_layer_of_bands(panel, panel_slots, layer);
            let marks = self.marks.of_group(group);
            self.list.quads.extend_from_slice(marks);
        }
    }

    fn add_layer_of_bands(&mut self, panel: PanelIndex, panel_slots: &[Slot], layer: usize) {
        for slot in panel_slots {
            let Task::Band { rows, .. } = &slot.task else {
                continue;
            };
            if self.slots.is_current(slot)
                && let Some(quads) = nth_run(&slot.output.layer_ends, layer)
            {
                let quads = &slot.output.list.quads[quads];
                self.list.quads.extend_from_slice(quads);
            } else {
                band::draw_silhouette(&self.plan.panel(panel), rows.clone(), layer, self.list);
            }
        }
    }
}

/// One of the runs that follow each other from 0, and end at `ends`.
pub fn nth_run(ends: &[usize], index: usize) -> Option<Range<usize>> {
    let end = *ends.get(index)?;
    let start = if index == 0 { 0 } else { ends[index - 1] };
    Some(start..end)
}
