//! Keeping track of a frame's tasks: which are out with the workers, which are due, and what each
//! handed in last.
//!
//! Each task has a slot, and each slot has one job, which goes to a worker and comes back. Slots
//! outlast plans, so their buffers stay warm, and the last output is at hand when the next is late.

use crate::scene::{
    Plan,
    fault::Fault,
    job::{Job, Outcome, Output, PlanSerial},
    pool::MAX_JOBS,
    schedule::Pace,
    tasks::{self, Task},
};

/// A task of the frame, with its job and the last output that the job handed in.
pub struct Slot {
    pub task: Task,
    /// `None` while a worker or a queue has it.
    job: Option<Box<Job>>,
    /// It may be of an earlier plan, and even of an earlier task.
    pub output: Output,
}

/// The slots of one builder.
#[derive(Default)]
pub struct Slots {
    /// Those in use come first. The others are kept for their buffers, and since their jobs may
    /// still be out.
    all: Vec<Slot>,
    used_count: usize,
    /// The indices of the slots in use, the most urgent first.
    by_priority: Vec<usize>,
    /// The serial of the current plan.
    serial: PlanSerial,
    /// The first plan since which the arrangement of the picture and all the slots' tasks have
    /// stayed the same.
    arranged_since: PlanSerial,
}

impl Slots {
    /// Begins a new plan, and gives each of its tasks a slot.
    pub fn assign_tasks(&mut self, plan: &Plan) {
        self.serial = self.serial.next();
        self.used_count = 0;
        tasks::for_each(plan, |task| self.assign_next_slot(task));
        // An idle slot must not keep a plan from being used again.
        for idle in &mut self.all[self.used_count..] {
            idle.output.plan = None;
        }
    }

    fn assign_next_slot(&mut self, task: Task) {
        if self.used_count == MAX_JOBS {
            return;
        }
        match self.all.get_mut(self.used_count) {
            Some(slot) if slot.task == task => {}
            Some(slot) => {
                slot.task = task;
                self.outdate_earlier_outputs();
            }
            None => self.all.push(Slot {
                task,
                job: Some(Box::default()),
                output: Output::default(),
            }),
        }
        self.used_count += 1;
    }

    /// Says that nothing drawn for an earlier plan can stand in for the current one.
    pub fn outdate_earlier_outputs(&mut self) {
        self.arranged_since = self.serial;
    }

    /// Sets the order in which jobs are sent. `focus_row` is the row of the picture to refine
    /// first.
    pub fn prioritise(&mut self, plan: &Plan, focus_row: i32) {
        self.by_priority.clear();
        self.by_priority.extend(0..self.used_count);
        // The index breaks ties, since a stable sort would allocate.
        self.by_priority.sort_unstable_by_key(|&index| {
            let Slot { task, output, .. } = &self.all[index];
            (task.priority(plan, focus_row, output.serial), index)
        });
    }

    /// Hands each job that is due to `send`, the most urgent first. It has its task and serial, but
    /// no plan or stop.
    pub fn take_due_jobs(&mut self, pace: Pace, mut send: impl FnMut(Box<Job>)) {
        for &index in &self.by_priority {
            if !self.is_due(&self.all[index], pace) {
                continue;
            }
            let slot = &mut self.all[index];
            if let Some(mut job) = slot.job.take() {
                job.slot_index = index;
                job.serial = self.serial;
                job.task = slot.task.clone();
                send(job);
            }
        }
    }

    /// Takes a job back from the workers, and keeps what it has drawn.
    pub fn put_back(&mut self, mut job: Box<Job>) {
        let slot = &mut self.all[job.slot_index];
        if job.has_new_output {
            // The job draws its next output in the buffers of the one that this replaces.
            std::mem::swap(&mut slot.output, &mut job.output);
            job.output.plan = None;
        }
        slot.job = Some(job);
        // A user is told of a panic, and keeps the rest of the picture. A test must fail, even one
        // that does not look.
        if cfg!(debug_assertions)
            && let Outcome::Failed(fault @ Fault::Panic(_)) = &slot.output.outcome
        {
            panic!("{}", fault.explain(None));
        }
    }

    /// The slots of the current plan's tasks, in the order of [`tasks::for_each`].
    pub fn in_use(&self) -> &[Slot] {
        &self.all[..self.used_count]
    }

    /// The slots whose output is of the current plan.
    pub fn current(&self) -> impl Iterator<Item = &Slot> {
        self.in_use().iter().filter(|slot| self.is_current(slot))
    }

    /// Whether the slot's output is of the current plan. It may still be coarse.
    pub fn is_current(&self, slot: &Slot) -> bool {
        slot.output.serial == self.serial
    }

    /// Whether the slot's output is of the current plan, and running its job again would add
    /// nothing.
    pub fn is_finished(&self, slot: &Slot) -> bool {
        self.is_current(slot) && slot.output.outcome.is_final()
    }

    /// How many plans ago the slot's output was drawn, or `None` if the picture has been rearranged
    /// since.
    pub fn output_age(&self, slot: &Slot) -> Option<u64> {
        if slot.output.serial < self.arranged_since {
            return None;
        }
        Some(self.serial.plans_since(slot.output.serial))
    }

    pub fn is_exact(&self) -> bool {
        self.in_use().iter().all(|slot| self.is_finished(slot))
    }

    pub fn any_job_is_out(&self) -> bool {
        self.in_use().iter().any(|slot| slot.job.is_none())
    }

    pub fn any_is_due(&self, pace: Pace) -> bool {
        self.in_use().iter().any(|slot| self.is_due(slot, pace))
    }

    /// Whether the slot's job is here, and should be sent.
    fn is_due(&self, slot: &Slot, pace: Pace) -> bool {
        let Slot { task, job, output } = slot;
        if job.is_none() {
            return false;
        }
        let is_good_enough = output.outcome.is_final() || task.stays_coarse(pace);
        if self.is_current(slot) && is_good_enough {
            return false;
        }
        let is_resting = self
            .output_age(slot)
            .is_some_and(|age| task.rests(pace, output.cost, age));
        !is_resting
    }
}
