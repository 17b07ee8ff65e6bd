//! What a remote may ask for. `docs/remote.md` states the same figures.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::base::Size;

/// Of a command, or of a message from a page.
pub const MESSAGE_BYTES: usize = 1 << 20;
pub const HEADER_BYTES: usize = 16 << 10;
/// From all scripts together. A second's worth may come at once.
pub const REQUESTS_A_SECOND: f64 = 2000.0;
/// From each page.
pub const MESSAGES_A_SECOND: f64 = 1000.0;
pub const CONNECTIONS: usize = 256;
pub const CONNECTIONS_FROM_ONE_ADDRESS: usize = 64;
pub const PAGES: usize = 32;
/// Being drawn, or waiting to be.
pub const PICTURES: usize = 4;
pub const PAGE_PIXELS: usize = 3840 * 2400;
pub const PICTURE_PIXELS: usize = 7680 * 4800;
pub const SIDE: i32 = 16_384;
/// To send a request, or to shake hands.
pub const REQUEST_TIME: Duration = Duration::from_secs(10);
/// A page that takes nothing and says nothing for this long is dropped.
pub const SILENCE: Duration = Duration::from_secs(30);

pub fn check_size(size: Size, pixels: usize) -> Result<()> {
    let fits = (1..=SIDE).contains(&size.width)
        && (1..=SIDE).contains(&size.height)
        && size.rect().area() <= pixels;
    ensure!(
        fits,
        "a picture of {size} is too large: the limit is {} megapixels, and {SIDE} a side",
        pixels / 1_000_000
    );
    Ok(())
}

pub struct Bucket {
    rate: f64,
    left: f64,
    filled: Instant,
}

impl Bucket {
    pub fn new(rate: f64) -> Bucket {
        Bucket {
            rate,
            left: rate,
            filled: Instant::now(),
        }
    }

    pub fn take(&mut self, now: Instant) -> bool {
        self.left = (self.left
            + now
                .duration_since(std::mem::replace(&mut self.filled, now))
                .as_secs_f64()
                * self.rate)
            .min(self.rate);
        let enough = self.left >= 1.0;
        self.left -= f64::from(enough);
        enough
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bucket_gives_a_burst_and_then_its_rate() {
        let (mut bucket, start) = (Bucket::new(100.0), Instant::now());
        let mut taken = |ms| {
            (0..1000)
                .filter(|_| bucket.take(start + Duration::from_millis(ms)))
                .count()
        };
        assert_eq!([taken(0), taken(255), taken(60_000)], [100, 25, 100]);
    }
}
