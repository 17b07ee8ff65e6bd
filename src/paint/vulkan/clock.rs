//! Turning a GPU's timestamps into time.

use std::time::Duration;

/// The clock behind a queue's timestamps.
#[derive(Clone, Copy)]
pub struct GpuClock {
    nanoseconds_per_tick: f64,
    /// A timestamp wraps round after so many bits.
    valid_bits: u32,
}

impl GpuClock {
    /// None with no valid bits, which is how a queue says that it has no timestamps.
    pub fn new(nanoseconds_per_tick: f64, valid_bits: u32) -> Option<GpuClock> {
        if valid_bits == 0 {
            return None;
        }
        Some(GpuClock {
            nanoseconds_per_tick,
            valid_bits,
        })
    }

    /// The time from one timestamp to a later one.
    pub fn elapsed(self, start: u64, end: u64) -> Duration {
        let valid_mask = u64::MAX >> u64::BITS.saturating_sub(self.valid_bits);
        let ticks = end.wrapping_sub(start) & valid_mask;
        Duration::from_nanos((ticks as f64 * self.nanoseconds_per_tick) as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_that_wraps_round_still_gives_the_time_between() {
        let clock = GpuClock::new(2.5, 36).unwrap();
        assert_eq!(clock.elapsed((1 << 36) - 10, 30), Duration::from_nanos(100));
    }
}
