//! What can be asked about the last frame: its faults, its labels, and how far its bands came.

use std::time::Duration;

use anyhow::Result;

use super::{SceneBuilder, slots::Slot};
use crate::{
    base::Rect,
    scene::{Picked, job::Outcome, tasks::Task, tree::labels::LabelBox},
    view::PanelIndex,
};

/// How far a band has come with the current picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BandState {
    /// It has handed in nothing for this picture.
    Waiting,
    Coarse,
    /// Running it again would add nothing. A band that has failed counts as this too.
    Exact,
}

/// What became of a band in the last frame.
pub struct BandReport {
    /// Its place in the picture.
    pub rect: Rect,
    pub state: BandState,
    /// The time that workers have spent on its last output.
    pub cost: Duration,
}

impl SceneBuilder {
    /// Fails if a part of the last frame could not be drawn.
    pub fn check_faults(&self) -> Result<()> {
        for slot in self.slots.current() {
            if let Outcome::Failed(fault) = &slot.output.outcome {
                let index = slot.task.panel().unwrap_or_default().index();
                let panel = self.plans.current().snapshot.panels.get(index);
                return Err(fault.explain(panel.map(|panel| &*panel.tree)));
            }
        }
        Ok(())
    }

    /// The panel and the node whose label covers a pixel.
    pub fn label_at(&self, x: i32, y: i32) -> Option<Picked> {
        self.slots.current().find_map(|slot| {
            let label_boxes = &slot.output.label_boxes;
            let label = label_boxes.iter().find(|label| label.rect.contains(x, y))?;
            Some(Picked::node(slot.task.panel()?, label.node))
        })
    }

    /// The labels that a panel has in the last frame.
    pub fn labels_of(&self, panel: PanelIndex) -> impl Iterator<Item = &LabelBox> {
        let slots = self.slots.current();
        slots
            .filter(move |slot| slot.task.panel() == Some(panel))
            .flat_map(|slot| &slot.output.label_boxes)
    }

    pub fn bands(&self) -> impl Iterator<Item = BandReport> {
        let slots = self.slots.in_use();
        slots.iter().filter_map(|slot| self.band_report(slot))
    }

    /// `None` if the slot's task is not a band.
    fn band_report(&self, slot: &Slot) -> Option<BandReport> {
        let Task::Band { panel, rows } = &slot.task else {
            return None;
        };
        let tree_area = self.plans.current().panel(*panel).areas.tree;
        let state = if self.slots.is_finished(slot) {
            BandState::Exact
        } else if self.slots.is_current(slot) {
            BandState::Coarse
        } else {
            BandState::Waiting
        };
        Some(BandReport {
            rect: Rect {
                top: tree_area.top + rows.start,
                bottom: tree_area.top + rows.end,
                ..tree_area
            },
            state,
            cost: slot.output.cost,
        })
    }
}
