//! What `treewall info --metadata` adds: how a table joins the trees, and its columns' types.

use std::{fmt::Write, path::Path, sync::Arc};

use anyhow::Result;
use serde::Serialize;

use super::write_remarks;
use crate::{
    analysis::metadata::{
        ChosenTypes, ColumnType, Fields, JoinReport, JoinedTree, Metadata, TableJoin, TypedField,
    },
    base::{
        Progress,
        text::{counted, plain},
    },
    cli::options::JoinOptions,
    formats::{
        Dataset,
        source::{self, ReadContext},
        table::Table,
    },
};

/// Of a large set of trees, the leaves of only so many are asked for the columns' values.
const MOST_TREES_ASKED_FOR_VALUES: usize = 16;

/// A table as it is joined to a file's trees. The fields' names are keys of `info --json`.
#[derive(Serialize)]
pub struct MetadataInfo {
    #[serde(skip)]
    title: String,
    rows: usize,
    header: bool,
    /// One for each tree.
    joins: Vec<JoinInfo>,
    /// The same in words.
    #[serde(skip)]
    join_notes: Vec<String>,
    columns: Vec<ColumnInfo>,
    assumed: Vec<String>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct JoinInfo {
    key: String,
    matched_rows: usize,
    matched_leaves: usize,
    repeated_rows: usize,
    rival: Option<String>,
}

#[derive(Serialize)]
struct ColumnInfo {
    name: String,
    #[serde(rename = "type")]
    column_type: ColumnType,
}

impl MetadataInfo {
    pub fn new(
        path: &Path,
        options: &JoinOptions,
        dataset: &Dataset,
        progress: &Progress,
    ) -> Result<MetadataInfo> {
        let reading = ReadContext::new(progress);
        let table = Arc::new(Table::read(path, &reading)?);
        progress.end();
        let trees = || dataset.twt.trees.iter().map(|tree| &**tree);
        let header = options.header.unwrap_or_default();
        let metadata = Arc::new(Metadata::new(table, header, trees()));
        let key = options.key.as_deref().filter(|key| !key.is_empty());
        let joins = trees().map(|tree| TableJoin::new(&metadata, key, tree));
        let joins: Vec<TableJoin> = joins.collect::<Result<_>>()?;
        let titles: Vec<String> = (1..=joins.len()).map(|n| format!("tree {n}")).collect();
        let joined: Vec<JoinedTree> = trees()
            .zip(&joins)
            .zip(&titles)
            .map(|((tree, join), title)| JoinedTree { title, tree, join })
            .collect();

        let report = JoinReport::new(&joined);
        let mut info = MetadataInfo {
            title: source::display_name(path),
            rows: metadata.row_count(),
            header: metadata.has_header,
            joins: joins.iter().map(JoinInfo::of).collect(),
            join_notes: report.notes,
            columns: Vec::new(),
            assumed: [reading.take_guesses(), metadata.guesses.clone()].concat(),
            warnings: [reading.take_warnings(), report.warnings].concat(),
        };
        info.add_columns(&metadata, &joined);
        Ok(info)
    }

    fn add_columns(&mut self, metadata: &Metadata, joined: &[JoinedTree]) {
        let asked = joined.iter().take(MOST_TREES_ASKED_FOR_VALUES);
        let trees: Vec<Fields> = asked
            .map(|joined| Fields {
                tree: joined.tree,
                join: Some(joined.join),
            })
            .collect();
        for column in metadata.columns() {
            let Some(field) = TypedField::new(&trees, &column.name, &ChosenTypes::new()) else {
                continue;
            };
            let remarks = field.remarks();
            self.assumed.extend(remarks.guesses);
            self.warnings.extend(remarks.warnings);
            self.columns.push(ColumnInfo {
                name: column.name.clone(),
                column_type: field.column_type,
            });
        }
    }

    pub fn text(&self) -> Result<String> {
        let rows = counted(self.rows, "row", "rows");
        let mut text = format!("{}: metadata, {rows}\n", plain(&self.title));
        for note in &self.join_notes {
            writeln!(text, "  {}", plain(note))?;
        }
        for ColumnInfo { name, column_type } in &self.columns {
            writeln!(
                text,
                "  column \"{}\": {}",
                plain(name),
                column_type.in_words()
            )?;
        }
        write_remarks(&mut text, &self.assumed, &self.warnings)?;
        Ok(text)
    }
}

impl JoinInfo {
    fn of(join: &TableJoin) -> JoinInfo {
        JoinInfo {
            key: join.key().into(),
            matched_rows: join.matched_rows,
            matched_leaves: join.matched_leaves,
            repeated_rows: join.repeated_rows,
            rival: join.rival.as_ref().map(|rival| rival.name.clone()),
        }
    }
}
