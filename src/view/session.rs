//! A view with its open files and its history. A command changes it whole or not at all.

use std::{path::PathBuf, sync::Arc};

use anyhow::{Result, ensure};

use super::{
    Command, Opening, SEARCH, Snapshot, View,
    command::{Differences, Motif},
    comparing, groups,
    layouts::alignment::{DIFFERING, MOTIF},
    library::Library,
    memo::Memo,
    opening::SHOWN_UNASKED,
    resolve::resolve,
};
use crate::base::{Progress, Size, text::Count};

/// Steps of undo.
const HISTORY: usize = 1000;
/// Over all steps. It bounds the memory for a stack of thousands of trees.
const HISTORY_PANELS: usize = 300_000;

#[derive(Debug, Default)]
pub struct Reply {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub effect: Option<Effect>,
}

/// What a command leaves to whoever holds the session.
#[derive(Debug, PartialEq)]
pub enum Effect {
    Picture {
        path: PathBuf,
        size: Option<Size>,
        scale: Option<f64>,
    },
    /// For the clipboard or standard output.
    Text(String),
}

#[derive(Default)]
pub struct Session {
    pub(super) library: Library,
    pub(super) progress: Arc<Progress>,
    memo: Memo,
    pub(super) snapshot: Arc<Snapshot>,
    past: Vec<View>,
    future: Vec<View>,
}

impl Session {
    pub fn new(progress: Arc<Progress>) -> Session {
        Session {
            progress,
            ..Session::default()
        }
    }

    pub fn snapshot(&self) -> &Arc<Snapshot> {
        &self.snapshot
    }

    pub fn open(&mut self, opening: &Opening) -> Result<Reply> {
        self.change(false, |session, view, reply| {
            session.load(view, opening, reply)
        })
    }

    pub fn run(&mut self, line: &str) -> Result<Reply> {
        self.apply(&line.parse()?, false)
    }

    /// With `merge`, one undo takes back this command together with the one before it.
    pub fn apply(&mut self, command: &Command, merge: bool) -> Result<Reply> {
        if let Command::Undo | Command::Redo = command {
            return self.travel(*command == Command::Undo);
        }
        ensure!(
            !self.snapshot.panels.is_empty() || matches!(command, Command::Open { .. }),
            "no tree is open"
        );
        let mut reply = self.change(merge, |session, view, reply| {
            session.edit(view, command, reply)
        })?;
        match command {
            Command::Search(search) => groups::report(
                &self.snapshot,
                search.group.as_deref().unwrap_or(SEARCH),
                &mut reply,
            ),
            Command::Motif(Motif { text, cells, .. }) if !text.is_empty() => groups::report_cells(
                &self.snapshot,
                cells.group(MOTIF.0),
                ["hit", "hits"],
                &mut reply,
            ),
            Command::Differences(Differences { cells, .. }) => groups::report_cells(
                &self.snapshot,
                cells.group(DIFFERING.0),
                ["cell differs", "cells differ"],
                &mut reply,
            ),
            Command::Consensus { .. } => {
                for consensus in self.snapshot.consensus.iter() {
                    reply.notes.push(consensus.in_words());
                    reply.warnings.extend_from_slice(&consensus.common.account);
                }
            }
            Command::Metadata { .. } => {
                for shown in self.snapshot.panels.iter().take(SHOWN_UNASKED) {
                    let Some(join) = &shown.join else { continue };
                    let list = if join.matched_rows == 0 {
                        &mut reply.warnings
                    } else {
                        &mut reply.notes
                    };
                    list.push(format!("{}: {}", shown.title, join.report(&shown.original)));
                }
            }
            Command::Next { group: Some(group) } | Command::Previous { group: Some(group) }
                if comparing::is_reserved(group) =>
            {
                reply
                    .notes
                    .extend(comparing::describe_selection(&self.snapshot));
            }
            Command::Untangle { .. } => {
                let counts = self.snapshot.crossings.map(|counts| counts.map(Count));
                reply.notes.extend(counts.map(|[before, after]| {
                    format!("{before} crossings before untangling, and {after} after")
                }));
            }
            _ => {}
        }
        Ok(reply)
    }

    pub(super) fn change(
        &mut self,
        merge: bool,
        edit: impl FnOnce(&mut Self, &mut View, &mut Reply) -> Result<()>,
    ) -> Result<Reply> {
        let (mut view, mut reply) = (self.snapshot.view.clone(), Reply::default());
        let result = edit(self, &mut view, &mut reply).and_then(|()| self.resolve(&view));
        self.progress.end();
        let snapshot = result?;
        if view != self.snapshot.view {
            if !self.snapshot.panels.is_empty() && (!merge || self.past.is_empty()) {
                self.past.push(self.snapshot.view.clone());
                let mut panels = 0;
                let fits = |view: &&View| {
                    panels += view.panels.len();
                    panels <= HISTORY_PANELS
                };
                let kept = self
                    .past
                    .iter()
                    .rev()
                    .take(HISTORY)
                    .take_while(fits)
                    .count()
                    .max(1);
                self.past.drain(..self.past.len() - kept);
            }
            self.future.clear();
        }
        self.publish(snapshot);
        Ok(reply)
    }

    fn travel(&mut self, back: bool) -> Result<Reply> {
        let Some(view) = if back {
            self.past.last()
        } else {
            self.future.last()
        }
        .cloned() else {
            let warning = format!("there is nothing to {}", if back { "undo" } else { "redo" });
            return Ok(Reply {
                warnings: vec![warning],
                ..Reply::default()
            });
        };
        let snapshot = self.resolve(&view)?;
        let (from, to) = if back {
            (&mut self.past, &mut self.future)
        } else {
            (&mut self.future, &mut self.past)
        };
        from.pop();
        to.push(self.snapshot.view.clone());
        self.publish(snapshot);
        Ok(Reply::default())
    }

    pub(super) fn resolve(&mut self, view: &View) -> Result<Snapshot> {
        resolve(view, &self.library, &mut self.memo, &self.progress)
    }

    fn publish(&mut self, snapshot: Snapshot) {
        self.snapshot = Arc::new(Snapshot {
            can_undo: !self.past.is_empty(),
            can_redo: !self.future.is_empty(),
            ..snapshot
        });
    }
}
