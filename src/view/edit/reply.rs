//! What a command has to say, and what it leaves to be done.

use std::path::PathBuf;

use crate::base::Size;

/// The outcome of a command that has succeeded. All of its text is plain.
#[derive(Debug, Default)]
pub struct Reply {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub effect: Option<Effect>,
}

impl Reply {
    pub fn warning(text: &str) -> Reply {
        Reply {
            warnings: vec![text.into()],
            ..Reply::default()
        }
    }
}

/// What a command leaves to whoever holds the session, since the view has no painter and no
/// clipboard.
#[derive(Debug, PartialEq)]
pub enum Effect {
    /// Write the picture. What is not given is as the holder shows it.
    Picture {
        path: PathBuf,
        size: Option<Size>,
        scale: Option<f64>,
    },
    /// For the clipboard or standard output.
    Text(String),
}
