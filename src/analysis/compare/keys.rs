//! What the nodes of a tree are matched by.

use std::{
    borrow::Cow,
    collections::HashMap,
    sync::{Arc, OnceLock},
};

use serde::{Deserialize, Serialize};

use crate::{
    analysis::metadata::{Field, Fields, Join},
    base::text::NameKey,
    formats::table::Table,
    store::{NodeId, Tree},
};

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub enum MatchBy {
    /// The name, with space and underscore alike
    #[default]
    Name,
    /// A taxonomy's own ids
    Id,
    /// A name in one that is a synonym in the other
    Synonym,
    /// Name and synonym
    Both,
}

impl MatchBy {
    pub fn uses_synonyms(self) -> bool {
        matches!(self, MatchBy::Synonym | MatchBy::Both)
    }

    pub fn in_words(self) -> &'static str {
        ["name", "id", "synonym", "name and synonym"][self as usize]
    }
}

#[derive(Clone, Default)]
pub struct Rule {
    pub by: MatchBy,
    /// A node with no value there goes by its name.
    pub column: Option<String>,
    pub mapping: Option<Arc<Mapping>>,
    /// Pairs of names that are synonyms of each other.
    pub synonyms: Option<Arc<Table>>,
}

/// Other names for leaves, from the first two columns of a table.
pub struct Mapping {
    table: Arc<Table>,
    rows: HashMap<u128, usize, foldhash::fast::RandomState>,
}

impl Mapping {
    pub fn new(table: Arc<Table>) -> Mapping {
        let mut scratch = Vec::new();
        let rows = (0..=table.rows)
            .rev()
            .map(|row| (hash(cell(&table, 0, row), &mut scratch), row))
            .collect();
        Mapping { table, rows }
    }

    /// Whether more of a tree's names are in the first column than in the second. A tree that has the new names
    /// already is left alone, even where an old name has gone to another leaf.
    fn suits(&self, tree: &Tree) -> bool {
        let count = |column| {
            let cells: std::collections::HashSet<NameKey> = (0..=self.table.rows)
                .map(|row| NameKey(cell(&self.table, column, row)))
                .collect();
            tree.leaf_nodes()
                .iter()
                .filter(|&&leaf| cells.contains(&NameKey(tree.name(leaf))))
                .count()
        };
        count(0) > count(1)
    }

    fn get(&self, name: &str, scratch: &mut Vec<u8>) -> Option<&str> {
        self.rows
            .get(&hash(name, scratch))
            .map(|&row| cell(&self.table, 1, row))
            .filter(|name| !name.is_empty())
    }
}

/// The header counts as row 0.
pub(super) fn cell(table: &Table, column: usize, row: usize) -> &str {
    let Some(column) = table.columns.get(column) else {
        return "";
    };
    row.checked_sub(1)
        .map_or(&column.title, |row| column.cell(row))
}

/// Space and underscore are alike. The low 32 bits are zero; in the rest, two names of a billion collide once in
/// a hundred billion comparisons.
pub(super) fn hash(name: &str, scratch: &mut Vec<u8>) -> u128 {
    scratch.clear();
    scratch.extend(name.bytes().map(crate::base::text::blanked));
    xxhash_rust::xxh3::xxh3_128(scratch) << 32
}

/// A name without the rank that a lineage puts before it, as in `g__Vibrio`.
pub fn unprefixed(name: &str) -> &str {
    if let [b'a'..=b'z', b'_', b'_', _, ..] = name.as_bytes() {
        &name[3..]
    } else {
        name
    }
}

/// The runs of two sorted lists of entries that have the same key.
pub(super) fn namesakes([first, second]: [&[u128]; 2]) -> impl Iterator<Item = [&[u128]; 2]> {
    let [firsts, mut seconds] =
        [first, second].map(|entries| entries.chunk_by(|a, b| a >> 32 == b >> 32).peekable());
    firsts.filter_map(move |first| {
        while seconds
            .next_if(|second| second[0] >> 32 < first[0] >> 32)
            .is_some()
        {}
        Some([
            first,
            seconds.next_if(|second| second[0] >> 32 == first[0] >> 32)?,
        ])
    })
}

/// A tree, and what its nodes are matched by.
pub struct Keyed {
    pub tree: Arc<Tree>,
    join: Option<Arc<Join>>,
    pub(super) rule: Rule,
    leaves: OnceLock<Vec<u128>>,
    nodes: OnceLock<Vec<u128>>,
}

impl Keyed {
    pub fn new(tree: Arc<Tree>, join: Option<Arc<Join>>, mut rule: Rule) -> Keyed {
        rule.mapping.take_if(|mapping| !mapping.suits(&tree));
        Keyed {
            tree,
            join,
            rule,
            leaves: OnceLock::new(),
            nodes: OnceLock::new(),
        }
    }

    /// From a node to what it is matched by.
    pub fn keys<'a>(&'a self) -> impl FnMut(NodeId) -> Cow<'a, str> {
        let (fields, mut scratch) = (
            Fields {
                tree: &self.tree,
                join: self.join.as_deref(),
            },
            Vec::new(),
        );
        let field: Option<Field> = self
            .rule
            .column
            .as_ref()
            .and_then(|name| fields.named(name).ok());
        move |node| {
            let usual = || {
                if self.rule.by == MatchBy::Id {
                    self.tree.taxon_id(node)
                } else {
                    self.tree.name(node)
                }
            };
            let own = field
                .and_then(|field| fields.value(field, node))
                .unwrap_or_else(|| usual().into());
            self.rule
                .mapping
                .as_ref()
                .and_then(|mapping| mapping.get(&own, &mut scratch))
                .map_or(own, Cow::from)
        }
    }

    /// For each leaf that has a key, its hash plus its rank, in order.
    pub(in crate::analysis) fn leaves(&self) -> &[u128] {
        self.leaves
            .get_or_init(|| self.sorted(self.tree.leaf_nodes().iter().copied(), |key| key))
    }

    /// The same for all nodes, with their numbers.
    pub(super) fn nodes(&self) -> &[u128] {
        self.nodes
            .get_or_init(|| self.sorted(self.tree.ids(), unprefixed))
    }

    fn sorted(
        &self,
        nodes: impl Iterator<Item = NodeId>,
        trim: impl Fn(&str) -> &str,
    ) -> Vec<u128> {
        let (mut key, mut scratch, mut sorted) = (
            self.keys(),
            Vec::new(),
            Vec::with_capacity(nodes.size_hint().0),
        );
        sorted.extend(
            (0..)
                .zip(nodes)
                .filter_map(|(number, node): (u128, NodeId)| {
                    Some(key(node))
                        .filter(|key| !key.is_empty())
                        .map(|key| hash(trim(&key), &mut scratch) + number)
                }),
        );
        sorted.sort_unstable();
        sorted
    }
}
