//! Joining a table's rows to a tree's leaves by name.
//!
//! Users do not say which column holds the names: it is the one that matches the most leaves. Rows
//! are joined to the tree as it is in its file, so one join also serves every tree derived from it.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use foldhash::fast::RandomState;

use super::MAX_QUOTED_CHARACTERS;
use crate::{
    base::text::{Count, NameKey, counted, shortened},
    formats::table::Table,
    store::{LeafRank, NONE, NodeId, Tree},
};

/// The column of names is chosen from an even sample of up to so many rows.
const MAX_SAMPLED_ROWS: usize = 20_000;

/// A table joined to the leaves of a tree as it is in its file.
pub struct TableJoin {
    pub table: Arc<Table>,
    /// The index of the column that holds the names.
    pub(super) name_column: usize,
    /// The row of each node of that tree, or [`NONE`].
    row_of_node: Vec<u32>,
    /// How many rows belong to a leaf.
    pub matched_rows: usize,
    /// It is more than `matched_rows` where leaves share a name.
    matched_leaves: usize,
    /// How many rows are ignored because an earlier one names the same leaf.
    repeated_rows: usize,
}

/// The names of a tree's leaves.
struct LeafNames<'a>(HashSet<NameKey<'a>, RandomState>);

impl<'a> LeafNames<'a> {
    fn of(tree: &'a Tree) -> Self {
        let leaves = tree.leaf_nodes().iter();
        LeafNames(leaves.map(|&leaf| NameKey(tree.name(leaf))).collect())
    }

    /// An empty cell names no leaf, even if some have no name.
    fn contains(&self, cell: &str) -> bool {
        !cell.is_empty() && self.0.contains(&NameKey(cell))
    }
}

impl TableJoin {
    /// Joins on the first of the columns that match the most leaves. Of rows with the same name,
    /// the first counts.
    pub fn new(table: Arc<Table>, tree: &Tree) -> TableJoin {
        let leaf_names = LeafNames::of(tree);
        let name_column = choose_name_column(&table, &leaf_names);

        let mut row_of_name: HashMap<NameKey, u32, RandomState> = HashMap::default();
        let mut repeated_rows = 0;
        for (row, cell) in (0..).zip(table.columns[name_column].cells()) {
            if leaf_names.contains(cell) {
                let first_row = *row_of_name.entry(NameKey(cell)).or_insert(row);
                repeated_rows += usize::from(first_row != row);
            }
        }

        let mut row_of_node = vec![NONE; tree.summary().nodes as usize];
        let mut matched_leaves = 0;
        for &leaf in tree.leaf_nodes() {
            if let Some(&row) = row_of_name.get(&NameKey(tree.name(leaf)))
                && let Some(slot) = row_of_node.get_mut(leaf.index())
            {
                *slot = row;
                matched_leaves += 1;
            }
        }

        let matched_rows = row_of_name.len();
        // The map borrows the table, which is about to be moved.
        drop(row_of_name);
        TableJoin {
            table,
            name_column,
            row_of_node,
            matched_rows,
            matched_leaves,
            repeated_rows,
        }
    }

    /// Tells users how well the table matched. If no row did, it shows a name from each side.
    pub fn report(&self, tree: &Tree) -> String {
        if self.matched_rows > 0 {
            return self.summary(tree.summary().leaves);
        }
        let first_cell = self.table.columns[self.name_column].cells().next();
        let first_leaf = tree.leaf_node(LeafRank::FIRST).map(|leaf| tree.name(leaf));
        format!(
            "no row matches a leaf: the table has names like \"{}\", the tree like \"{}\"",
            shortened(first_cell.unwrap_or(""), MAX_QUOTED_CHARACTERS),
            shortened(first_leaf.unwrap_or(""), MAX_QUOTED_CHARACTERS),
        )
    }

    /// The counts of [`TableJoin::report`] alone, which need no read of the tree's file.
    pub fn summary(&self, leaf_count: u32) -> String {
        let column_name = &self.table.columns[self.name_column].name;
        let mut summary = format!(
            "{} of {} matched on \"{}\", covering {} of {}",
            Count(self.matched_rows as u64),
            counted(self.table.row_count, "row", "rows"),
            shortened(column_name, MAX_QUOTED_CHARACTERS),
            Count(self.matched_leaves as u64),
            counted(leaf_count, "leaf", "leaves"),
        );
        if self.repeated_rows > 0 {
            let repeated = counted(
                self.repeated_rows,
                "row repeats a name and is",
                "rows repeat a name and are",
            );
            summary += &format!("; {repeated} ignored");
        }
        summary
    }

    /// The row of a node of `tree`, which is the joined tree or one derived from it.
    pub(super) fn row(&self, tree: &Tree, node: NodeId) -> Option<usize> {
        let original = tree.origin(node)?;
        let row = *self.row_of_node.get(original.index())?;
        (row != NONE).then_some(row as usize)
    }
}

fn choose_name_column(table: &Table, leaf_names: &LeafNames) -> usize {
    let stride = table.row_count / MAX_SAMPLED_ROWS + 1;
    let matching_cells = |&column: &usize| {
        let sample = table.columns[column].cells().step_by(stride);
        sample.filter(|cell| leaf_names.contains(cell)).count()
    };
    // `max_by_key` takes the last of equals, so in reverse it takes the first column.
    (0..table.columns.len())
        .rev()
        .max_by_key(matching_cells)
        .unwrap_or(0)
}
