//! Which leaf of one tree is which leaf of another.

use std::{
    borrow::Cow,
    collections::HashMap,
    sync::{Arc, OnceLock},
};

use super::both;
use crate::{
    analysis::metadata::{Field, Fields, Join},
    base::text::NameKey,
    formats::table::Table,
    store::{NONE, NodeId, Tree},
};

/// Other names for leaves, from the first two columns of a table. Its header counts as a row.
pub struct Mapping {
    table: Arc<Table>,
    rows: HashMap<u128, usize, foldhash::fast::RandomState>,
}

impl Mapping {
    pub fn new(table: Arc<Table>) -> Mapping {
        let mut scratch = Vec::new();
        let rows = (0..=table.rows).rev().map(|row| (hash(cell(&table, 0, row), &mut scratch), row)).collect();
        Mapping { table, rows }
    }

    /// Whether more of a tree's names are in the first column than in the second. A tree that has the new names
    /// already is left alone, even where an old name has gone to another leaf.
    fn suits(&self, tree: &Tree) -> bool {
        let count = |column| {
            let cells: std::collections::HashSet<NameKey> =
                (0..=self.table.rows).map(|row| NameKey(cell(&self.table, column, row))).collect();
            tree.leaf_nodes().iter().filter(|&&leaf| cells.contains(&NameKey(tree.name(leaf)))).count()
        };
        count(0) > count(1)
    }

    fn get(&self, name: &str, scratch: &mut Vec<u8>) -> Option<&str> {
        self.rows.get(&hash(name, scratch)).map(|&row| cell(&self.table, 1, row)).filter(|name| !name.is_empty())
    }
}

fn cell(table: &Table, column: usize, row: usize) -> &str {
    row.checked_sub(1).map_or(&table.columns[column].name, |row| table.columns[column].cell(row))
}

/// Space and underscore are alike. The low 32 bits are zero; in the rest, two names of a billion collide once in
/// a hundred billion comparisons.
fn hash(name: &str, scratch: &mut Vec<u8>) -> u128 {
    scratch.clear();
    scratch.extend(name.bytes().map(|byte| if byte == b'_' { b' ' } else { byte }));
    xxhash_rust::xxh3::xxh3_128(scratch) << 32
}

/// A tree, and what its leaves are matched by.
pub struct Leaves {
    pub tree: Arc<Tree>,
    join: Option<Arc<Join>>,
    /// A leaf with no value there goes by its name.
    column: Option<String>,
    mapping: Option<Arc<Mapping>>,
    /// For each leaf that has a key, its hash plus its rank, in order.
    sorted: OnceLock<Vec<u128>>,
}

impl Leaves {
    pub fn new(
        tree: Arc<Tree>,
        join: Option<Arc<Join>>,
        column: Option<String>,
        mapping: Option<Arc<Mapping>>,
    ) -> Leaves {
        let mapping = mapping.filter(|mapping| mapping.suits(&tree));
        Leaves { tree, join, column, mapping, sorted: OnceLock::new() }
    }

    /// From a leaf to what it is matched by.
    pub fn keys<'a>(&'a self) -> impl FnMut(NodeId) -> Cow<'a, str> {
        let (fields, mut scratch) = (Fields { tree: &self.tree, join: self.join.as_deref() }, Vec::new());
        let field: Option<Field> = self.column.as_ref().and_then(|name| fields.named(name).ok());
        move |leaf| {
            let own = field.and_then(|field| fields.value(field, leaf)).unwrap_or_else(|| self.tree.name(leaf).into());
            self.mapping.as_ref().and_then(|mapping| mapping.get(&own, &mut scratch)).map_or(own, Cow::from)
        }
    }

    fn sorted(&self) -> &[u128] {
        self.sorted.get_or_init(|| {
            let (mut key, mut scratch) = (self.keys(), Vec::new());
            let entry = |(rank, &leaf): (u128, &NodeId)| {
                Some(key(leaf)).filter(|key| !key.is_empty()).map(|key| hash(&key, &mut scratch) + rank)
            };
            let mut sorted: Vec<u128> = (0..).zip(self.tree.leaf_nodes()).filter_map(entry).collect();
            sorted.sort_unstable();
            sorted
        })
    }
}

pub struct Matching {
    /// For each leaf of each tree, the rank of the same leaf in the other, or [`NONE`].
    pub mates: [Vec<u32>; 2],
    pub shared: u32,
    /// Leaves that are left out because both trees have their name and at least one of them repeats it.
    pub ambiguous: [u32; 2],
    /// One of those, in the first tree.
    pub repeated: Option<NodeId>,
}

impl Matching {
    pub fn new(trees: [&Leaves; 2]) -> Matching {
        let sorted = both(trees[0].tree.leaf_nodes().len(), |side| trees[side].sorted());
        let mates = trees.map(|leaves| vec![NONE; leaves.tree.leaf_nodes().len()]);
        let mut matching = Matching { mates, shared: 0, ambiguous: [0; 2], repeated: None };
        let [firsts, mut seconds] = sorted.map(|entries| entries.chunk_by(|a, b| a >> 32 == b >> 32).peekable());
        for first in firsts {
            while seconds.next_if(|second| second[0] >> 32 < first[0] >> 32).is_some() {}
            match (first, seconds.next_if(|second| second[0] >> 32 == first[0] >> 32)) {
                (&[a], Some(&[b])) => {
                    (matching.mates[0][a as u32 as usize], matching.mates[1][b as u32 as usize]) = (b as u32, a as u32);
                    matching.shared += 1;
                }
                (_, Some(second)) => {
                    matching.ambiguous =
                        [matching.ambiguous[0] + first.len() as u32, matching.ambiguous[1] + second.len() as u32];
                    matching.repeated.get_or_insert(trees[0].tree.leaf_nodes()[first[0] as u32 as usize]);
                }
                _ => {}
            }
        }
        matching
    }
}
