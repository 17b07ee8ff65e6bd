//! Small things that every other module needs.

pub mod color;
mod gallop;
pub mod output;
pub mod progress;
pub mod rect;
pub mod text;
pub mod threads;

pub use color::Color;
pub use gallop::gallop;
pub use progress::{Phase, Progress};
pub use rect::{Rect, Size};
pub use threads::{locked, spawn, yield_to_frames};

/// By nearest rank.
pub fn percentile<T: Copy>(sorted: &[T], rank: usize) -> Option<T> {
    sorted
        .get((sorted.len() * rank).div_ceil(100).max(1) - 1)
        .copied()
}

pub fn host_name() -> Option<String> {
    Some(
        std::fs::read_to_string("/proc/sys/kernel/hostname")
            .ok()?
            .trim()
            .into(),
    )
}
