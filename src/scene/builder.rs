//! Making a frame by a deadline.
//!
//! The calling thread draws the marks, and hands the rest to the pool: text first, then bands from the focus outward.
//! At the deadline it takes what has come back, and puts a stand-in where nothing has. Asked for the same picture
//! again, it goes on from there. It takes no lock, touches no file and, once its buffers have grown, allocates nothing.

use std::{sync::Arc, time::Duration};

use anyhow::{Context, Result};

use super::{
    Bezels, Canvas, Clock, DrawList, Overlay, Plan, Quad, SystemClock,
    compose::{Composer, OwnMarks},
    drawing::Part,
    fault::Fault,
    job::{Job, Outcome, Output, Task},
    pool::{CAPACITY, Pool},
    stand_in::StandIns,
    tasks,
};
use crate::{
    base::{Rect, threads::CORES},
    scene::Picked,
    view::{Axes, Snapshot},
};

/// As shares of the budget: when workers stop, and when their results are taken. They need time to hand in, and the
/// calling thread to put the frame together.
const STOP: f64 = 0.68;
const DEADLINE: f64 = 0.8;
/// While the view stands still, workers go on as the frame is painted, until about when the next begins.
const STOP_WHEN_STILL: f64 = 1.7;
/// See [`SceneBuilder::is_resting`].
const RESTING_FRAMES: u64 = 4;

/// What a frame is to show, and how long it may take.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub snapshot: &'a Arc<Snapshot>,
    /// These stand in for the snapshot's own, as far as they go.
    pub axes: &'a [Axes],
    pub canvas: Canvas,
    /// The row of the picture to refine first.
    pub focus: i32,
    /// With none, the frame is exact however long that takes.
    pub budget: Option<Duration>,
}

impl<'a> Request<'a> {
    pub fn exact(now: &'a Arc<Snapshot>, canvas: Canvas) -> Self {
        Request {
            snapshot: now,
            axes: &[],
            canvas,
            focus: 0,
            budget: None,
        }
    }
}

/// How a frame turned out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Report {
    /// Nothing in it is coarse, or stands in for a late job.
    pub exact: bool,
    /// Its axes are on their way to others. Only a viewer knows.
    pub animating: bool,
}

impl Report {
    /// Whether the next frame would be the same.
    pub fn is_final(&self) -> bool {
        self.exact && !self.animating
    }
}

/// What became of a band in the last frame.
pub struct Band {
    pub rect: Rect,
    pub begun: bool,
    pub exact: bool,
    pub cost: Duration,
}

/// A task of the frame, with its job and the last that it handed in.
pub(super) struct Slot {
    pub task: Task,
    /// None while a worker or a queue has it.
    job: Option<Box<Job>>,
    pub output: Output,
}

/// Makes one view's frames, with workers of its own.
pub struct SceneBuilder {
    clock: Arc<dyn Clock>,
    pool: Pool,
    /// The first is the current one. The others are kept for their memory.
    plans: Vec<Arc<Plan>>,
    serial: u64,
    /// The first serial with the current tasks.
    arranged: u64,
    slots: Vec<Slot>,
    /// The slots in use.
    used: usize,
    order: Vec<usize>,
    marks: OwnMarks,
    stand_ins: StandIns,
    pub list: DrawList,
    /// Where the text starts among the list's quads.
    text: usize,
    /// The picture is new in this frame, and may be another in the next.
    moving: bool,
    /// Of this frame.
    budget: Option<Duration>,
}

impl SceneBuilder {
    pub fn new() -> Result<SceneBuilder> {
        SceneBuilder::with(Arc::new(SystemClock::default()), CORES.clamp(2, 16))
    }

    pub fn with(clock: Arc<dyn Clock>, workers: usize) -> Result<SceneBuilder> {
        let pool = Pool::new(workers, &clock).context("cannot start a thread")?;
        Ok(SceneBuilder {
            clock,
            pool,
            plans: Vec::new(),
            serial: 0,
            arranged: 0,
            slots: Vec::new(),
            used: 0,
            order: Vec::new(),
            marks: OwnMarks::default(),
            stand_ins: StandIns::default(),
            list: DrawList::default(),
            text: 0,
            moving: false,
            budget: None,
        })
    }

    /// The plan of the last frame.
    pub fn plan(&self) -> Option<&Arc<Plan>> {
        self.plans.first()
    }

    /// The exact picture.
    pub fn finish(&mut self, now: &Arc<Snapshot>, canvas: Canvas) -> Result<&DrawList> {
        self.build(&Request::exact(now, canvas));
        self.check()?;
        Ok(&self.list)
    }

    /// Fails if a part of the last frame could not be drawn.
    pub fn check(&self) -> Result<()> {
        for slot in self.current() {
            if let Outcome::Failed(fault) = &slot.output.outcome {
                let panel = self.plans[0]
                    .snapshot
                    .panels
                    .get(slot.task.panel().unwrap_or_default().index());
                return Err(fault.explain(panel.map(|panel| &*panel.tree)));
            }
        }
        Ok(())
    }

