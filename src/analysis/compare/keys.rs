//! The keys by which the nodes of different trees are matched: names, ids, or the values of a
//! column.
//!
//! Keys are never compared as text. Each is hashed and packed into one integer with its node's
//! number, and a tree's integers are sorted once. Matching two trees is then a merge of two sorted
//! lists.

use std::{
    borrow::Cow,
    sync::{Arc, OnceLock},
};

use serde::{Deserialize, Serialize};

use super::NameMapping;
use crate::{
    analysis::metadata::{Fields, TableJoin},
    base::text::{as_seen, underscore_to_space},
    formats::table::Table,
    store::{LeafRank, NodeId, Tree},
};

/// What makes two nodes the same taxon.
// The variants' doc comments are the help of `--match`.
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
        match self {
            MatchBy::Name => "name",
            MatchBy::Id => "id",
            MatchBy::Synonym => "synonym",
            MatchBy::Both => "name and synonym",
        }
    }
}

/// All that the user has said about how to match nodes.
#[derive(Clone, Default)]
pub struct MatchRule {
    pub by: MatchBy,
    /// The column of the metadata that holds the keys. A node with no value there goes by its name
    /// or id.
    pub column: Option<String>,
    pub mapping: Option<Arc<NameMapping>>,
    /// Pairs of names that are synonyms of each other.
    pub synonyms: Option<Arc<Table>>,
}

/// The low bits of a [`KeyEntry`], which hold the number of a leaf or a node.
const NUMBER_BITS: u32 = 32;

/// A hash of 96 bits that stands for a key. Among a billion keys, the chance that any two collide
/// is about one in a hundred billion.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::analysis) struct KeyHash(pub u128);

impl KeyHash {
    /// Space and underscore are alike. `scratch` is a buffer that saves an allocation for each key.
    pub(super) fn of(key: &str, scratch: &mut Vec<u8>) -> KeyHash {
        scratch.clear();
        scratch.extend(as_seen(key).bytes().map(underscore_to_space));
        KeyHash(xxhash_rust::xxh3::xxh3_128(scratch) & (u128::MAX >> NUMBER_BITS))
    }
}

/// A key's hash above the number of the leaf or node that has it, so that sorting brings equal keys
/// together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::analysis) struct KeyEntry(u128);

impl KeyEntry {
    fn new(hash: KeyHash, number: u32) -> KeyEntry {
        KeyEntry(hash.0 << NUMBER_BITS | u128::from(number))
    }

    #[inline]
    pub fn hash(self) -> KeyHash {
        KeyHash(self.0 >> NUMBER_BITS)
    }

    /// The leaf of one of a tree's leaf entries.
    #[inline]
    pub fn leaf(self) -> LeafRank {
        LeafRank(self.0 as u32)
    }

    /// The node of one of a tree's node entries.
    #[inline]
    pub fn node(self) -> NodeId {
        NodeId(self.0 as u32)
    }

    /// Divides sorted entries into the runs that have one key.
    pub fn runs(entries: &[KeyEntry]) -> impl Iterator<Item = &[KeyEntry]> {
        entries.chunk_by(|entry, next| entry.hash() == next.hash())
    }
}

/// For each side, the entries that have one and the same key. Neither list is empty.
pub(super) type Namesakes<'a> = [&'a [KeyEntry]; 2];

/// The entries of each key that is in both of two sorted lists.
pub(super) fn shared_keys(
    [first, second]: [&[KeyEntry]; 2],
) -> impl Iterator<Item = Namesakes<'_>> {
    let mut second_runs = KeyEntry::runs(second).peekable();
    KeyEntry::runs(first).filter_map(move |first_run| {
        let hash = first_run[0].hash();
        while second_runs.next_if(|run| run[0].hash() < hash).is_some() {}
        let second_run = second_runs.next_if(|run| run[0].hash() == hash)?;
        Some([first_run, second_run])
    })
}

/// A name without the rank that a lineage puts before it, as in `g__Vibrio`.
pub fn without_rank_prefix(name: &str) -> &str {
    if let [b'a'..=b'z', b'_', b'_', _, ..] = name.as_bytes() {
        &name[3..]
    } else {
        name
    }
}

/// A tree, and the keys that its nodes are matched by. These are hashed and sorted when they are
/// first needed.
pub struct KeyedTree {
    pub tree: Arc<Tree>,
    join: Option<Arc<TableJoin>>,
    pub(super) rule: MatchRule,
    leaf_entries: OnceLock<Vec<KeyEntry>>,
    node_entries: OnceLock<Vec<KeyEntry>>,
}

impl KeyedTree {
    pub fn new(tree: Arc<Tree>, join: Option<Arc<TableJoin>>, mut rule: MatchRule) -> KeyedTree {
        rule.mapping = rule.mapping.filter(|mapping| mapping.applies_to(&tree));
        KeyedTree {
            tree,
            join,
            rule,
            leaf_entries: OnceLock::new(),
            node_entries: OnceLock::new(),
        }
    }

    /// A function from a node to its key, which is empty if it has none.
    pub(super) fn key_reader<'a>(&'a self) -> impl FnMut(NodeId) -> Cow<'a, str> {
        let fields = Fields {
            tree: &self.tree,
            join: self.join.as_deref(),
        };
        let column = self.rule.column.as_ref();
        let field = column.and_then(|name| fields.named(name).ok());
        let mapping = self.rule.mapping.as_ref();
        let mut scratch = Vec::new();
        move |node| {
            let value = field.and_then(|field| fields.value(field, node));
            let key = value.unwrap_or_else(|| self.name_or_id(node).into());
            let new_name = mapping.and_then(|mapping| mapping.new_name(&key, &mut scratch));
            new_name.map_or(key, Cow::from)
        }
    }

    fn name_or_id(&self, node: NodeId) -> &str {
        if self.rule.by == MatchBy::Id {
            self.tree.taxon_id(node)
        } else {
            self.tree.name(node)
        }
    }

    /// A sorted entry for each leaf that has a key.
    pub(in crate::analysis) fn leaf_entries(&self) -> &[KeyEntry] {
        let leaves = || self.tree.leaf_nodes().iter().copied();
        self.leaf_entries
            .get_or_init(|| self.sorted_entries(leaves(), |key| key))
    }

    /// A sorted entry for each node that has a key. A rank's prefix does not count here.
    pub(super) fn node_entries(&self) -> &[KeyEntry] {
        self.node_entries
            .get_or_init(|| self.sorted_entries(self.tree.ids(), without_rank_prefix))
    }

    /// An entry's number is its node's place among `nodes`.
    fn sorted_entries(
        &self,
        nodes: impl Iterator<Item = NodeId>,
        trim: impl Fn(&str) -> &str,
    ) -> Vec<KeyEntry> {
        let mut key_of = self.key_reader();
        let mut scratch = Vec::new();
        let mut entries = Vec::with_capacity(nodes.size_hint().0);
        for (number, node) in nodes.enumerate() {
            let key = key_of(node);
            if !key.is_empty() {
                let hash = KeyHash::of(trim(&key), &mut scratch);
                entries.push(KeyEntry::new(hash, number as u32));
            }
        }
        entries.sort_unstable();
        entries
    }
}
