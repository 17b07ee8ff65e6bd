//! The commands for metadata and colours, and what becomes of a column's uses when the column goes.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use super::Editor;
use crate::{
    analysis::{
        compare::MatchBy,
        metadata::{ColumnType, Header},
    },
    base::text::shortened,
    view::{
        command::Joining,
        snapshot::Panel,
        state::{Layout, View},
    },
};

impl Editor<'_> {
    /// With neither a path nor an option, the table is taken away.
    pub(super) fn join_metadata(&mut self, joining: &Joining) -> Result<()> {
        let Joining { path, key, header } = joining;
        if path.is_some() || *joining == Joining::default() {
            let table = self.read_table(path)?;
            if table != self.view.metadata {
                self.view.column_types.clear();
            }
            self.view.metadata = table;
            self.view.metadata_key = None;
            self.view.metadata_header = Header::Auto;
        }
        ensure!(
            self.view.metadata.is_some() || (key.is_none() && header.is_none()),
            "no metadata table is loaded"
        );
        if let Some(header) = *header {
            self.view.metadata_header = header;
            // The columns may have other names now.
            self.view.metadata_key = None;
        }
        if let Some(key) = key {
            self.view.metadata_key = (!key.is_empty()).then(|| key.clone());
        }
        self.drop_unknown_columns()
    }

    /// While trees are compared, `score` means the scores of the differences, unless there is such
    /// a column.
    pub(super) fn color_by(&mut self, column: &Option<String>, column_type: Option<ColumnType>) {
        let snapshot = self.snapshot;
        match column {
            Some(name)
                if name == "score"
                    && snapshot.comparison.is_some()
                    && !snapshot.fields.contains(name) =>
            {
                self.view.compare.scores = true;
            }
            Some(name) => {
                self.choose_type(name, column_type);
                self.view.color_by = column.clone();
            }
            None => self.view.color_by = None,
        }
    }

    /// A strip that is there goes to the end, unless only its type is changed.
    pub(super) fn add_strip(&mut self, column: &str, column_type: Option<ColumnType>) {
        self.choose_type(column, column_type);
        if column_type.is_none() || self.place_of_strip(column).is_none() {
            self.remove_strip(column);
            self.view.strips.push(column.into());
        }
    }

    pub(super) fn remove_strip(&mut self, column: &str) {
        if let Some(place) = self.place_of_strip(column) {
            self.view.strips.remove(place);
        }
    }

    fn place_of_strip(&self, column: &str) -> Option<usize> {
        let name = self.snapshot.field_name(column);
        let mut strips = self.view.strips.iter();
        strips.position(|strip| self.snapshot.field_name(strip) == name)
    }

    fn choose_type(&mut self, column: &str, column_type: Option<ColumnType>) {
        let name = self.snapshot.field_name(column);
        match column_type {
            Some(ColumnType::Auto) => self.view.column_types.remove(name),
            Some(chosen) => self.view.column_types.insert(name.into(), chosen),
            None => None,
        };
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
