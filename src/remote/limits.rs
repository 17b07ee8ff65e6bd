//! The most that a remote may ask for. `docs/remote.md` states the same figures.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::base::Size;

/// The length of a command, or of a message from a page.
pub const MESSAGE_BYTES: usize = 1 << 20;
/// The length of a request's headers.
pub const HEADER_BYTES: usize = 16 << 10;
/// Requests from all scripts together. A second's worth may come at once.
pub const REQUESTS_A_SECOND: f64 = 2000.0;
/// Messages from each page.
pub const MESSAGES_A_SECOND: f64 = 1000.0;
pub const CONNECTIONS: usize = 256;
pub const CONNECTIONS_FROM_ONE_ADDRESS: usize = 64;
/// Pages that are connected at once.
pub const PAGES: usize = 32;
/// Pictures that are being drawn, or waiting to be.
pub const PICTURES: usize = 4;
/// The area of a page's live picture. `page/gestures.js` has the same figure.
pub const PAGE_PIXELS: usize = 3840 * 2400;
/// The area of a picture that is captured or exported.
pub const PICTURE_PIXELS: usize = 7680 * 4800;
/// The width or height of any picture.
pub const SIDE_PIXELS: i32 = 16_384;
/// The time to send a request, or to shake hands.
pub const REQUEST_TIME: Duration = Duration::from_secs(10);
/// A page that takes nothing and says nothing for this long is dropped.
pub const SILENCE: Duration = Duration::from_secs(30);

/// Refuses a picture that is empty or too large.
pub fn check_size(size: Size, max_pixels: usize) -> Result<()> {
    let sides = 1..=SIDE_PIXELS;
    let fits = sides.contains(&size.width)
        && sides.contains(&size.height)
        && size.rect().area() <= max_pixels;
    ensure!(
        fits,
        "a picture of {size} is too large: the limit is {} megapixels, and {SIDE_PIXELS} a side",
        max_pixels / 1_000_000
    );
    Ok(())
}

/// A token bucket. It allows a steady rate of events, and a burst of one second's worth.
pub struct RateLimiter {
    per_second: f64,
    /// How many events were still allowed at `refilled_at`.
    allowance: f64,
    refilled_at: Instant,
}

impl RateLimiter {
    pub fn new(per_second: f64) -> RateLimiter {
        RateLimiter {
            per_second,
            allowance: per_second,
            refilled_at: Instant::now(),
        }
    }

    /// Gives whether one more event is allowed, and counts it if so.
    pub fn try_acquire(&mut self, now: Instant) -> bool {
        let seconds = now.duration_since(self.refilled_at).as_secs_f64();
        self.refilled_at = now;
        self.allowance = (self.allowance + seconds * self.per_second).min(self.per_second);
        let is_allowed = self.allowance >= 1.0;
        if is_allowed {
            self.allowance -= 1.0;
        }
        is_allowed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of a thousand events at one instant are allowed.
    fn allowed_at(limiter: &mut RateLimiter, time: Instant) -> usize {
        let mut allowed = 0;
        for _ in 0..1000 {
            if limiter.try_acquire(time) {
                allowed += 1;
            }
        }
        allowed
    }

    #[test]
    fn a_limiter_gives_a_burst_and_then_its_rate() {
        let mut limiter = RateLimiter::new(100.0);
        let start = Instant::now();
        let after_ms = |ms| start + Duration::from_millis(ms);
        assert_eq!(allowed_at(&mut limiter, start), 100);
        assert_eq!(allowed_at(&mut limiter, after_ms(255)), 25);
        assert_eq!(allowed_at(&mut limiter, after_ms(60_000)), 100);
    }
}
