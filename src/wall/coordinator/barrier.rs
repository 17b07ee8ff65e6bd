//! The swap barrier: which nodes a frame waits for, and for how long.
//!
//! The deadline follows the wall's own pace. Once half of the members are ready, the others get as
//! long again, or a few frames if that is longer. So a wall that is slow everywhere stays in step,
//! and one slow node holds it up only once: it then stops being a member until it keeps up again.
//!
//! The barrier has no clock of its own. Every time is given to it, as a duration from one fixed
//! instant.

use std::time::Duration;

use crate::wall::{file::NodeIndex, message::FrameNumber};

/// The longest wait for a frame, even if no one is ready.
const MAX_WAIT: Duration = Duration::from_millis(900);
/// The frame intervals that the slower half gets at least.
const GRACE_FRAMES: u32 = 3;
/// The frames in a row that a node which missed one must draw in time, to be a member again.
const PROBATION_FRAMES: u8 = 3;
/// The number of recent frames whose starts are kept. A report of an older one is ignored.
const REMEMBERED_FRAMES: usize = 256;

#[derive(Clone, Copy, Default)]
struct Participant {
    /// Whether frames wait for it.
    is_member: bool,
    /// The frames that it must yet draw in time to be a member. A new node owes none.
    frames_owed: u8,
    ready_frame: FrameNumber,
}

/// Numbers the frames, and decides when each is swapped.
pub struct Barrier {
    frame_interval: Duration,
    /// In the order of the wall's nodes.
    participants: Vec<Participant>,
    /// The last frame that was begun.
    frame: FrameNumber,
    /// Whether that frame has yet to end.
    is_waiting: bool,
    /// A ring, indexed by [`ring_slot`].
    frame_starts: [Duration; REMEMBERED_FRAMES],
    /// How long the current frame may take.
    time_allowed: Duration,
    /// How long the last frame was allowed, by which a node on probation is judged.
    last_time_allowed: Duration,
}

fn ring_slot(frame: FrameNumber) -> usize {
    frame.0 as usize % REMEMBERED_FRAMES
}

impl Barrier {
    pub fn new(node_count: usize, frame_interval: Duration) -> Barrier {
        Barrier {
            frame_interval,
            participants: vec![Participant::default(); node_count],
            frame: FrameNumber::NONE,
            is_waiting: false,
            frame_starts: [Duration::ZERO; REMEMBERED_FRAMES],
            time_allowed: MAX_WAIT,
            last_time_allowed: MAX_WAIT,
        }
    }

    /// The last frame that was begun.
    pub fn frame(&self) -> FrameNumber {
        self.frame
    }

    pub fn begin_frame(&mut self, time: Duration) -> FrameNumber {
        self.frame = FrameNumber(self.frame.0 + 1);
        self.time_allowed = MAX_WAIT;
        self.is_waiting = true;
        self.frame_starts[ring_slot(self.frame)] = time;
        self.frame
    }

    /// When the current frame is swapped, whoever is ready.
    pub fn deadline(&self) -> Duration {
        self.frame_starts[ring_slot(self.frame)] + self.time_allowed
    }

    /// Notes that a node has drawn a frame, which need not be the current one.
    pub fn mark_ready(&mut self, node: NodeIndex, frame: FrameNumber, time: Duration) {
        let Some(start) = self.start_of(frame) else {
            return;
        };
        let participant = &mut self.participants[node.0];
        if participant.ready_frame == frame {
            return;
        }
        participant.ready_frame = frame;

        let time_taken = time.saturating_sub(start);
        let is_current = frame == self.frame;
        if !participant.is_member {
            if time_taken <= self.last_time_allowed || participant.frames_owed == 0 {
                participant.frames_owed = participant.frames_owed.saturating_sub(1);
            } else {
                participant.frames_owed = PROBATION_FRAMES;
            }
            // It cannot be waited for in a frame that it has not begun.
            participant.is_member =
                participant.frames_owed == 0 && (is_current || !self.is_waiting);
        }
        if is_current && self.half_are_ready() {
            let grace = time_taken.max(GRACE_FRAMES * self.frame_interval);
            self.time_allowed = self.time_allowed.min(time_taken + grace);
        }
    }

    /// Whether all members have drawn the current frame.
    pub fn is_complete(&self) -> bool {
        self.members().all(|member| self.is_ready(member))
    }

