//! Starting threads, and sharing work among the cores.
//!
//! Work is shared on scoped threads that are started for the call. That costs more than a small
//! task does, so each caller says whether its work is large.

use std::{
    ops::Range,
    sync::{LazyLock, Mutex, MutexGuard, PoisonError},
    thread::{self, JoinHandle, ScopedJoinHandle},
};

use anyhow::{Context, Result};

/// How many cores this process may use. Finding that out reads several files, so it is done once.
pub static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));

/// The most threads among which one range of work is split.
const MAX_THREADS: usize = 8;

/// Starts a thread with a name.
pub fn spawn(name: &str, run: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>> {
    thread::Builder::new()
        .name(name.into())
        .spawn(run)
        .context("cannot start a thread")
}

/// Lowers the priority of this thread and of those it starts, so that a frame gets the cores first.
pub fn lower_thread_priority() {
    // On Linux a priority belongs to one thread. Elsewhere this would lower the whole process.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(10);
}

/// Locks a mutex even if it is poisoned. A thread that panicked has reported that already, and what
/// it guarded is still of use.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits for a thread's result. If the thread panicked, this one does too.
fn join_or_panic<T>(thread: ScopedJoinHandle<T>) -> T {
    thread
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Runs `first` on this thread. `second` runs meanwhile on another if the work is large enough to
/// pay for a thread, and otherwise afterwards on this one.
pub fn run_both<A, B: Send>(
    is_large: bool,
    first: impl FnOnce() -> A,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if !is_large {
        return (first(), second());
    }
    thread::scope(|scope| {
        let second_thread = scope.spawn(second);
        let first_result = first();
        (first_result, join_or_panic(second_thread))
    })
}

/// Runs `work` on consecutive ranges that cover `0..count`, and joins its results in order. There
/// is a range for each core if the work is large enough to pay for threads, and otherwise one.
pub fn split_among_cores<T: Send>(
    count: usize,
    is_large: bool,
    work: impl Fn(Range<usize>) -> Vec<T> + Sync,
) -> Vec<T> {
    let part_count = if is_large { CORES.min(MAX_THREADS) } else { 1 };
    let run_part = &|part: usize| work(count * part / part_count..count * (part + 1) / part_count);
    thread::scope(|scope| {
        let mut threads = Vec::new();
        for part in 1..part_count {
            threads.push(scope.spawn(move || run_part(part)));
        }
        let mut results = run_part(0);
        for thread in threads {
            results.extend(join_or_panic(thread));
        }
        results
    })
}
