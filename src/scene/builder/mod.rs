//! Making a frame by a deadline.
//!
//! The calling thread draws the marks, and hands the rest to the pool: text first, then bands from
//! the focus outward. At the deadline it takes what has come back, and puts a stand-in where
//! nothing has. Asked for the same picture again, it goes on from there. It takes no lock, touches
//! no file and, once its buffers have grown, allocates nothing.
//!
//! This file has the loop that waits for the deadline. The times and the order of the jobs are in
//! [`super::schedule`].

mod compose;
mod inspect;
mod marks;
mod overlay;
mod plans;
mod request;
mod slots;

use std::{sync::Arc, time::Duration};

use anyhow::{Context, Result};

use self::{compose::Composer, marks::MarkQuads, plans::Plans, slots::Slots};
pub use self::{
    inspect::BandState,
    request::{SceneReport, SceneRequest},
};
use super::{
    Canvas, Clock, DrawList, Plan, SystemClock,
    pool::Pool,
    schedule::{Pace, Timetable},
    stand_in::StandIns,
};
use crate::{base::threads::CORES, view::Snapshot};

const MIN_WORKERS: usize = 2;
const MAX_WORKERS: usize = 16;
/// The first job that is sent always gets this long, so that even the smallest budget gets
/// somewhere.
const MIN_TIME_FOR_FIRST_JOB: Duration = Duration::from_millis(1);
/// How long a frame without a deadline sleeps before it looks again, if no worker wakes it.
const LONGEST_SLEEP: Duration = Duration::from_secs(1);

/// Makes one view's frames, with workers of its own.
pub struct SceneBuilder {
    clock: Arc<dyn Clock>,
    pool: Pool,
    plans: Plans,
    slots: Slots,
    marks: MarkQuads,
    stand_ins: StandIns,
    /// The last frame.
    pub list: DrawList,
    /// Where the text starts among the list's quads.
    text_start: usize,
}

impl SceneBuilder {
    /// A builder on the system's clock, with a worker for each core.
    pub fn new() -> Result<SceneBuilder> {
        let worker_count = CORES.clamp(MIN_WORKERS, MAX_WORKERS);
        SceneBuilder::with_clock_and_workers(Arc::new(SystemClock::default()), worker_count)
    }

    pub fn with_clock_and_workers(
        clock: Arc<dyn Clock>,
        worker_count: usize,
    ) -> Result<SceneBuilder> {
        let pool = Pool::new(worker_count, &clock).context("cannot start a thread")?;
        Ok(SceneBuilder {
            clock,
            pool,
            plans: Plans::default(),
            slots: Slots::default(),
            marks: MarkQuads::default(),
            stand_ins: StandIns::default(),
            list: DrawList::default(),
            text_start: 0,
        })
    }

    /// The plan of the last frame.
    pub fn plan(&self) -> Option<&Arc<Plan>> {
        self.plans.latest()
    }

    /// The exact picture, however long it takes.
    pub fn build_exact(&mut self, snapshot: &Arc<Snapshot>, canvas: Canvas) -> Result<&DrawList> {
        self.build(&SceneRequest::exact(snapshot, canvas));
        self.check_faults()?;
        Ok(&self.list)
    }

    /// Makes a frame within the request's budget, and leaves it in [`SceneBuilder::list`].
    pub fn build(&mut self, request: &SceneRequest) -> SceneReport {
        let start = self.clock.now();
        let is_new_picture = !self
            .plan()
            .is_some_and(|plan| plan.shows(request.snapshot, request.axes, request.canvas));
        if is_new_picture {
            self.replan(request);
        }
        let pace = match request.budget {
            None => Pace::Unhurried,
            Some(budget) if is_new_picture => Pace::Moving { budget },
            Some(budget) => Pace::Still { budget },
        };
        let timetable = pace.timetable(start);

        self.collect_jobs();
        self.slots
            .prioritise(self.plans.current(), request.focus_row);
        self.send_due_jobs(pace, timetable);
        // The workers have their jobs by now, so this overlaps with them.
        if is_new_picture {
            self.marks.draw(self.plans.current());
        }
        self.work_until_deadline(pace, timetable);
        self.compose();
        SceneReport {
            exact: self.slots.is_exact(),
            animating: false,
        }
    }

    fn replan(&mut self, request: &SceneRequest) {
        let is_rearranged = self.plan().is_none_or(|plan| {
            plan.canvas != request.canvas
                || plan.snapshot.panels.len() != request.snapshot.panels.len()
                || plan.snapshot.view.layout != request.snapshot.view.layout
        });
        self.plans.advance(request);
        self.slots.assign_tasks(self.plans.current());
        if is_rearranged {
            self.slots.outdate_earlier_outputs();
        }
    }

    /// Returns when the frame is exact, when its deadline has come, or when no job is out and none
    /// can be sent.
    fn work_until_deadline(&mut self, pace: Pace, timetable: Timetable) {
        loop {
            self.collect_jobs();
            let now = self.clock.now();
            if self.slots.is_exact() || timetable.is_past_deadline(now) {
                return;
            }
            // A job that came back from an older plan is due, and goes out again with no wait.
            let has_jobs_to_send = timetable.may_send_jobs(now) && self.slots.any_is_due(pace);
            if !has_jobs_to_send {
                if !self.slots.any_job_is_out() {
                    return;
                }
                let wake_time = timetable.deadline.unwrap_or(now + LONGEST_SLEEP);
                self.clock.wait_until(wake_time);
                self.collect_jobs();
            }
            if timetable.may_send_jobs(self.clock.now()) {
                self.send_due_jobs(pace, timetable);
            }
        }
    }

    fn send_due_jobs(&mut self, pace: Pace, timetable: Timetable) {
        let plan = self.plans.current();
        let mut has_sent = false;
        self.slots.take_due_jobs(pace, |mut job| {
            job.plan = Some(plan.clone());
            job.stop = timetable.workers_stop;
            if !has_sent && let Some(stop) = job.stop {
                job.stop = Some(stop.max(self.clock.now() + MIN_TIME_FOR_FIRST_JOB));
            }
            self.pool.send(job);
            has_sent = true;
        });
        if !has_sent {
            return;
        }
        self.pool.wake_workers();
        let panels = &plan.snapshot.panels;
        if pace.is_still() && panels.iter().any(|panel| panel.tree.is_read_by_pages()) {
            self.pool.wake_readers();
        }
    }

    fn collect_jobs(&mut self) {
        while let Some(job) = self.pool.receive() {
            self.slots.put_back(job);
        }
    }

    fn compose(&mut self) {
        let composer = Composer {
            plan: self.plans.current(),
            slots: &self.slots,
            marks: &self.marks,
            stand_ins: &mut self.stand_ins,
            list: &mut self.list,
        };
        self.text_start = composer.compose();
    }
}
