//! Ctrl-C and the signals like it.

use std::sync::Mutex;

use signal_hook::{
    consts::{SIGHUP, SIGINT, SIGTERM},
    iterator::Signals,
};

use crate::base::{locked, output, spawn};

static FIRST: Mutex<Option<Box<dyn FnOnce() + Send>>> = Mutex::new(None);

pub fn watch() {
    let signals = Signals::new(
        [SIGINT, SIGTERM, SIGHUP]
            .into_iter()
            .filter(|&signal| signal != SIGHUP || !is_ignored(signal)),
    );
    // Without the handler a signal still ends the program, and at worst leaves a hidden partial file.
    let Ok(mut signals) = signals else { return };
    let _ = spawn("signals", move || {
        for _ in &mut signals {
            let first = locked(&FIRST).take();
            first.map_or_else(|| output::abandon_and_exit(130), |first| first());
        }
    });
}

/// As under `nohup`.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}

/// For a job that must end in order. A second signal ends the program at once.
#[cfg(feature = "wall")]
pub fn first_runs(end: impl FnOnce() + Send + 'static) {
    *locked(&FIRST) = Some(Box::new(end));
}
