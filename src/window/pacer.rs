//! When the next frame begins.
//!
//! Whatever changes the window only asks for a frame, and many such wishes are served by one. Shared memory has no
//! refresh to wait for, so there a timer keeps frames a monitor's interval apart.

use std::time::{Duration, Instant};

/// Keeps frames to the monitor's rate, and lets the window sleep when none is wanted.
pub struct Pacer {
    /// When a frame is wanted, if one is.
    wanted: Option<Instant>,
    /// No frame begins before this.
    earliest: Instant,
}

impl Pacer {
    pub fn new(now: Instant) -> Pacer {
        Pacer {
            wanted: Some(now),
            earliest: now,
        }
    }

    pub fn want(&mut self, time: Instant) {
        self.wanted = Some(self.wanted.map_or(time, |wanted| wanted.min(time)));
    }

    /// None while no frame is wanted.
    pub fn next_frame(&self) -> Option<Instant> {
        self.wanted.map(|wanted| wanted.max(self.earliest))
    }

    /// A frame that began at `start` has served every wish so far, and the next keeps `gap` from it.
    pub fn served(&mut self, start: Instant, gap: Duration) {
        self.wanted = None;
        // A timer always wakes a little late, which must not add up from frame to frame.
        let was_on_time = start < self.earliest + gap / 4;
        let due = if was_on_time {
            self.earliest.min(start)
        } else {
            start
        };
        self.earliest = due + gap;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GAP: Duration = Duration::from_millis(16);

    #[test]
    fn late_wakes_do_not_lower_the_rate() {
        let start = Instant::now();
        let mut pacer = Pacer::new(start);
        for _ in 0..100 {
            let woken = pacer.next_frame().unwrap() + Duration::from_millis(1);
            pacer.served(woken, GAP);
            pacer.want(woken);
        }
        assert_eq!(pacer.next_frame(), Some(start + 100 * GAP));
    }

    #[test]
    fn a_still_window_sleeps_and_then_answers_at_once() {
        let start = Instant::now();
        let mut pacer = Pacer::new(start);
        pacer.served(start, GAP);
        assert_eq!(pacer.next_frame(), None);

        let later = start + 10 * GAP;
        pacer.want(later);
        assert_eq!(pacer.next_frame(), Some(later));
        pacer.served(later, GAP);
        pacer.want(later);
        assert_eq!(
            pacer.next_frame(),
            Some(later + GAP),
            "the frames that were slept through are not made up for"
        );
    }
}
