//! The terminal: results on standard output, and progress and warnings on standard error.
//!
//! Work only updates a shared [`Progress`], which a thread polls to draw the progress line. Every
//! write suspends that line, so that the two do not mix.

use std::{io::Write, sync::Arc, time::Duration};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use crate::{
    base::{Progress, text::plain},
    view::Reply,
};

/// How often the progress line is redrawn. Work shorter than this shows no progress.
const REDRAW_INTERVAL: Duration = Duration::from_millis(150);
const BAR_WIDTH_CHARS: usize = 30;

/// What a subcommand prints through.
pub struct Console {
    /// Where work reports how far it is. It is not drawn until [`Console::show_progress`] is
    /// called.
    pub progress: Arc<Progress>,
    progress_line: ProgressBar,
}

impl Default for Console {
    fn default() -> Self {
        let style = ProgressStyle::with_template("{msg}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        Console {
            progress: Arc::default(),
            progress_line: ProgressBar::no_length().with_style(style),
        }
    }
}

impl Console {
    /// Shows progress from now on, if standard error is a terminal. Returns where to report it.
    pub fn show_progress(&self) -> &Arc<Progress> {
        if !self.progress_line.is_hidden() {
            let progress = self.progress.clone();
            let line = self.progress_line.clone();
            std::thread::spawn(move || redraw_until_finished(&line, &progress));
        }
        &self.progress
    }

    /// Erases the progress line for good.
    pub fn stop_progress(&self) {
        self.progress_line.finish_and_clear();
    }

    /// Writes a line to standard error. `text` must already be [`plain`].
    pub fn eprint(&self, text: &str) {
        // There is nowhere left to report a failure.
        let _ = self
            .progress_line
            .suspend(|| writeln!(std::io::stderr(), "{text}"));
    }

    /// Writes a reply's warnings and then its notes to standard error.
    pub fn report(&self, reply: &Reply) {
        self.report_warnings(&reply.warnings);
        self.report_notes(&reply.notes);
    }

    pub fn report_warnings(&self, warnings: &[String]) {
        for warning in warnings {
            self.eprint(&format!("warning: {}", plain(warning)));
        }
    }

    pub fn report_notes(&self, notes: &[String]) {
        for note in notes {
            self.eprint(&plain(note));
        }
    }

    /// Writes a result to standard output, with exactly one newline at its end.
    pub fn print(&self, text: &str) -> Result<()> {
        self.progress_line
            .suspend(|| writeln!(std::io::stdout(), "{}", text.trim_end_matches('\n')))
            .context("cannot write to standard output")
    }

    pub fn print_json(&self, value: &impl serde::Serialize) -> Result<()> {
        self.print(&serde_json::to_string_pretty(value)?)
    }
}

fn redraw_until_finished(line: &ProgressBar, progress: &Progress) {
    while !line.is_finished() {
        std::thread::sleep(REDRAW_INTERVAL);
        line.set_message(progress_text(progress, line.elapsed()));
    }
}

/// A bar if the amount of work is known, and otherwise the time so far.
fn progress_text(progress: &Progress, elapsed: Duration) -> String {
    match progress.read() {
        Some((phase, Some(share_done))) => {
            let bar = "#".repeat((share_done * BAR_WIDTH_CHARS as f32) as usize);
            let percent = share_done * 100.0;
            format!("{phase:10} [{bar:BAR_WIDTH_CHARS$}] {percent:3.0}%")
        }
        Some((phase, None)) => format!("{phase}… {} s", elapsed.as_secs()),
        None => String::new(),
    }
}