    /// Ends the wait, and puts the members that are not ready on probation.
    pub fn end_frame(&mut self) {
        for participant in &mut self.participants {
            if participant.is_member && participant.ready_frame != self.frame {
                participant.is_member = false;
                participant.frames_owed = PROBATION_FRAMES;
            }
        }
        self.last_time_allowed = if self.members().next().is_some() {
            self.time_allowed
        } else {
            MAX_WAIT
        };
        self.is_waiting = false;
    }

    /// Starts afresh with a node that is gone, or is a new process.
    pub fn forget(&mut self, node: NodeIndex) {
        self.participants[node.0] = Participant::default();
    }

    pub fn waits_for(&self, node: NodeIndex) -> bool {
        self.participants[node.0].is_member
    }

    /// None for a frame that is too old, or has not begun.
    fn start_of(&self, frame: FrameNumber) -> Option<Duration> {
        let age = self.frame.0.checked_sub(frame.0)?;
        if age < REMEMBERED_FRAMES as u64 {
            Some(self.frame_starts[ring_slot(frame)])
        } else {
            None
        }
    }

    fn members(&self) -> impl Iterator<Item = &Participant> {
        let participants = self.participants.iter();
        participants.filter(|participant| participant.is_member)
    }

    fn is_ready(&self, participant: &Participant) -> bool {
        participant.ready_frame == self.frame
    }

    /// False if there are no members.
    fn half_are_ready(&self) -> bool {
        let ready = self.members().filter(|member| self.is_ready(member));
        2 * ready.count() >= self.members().count().max(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A barrier with frames of 10 ms, and a clock for it.
    struct Simulation {
        barrier: Barrier,
        clock_ms: u64,
    }

    impl Simulation {
        fn new(node_count: usize) -> Simulation {
            Simulation {
                barrier: Barrier::new(node_count, Duration::from_millis(10)),
                clock_ms: 0,
            }
        }

        /// Gives the milliseconds for which each frame's swap waited.
        fn run(&mut self, node_costs_ms: &[u64], frame_count: usize) -> Vec<u64> {
            let frames = 0..frame_count;
            frames.map(|_| self.run_frame(node_costs_ms)).collect()
        }

        fn run_frame(&mut self, node_costs_ms: &[u64]) -> u64 {
            let barrier = &mut self.barrier;
            let start_ms = self.clock_ms;
            let frame = barrier.begin_frame(Duration::from_millis(start_ms));
            let mut fastest_first: Vec<_> = (0..node_costs_ms.len()).map(NodeIndex).collect();
            fastest_first.sort_by_key(|node| node_costs_ms[node.0]);

            let mut swap_ms = None;
            for node in fastest_first {
                let ready_ms = start_ms + node_costs_ms[node.0];
                let deadline_ms = barrier.deadline().as_millis() as u64;
                if swap_ms.is_none() && barrier.is_complete() {
                    swap_ms = Some(self.clock_ms);
                    barrier.end_frame();
                } else if swap_ms.is_none() && ready_ms > deadline_ms {
                    swap_ms = Some(deadline_ms);
                    barrier.end_frame();
                }
                self.clock_ms = ready_ms;
                barrier.mark_ready(node, frame, Duration::from_millis(ready_ms));
            }
            assert!(barrier.members().all(|member| member.ready_frame == frame));
            if swap_ms.is_none() {
                barrier.end_frame();
            }
            let waited_ms = swap_ms.unwrap_or(self.clock_ms) - start_ms;
            self.clock_ms += 1;
            waited_ms
        }
    }

    #[test]
    fn a_slow_node_holds_the_wall_once_and_comes_back_when_it_keeps_up() {
        let mut wall = Simulation::new(4);
        assert_eq!(wall.run(&[4, 5, 6, 20], 3), [0, 20, 20]);
        assert_eq!(wall.run(&[4, 5, 6, 300], 4), [35, 6, 6, 6]);
        assert_eq!(wall.run(&[4, 5, 6, 20], 5), [6, 6, 6, 20, 20]);
    }

    #[test]
    fn a_wall_that_is_slow_everywhere_stays_in_step() {
        let mut wall = Simulation::new(3);
        assert_eq!(wall.run(&[200, 300, 400], 3), [0, 400, 400]);
        assert_eq!(wall.run(&[5000, 5000, 5000], 2), [900, 0]);
    }
}
