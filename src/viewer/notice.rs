//! Messages for the user. They go to a page as JSON, so their serde names must not change.

use serde::Serialize;

/// Where a command came from, so that what it has to say is shown in that place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Origin {
    /// Any source that has no place of its own for messages.
    Anywhere,
    /// The search box.
    Search,
}

/// How serious a notice is, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    Note,
    Warning,
    Error,
}

/// A message for the user, from a command or from drawing.
#[derive(Clone, Debug, Serialize)]
pub struct Notice {
    pub origin: Origin,
    pub level: Level,
    pub text: String,
}

impl Notice {
    /// The notice as it is printed on a terminal.
    pub fn terminal_line(&self) -> String {
        match self.level {
            Level::Note => self.text.clone(),
            Level::Warning | Level::Error => format!("warning: {}", self.text),
        }
    }
}
