//! Trees as a table with a row for each node, in preorder, and a column for each attribute.

use std::{borrow::Cow, collections::HashMap, fmt::Write};

use anyhow::{Result, ensure};

use super::{
    intake::Intake,
    limits,
    save::{Clade, Step, Text, preamble, push_number, walk},
    table::{cell, rows::Rows},
};
use crate::store::{
    Draft, Label, NodeId, TAXON_KEYS,
    note::{Attribute, are_comments, escaped, push_attribute, sorted_out, unescaped},
};

/// The first columns, by which the format is known.
pub const FIXED: [&str; 6] = ["tree", "node", "parent", "name", "length", "support"];
/// The comments of a node that no column takes, and in a root's row those before the tree.
const COMMENTS: [&str; 2] = ["comments", "tree_comments"];

/// An attribute that has the name of one of the table's own columns gets `&` in front.
fn is_own(title: &str) -> bool {
    FIXED
        .iter()
        .chain(&TAXON_KEYS)
        .chain(&COMMENTS)
        .any(|&own| own == title)
        || title.starts_with('&')
}

/// The attributes that go into columns, and the rest as comments.
fn divided(note: &str) -> (Vec<Attribute<'_>>, String) {
    let ((all, comments), mut rest, mut seen) = (
        sorted_out(note),
        String::new(),
        std::collections::HashSet::new(),
    );
    let (pairs, others): (Vec<_>, Vec<_>) = all
        .into_iter()
        .partition(|pair| !pair.1.is_empty() && seen.insert(pair.0.clone()));
    others
        .iter()
        .for_each(|(key, value)| push_attribute(&mut rest, key, value));
    (pairs, rest + &comments)
}

pub fn write(clades: &[Clade], separator: char, out: &mut Text) -> Result<()> {
    let (mut keys, mut columns, mut remarked) = (Vec::new(), HashMap::new(), false);
    for &(tree, top) in clades {
        for &id in tree.noted().iter().filter(|&&id| tree.holds(top, id)) {
            let (pairs, comments) = divided(tree.note(id));
            remarked |= !comments.is_empty();
            for (key, _) in pairs {
                columns
                    .entry(key.clone())
                    .or_insert_with(|| (keys.len(), keys.push(key)).0);
            }
        }
    }
    ensure!(
        keys.len() < limits::COLUMNS - 20,
        "the nodes have too many different attributes for a table"
    );
    let taxon: Vec<usize> = (0..TAXON_KEYS.len())
        .filter(|&at| clades.iter().any(|clade| clade.0.taxon_columns()[at]))
        .collect();
    let comments = [
        remarked,
        clades.iter().any(|&clade| !preamble(clade).is_empty()),
    ];
    let put = |text: &mut String, value: &str, numeric: bool| {
        text.push(separator);
        let value = escaped(value, "");
        match value.strip_prefix('\'') {
            _ if numeric && value.parse::<f64>().is_ok_and(f64::is_finite) => text.push_str(&value),
            Some(rest) => text.push_str(&cell(&format!("&#39;{rest}"), separator)),
            None => text.push_str(&cell(&value, separator)),
        }
    };
    out.text.push_str(&FIXED.join(&separator.to_string()));
    taxon
        .iter()
        .for_each(|&at| put(&mut out.text, TAXON_KEYS[at], false));
    keys.iter().for_each(|key| {
        put(
            &mut out.text,
            &[if is_own(key) { "&" } else { "" }, key].concat(),
            false,
        )
    });
    (0..2)
        .filter(|&at| comments[at])
        .for_each(|at| put(&mut out.text, COMMENTS[at], false));
    for (number, &clade @ (tree, top)) in (1..).zip(clades) {
        walk(tree, top, out, |text, step| {
            let Step::Enter { id, .. } = step else { return };
            let _ = write!(text, "\n{number}{separator}{}{separator}", id.0 - top.0);
            let _ = tree
                .parent(id)
                .filter(|_| id != top)
                .map(|parent| write!(text, "{}", parent.0.saturating_sub(top.0)));
            put(text, tree.name(id), false);
            text.push(separator);
            tree.length(id)
                .into_iter()
                .for_each(|length| push_number(length, text));
            put(text, tree.label(id).support, true);
            taxon
                .iter()
                .for_each(|&at| put(text, tree.taxon_value(id, at), at == 0));
            let ((pairs, rest), mut values) = (divided(tree.note(id)), vec![""; keys.len()]);
            pairs
                .iter()
                .filter_map(|(key, value)| Some((columns.get(key)?, value)))
                .for_each(|(&at, value)| values[at] = value);
            values.into_iter().for_each(|value| put(text, value, true));
            let own = [&*rest, if id == top { preamble(clade) } else { "" }];
            (0..2)
                .filter(|&at| comments[at])
                .for_each(|at| put(text, own[at], false));
        })?;
    }
    out.text.push('\n');
    Ok(())
}

fn read_cell(cell: &str) -> Cow<'_, str> {
    unescaped(cell.strip_prefix('\'').unwrap_or(cell))
}

/// After the header.
pub fn import(rows: &mut Rows, header: &[String], intake: &mut Intake) -> Result<()> {
    let (mut draft, mut path) = (Draft::default(), Vec::new());
    let (mut note, mut label) = (String::new(), String::new());
    while rows.advance_within(header.len())? {
        let row = &rows.row;
        if row.cell(2).is_empty() && draft.len() > 0 {
            intake.add(std::mem::take(&mut draft), false)?;
            path.clear();
        }
        while path
            .pop_if(|above: &mut (String, NodeId)| above.0 != row.cell(2))
            .is_some()
        {}
        if path.is_empty() != row.cell(2).is_empty() {
            let hint = "to read rows in any order, give --columns id=node,parent=parent";
            return Err(rows.error(format!(
                "this node does not follow its parent or its parent's other children; {hint}"
            )));
        } else if draft.len() >= *limits::NODES {
            return Err(rows.error(limits::too_many_nodes()));
        }
        let node = draft.add(path.last().map_or(NodeId::ROOT, |above| above.1));
        path.push((row.cell(1).into(), node));
        draft.set_length(node, row.length(4).map_err(|cause| rows.error(cause))?);
        label.clear();
        Label {
            name: &read_cell(row.cell(3)),
            support: &read_cell(row.cell(5)),
        }
        .write(&mut label);
        draft.set_label(node, label.as_bytes());
        note.clear();
        for (title, value) in header
            .iter()
            .zip(row.cells())
            .skip(FIXED.len())
            .filter(|pair| !pair.1.is_empty())
        {
            let (title, value) = (read_cell(title), read_cell(value));
            match COMMENTS
                .iter()
                .position(|&own| own == title)
                .filter(|_| are_comments(&value))
            {
                Some(0) => {
                    draft.add_note(node, std::mem::take(&mut note).as_bytes());
                    draft.add_note(node, value.as_bytes());
                }
                Some(_) => draft.preamble = value.into(),
                None if draft.set_taxon_value(node, &title, &value) => {}
                None => {
                    push_attribute(&mut note, title.strip_prefix('&').unwrap_or(&title), &value)
                }
            }
        }
        draft.add_note(node, note.as_bytes());
    }
    if draft.len() > 0 {
        intake.add(draft, true)
    } else {
        Ok(())
    }
}
