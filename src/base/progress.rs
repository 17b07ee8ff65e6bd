//! How far some long work has come, written by the worker and read without a lock.

use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};

#[derive(Clone, Copy)]
pub enum Phase {
    Reading = 1,
    Generating,
    Indexing,
    Verifying,
    Writing,
    Drawing,
    Reshaping,
    Comparing,
    Matching,
    Untangling,
    Searching,
    #[cfg_attr(not(feature = "wall"), allow(dead_code))]
    Fetching,
}

const NAMES: [&str; 12] = [
    "Reading",
    "Generating",
    "Indexing",
    "Verifying",
    "Writing",
    "Drawing",
    "Reshaping",
    "Comparing",
    "Matching",
    "Untangling",
    "Searching",
    "Fetching",
];

#[derive(Default)]
pub struct Progress {
    phase: AtomicU8,
    done: AtomicU64,
    total: AtomicU64,
}

impl Progress {
    /// A `total` of 0 means that the amount is not known.
    pub fn begin(&self, phase: Phase, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
        self.phase.store(phase as u8, Relaxed);
    }

    pub fn advance(&self, amount: u64) {
        self.done.fetch_add(amount, Relaxed);
    }

    /// Shows what another is showing.
    pub fn mirror(&self, other: &Progress) {
        self.done.store(other.done.load(Relaxed), Relaxed);
        self.total.store(other.total.load(Relaxed), Relaxed);
        self.phase.store(other.phase.load(Relaxed), Relaxed);
    }

    pub fn end(&self) {
        self.phase.store(0, Relaxed);
    }

    /// "Reading… 40%".
    #[cfg(feature = "wall")]
    pub fn in_words(&self) -> Option<String> {
        let (phase, share) = self.read()?;
        Some(format!(
            "{phase}…{}",
            share.map_or(String::new(), |share| format!(" {:.0}%", share * 100.0))
        ))
    }

    /// What is being done, and the share that is finished where that is known.
    pub fn read(&self) -> Option<(&'static str, Option<f32>)> {
        let name = NAMES.get(usize::from(self.phase.load(Relaxed)).checked_sub(1)?)?;
        let (done, total) = (self.done.load(Relaxed), self.total.load(Relaxed));
        Some((
            name,
            (total > 0).then(|| (done as f32 / total as f32).min(1.0)),
        ))
    }
}
