//! Time, behind a trait so that a test can hold it still.

use std::time::{Duration, Instant};

pub trait Clock: Send + Sync {
    fn now(&self) -> Duration;

    /// Sleeps until `time`, or until the thread is unparked.
    fn wait_until(&self, time: Duration);
}

pub struct SystemClock(Instant);

impl Default for SystemClock {
    fn default() -> Self {
        SystemClock(Instant::now())
    }
}

impl Clock for SystemClock {
    fn now(&self) -> Duration {
        self.0.elapsed()
    }

    fn wait_until(&self, time: Duration) {
        std::thread::park_timeout(time.saturating_sub(self.now()));
    }
}
