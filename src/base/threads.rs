//! Starting threads, and sharing work among the cores.

use std::{
    ops::Range,
    sync::{LazyLock, Mutex, MutexGuard, PoisonError},
    thread::{self, JoinHandle, ScopedJoinHandle},
};

use anyhow::{Context, Result};

/// Asking reads several files, so it is done once.
pub static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));

pub fn spawn(name: &str, run: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>> {
    thread::Builder::new()
        .name(name.into())
        .spawn(run)
        .context("cannot start a thread")
}

/// Lowers the priority of this thread and of those it starts, so that a frame gets the cores first.
pub fn yield_to_frames() {
    // On Linux a priority belongs to one thread; elsewhere this would lower the whole process.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(10);
}

/// A thread that panicked has said so already, and what it guarded is still of use.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn joined<T>(thread: ScopedJoinHandle<T>) -> T {
    thread
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Runs `other` beside `own` if the work is `large` enough to pay for a thread, and else after it.
pub fn beside<A, B: Send>(
    large: bool,
    own: impl FnOnce() -> A,
    other: impl FnOnce() -> B + Send,
) -> (A, B) {
    if !large {
        return (own(), other());
    }
    thread::scope(|scope| {
        let other = scope.spawn(other);
        (own(), joined(other))
    })
}

/// `work` on consecutive parts of `0..count`, on all cores if it is `large` enough to pay for that.
pub fn in_parts<T: Send>(
    count: usize,
    large: bool,
    work: impl Fn(Range<usize>) -> Vec<T> + Sync,
) -> Vec<T> {
    let parts = if large { CORES.min(8) } else { 1 };
    let part = &|at: usize| work(count * at / parts..count * (at + 1) / parts);
    thread::scope(|scope| {
        let others: Vec<_> = (1..parts).map(|at| scope.spawn(move || part(at))).collect();
        let mut all = part(0);
        others
            .into_iter()
            .for_each(|other| all.extend(joined(other)));
        all
    })
}
