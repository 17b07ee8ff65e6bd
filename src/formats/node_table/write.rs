//! Writes a table of nodes, in two passes: the first finds the columns, and the second fills them.

use std::{
    borrow::Cow,
    collections::{HashMap, HashSet},
    fmt::Write,
};

use anyhow::{Result, ensure};

use super::{ATTRIBUTE_MARK, COMMENTS_TITLE, FIXED_TITLES, TREE_COMMENTS_TITLE};
use crate::{
    formats::{
        limits,
        save::{Clade, Step, TextOutput, preamble, push_number, walk},
        table::text_cell,
    },
    store::{
        NodeId, TaxonKey,
        note::{Attribute, escaped, push_attribute, split_note},
    },
};

/// Leaves room for the table's own columns, so that it can be read back.
const ATTRIBUTE_LIMIT: usize = limits::MAX_COLUMNS - 20;

/// Writes one table for all `clades`. Trees are numbered from 1, and the nodes of each from 0.
pub fn write(clades: &[Clade], separator: char, out: &mut TextOutput) -> Result<()> {
    let layout = TableLayout::for_clades(clades, separator)?;
    layout.write_header(&mut out.text);
    for (tree_number, &clade) in (1..).zip(clades) {
        let Clade { tree, top } = clade;
        walk(tree, top, out, |text, step| {
            if let Step::Enter { id, .. } = step {
                layout.write_row(text, tree_number, clade, id);
            }
        })?;
    }
    out.text.push('\n');
    Ok(())
}

/// A node's comments, divided among the table's columns.
struct DividedNote<'a> {
    /// Those that go into a column each. They have a value, and are the first of their key.
    attributes: Vec<Attribute<'a>>,
    /// All else, written as comments.
    comments: String,
}

impl<'a> DividedNote<'a> {
    fn new(note: &'a str) -> Self {
        let parts = split_note(note);
        let mut attributes = Vec::new();
        let mut comments = String::new();
        let mut seen_keys = HashSet::new();
        for attribute in parts.attributes {
            if !attribute.value.is_empty() && seen_keys.insert(attribute.key.clone()) {
                attributes.push(attribute);
            } else {
                push_attribute(&mut comments, &attribute.key, &attribute.value);
            }
        }
        comments.push_str(&parts.other_comments);
        DividedNote {
            attributes,
            comments,
        }
    }
}

/// The separator, and the columns that follow the fixed ones.
struct TableLayout<'a> {
    separator: char,
    /// Those for which some tree has a value.
    taxon_keys: Vec<TaxonKey>,
    /// In the order in which they first occur.
    attribute_keys: Vec<Cow<'a, str>>,
    /// Each key's place in `attribute_keys`.
    attribute_index: HashMap<Cow<'a, str>, usize>,
    has_comments: bool,
    has_tree_comments: bool,
}

