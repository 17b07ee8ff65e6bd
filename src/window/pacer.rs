//! When the next frame begins.
//!
//! Whatever changes the window only requests a frame, and one frame serves many requests. Shared
//! memory has no refresh to wait for, so there a timer keeps frames a monitor's interval apart.

use std::time::{Duration, Instant};

/// Keeps frames to the monitor's rate, and lets the window sleep when none is wanted.
pub struct Pacer {
    /// The soonest time for which a frame has been requested, if one has.
    requested: Option<Instant>,
    /// No frame begins before this.
    earliest: Instant,
}

impl Pacer {
    /// Begins with a request for the first frame.
    pub fn new(now: Instant) -> Pacer {
        Pacer {
            requested: Some(now),
            earliest: now,
        }
    }

    /// Asks for a frame at `time`, or as soon after it as the pace allows.
    pub fn request_frame(&mut self, time: Instant) {
        let soonest = self.requested.map_or(time, |requested| requested.min(time));
        self.requested = Some(soonest);
    }

    /// When the next frame is due. None while no frame is requested.
    pub fn next_frame(&self) -> Option<Instant> {
        self.requested.map(|requested| requested.max(self.earliest))
    }

    /// A frame that began at `start` has served every request so far, and the next keeps `gap` from
    /// it.
    pub fn finish_frame(&mut self, start: Instant, gap: Duration) {
        self.requested = None;
        // A timer always wakes a little late, which must not add up from frame to frame.
        let was_on_time = start < self.earliest + gap / 4;
        let nominal_start = if was_on_time {
            self.earliest.min(start)
        } else {
            start
        };
        self.earliest = nominal_start + gap;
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
            pacer.finish_frame(woken, GAP);
            pacer.request_frame(woken);
        }
        assert_eq!(pacer.next_frame(), Some(start + 100 * GAP));
    }

    #[test]
    fn a_still_window_sleeps_and_then_answers_at_once() {
        let start = Instant::now();
        let mut pacer = Pacer::new(start);
        pacer.finish_frame(start, GAP);
        assert_eq!(pacer.next_frame(), None);

        let later = start + 10 * GAP;
        pacer.request_frame(later);
        assert_eq!(pacer.next_frame(), Some(later));
        pacer.finish_frame(later, GAP);
        pacer.request_frame(later);
        assert_eq!(
            pacer.next_frame(),
            Some(later + GAP),
            "the frames that were slept through are not made up for"
        );
    }
}
