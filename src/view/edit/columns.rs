//! The commands for metadata and colours, and what becomes of a column's uses when the column goes.

use std::{collections::BTreeSet, path::PathBuf};

use anyhow::Result;

use super::Editor;
use crate::{
    analysis::compare::MatchBy,
    base::text::shortened,
    view::{
        snapshot::Panel,
        state::{Layout, View},
    },
};

impl Editor<'_> {
    /// With no path, the table is taken away.
    pub(super) fn join_metadata(&mut self, path: &Option<PathBuf>) -> Result<()> {
        self.view.metadata = self.read_table(path)?;
        self.drop_unknown_columns()
    }

    /// While trees are compared, `score` means the scores of the differences, unless there is such
    /// a column.
    pub(super) fn color_by(&mut self, column: &Option<String>) {
        let snapshot = self.snapshot;
        match column {
            Some(name)
                if name == "score"
                    && snapshot.comparison.is_some()
                    && !snapshot.fields.contains(name) =>
            {
                self.view.compare.scores = true;
            }
            _ => self.view.color_by.clone_from(column),
        }
    }

    /// Switches off, with a warning, each use of a column that went with a table or a tree. The
    /// view would otherwise fail to resolve, and the user could not get rid of the table.
    pub(super) fn drop_unknown_columns(&mut self) -> Result<()> {
        let mut unknown: BTreeSet<String> = self.view.used_columns().cloned().collect();
        if unknown.is_empty() {
            return Ok(());
        }
        let plain = self.workspace.resolve(&without_columns(self.view))?;
        unknown.retain(|column| !plain.panels.iter().any(|panel| has_values(panel, column)));
        for column in &unknown {
            self.reply.warnings.push(format!(
                "no shown tree has \"{}\" now, so the colours, searches and matching that used it are off",
                shortened(column, 60)
            ));
        }
        self.view.retain_columns(|column| !unknown.contains(column));
        Ok(())
    }
}

/// The same trees and table, with nothing that needs a column or is costly to resolve.
fn without_columns(view: &View) -> View {
    let mut plain = view.clone();
    plain.retain_columns(|_| false);
    plain.groups.clear();
    plain.untangle.clear();
    plain.layout = Layout::default();
    plain.compare.on = false;
    plain.compare.by = MatchBy::default();

    plain
}

fn has_values(panel: &Panel, column: &str) -> bool {
    let fields = panel.fields();
    fields
        .named(column)
        .is_ok_and(|field| panel.tree.ids().any(|id| fields.value(field, id).is_some()))
}
