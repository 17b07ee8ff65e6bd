//! A table that gives leaves other names for matching, as `--match-map` does.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use super::keys::KeyHash;
use crate::{base::text::NameKey, formats::table::Table, store::Tree};

const OLD_NAME_COLUMN: usize = 0;
const NEW_NAME_COLUMN: usize = 1;

/// Other names for leaves, from the first two columns of a table.
pub struct NameMapping {
    table: Arc<Table>,
    /// The first row that has each old name.
    rows: HashMap<KeyHash, usize, foldhash::fast::RandomState>,
}

impl NameMapping {
    pub fn new(table: Arc<Table>) -> NameMapping {
        let mut scratch = Vec::new();
        let entry = |row| {
            let old_name = cell_or_title(&table, OLD_NAME_COLUMN, row);
            (KeyHash::of(old_name, &mut scratch), row)
        };
        let rows = (0..=table.row_count).rev().map(entry).collect();
        NameMapping { table, rows }
    }

    /// Whether more of a tree's names are old ones than new ones. A tree that has the new names
    /// already is left alone, even where an old name has gone to another leaf.
    pub(super) fn applies_to(&self, tree: &Tree) -> bool {
        self.leaves_named_in(OLD_NAME_COLUMN, tree) > self.leaves_named_in(NEW_NAME_COLUMN, tree)
    }

    fn leaves_named_in(&self, column: usize, tree: &Tree) -> usize {
        let names: HashSet<NameKey> = (0..=self.table.row_count)
            .map(|row| NameKey(cell_or_title(&self.table, column, row)))
            .collect();
        tree.leaf_nodes()
            .iter()
            .filter(|&&leaf| names.contains(&NameKey(tree.name(leaf))))
            .count()
    }

    pub(super) fn new_name(&self, old_name: &str, scratch: &mut Vec<u8>) -> Option<&str> {
        let &row = self.rows.get(&KeyHash::of(old_name, scratch))?;
        let new_name = cell_or_title(&self.table, NEW_NAME_COLUMN, row);
        (!new_name.is_empty()).then_some(new_name)
    }
}

/// A cell of a table whose header counts as row 0, since a table of names need not have one. A
/// column that the table lacks is empty.
pub(super) fn cell_or_title(table: &Table, column: usize, row: usize) -> &str {
    let Some(column) = table.columns.get(column) else {
        return "";
    };
    match row {
        0 => &column.title,
        _ => column.cell(row - 1),
    }
}
