//! Ctrl-C and the signals like it.
//!
//! A thread waits for the signals, so what it does on one is ordinary code. It removes unfinished
//! output and exits, unless the running job has asked to be told instead.

use std::sync::Mutex;

use signal_hook::{
    consts::{SIGHUP, SIGINT, SIGTERM},
    iterator::Signals,
};

use crate::base::{locked, output, spawn};

/// The status that shells give a program that Ctrl-C has ended: 128 plus SIGINT.
const EXIT_INTERRUPTED: i32 = 130;

/// What the next signal runs in place of ending the program.
static SHUTDOWN: Mutex<Option<Box<dyn FnOnce() + Send>>> = Mutex::new(None);

/// Starts the thread that handles signals.
pub fn install_handler() {
    let mut handled = vec![SIGINT, SIGTERM];
    // `nohup` ignores SIGHUP, and a handler would undo that.
    if !is_ignored(SIGHUP) {
        handled.push(SIGHUP);
    }
    // Without the handler a signal still ends the program, and at worst leaves a hidden partial
    // file.
    if let Ok(signals) = Signals::new(handled) {
        let _ = spawn("signals", move || handle_signals(signals));
    }
}

/// Makes the first signal run `shutdown`, for a job that must end in order. A second signal ends
/// the program at once.
#[cfg(feature = "wall")]
pub fn on_first_signal(shutdown: impl FnOnce() + Send + 'static) {
    *locked(&SHUTDOWN) = Some(Box::new(shutdown));
}

fn handle_signals(mut signals: Signals) {
    for _signal in &mut signals {
        // Taking it in a statement of its own releases the lock before it runs.
        let shutdown = locked(&SHUTDOWN).take();
        match shutdown {
            Some(shutdown) => shutdown(),
            None => output::abandon_and_exit(EXIT_INTERRUPTED),
        }
    }
}

/// Whether this process ignores the signal. It is false on a system without `/proc`.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored_mask = status.lines().find_map(|line| {
        let hex_digits = line.strip_prefix("SigIgn:")?.trim();
        u64::from_str_radix(hex_digits, 16).ok()
    });
    // The lowest bit stands for signal 1.
    ignored_mask.is_some_and(|mask| (mask >> (signal - 1)) & 1 == 1)
}
