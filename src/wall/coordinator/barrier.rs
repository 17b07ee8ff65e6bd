//! Who is waited for, and for how long. It has no clock of its own.
//!
//! The deadline follows the wall's own pace: once half of the members are ready, the others get as long again, or a few
//! frames if that is longer. So a wall that is slow everywhere stays in step, and one slow node holds it up only once.

use std::time::Duration;

/// The longest wait, even if no one is ready.
const LONGEST: Duration = Duration::from_millis(900);
/// Frames that the slower half gets at least.
const GRACE: u32 = 3;
/// Frames in time, after which a node that missed one is waited for again.
const PROBATION: u8 = 3;
/// Frames whose starts are kept.
const KEPT: usize = 256;

#[derive(Clone, Copy, Default)]
struct Seat {
    member: bool,
    /// The frames that it must be in time for before it is a member. One that has just come owes none.
    owed: u8,
    ready: u64,
}

pub struct Barrier {
    interval: Duration,
    seats: Vec<Seat>,
    pub frame: u64,
    starts: [Duration; KEPT],
    /// How long the current frame may take.
    allowed: Duration,
    /// How long the last one was allowed.
    pace: Duration,
    open: bool,
}

impl Barrier {
    pub fn new(nodes: usize, interval: Duration) -> Barrier {
        let (seats, starts) = (vec![Seat::default(); nodes], [Duration::ZERO; KEPT]);
        Barrier {
            interval,
            seats,
            frame: 0,
            starts,
            allowed: LONGEST,
            pace: LONGEST,
            open: false,
        }
    }

    pub fn begin(&mut self, time: Duration) -> u64 {
        (self.frame, self.allowed, self.open) = (self.frame + 1, LONGEST, true);
        self.starts[self.frame as usize % KEPT] = time;
        self.frame
    }

    pub fn deadline(&self) -> Duration {
        self.starts[self.frame as usize % KEPT] + self.allowed
    }

    pub fn ready(&mut self, node: usize, frame: u64, time: Duration) {
        let known = self
            .frame
            .checked_sub(frame)
            .is_some_and(|age| age < KEPT as u64);
        let taken = if known {
            time.saturating_sub(self.starts[frame as usize % KEPT])
        } else {
            Duration::MAX
        };
        let seat = &mut self.seats[node];
        if !known || std::mem::replace(&mut seat.ready, frame) == frame {
            return;
        }
        if !seat.member {
            seat.owed = if taken <= self.pace || seat.owed == 0 {
                seat.owed.saturating_sub(1)
            } else {
                PROBATION
            };
            // It cannot be waited for in a frame that it has not begun.
            seat.member = seat.owed == 0 && (frame == self.frame || !self.open);
        }
        let members = self.seats.iter().filter(|seat| seat.member);
        if frame == self.frame
            && 2 * members.clone().filter(|seat| seat.ready == frame).count()
                >= members.count().max(1)
        {
            self.allowed = self.allowed.min(taken + taken.max(GRACE * self.interval));
        }
    }

    pub fn is_complete(&self) -> bool {
        self.seats
            .iter()
            .all(|seat| !seat.member || seat.ready == self.frame)
    }

    /// Members that are not ready leave.
    pub fn end(&mut self) {
        for seat in self
            .seats
            .iter_mut()
            .filter(|seat| seat.member && seat.ready != self.frame)
        {
            (seat.member, seat.owed) = (false, PROBATION);
        }
        let anyone = self.seats.iter().any(|seat| seat.member);
        (self.pace, self.open) = (if anyone { self.allowed } else { LONGEST }, false);
    }

    /// For a node that is gone, or is a new process.
    pub fn forget(&mut self, node: usize) {
        self.seats[node] = Seat::default();
    }

    pub fn is_member(&self, node: usize) -> bool {
        self.seats[node].member
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs frames in which each node takes so many milliseconds, and gives how long each swap waited.
    fn run(barrier: &mut Barrier, clock: &mut u64, costs: &[u64], frames: usize) -> Vec<u64> {
        let ms = Duration::from_millis;
        let frame = |_| {
            let (start, mut order) = (*clock, (0..costs.len()).collect::<Vec<_>>());
            let (frame, mut waited, mut at) = (barrier.begin(ms(start)), None, start);
            order.sort_by_key(|&node| costs[node]);
            for node in order {
                let deadline = barrier.deadline().as_millis() as u64;
                if waited.is_none() && (barrier.is_complete() || start + costs[node] > deadline) {
                    waited = Some(if barrier.is_complete() { at } else { deadline } - start);
                    barrier.end();
                }
                at = start + costs[node];
                barrier.ready(node, frame, ms(at));
            }
            let all_shown =
                |node: usize| barrier.seats[node].ready == frame || !barrier.is_member(node);
            assert!((0..costs.len()).all(all_shown));
            *clock = at + 1;
            waited.unwrap_or_else(|| (barrier.end(), at - start).1)
        };
        (0..frames).map(frame).collect()
    }

    #[test]
    fn a_slow_node_holds_the_wall_once_and_comes_back_when_it_keeps_up() {
        let (mut barrier, mut clock) = (Barrier::new(4, Duration::from_millis(10)), 0);
        assert_eq!(
            run(&mut barrier, &mut clock, &[4, 5, 6, 20], 3),
            [0, 20, 20]
        );
        assert_eq!(
            run(&mut barrier, &mut clock, &[4, 5, 6, 300], 4),
            [35, 6, 6, 6]
        );
        assert_eq!(
            run(&mut barrier, &mut clock, &[4, 5, 6, 20], 5),
            [6, 6, 6, 20, 20]
        );
    }

    #[test]
    fn a_wall_that_is_slow_everywhere_stays_in_step() {
        let (mut barrier, mut clock) = (Barrier::new(3, Duration::from_millis(10)), 0);
        assert_eq!(
            run(&mut barrier, &mut clock, &[200, 300, 400], 3),
            [0, 400, 400]
        );
        assert_eq!(
            run(&mut barrier, &mut clock, &[5000, 5000, 5000], 2),
            [900, 0]
        );
    }
}
