//! Putting a frame together from what the jobs have handed in, and from stand-ins for the rest.
//!
//! From the bottom up: the parts of a layout, each panel's bands with their marks, and the text.

use std::ops::Range;

use super::{
    DrawList, Plan,
    builder::Slot,
    drawing::Part,
    job::Task,
    stand_in::{Late, StandIns},
    tree::band,
};
use crate::view::PanelIndex;

/// The marks that the presenting thread draws itself.
#[derive(Default)]
pub struct OwnMarks {
    pub list: DrawList,
    /// Where each group's quads end, panel after panel.
    pub ends: Vec<usize>,
}

/// One frame's jobs, as far as they have come.
pub struct Composer<'a> {
    pub plan: &'a Plan,
    pub slots: &'a [Slot],
    pub marks: &'a OwnMarks,
    /// The number of the plan.
    pub serial: u64,
    /// The first number since which the slots have had their tasks.
    pub arranged: u64,
    pub stand_ins: &'a mut StandIns,
}

impl Composer<'_> {
    /// Fills `list`, and gives where the text starts among its quads.
    pub fn compose(mut self, list: &mut DrawList) -> usize {
        list.clear();
        list.background = self.plan.style.palette.background;
        self.late_images(list);
        for slot in self.slots {
            match slot.task {
                Task::Part(Part::Image { .. }) if !self.is_current(slot) => {}
                Task::Part(Part::Between) => {}
                Task::Part(_) => self.add(slot, list),
                _ => {}
            }
        }
        self.panels(list);
        let text = list.quads.len();
        for slot in self.slots {
            if matches!(
                slot.task,
                Task::Chrome | Task::Labels { .. } | Task::Part(Part::Between)
            ) {
                self.add(slot, list);
            }
        }
        text
    }

    fn is_current(&self, slot: &Slot) -> bool {
        slot.output.serial == self.serial
    }

    fn add(&mut self, slot: &Slot, list: &mut DrawList) {
        if self.is_current(slot) {
            return list.append(&slot.output.list);
        }
        let last = (slot.output.serial >= self.arranged).then_some(&slot.output);
        self.stand_ins.draw(
            self.plan,
            Late {
                task: &slot.task,
                last,
                serial: self.serial,
            },
            list,
        );
    }

    /// Cells that are carried over may land in any band, so they go under those that are on time.
    fn late_images(&mut self, list: &mut DrawList) {
        let serial = self.serial;
        let late = self
            .slots
            .iter()
            .filter(|slot| slot.output.serial != serial);
        for slot in late.clone() {
            if let Task::Part(part @ Part::Image { .. }) = &slot.task {
                self.plan.drawing().backdrop(self.plan, part, list);
            }
        }
        for slot in late.filter(|slot| matches!(slot.task, Task::Part(Part::Image { .. }))) {
            self.add(slot, list);
        }
    }

    fn panels(&self, list: &mut DrawList) {
        let groups_in = |panel: usize| self.plan.snapshot.panels[panel].visible_marks().count();
        let mut first_group = 0;
        let mut counted = 0;
        for slots in self.slots.chunk_by(|a, b| a.task.panel() == b.task.panel()) {
            let Some(index) = slots[0].task.panel() else {
                continue;
            };
            first_group += (counted..index.index()).map(groups_in).sum::<usize>();
            counted = index.index();
            // The last layer is the tree's own, and the others are its groups'.
            let groups = groups_in(index.index());
            for layer in (0..=groups).rev() {
                self.bands(index, slots, layer, list);
                if layer < groups
                    && let Some(quads) = nth_run(&self.marks.ends, first_group + layer)
                {
                    list.quads.extend_from_slice(&self.marks.list.quads[quads]);
                }
            }
        }
    }

    fn bands(&self, panel: PanelIndex, slots: &[Slot], layer: usize, list: &mut DrawList) {
        for slot in slots {
            let Task::Band { rows, .. } = &slot.task else {
                continue;
            };
            match nth_run(&slot.output.ends, layer) {
                Some(quads) if self.is_current(slot) => {
                    list.quads.extend_from_slice(&slot.output.list.quads[quads])
                }
                _ => band::silhouette(&self.plan.panel(panel), rows.clone(), layer, list),
            }
        }
    }
}

/// Of runs that follow each other from 0, and end at `ends`.
fn nth_run(ends: &[usize], index: usize) -> Option<Range<usize>> {
    let end = *ends.get(index)?;
    Some(index.checked_sub(1).map_or(0, |before| ends[before])..end)
}
