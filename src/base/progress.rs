//! How far some long work has come, written by the worker and read without a lock.
//!
//! The counters are separate atomics, so a reader may see one phase with another's counts for a
//! moment. They are only ever shown.

use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};

/// A kind of long work, which users see by its name.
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

/// In the order of [`Phase`].
const PHASE_NAMES: [&str; 12] = [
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

/// Stored in place of a phase's number while no work is being done.
const IDLE: u8 = 0;

/// The state of one piece of work, shared between those who do it and those who show it.
#[derive(Default)]
pub struct Progress {
    /// The number of a [`Phase`], or [`IDLE`].
    phase: AtomicU8,
    /// In the same unit as `total`, which each phase chooses.
    done: AtomicU64,
    total: AtomicU64,
}

impl Progress {
    /// Starts a phase. A `total` of 0 means that the amount of work is not known.
    pub fn begin(&self, phase: Phase, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
        self.phase.store(phase as u8, Relaxed);
    }

    pub fn advance(&self, amount: u64) {
        self.done.fetch_add(amount, Relaxed);
    }

    /// Takes over the state that `other` has at this moment.
    pub fn copy_from(&self, other: &Progress) {
        self.done.store(other.done.load(Relaxed), Relaxed);
        self.total.store(other.total.load(Relaxed), Relaxed);
        self.phase.store(other.phase.load(Relaxed), Relaxed);
    }

    pub fn end(&self) {
        self.phase.store(IDLE, Relaxed);
    }

    /// A text such as "Reading… 40%", or none while no work is being done.
    #[cfg(feature = "wall")]
    pub fn in_words(&self) -> Option<String> {
        let (phase_name, share) = self.read()?;
        Some(match share {
            Some(share) => format!("{phase_name}… {:.0}%", share * 100.0),
            None => format!("{phase_name}…"),
        })
    }

    /// The name of the current phase, and the share of it that is finished where that is known.
    pub fn read(&self) -> Option<(&'static str, Option<f32>)> {
        let phase = self.phase.load(Relaxed);
        if phase == IDLE {
            return None;
        }
        let phase_name = PHASE_NAMES.get(usize::from(phase) - 1)?;
        let done = self.done.load(Relaxed);
        let total = self.total.load(Relaxed);
        let share = (total > 0).then(|| (done as f32 / total as f32).min(1.0));
        Some((phase_name, share))
    }
}
