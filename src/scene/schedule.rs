//! The rules by which a frame's time is spent: when work stops, and how each kind of task is
//! treated.
//!
//! A layout chooses among these rules by the kind of [`Part`] that it names.

use std::time::Duration;

use super::{Plan, drawing::Part, job::PlanSerial, tasks::Task};

/// The share of the budget after which workers stop. They need time to hand in before the deadline.
const STOP_SHARE: f64 = 0.68;
/// The share of the budget after which outputs are taken. The rest is for putting the frame
/// together.
const DEADLINE_SHARE: f64 = 0.8;
/// While the view stands still, workers go on as the frame is painted, until about when the next
/// begins.
const STOP_SHARE_WHEN_STILL: f64 = 1.7;
/// A task that rests is drawn again once its output is so many plans old. See [`Task::rests`].
const RESTING_PLANS: u64 = 4;

/// How much of a hurry a frame is in.
#[derive(Clone, Copy)]
pub enum Pace {
    /// The frame is exact, however long that takes.
    Unhurried,
    /// The picture is new in this frame, and may be another in the next.
    Moving { budget: Duration },
    /// The picture is that of the last frame, and is being refined.
    Still { budget: Duration },
}

impl Pace {
    pub fn is_moving(self) -> bool {
        matches!(self, Pace::Moving { .. })
    }

    pub fn is_still(self) -> bool {
        matches!(self, Pace::Still { .. })
    }

    /// The times for a frame that begins at `start`.
    pub fn timetable(self, start: Duration) -> Timetable {
        let (budget, workers_share) = match self {
            Pace::Unhurried => return Timetable::default(),
            Pace::Moving { budget } => (budget, STOP_SHARE),
            Pace::Still { budget } => (budget, STOP_SHARE_WHEN_STILL),
        };
        let after = |share: f64| Some(start + budget.mul_f64(share));
        Timetable {
            sending_stops: after(STOP_SHARE),
            workers_stop: after(workers_share),
            deadline: after(DEADLINE_SHARE),
        }
    }
}

/// The times of one frame, on the builder's clock. `None` is never.
#[derive(Clone, Copy, Default)]
pub struct Timetable {
    /// From then on no more jobs are sent, once the first round has been.
    sending_stops: Option<Duration>,
    /// When a job hands in what it has.
    pub workers_stop: Option<Duration>,
    /// When the frame is put together from whatever has come back.
    pub deadline: Option<Duration>,
}

impl Timetable {
    pub fn may_send_jobs(self, now: Duration) -> bool {
        self.sending_stops.is_none_or(|stop| now < stop)
    }

    pub fn is_past_deadline(self, now: Duration) -> bool {
        self.deadline.is_some_and(|deadline| now >= deadline)
    }
}

/// A task's place in the workers' queue. The least goes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    Marks,
    /// The chrome, the labels, and what lies between two trees.
    Foreground,
    /// A layout's other parts. The one that has waited longest goes first, so that none starves.
    Part {
        last_drawn: PlanSerial,
    },
    /// Bands refine the picture from the focus outward.
    Band {
        rows_from_focus: i32,
    },
}

impl Task {
    /// `last_drawn` is the plan of the task's last output.
    pub(super) fn priority(&self, plan: &Plan, focus_row: i32, last_drawn: PlanSerial) -> Priority {
        match self {
            Task::Part(Part::Marks) => Priority::Marks,
            Task::Chrome | Task::Labels { .. } | Task::Part(Part::Between) => Priority::Foreground,
            // A part that has never been drawn has nothing to carry over, and does not yield to the
            // text.
            Task::Part(_) if last_drawn == PlanSerial::NONE => Priority::Foreground,
            Task::Part(_) => Priority::Part { last_drawn },
            Task::Band { panel, rows } => {
                let middle_row = plan.panel(*panel).areas.tree.top + rows.start.midpoint(rows.end);
                Priority::Band {
                    rows_from_focus: (middle_row - focus_row).abs(),
                }
            }
        }
    }

    /// Whether a worker runs it even if its frame has gone. That is so where the output is carried
    /// over to later frames, since on a busy machine it might otherwise never run.
    pub(super) fn runs_when_late(&self) -> bool {
        !matches!(
            self,
            Task::Band { .. } | Task::Part(Part::Slice { .. } | Part::Image { .. })
        )
    }

    /// Whether a coarse output of the current plan is left as it is, even if there is time to
    /// refine it. While the picture moves, cells that were refined only in part would flicker.
    pub(super) fn stays_coarse(&self, pace: Pace) -> bool {
        pace.is_moving() && matches!(self, Task::Part(_))
    }

    /// Whether it is not sent in this frame, given what its last output cost and how many plans ago
    /// that was drawn.
    ///
    /// Links that take most of a frame's time would be late anyway. While the picture moves they
    /// are carried over for a few frames, and leave the cores to the trees.
    pub(super) fn rests(&self, pace: Pace, last_cost: Duration, output_age: u64) -> bool {
        let Pace::Moving { budget } = pace else {
            return false;
        };
        *self == Task::Part(Part::Between) && output_age < RESTING_PLANS && last_cost > budget / 2
    }
}
