//! Small things that every other module needs: colours, rectangles, text, progress, threads and
//! output files. Nothing here knows about trees.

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
pub use threads::{locked, lower_thread_priority, spawn};

/// The value at a percentile from 0 to 100, by the nearest-rank method. An empty list has none.
pub fn percentile<T: Copy>(sorted: &[T], percent: usize) -> Option<T> {
    let rank_from_one = (sorted.len() * percent).div_ceil(100).max(1);
    sorted.get(rank_from_one - 1).copied()
}

/// This machine's name, where the system gives it as Linux does.
pub fn host_name() -> Option<String> {
    let name = std::fs::read_to_string("/proc/sys/kernel/hostname").ok()?;
    Some(name.trim().into())
}
