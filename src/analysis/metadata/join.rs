//! Joining a table's rows to a tree's leaves by name, and telling users how that went.
//!
//! Rows are joined to the tree as it is in its file, so one join also serves every tree derived
//! from it.

use std::{collections::BTreeMap, sync::Arc};

use anyhow::Result;

use super::{
    Metadata,
    key::{Candidate, LeafNames, candidates},
    quoted,
    table::is_title_like_cells,
};
use crate::{
    base::text::{Count, NameKey, counted},
    store::{LeafRank, NONE, NodeId, Tree},
};

/// The joins of more trees than this are summed up, and not listed.
const MOST_JOINS_LISTED: usize = 8;

/// A table joined to the leaves of a tree as it is in its file.
pub struct TableJoin {
    pub metadata: Arc<Metadata>,
    /// The index of the column that holds the names.
    pub(super) key_column: usize,
    /// The row of each node of that tree, or [`NONE`].
    row_of_node: Vec<u32>,
    /// How many rows belong to a leaf.
    pub matched_rows: usize,
    /// It is more than `matched_rows` where leaves share a name.
    pub matched_leaves: usize,
    /// How many rows are ignored because an earlier one names the same leaf.
    pub repeated_rows: usize,
    /// There only if the key was guessed.
    pub rival: Option<Rival>,
}

/// Another column that could be the key, and that would give other values.
pub struct Rival {
    pub name: String,
    /// How many of the leaves' names would get another row.
    differing_names: usize,
}

impl TableJoin {
    /// Joins on the column `key`, or with none on the likeliest.
    pub fn new(metadata: &Arc<Metadata>, key: Option<&str>, tree: &Tree) -> Result<TableJoin> {
        let leaf_names = LeafNames::of(tree);
        let column_as_key = |index| Candidate::new(index, metadata.column(index), &leaf_names);
        let mut candidates = match key {
            Some(key) => vec![column_as_key(metadata.key_column(key)?)],
            None => candidates(&metadata.table, &leaf_names),
        }
        .into_iter();
        let chosen = candidates.next().unwrap_or_else(|| column_as_key(0));
        let rival = candidates
            .map(|other| Rival {
                name: metadata.column(other.column).name.clone(),
                differing_names: other.disagreements_with(&chosen),
            })
            .find(|rival| rival.differing_names > 0);

        let mut row_of_node = vec![NONE; tree.summary().nodes as usize];
        let mut matched_leaves = 0;
        for &leaf in tree.leaf_nodes() {
            if let Some(&row) = chosen.row_of_name.get(&NameKey(tree.name(leaf)))
                && let Some(slot) = row_of_node.get_mut(leaf.index())
            {
                *slot = row;
                matched_leaves += 1;
            }
        }
        Ok(TableJoin {
            metadata: metadata.clone(),
            key_column: chosen.column,
            row_of_node,
            matched_rows: chosen.row_of_name.len(),
            matched_leaves,
            repeated_rows: chosen.repeated_rows,
            rival,
        })
    }

    /// The name of the column that holds the leaves' names.
    pub fn key(&self) -> &str {
        &self.metadata.column(self.key_column).name
    }

    /// The row of a node of `tree`, which is the joined tree or one derived from it.
    pub(super) fn row(&self, tree: &Tree, node: NodeId) -> Option<usize> {
        let original = tree.origin(node)?;
        let row = *self.row_of_node.get(original.index())?;
        (row != NONE).then_some(row as usize)
    }
}

/// A tree as it is in its file, with its join.
#[derive(Clone, Copy)]
pub struct JoinedTree<'a> {
    pub title: &'a str,
    pub tree: &'a Tree,
    pub join: &'a TableJoin,
}

