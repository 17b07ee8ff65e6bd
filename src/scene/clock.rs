//! Time, behind a trait so that a test can hold it still.

use std::time::{Duration, Instant};

/// The time by which a frame's deadline is kept. The presenting thread and the workers share one
/// clock.
pub trait Clock: Send + Sync {
    /// The time since a start of the clock's own choosing. It never goes back.
    fn now(&self) -> Duration;

    /// Sleeps until `time`, or until the thread is unparked. It may return early, so the caller
    /// must look again.
    fn wait_until(&self, time: Duration);
}

/// The real time since the clock was made.
pub struct SystemClock {
    start: Instant,
}

impl Default for SystemClock {
    fn default() -> Self {
        SystemClock {
            start: Instant::now(),
        }
    }
}

impl Clock for SystemClock {
    fn now(&self) -> Duration {
        self.start.elapsed()
    }

    fn wait_until(&self, time: Duration) {
        std::thread::park_timeout(time.saturating_sub(self.now()));
    }
}
