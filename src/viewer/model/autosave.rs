//! Decides when the view is saved against a crash, and in which file.
//!
//! The file itself is [`RecoveryFile`]'s. It is named after the files that are open, so it must be
//! exchanged when others are opened. Saving is put off for a moment, so that the many commands of a
//! gesture share one write.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use super::SharedState;
use crate::{
    base::{locked, text::plain_lines},
    view::{
        Session, View,
        recovery::{CrashedView, RecoveryFile},
    },
    viewer::{Level, Notice, Origin},
};

/// The most work that a crash can lose.
const MAX_SAVE_DELAY: Duration = Duration::from_millis(500);

const RECOVERED_WARNING: &str =
    "Recovered the view of a treewall that did not close normally. Undo discards it.";

/// The commands' thread's record of what is being saved, and by when.
pub struct Autosave {
    shared: Arc<Mutex<SharedState>>,
    /// While this is false, no file is taken to save the view in.
    pub is_enabled: bool,
    /// The paths of the files that the recovery file is named after. Standard input has none.
    named_after: Vec<Option<PathBuf>>,
    /// When the view must next be saved. None if no request has run since the last time.
    deadline: Option<Instant>,
}

impl Autosave {
    /// It is disabled, and its first save is due at once.
    pub(super) fn new(shared: Arc<Mutex<SharedState>>) -> Autosave {
        Autosave {
            shared,
            is_enabled: false,
            named_after: Vec::new(),
            deadline: Some(Instant::now()),
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Notes that the view may have changed. A deadline that is set already is not put off.
    pub fn schedule(&mut self) {
        if self.deadline.is_none() {
            self.deadline = Some(Instant::now() + MAX_SAVE_DELAY);
        }
    }

    pub fn save_if_due(&mut self, view: &View) {
        if let Some(deadline) = self.deadline
            && deadline <= Instant::now()
        {
            self.deadline = None;
            if let Some(recovery) = &locked(&self.shared).recovery {
                recovery.save(view);
            }
        }
    }

    /// Takes another recovery file if the session has opened other files. That one may hold lost
    /// work, and the warning says if it was restored or could not be.
    pub fn follow_open_files(
        &mut self,
        session: &mut Session,
        crashed_view: CrashedView,
    ) -> Option<Notice> {
        let view = &session.snapshot().view;
        if !self.is_enabled || self.is_named_after_files_of(view) {
            return None;
        }
        self.named_after = view.files.iter().map(|file| file.path.clone()).collect();
        let recovery = RecoveryFile::claim(view, crashed_view);
        let warning = recovery
            .as_ref()
            .and_then(|recovery| restore(recovery, session));
        locked(&self.shared).replace_recovery(recovery);
        warning
    }

    /// Files that were added later do not count, since the same start must find the recovery file.
    fn is_named_after_files_of(&self, view: &View) -> bool {
        let paths = view.files.iter().map(|file| &file.path);
        !self.named_after.is_empty() && paths.take(self.named_after.len()).eq(&self.named_after)
    }
}

/// Applies the view that a crash has left in the file, if any, and returns what to tell the user.
fn restore(recovery: &RecoveryFile, session: &mut Session) -> Option<Notice> {
    let text = match recovery.restore(session) {
        Ok(false) => return None,
        Ok(true) => RECOVERED_WARNING.to_owned(),
        Err(error) => plain_lines(&format!("{error:#}")),
    };
    Some(Notice {
        origin: Origin::Anywhere,
        level: Level::Warning,
        text,
    })
}
