//! The terminal: results on standard output, and progress and warnings on standard error.

use std::{io::Write, sync::Arc, time::Duration};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use crate::{
    base::{Progress, text::plain},
    view::Reply,
};

/// Work shorter than this shows no progress.
const TICK: Duration = Duration::from_millis(150);

pub struct Console {
    pub progress: Arc<Progress>,
    bar: ProgressBar,
}

impl Default for Console {
    fn default() -> Self {
        let style = ProgressStyle::with_template("{msg}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        Console {
            progress: Arc::default(),
            bar: ProgressBar::no_length().with_style(style),
        }
    }
}

impl Console {
    /// Shows progress from now on, if standard error is a terminal.
    pub fn watch(&self) -> &Arc<Progress> {
        let (progress, bar) = (self.progress.clone(), self.bar.clone());
        if !bar.is_hidden() {
            std::thread::spawn(move || {
                while !bar.is_finished() {
                    std::thread::sleep(TICK);
                    bar.set_message(match progress.read() {
                        Some((phase, Some(share))) => {
                            format!(
                                "{phase:10} [{:30}] {:3.0}%",
                                "#".repeat((share * 30.0) as usize),
                                share * 100.0
                            )
                        }
                        Some((phase, None)) => format!("{phase}… {} s", bar.elapsed().as_secs()),
                        None => String::new(),
                    });
                }
            });
        }
        &self.progress
    }

    pub fn close(&self) {
        self.bar.finish_and_clear();
    }

    /// `text` is already plain.
    pub fn say(&self, text: &str) {
        let _ = self.bar.suspend(|| writeln!(std::io::stderr(), "{text}"));
    }

    pub fn report(&self, reply: &Reply) {
        reply
            .warnings
            .iter()
            .for_each(|text| self.say(&format!("warning: {}", plain(text))));
        reply.notes.iter().for_each(|text| self.say(&plain(text)));
    }

    pub fn print(&self, text: &str) -> Result<()> {
        self.bar
            .suspend(|| writeln!(std::io::stdout(), "{}", text.trim_end_matches('\n')))
            .context("cannot write to standard output")
    }

    pub fn print_json(&self, value: &impl serde::Serialize) -> Result<()> {
        self.print(&serde_json::to_string_pretty(value)?)
    }
}