impl<'a> TableLayout<'a> {
    fn for_clades(clades: &[Clade<'a>], separator: char) -> Result<Self> {
        let any_tree_has =
            |&key: &TaxonKey| clades.iter().any(|clade| clade.tree.has_taxon_column(key));
        let mut layout = TableLayout {
            separator,
            taxon_keys: TaxonKey::ALL.into_iter().filter(any_tree_has).collect(),
            attribute_keys: Vec::new(),
            attribute_index: HashMap::new(),
            has_comments: false,
            has_tree_comments: clades.iter().any(|&clade| !preamble(clade).is_empty()),
        };
        for &Clade { tree, top } in clades {
            for &node in tree
                .nodes_with_notes()
                .iter()
                .filter(|&&node| tree.clade_contains(top, node))
            {
                layout.add_columns_for(DividedNote::new(tree.note(node)));
            }
        }
        ensure!(
            layout.attribute_keys.len() < ATTRIBUTE_LIMIT,
            "the nodes have too many different attributes for a table"
        );
        Ok(layout)
    }

    fn add_columns_for(&mut self, note: DividedNote<'a>) {
        self.has_comments |= !note.comments.is_empty();
        for Attribute { key, .. } in note.attributes {
            if !self.attribute_index.contains_key(&key) {
                let index = self.attribute_keys.len();
                self.attribute_index.insert(key.clone(), index);
                self.attribute_keys.push(key);
            }
        }
    }

    fn write_header(&self, text: &mut String) {
        text.push_str(&FIXED_TITLES.join(&self.separator.to_string()));
        for &key in &self.taxon_keys {
            self.push_text(text, key.name());
        }
        for key in &self.attribute_keys {
            if needs_attribute_mark(key) {
                self.push_text(text, &format!("{ATTRIBUTE_MARK}{key}"));
            } else {
                self.push_text(text, key);
            }
        }
        if self.has_comments {
            self.push_text(text, COMMENTS_TITLE);
        }
        if self.has_tree_comments {
            self.push_text(text, TREE_COMMENTS_TITLE);
        }
    }

    /// Ends the line before it, and writes the row of `node`.
    fn write_row(&self, text: &mut String, tree_number: usize, clade: Clade, node: NodeId) {
        let Clade { tree, top } = clade;
        self.write_fixed_cells(text, tree_number, clade, node);
        for &key in &self.taxon_keys {
            let value = tree.taxon_value(node, key);
            // Of a taxon's values, only the id may be a number.
            if key == TaxonKey::Id {
                self.push_number_or_text(text, value);
            } else {
                self.push_text(text, value);
            }
        }

        let note = DividedNote::new(tree.note(node));
        let mut values = vec![""; self.attribute_keys.len()];
        for Attribute { key, value } in &note.attributes {
            if let Some(&index) = self.attribute_index.get(&**key) {
                values[index] = value;
            }
        }
        for value in values {
            self.push_number_or_text(text, value);
        }
        if self.has_comments {
            self.push_text(text, &note.comments);
        }
        if self.has_tree_comments {
            self.push_text(text, if node == top { preamble(clade) } else { "" });
        }
    }

    fn write_fixed_cells(&self, text: &mut String, tree_number: usize, clade: Clade, node: NodeId) {
        let Clade { tree, top } = clade;
        let separator = self.separator;
        let node_number = node.0 - top.0;
        // Writing to a string cannot fail.
        let _ = write!(text, "\n{tree_number}{separator}{node_number}{separator}");
        if let Some(parent) = tree.parent(node)
            && node != top
        {
            let _ = write!(text, "{}", parent.0.saturating_sub(top.0));
        }
        self.push_text(text, tree.name(node));
        text.push(separator);
        if let Some(length) = tree.length(node) {
            push_number(length, text);
        }
        self.push_number_or_text(text, tree.label(node).support);
    }

    /// Appends a separator and a cell that a spreadsheet leaves as text.
    fn push_text(&self, text: &mut String, value: &str) {
        self.push_escaped_text(text, &escaped(value, ""));
    }

    /// As [`TableLayout::push_text`], but a number is written so that it is read as one.
    fn push_number_or_text(&self, text: &mut String, value: &str) {
        let value = escaped(value, "");
        if value.parse::<f64>().is_ok_and(f64::is_finite) {
            text.push(self.separator);
            text.push_str(&value);
        } else {
            self.push_escaped_text(text, &value);
        }
    }

    fn push_escaped_text(&self, text: &mut String, value: &str) {
        // The reader takes off a first apostrophe, so one that belongs to the value is escaped.
        let written = match value.strip_prefix('\'') {
            Some(rest) => text_cell(&format!("&#39;{rest}"), self.separator),
            None => text_cell(value, self.separator),
        };
        text.push(self.separator);
        text.push_str(&written);
    }
}

fn needs_attribute_mark(key: &str) -> bool {
    FIXED_TITLES.contains(&key)
        || TaxonKey::from_name(key).is_some()
        || [COMMENTS_TITLE, TREE_COMMENTS_TITLE].contains(&key)
        || key.starts_with(ATTRIBUTE_MARK)
}