    /// Leaves the frame in [`SceneBuilder::list`].
    pub fn build(&mut self, request: &Request) -> Report {
        let start = self.clock.now();
        let after = |share: f64| request.budget.map(|budget| start + budget.mul_f64(share));
        let [stop, deadline] = [STOP, DEADLINE].map(after);
        let fresh = !self
            .plan()
            .is_some_and(|plan| plan.shows(request.snapshot, request.axes, request.canvas));
        if fresh {
            self.replan(request);
        }
        self.budget = request.budget;
        self.moving = fresh && request.budget.is_some();
        let workers_stop = if fresh { stop } else { after(STOP_WHEN_STILL) };
        self.collect();
        self.prioritise(request.focus);
        let mut first = true;
        loop {
            if stop.is_none_or(|stop| first || self.clock.now() < stop) {
                self.dispatch(workers_stop);
            }
            if std::mem::take(&mut first) && fresh {
                self.draw_marks();
            }
            self.collect();
            let out = self.slots[..self.used]
                .iter()
                .any(|slot| slot.job.is_none());
            let now = self.clock.now();
            if self.is_exact()
                || deadline.is_some_and(|deadline| now >= deadline)
                || !out
                    && (stop.is_some_and(|stop| now >= stop)
                        || !self.order.iter().any(|&at| self.is_due(at)))
            {
                break;
            }
            // A job that came back from an older plan goes out again at once.
            if out
                && (stop.is_some_and(|stop| now >= stop)
                    || !self.order.iter().any(|&at| self.is_due(at)))
            {
                self.clock
                    .wait_until(deadline.unwrap_or(now + Duration::from_secs(1)));
                self.collect();
            }
        }
        self.compose();
        Report {
            exact: self.is_exact(),
            animating: false,
        }
    }

    fn replan(&mut self, request: &Request) {
        let Request {
            snapshot: now,
            axes,
            canvas,
            ..
        } = *request;
        let rearranged = self.plan().is_none_or(|plan| {
            plan.canvas != canvas
                || plan.snapshot.panels.len() != now.panels.len()
                || plan.snapshot.view.layout != now.view.layout
        });
        let reused = self.plans.iter_mut().position(|plan| {
            Arc::get_mut(plan)
                .map(|plan| plan.set(now, axes, canvas))
                .is_some()
        });
        let at = reused.unwrap_or_else(|| {
            self.plans.push(Arc::new(Plan::new(now, axes, canvas)));
            self.plans.len() - 1
        });
        self.plans.swap(0, at);
        self.serial += 1;
        self.arranged = if rearranged {
            self.serial
        } else {
            self.arranged
        };
        self.used = 0;
        let plan = self.plans[0].clone();
        tasks::for_each(&plan, |task| {
            if self.used == CAPACITY {
                return;
            }
            match self.slots.get_mut(self.used) {
                Some(slot) if slot.task == task => {}
                Some(slot) => (slot.task, self.arranged) = (task, self.serial),
                None => self.slots.push(Slot {
                    task,
                    job: Some(Box::default()),
                    output: Output::default(),
                }),
            }
            self.used += 1;
        });
        for idle in &mut self.slots[self.used..] {
            idle.output.plan = None;
        }
    }

    fn prioritise(&mut self, focus: i32) {
        let (plan, slots) = (&self.plans[0], &self.slots);
        self.order.clear();
        self.order.extend(0..self.used);
        self.order
            .sort_unstable_by_key(|&at| match &slots[at].task {
                Task::Band { panel, rows } => (
                    (plan.panel(*panel).areas.tree.top + rows.start.midpoint(rows.end) - focus)
                        .abs(),
                    0,
                    at,
                ),
                Task::Part(Part::Marks) => (-2, 0, at),
                // The one that has waited longest, so that none starves.
                Task::Part(part) if *part != Part::Between => (-1, slots[at].output.serial, at),
                _ => (-1, 0, at),
            });
    }

    fn is_due(&self, at: usize) -> bool {
        let slot = &self.slots[at];
        // Cells that were refined only in part would flicker.
        let will_do =
            slot.output.outcome.is_final() || self.moving && matches!(slot.task, Task::Part(_));
        slot.job.is_some()
            && !(slot.output.serial == self.serial && will_do)
            && !self.is_resting(slot)
    }

    /// Links that take most of a scene's time would be late anyway. While the picture moves they are carried over for
    /// a few frames, and leave the cores to the trees.
    fn is_resting(&self, slot: &Slot) -> bool {
        let is_recent = slot.output.serial >= self.arranged
            && slot.output.serial + RESTING_FRAMES > self.serial;
        let is_costly = self
            .budget
            .is_some_and(|budget| slot.output.cost > budget / 2);
        self.moving && slot.task == Task::Part(Part::Between) && is_recent && is_costly
    }

