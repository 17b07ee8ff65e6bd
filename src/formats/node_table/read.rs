//! Reads a table of nodes. Its rows are in preorder, so each parent is on the path from the root to
//! the last row, and no index of ids is needed.

use std::{borrow::Cow, mem::take};

use anyhow::Result;

use super::{ATTRIBUTE_MARK, COMMENTS_TITLE, FIXED_TITLES, TREE_COMMENTS_TITLE};
use crate::{
    formats::{
        limits,
        sink::{PlaceInFile, TreeSink},
        table::{Row, RowReader},
    },
    store::{
        Draft, Label, NodeId,
        note::{are_comments, push_attribute, unescaped},
    },
};

// These are places among the `FIXED_TITLES`.
const NODE_COLUMN: usize = 1;
const PARENT_COLUMN: usize = 2;
const NAME_COLUMN: usize = 3;
const LENGTH_COLUMN: usize = 4;
const SUPPORT_COLUMN: usize = 5;

/// A node on the path from the root to the last row's node.
struct Ancestor {
    /// What the table calls it.
    id_in_table: String,
    node: NodeId,
}

/// Reads the rows below the `header`. Each row with no parent starts a tree.
pub fn import(reader: &mut RowReader, header: &[String], sink: &mut TreeSink) -> Result<()> {
    let mut draft = Draft::default();
    let mut path: Vec<Ancestor> = Vec::new();
    let mut scratch = String::new();
    while reader.advance_within(header.len())? {
        let row = reader.row();
        let parent_id = row.cell(PARENT_COLUMN);
        let is_root = parent_id.is_empty();
        if is_root && draft.len() > 0 {
            sink.add_tree(take(&mut draft), PlaceInFile::MoreMayFollow)?;
            path.clear();
        }
        while path
            .last()
            .is_some_and(|last| last.id_in_table != parent_id)
        {
            path.pop();
        }
        if path.is_empty() && !is_root {
            return Err(reader.error(
                "this node does not follow its parent or its parent's other children; \
                 to read rows in any order, give --columns id=node,parent=parent",
            ));
        }
        if draft.len() >= *limits::MAX_IMPORTED_NODES {
            return Err(reader.error(limits::too_many_nodes()));
        }

        let node = draft.add(path.last().map_or(NodeId::ROOT, |parent| parent.node));
        path.push(Ancestor {
            id_in_table: row.cell(NODE_COLUMN).into(),
            node,
        });
        let length = row.branch_length(LENGTH_COLUMN);
        draft.set_length(node, length.map_err(|cause| reader.error(cause))?);
        read_label(row, &mut draft, node, &mut scratch);
        read_further_columns(row, header, &mut draft, node, &mut scratch);
    }
    if draft.len() > 0 {
        sink.add_tree(draft, PlaceInFile::Last)?;
    }
    Ok(())
}

/// `label` is scratch space.
fn read_label(row: &Row, draft: &mut Draft, node: NodeId, label: &mut String) {
    let parts = Label {
        name: &decode_cell(row.cell(NAME_COLUMN)),
        support: &decode_cell(row.cell(SUPPORT_COLUMN)),
    };
    label.clear();
    parts.write(label);
    draft.set_label(node, label.as_bytes());
}

/// Reads the taxon, the attributes and the comments. `attributes` is scratch space.
fn read_further_columns(
    row: &Row,
    header: &[String],
    draft: &mut Draft,
    node: NodeId,
    attributes: &mut String,
) {
    attributes.clear();
    for (title, cell) in header.iter().zip(row.cells()).skip(FIXED_TITLES.len()) {
        if cell.is_empty() {
            continue;
        }
        let title = decode_cell(title);
        let value = decode_cell(cell);
        if title == COMMENTS_TITLE && are_comments(&value) {
            // The attributes so far go first, so that the note keeps the order of the columns.
            draft.add_note(node, attributes.as_bytes());
            attributes.clear();
            draft.add_note(node, value.as_bytes());
        } else if title == TREE_COMMENTS_TITLE && are_comments(&value) {
            draft.preamble = value.into();
        } else {
            let is_part_of_taxon = draft.set_taxon_value(node, &title, &value);
            if !is_part_of_taxon {
                let key = title.strip_prefix(ATTRIBUTE_MARK).unwrap_or(&title);
                push_attribute(attributes, key, &value);
            }
        }
    }
    draft.add_note(node, attributes.as_bytes());
}

/// Takes off the apostrophe that guards a cell from spreadsheets, and undoes the escapes.
fn decode_cell(cell: &str) -> Cow<'_, str> {
    unescaped(cell.strip_prefix('\'').unwrap_or(cell))
}
