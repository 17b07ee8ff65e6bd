//! Timing a piece of work, summarising many times, and the fill that times are compared with.

use std::{
    hint::black_box,
    time::{Duration, Instant},
};

use serde::Serialize;

use crate::base::{Rect, percentile};

/// The time for a fill is the median of this many.
const FILL_RUNS: u32 = 41;
/// Its bytes differ, so that a fill is not a plain `memset`.
const FILL_PIXEL: u32 = 0x0102_0304;

pub fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

/// Measures the time since it was started.
pub struct Stopwatch(Instant);

impl Stopwatch {
    pub fn start() -> Stopwatch {
        Stopwatch(Instant::now())
    }

    pub fn elapsed_ms(&self) -> f64 {
        milliseconds(self.0.elapsed())
    }
}

/// The distribution of a measurement.
#[derive(Clone, Copy, Serialize)]
pub struct Percentiles {
    pub p50: f64,
    pub p95: f64,
    pub p99: f64,
    pub max: f64,
}

impl Percentiles {
    /// All are zero if there are no samples.
    pub fn of(mut samples: Vec<f64>) -> Percentiles {
        samples.sort_by(f64::total_cmp);
        let at_rank = |rank| percentile(&samples, rank).unwrap_or(0.0);
        Percentiles {
            p50: at_rank(50),
            p95: at_rank(95),
            p99: at_rank(99),
            max: at_rank(100),
        }
    }

    /// `None` if there are no samples.
    pub fn of_any(samples: Vec<f64>) -> Option<Percentiles> {
        if samples.is_empty() {
            None
        } else {
            Some(Percentiles::of(samples))
        }
    }
}

/// The time that one thread takes to overwrite the pixels of `rect`.
pub fn fill_ms(rect: Rect) -> f64 {
    let mut pixels = vec![1u32; rect.area()];
    let mut times_ms = Vec::new();
    for run in 0..FILL_RUNS {
        let stopwatch = Stopwatch::start();
        black_box(&mut pixels).fill(FILL_PIXEL + run);
        times_ms.push(stopwatch.elapsed_ms());
    }
    Percentiles::of(times_ms).p50
}