impl JoinedTree<'_> {
    fn summary(&self) -> String {
        let join = self.join;
        let mut summary = format!(
            "{}: {} of {} matched on {}, covering {} of {}",
            self.title,
            Count(join.matched_rows as u64),
            counted(join.metadata.row_count(), "row", "rows"),
            quoted(join.key()),
            Count(join.matched_leaves as u64),
            counted(self.tree.summary().leaves, "leaf", "leaves"),
        );
        if join.repeated_rows > 0 {
            let repeated = counted(
                join.repeated_rows,
                "row repeats a name and is",
                "rows repeat a name and are",
            );
            summary += &format!("; {repeated} ignored");
        }
        summary
    }

    /// If no row matches, a name from each side.
    fn failure(&self) -> Option<String> {
        if self.join.matched_rows > 0 {
            return None;
        }
        let key = self.join.metadata.column(self.join.key_column);
        let first_leaf = self.tree.leaf_node(LeafRank::FIRST);
        Some(format!(
            "{}: no row matches a leaf: the table has names like {}, the tree like {}",
            self.title,
            quoted(key.cells().next().unwrap_or("")),
            quoted(first_leaf.map_or("", |leaf| self.tree.name(leaf))),
        ))
    }

    fn rivalry(&self) -> Option<String> {
        let rival = self.join.rival.as_ref()?;
        Some(format!(
            "{}: {} is taken as the key, but {} names leaves too, and would give {} other values; \
             `--key COLUMN` settles it",
            self.title,
            quoted(self.join.key()),
            quoted(&rival.name),
            counted(rival.differing_names, "leaf", "leaves"),
        ))
    }

    fn doubt_of_header(&self) -> Option<String> {
        let metadata = &self.join.metadata;
        let key = metadata.column(self.join.key_column);
        (metadata.header_is_guessed && is_title_like_cells(key)).then(|| {
            format!(
                "the first row is taken for the header, but {} looks like the names under it; \
                 `--header no` or `--header yes` settles it",
                quoted(&key.title)
            )
        })
    }

    fn covered_share(&self) -> f64 {
        self.join.matched_leaves as f64 / f64::from(self.tree.summary().leaves)
    }
}

/// What users are told of a table's joins to some trees.
#[derive(Default)]
pub struct JoinReport {
    /// The keys that were taken, and how much they cover.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl JoinReport {
    pub fn new(trees: &[JoinedTree]) -> JoinReport {
        let matched = trees.iter().filter(|tree| tree.join.matched_rows > 0);
        let notes = if trees.len() <= MOST_JOINS_LISTED {
            matched.map(JoinedTree::summary).collect()
        } else {
            summaries_by_key(matched)
        };
        let mut warnings = first_few(trees.iter().filter_map(JoinedTree::failure));
        warnings.extend(first_few(trees.iter().filter_map(JoinedTree::rivalry)));
        warnings.extend(trees.first().and_then(JoinedTree::doubt_of_header));
        JoinReport { notes, warnings }
    }
}

/// All of a few trees' warnings, and of many the first with a count of the rest.
fn first_few(warnings: impl Iterator<Item = String>) -> Vec<String> {
    let warnings: Vec<String> = warnings.collect();
    if warnings.len() <= MOST_JOINS_LISTED {
        return warnings;
    }
    let others = counted(warnings.len() - 1, "more tree", "more trees");
    vec![format!("{} (and so for {others})", warnings[0])]
}

/// For each key, how many trees it serves, and the one that it covers least.
fn summaries_by_key<'a>(trees: impl Iterator<Item = &'a JoinedTree<'a>>) -> Vec<String> {
    let mut trees_of_key: BTreeMap<usize, Vec<&JoinedTree>> = BTreeMap::new();
    for tree in trees {
        let trees = trees_of_key.entry(tree.join.key_column).or_default();
        trees.push(tree);
    }
    let summary = |trees: &Vec<&JoinedTree>| {
        let least_covered = trees
            .iter()
            .min_by(|first, second| first.covered_share().total_cmp(&second.covered_share()))?;
        Some(format!(
            "{} joined on {}; the least covered is {}",
            counted(trees.len(), "tree is", "trees are"),
            quoted(least_covered.join.key()),
            least_covered.summary()
        ))
    };
    trees_of_key.values().filter_map(summary).collect()
}
