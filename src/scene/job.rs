//! A piece of a frame that a worker does. A job keeps its buffers from frame to frame.

use std::{ops::Range, sync::Arc, time::Duration};

use super::{
    Clock, DrawList, Plan, chrome,
    parts::{Part, PartWork},
    text::Typesetter,
    tree::{band::BandWork, labels::LabelWork, links::LinkWork},
};
use crate::{
    base::Rect,
    store::{Damaged, NodeId},
};

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Task {
    #[default]
    Chrome,
    Links,
    Part(Part),
    Labels {
        panel: usize,
    },
    Band {
        panel: usize,
        rows: Range<i32>,
    },
}

impl Task {
    /// Whether its output is carried over to later frames. Such a job runs even if its frame has gone, or else on a
    /// busy machine it might never run.
    fn is_of_use_late(&self) -> bool {
        !matches!(self, Task::Band { .. } | Task::Part(Part::Plane { .. } | Part::Cells { .. }))
    }

    pub fn panel(&self) -> Option<usize> {
        match *self {
            Task::Labels { panel } | Task::Band { panel, .. } | Task::Part(Part::Icicle { panel }) => Some(panel),
            Task::Chrome | Task::Links | Task::Part(_) => None,
        }
    }
}

#[derive(Default)]
pub struct Output {
    /// Of the plan that it was made for.
    pub serial: u64,
    /// That plan, by which the output can be carried over to another.
    pub plan: Option<Arc<Plan>>,
    pub exact: bool,
    pub damaged: bool,
    pub list: DrawList,
    /// Where each layer of a band ends among the quads.
    pub ends: Vec<usize>,
    pub named: Vec<(Rect, NodeId)>,
    /// The time that workers have spent on it.
    pub cost: Duration,
}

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
    links: LinkWork,
    part: PartWork,
}

impl Job {
    pub fn run(&mut self, clock: &dyn Clock, setter: &mut Typesetter) {
        let (start, Some(plan)) = (clock.now(), self.plan.take()) else { return };
        self.ran = self.task.is_of_use_late() || self.stop.is_none_or(|stop| start < stop);
        if !self.ran {
            return;
        }
        if std::mem::replace(&mut self.begun, self.serial) != self.serial {
            self.band.restart();
            self.part.cells.restart();
            self.cost = Duration::ZERO;
        }
        let result = self.work(&plan, clock, setter);
        self.cost += clock.now().saturating_sub(start);
        let output = &mut self.output;
        (output.serial, output.cost, output.exact, output.damaged) =
            (self.serial, self.cost, result != Ok(false), result.is_err());
        output.plan = Some(plan);
    }

    fn work(&mut self, plan: &Plan, clock: &dyn Clock, setter: &mut Typesetter) -> Result<bool, Damaged> {
        let Output { list, ends, named, .. } = &mut self.output;
        list.clear();
        ends.clear();
        named.clear();
        setter.begin(plan.canvas.bezels);
        match &self.task {
            Task::Chrome => chrome::draw(plan, setter, list),
            Task::Links => self.links.run(plan, list),
            Task::Part(part) => {
                let stop = self.stop.map(|stop| move || clock.now() >= stop);
                return self.part.run((plan, part), stop, setter, list, ends);
            }
            Task::Labels { panel } => self.labels.run(&plan.panel(*panel), setter, list, named)?,
            Task::Band { panel, rows } => {
                let stop = || self.stop.is_some_and(|stop| clock.now() >= stop);
                return self.band.run(&plan.panel(*panel), rows.clone(), stop, &mut list.quads, ends);
            }
        }
        Ok(true)
    }
}
