//! A view with its open files and its history.
//!
//! A command edits a copy of the view, which replaces the present one only once it has been
//! resolved. So a command changes the view whole or not at all. Undo keeps whole views, which are
//! small, and no command needs an inverse.

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::{
    command::Command,
    edit::{self, Editor, Opening, Reply},
    resolve::Workspace,
    snapshot::Snapshot,
    state::View,
};
use crate::base::Progress;

/// The most steps of undo.
const MOST_STEPS: usize = 1000;
/// The most panels over all steps of undo. It bounds the memory for a stack of thousands of trees.
const MOST_PANELS_IN_HISTORY: usize = 300_000;

/// How a change enters the history.
#[derive(Clone, Copy, PartialEq, Eq)]
enum UndoStep {
    New,
    /// One undo takes it back together with the change before it, as with the moves of one drag.
    SameAsLast,
}

/// The view that commands change, and the snapshot that it comes to.
#[derive(Default)]
pub struct Session {
    workspace: Workspace,
    snapshot: Arc<Snapshot>,
    /// The views that undo goes back to, the latest last.
    past: Vec<View>,
    /// The views that redo goes on to, the next one last.
    future: Vec<View>,
}

impl Session {
    pub fn new(progress: Arc<Progress>) -> Session {
        Session {
            workspace: Workspace::new(progress),
            ..Session::default()
        }
    }

    /// Says whether the pictures will be bare. In those, the colour of a new group does not depend
    /// on a legend or a comparison.
    pub fn set_bare(&mut self, is_bare: bool) {
        self.workspace.is_bare = is_bare;
    }

    pub fn snapshot(&self) -> &Arc<Snapshot> {
        &self.snapshot
    }

    /// Replaces the view by one of other files.
    pub fn open(&mut self, opening: &Opening) -> Result<Reply> {
        self.change(UndoStep::New, |editor| editor.open(opening))
    }

    /// Parses and runs one line of the command language.
    pub fn run(&mut self, line: &str) -> Result<Reply> {
        self.apply(&line.parse()?)
    }

    pub fn apply(&mut self, command: &Command) -> Result<Reply> {
        self.apply_as(UndoStep::New, command)
    }

    /// As [`Session::apply`], but one undo takes back this command together with the one before it.
    pub fn apply_in_same_step(&mut self, command: &Command) -> Result<Reply> {
        self.apply_as(UndoStep::SameAsLast, command)
    }

    fn apply_as(&mut self, step: UndoStep, command: &Command) -> Result<Reply> {
        match command {
            Command::Undo => return self.undo(),
            Command::Redo => return self.redo(),
            Command::Open { .. } => {}
            _ => ensure!(!self.snapshot.panels.is_empty(), "no tree is open"),
        }
        let mut reply = self.change(step, |editor| editor.run(command))?;
        edit::report(command, &self.snapshot, &mut reply);
        Ok(reply)
    }

    fn change(
        &mut self,
        step: UndoStep,
        edit: impl FnOnce(&mut Editor) -> Result<()>,
    ) -> Result<Reply> {
        let mut view = self.snapshot.view.clone();
        let mut reply = Reply::default();
        let edited = edit(&mut Editor::new(
            &mut view,
            &self.snapshot,
            &mut reply,
            &mut self.workspace,
        ));
        let resolved = edited.and_then(|()| self.workspace.resolve(&view));
        self.workspace.progress.end();
        let snapshot = resolved?;
        if view != self.snapshot.view {
            let had_trees = !self.snapshot.panels.is_empty();
            if had_trees && (step == UndoStep::New || self.past.is_empty()) {
                self.past.push(self.snapshot.view.clone());
                self.forget_oldest_steps();
            }
            self.future.clear();
        }
        self.publish(snapshot);
        Ok(reply)
    }

    /// Keeps the history within its limits, but always keeps one step.
    fn forget_oldest_steps(&mut self) {
        let mut kept = 0;
        let mut panels = 0;
        for view in self.past.iter().rev().take(MOST_STEPS) {
            panels += view.panels.len();
            if panels > MOST_PANELS_IN_HISTORY {
                break;
            }
            kept += 1;
        }
        self.past.drain(..self.past.len() - kept.max(1));
    }

    fn undo(&mut self) -> Result<Reply> {
        let Some(view) = self.past.last() else {
            return Ok(Reply::warning("there is nothing to undo"));
        };
        let snapshot = self.workspace.resolve(view)?;
        self.past.pop();
        self.future.push(self.snapshot.view.clone());
        self.publish(snapshot);
        Ok(Reply::default())
    }

    fn redo(&mut self) -> Result<Reply> {
        let Some(view) = self.future.last() else {
            return Ok(Reply::warning("there is nothing to redo"));
        };
        let snapshot = self.workspace.resolve(view)?;
        self.future.pop();
        self.past.push(self.snapshot.view.clone());
        self.publish(snapshot);
        Ok(Reply::default())
    }

    fn publish(&mut self, mut snapshot: Snapshot) {
        snapshot.can_undo = !self.past.is_empty();
        snapshot.can_redo = !self.future.is_empty();
        self.snapshot = Arc::new(snapshot);
    }
}
