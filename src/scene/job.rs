//! Running one task of a frame on a worker.
//!
//! A job owns all that it draws with, and is moved between the threads, so nothing needs a lock. It
//! keeps its buffers from frame to frame, and with them what it needs to go on where it stopped.

use std::{ops::Range, sync::Arc, time::Duration};

use super::{
    Clock, DrawList, Plan, chrome,
    drawing::{PartBuffers, PartWork, Progress},
    fault::Fault,
    tasks::Task,
    text::Typesetter,
    tree::{
        band::BandRenderer,
        labels::{LabelBox, LabelRenderer},
    },
};
use crate::store::Damaged;

/// The number of a plan among those of one builder, from 1. It tells plans apart, though they use
/// the same memory.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct PlanSerial(u64);

impl PlanSerial {
    /// Comes before the first plan. It is the default.
    pub const NONE: PlanSerial = PlanSerial(0);

    pub fn next(self) -> PlanSerial {
        PlanSerial(self.0 + 1)
    }

    pub fn plans_since(self, earlier: PlanSerial) -> u64 {
        self.0 - earlier.0
    }
}

/// How far a job has come with its plan.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Outcome {
    /// It stopped at its deadline, and can go on.
    #[default]
    Coarse,
    Exact,
    Failed(Fault),
}

impl Outcome {
    /// Whether running the job again would add nothing.
    pub fn is_final(&self) -> bool {
        *self != Outcome::Coarse
    }
}

/// What a job hands in.
#[derive(Default)]
pub struct Output {
    /// The serial of the plan that it was drawn for.
    pub serial: PlanSerial,
    /// That plan, by which the output can be carried over to another.
    pub plan: Option<Arc<Plan>>,
    pub outcome: Outcome,
    pub list: DrawList,
    /// Where each layer of a band ends among the quads.
    pub layer_ends: Vec<usize>,
    /// The quads that are brought to the front while this part's tree is pointed at.
    pub raised_quads: Option<Range<usize>>,
    pub label_boxes: Vec<LabelBox>,
    /// The time that workers have spent on it, over all runs for its plan.
    pub cost: Duration,
}

impl Output {
    fn clear_drawing(&mut self) {
        self.list.clear();
        self.layer_ends.clear();
        self.raised_quads = None;
        self.label_boxes.clear();
    }
}

/// A task on its way to a worker and back, with the buffers that it draws in.
#[derive(Default)]
pub struct Job {
    /// The builder's slot that it returns to.
    pub slot_index: usize,
    pub task: Task,
    /// Held only while the job is out, so that the plan's memory can be used again.
    pub plan: Option<Arc<Plan>>,
    pub serial: PlanSerial,
    /// When to stop and hand in what there is.
    pub stop: Option<Duration>,
    /// False if the worker found it too late to begin.
    pub has_new_output: bool,
    pub output: Output,
    /// The plan of the last run. The cost and the unfinished work in the buffers belong to it.
    last_run_serial: PlanSerial,
    cost: Duration,
    band_renderer: BandRenderer,
    label_renderer: LabelRenderer,
    part_buffers: PartBuffers,
}

impl Job {
    /// Draws the task into `output`, until it is exact or it is time to stop.
    pub fn run(&mut self, clock: &dyn Clock, setter: &mut Typesetter) {
        let start = clock.now();
        let Some(plan) = self.plan.take() else {
            return;
        };
        self.has_new_output =
            self.task.runs_when_late() || self.stop.is_none_or(|stop| start < stop);
        if !self.has_new_output {
            return;
        }
        let is_first_run = self.last_run_serial != self.serial;
        if is_first_run {
            self.last_run_serial = self.serial;
            self.band_renderer.restart();
            self.cost = Duration::ZERO;
        }
        let result = self.draw(&plan, is_first_run, clock, setter);
        self.cost += clock.now().saturating_sub(start);
        self.output.plan = Some(plan);
        self.finish(match result {
            Ok(Progress::Exact) => Outcome::Exact,
            Ok(Progress::Coarse) => Outcome::Coarse,
            Err(Damaged) => Outcome::Failed(Fault::DamagedFile),
        });
    }

    /// Hands in nothing but the fault. What was drawn before a panic may be in any state.
    pub fn abandon(&mut self, fault: Fault) {
        self.output.clear_drawing();
        self.has_new_output = true;
        self.finish(Outcome::Failed(fault));
    }

    fn finish(&mut self, outcome: Outcome) {
        self.output.serial = self.serial;
        self.output.cost = self.cost;
        self.output.outcome = outcome;
    }

    fn draw(
        &mut self,
        plan: &Plan,
        is_first_run: bool,
        clock: &dyn Clock,
        setter: &mut Typesetter,
    ) -> Result<Progress, Damaged> {
        self.output.clear_drawing();
        setter.begin_list(plan.canvas.bezels);
        let Output {
            list,
            layer_ends,
            raised_quads,
            label_boxes,
            ..
        } = &mut self.output;
        let should_stop = || self.stop.is_some_and(|stop| clock.now() >= stop);
        match &self.task {
            Task::Chrome => {
                chrome::draw(plan, setter, list);
                Ok(Progress::Exact)
            }
            Task::Part(part) => {
                let work = PartWork {
                    buffers: &mut self.part_buffers,
                    is_first_run,
                    setter,
                    list,
                    raised_quads,
                    stop: if self.stop.is_some() {
                        Some(&should_stop)
                    } else {
                        None
                    },
                };
                plan.drawing().draw(plan, part, work)
            }
            Task::Labels { panel } => {
                let panel = plan.panel(*panel);
                self.label_renderer.run(&panel, setter, list, label_boxes)?;
                Ok(Progress::Exact)
            }
            Task::Band { panel, rows } => self.band_renderer.run(
                &plan.panel(*panel),
                rows.clone(),
                should_stop,
                &mut list.quads,
                layer_ends,
            ),
        }
    }
}