    fn dispatch(&mut self, stop: Option<Duration>) {
        let mut sent = false;
        for index in 0..self.order.len() {
            let at = self.order[index];
            let due = self.is_due(at);
            if let Some(mut job) = self.slots[at].job.take_if(|_| due) {
                // The first job always runs, so that even the smallest budget gets somewhere.
                let stop = stop.map(|stop| {
                    if sent {
                        stop
                    } else {
                        stop.max(self.clock.now() + Duration::from_millis(1))
                    }
                });
                (job.slot, job.serial, job.stop, job.task) =
                    (at, self.serial, stop, self.slots[at].task.clone());
                job.plan = Some(self.plans[0].clone());
                self.pool.send(job);
                sent = true;
            }
        }
        if sent {
            self.pool.wake();
            let is_refining = self.budget.is_some() && !self.moving;
            if is_refining
                && self.plans[0]
                    .snapshot
                    .panels
                    .iter()
                    .any(|panel| panel.tree.is_read_by_pages())
            {
                self.pool.wake_readers();
            }
        }
    }

    fn collect(&mut self) {
        while let Some(mut job) = self.pool.receive() {
            let slot = &mut self.slots[job.slot];
            if job.ran {
                std::mem::swap(&mut slot.output, &mut job.output);
                job.output.plan = None;
            }
            slot.job = Some(job);
            // A user is told, and keeps the rest of the picture. A test must fail, even one that does not look.
            if cfg!(debug_assertions)
                && let Outcome::Failed(fault @ Fault::Panic(_)) = &slot.output.outcome
            {
                panic!("{}", fault.explain(None));
            }
        }
    }

    fn current(&self) -> impl Iterator<Item = &Slot> {
        self.slots[..self.used]
            .iter()
            .filter(|slot| slot.output.serial == self.serial)
    }

    fn is_exact(&self) -> bool {
        self.current()
            .filter(|slot| slot.output.outcome.is_final())
            .count()
            == self.used
    }

    fn draw_marks(&mut self) {
        self.marks.list.clear();
        self.marks.ends.clear();
        let Plan { canvas, style, .. } = &*self.plans[0];
        let bezels = if canvas.bare {
            Bezels::default()
        } else {
            canvas.bezels
        };
        let layout = self.plans[0].snapshot.view.layout;
        for mut panel in self.plans[0].panels().take_while(|_| !layout.is_joint()) {
            panel.clip = panel.areas.in_tree(bezels.around(canvas.clip));
            for (lane, group) in panel.source.visible_marks().enumerate() {
                if panel
                    .areas
                    .frame
                    .grow(style.px(16), style.px(16))
                    .overlaps(bezels.around(canvas.clip))
                {
                    self.plans[0]
                        .drawing()
                        .marks(&panel, group, lane, &mut self.marks.list);
                }
                self.marks.ends.push(self.marks.list.quads.len());
            }
        }
        self.marks
            .list
            .quads
            .iter_mut()
            .for_each(|quad| bezels.reveal(&mut quad.rect, style.mark, canvas.size));
    }

    fn compose(&mut self) {
        let composer = Composer {
            plan: &self.plans[0],
            slots: &self.slots[..self.used],
            marks: &self.marks,
            serial: self.serial,
            arranged: self.arranged,
            stand_ins: &mut self.stand_ins,
        };
        self.text = composer.compose(&mut self.list);
    }

    /// Adds to the last frame, over its lines and under its text.
    pub fn overlay(&mut self, overlay: &Overlay) {
        let (Some(plan), before) = (self.plans.first(), self.list.quads.len()) else {
            return;
        };
        if let Some(pointed) = overlay.lit.first()
            && let Some(raised) = plan.drawing().raised_part(pointed.panel).map(Task::Part)
            && let Some(Slot { output, .. }) = self.slots[..self.used]
                .iter()
                .find(|slot| slot.task == raised)
            && let [start, end] = output.ends[..]
            && output.serial == self.serial
        {
            let color = plan.style.palette.ink;
            self.list.quads.extend(
                output.list.quads[start..end]
                    .iter()
                    .map(|quad| Quad { color, ..*quad }),
            );
        }
        overlay.draw(plan, &mut self.list);
        self.list.quads[self.text..].rotate_left(before - self.text);
    }

    /// The panel and the node whose label covers a pixel.
    pub fn label_at(&self, x: i32, y: i32) -> Option<Picked> {
        self.current().find_map(|slot| {
            let (_, node) = slot
                .output
                .named
                .iter()
                .find(|(label, _)| label.contains(x, y))?;
            Some(Picked::node(slot.task.panel()?, *node))
        })
    }

    pub fn bands(&self) -> impl Iterator<Item = Band> {
        self.slots[..self.used]
            .iter()
            .filter_map(|Slot { task, output, .. }| {
                let Task::Band { panel, rows } = task else {
                    return None;
                };
                let (tree, begun) = (
                    self.plans[0].panel(*panel).areas.tree,
                    output.serial == self.serial,
                );
                let rect = Rect {
                    top: tree.top + rows.start,
                    bottom: tree.top + rows.end,
                    ..tree
                };
                Some(Band {
                    rect,
                    begun,
                    exact: begun && output.outcome.is_final(),
                    cost: output.cost,
                })
            })
    }
}
