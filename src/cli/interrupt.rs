//! Ctrl-C and the signals like it.

use std::sync::Mutex;

use crate::base::{locked, output};

static FIRST: Mutex<Option<Box<dyn FnOnce() + Send>>> = Mutex::new(None);

pub fn watch() {
    // Without the handler a signal still ends the program, and at worst leaves a hidden partial file.
    let _ = ctrlc::set_handler(|| locked(&FIRST).take().map_or_else(|| output::abandon_and_exit(130), |first| first()));
}

/// For a job that must end in order. A second signal ends the program at once.
#[cfg(feature = "wall")]
pub fn first_runs(end: impl FnOnce() + Send + 'static) {
    *locked(&FIRST) = Some(Box::new(end));
}
