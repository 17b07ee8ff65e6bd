//! Small things that every other module needs.

pub mod color;
mod gallop;
pub mod output;
pub mod progress;
pub mod rect;
pub mod text;

pub use color::Color;
pub use gallop::gallop;
pub use progress::{Phase, Progress};
pub use rect::{Rect, Size};

/// Lowers the priority of this thread and of those it starts, so that a frame gets the cores first.
pub fn yield_to_frames() {
    // On Linux a priority belongs to one thread; elsewhere this would lower the whole process.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(10);
}

/// A thread that panicked has said so already, and what it guarded is still of use.
pub fn locked<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

pub fn host_name() -> Option<String> {
    Some(std::fs::read_to_string("/proc/sys/kernel/hostname").ok()?.trim().into())
}
