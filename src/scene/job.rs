//! A piece of a frame that a worker does. A job keeps its buffers from frame to frame.

use std::{ops::Range, sync::Arc, time::Duration};

use super::{
    Clock, DrawList, Plan, chrome,
    drawing::{Part, PartBuffers, PartWork},
    fault::Fault,
    text::Typesetter,
    tree::{band::BandWork, labels::LabelWork},
};
use crate::{
    base::Rect,
    scene::drawing::Progress,
    store::{Damaged, NodeId},
    view::PanelIndex,
};

/// The part of a frame that a job draws.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Task {
    #[default]
    Chrome,
    Part(Part),
    Labels {
        panel: PanelIndex,
    },
    Band {
        panel: PanelIndex,
        rows: Range<i32>,
    },
}

impl Task {
    /// Whether its output is carried over to later frames. Such a job runs even if its frame has gone, or else on a
    /// busy machine it might never run.
    fn is_of_use_late(&self) -> bool {
        !matches!(
            self,
            Task::Band { .. } | Task::Part(Part::Slice { .. } | Part::Image { .. })
        )
    }

    pub fn panel(&self) -> Option<PanelIndex> {
        match *self {
            Task::Labels { panel }
            | Task::Band { panel, .. }
            | Task::Part(Part::Whole { panel }) => Some(panel),
            Task::Chrome | Task::Part(_) => None,
        }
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
    /// Of the plan that it was made for.
    pub serial: u64,
    /// That plan, by which the output can be carried over to another.
    pub plan: Option<Arc<Plan>>,
    pub outcome: Outcome,
    pub list: DrawList,
    /// Where each layer of a band ends among the quads.
    pub ends: Vec<usize>,
    pub named: Vec<(Rect, NodeId)>,
    /// The time that workers have spent on it.
    pub cost: Duration,
}

/// A task on its way to a worker and back, with the buffers that it draws in.
#[derive(Default)]
pub struct Job {
    pub slot: usize,
    pub task: Task,
    /// Held only while the job is out, so that the plan's memory can be used again.
    pub plan: Option<Arc<Plan>>,
    pub serial: u64,
    /// When to stop and hand in what there is.
    pub stop: Option<Duration>,
    /// Whether `output` is new.
    pub ran: bool,
    pub output: Output,
    /// The serial that `band` and `cost` belong to.
    begun: u64,
    cost: Duration,
    band: BandWork,
    labels: LabelWork,

    part: PartBuffers,
}

impl Job {
    pub fn run(&mut self, clock: &dyn Clock, setter: &mut Typesetter) {
        let (start, Some(plan)) = (clock.now(), self.plan.take()) else {
            return;
        };
        self.ran = self.task.is_of_use_late() || self.stop.is_none_or(|stop| start < stop);
        if !self.ran {
            return;
        }
        let is_first_run = std::mem::replace(&mut self.begun, self.serial) != self.serial;
        if is_first_run {
            self.band.restart();
            self.cost = Duration::ZERO;
        }
        let result = self.work(&plan, is_first_run, clock, setter);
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
        self.output.list.clear();
        self.output.ends.clear();
        self.output.named.clear();
        self.ran = true;
        self.finish(Outcome::Failed(fault));
    }

    fn finish(&mut self, outcome: Outcome) {
        self.output.serial = self.serial;
        self.output.cost = self.cost;
        self.output.outcome = outcome;
    }

    fn work(
        &mut self,
        plan: &Plan,
        is_first_run: bool,
        clock: &dyn Clock,
        setter: &mut Typesetter,
    ) -> Result<Progress, Damaged> {
        let Output {
            list, ends, named, ..
        } = &mut self.output;
        list.clear();
        ends.clear();
        named.clear();
        setter.begin(plan.canvas.bezels);
        match &self.task {
            Task::Chrome => chrome::draw(plan, setter, list),

            Task::Part(part) => {
                let is_late = self.stop.map(|stop| move || clock.now() >= stop);
                let stop = is_late.as_ref().map(|is_late| is_late as &dyn Fn() -> bool);
                let work = PartWork {
                    buffers: &mut self.part,
                    is_first_run,
                    setter,
                    list,
                    ends,
                    stop,
                };
                return plan.drawing().draw(plan, part, work);
            }
            Task::Labels { panel } => self.labels.run(&plan.panel(*panel), setter, list, named)?,
            Task::Band { panel, rows } => {
                let stop = || self.stop.is_some_and(|stop| clock.now() >= stop);
                return self.band.run(
                    &plan.panel(*panel),
                    rows.clone(),
                    stop,
                    &mut list.quads,
                    ends,
                );
            }
        }
        Ok(Progress::Exact)
    }
}
