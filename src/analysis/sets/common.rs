//! The leaves that every tree of a set has exactly once, and warnings about the rest.

use std::{ops::Range, sync::Arc};

use anyhow::{Result, ensure};

use super::{FastMap, is_worth_threads};
use crate::{
    analysis::compare::{KeyEntry, KeyHash, KeyedTree},
    base::{
        text::{counted, shortened},
        threads::split_among_cores,
    },
    store::LeafRank,
};

/// The length to which a quoted name is shortened.
const EXAMPLE_LENGTH: usize = 40;

/// The leaves that every tree has exactly once. Each goes by its rank in the first tree.
pub struct CommonLeaves {
    ranks: FastMap<KeyHash, LeafRank>,
    /// The first of them. Unrooted trees are hung from it.
    pub(super) first: LeafRank,
    /// What is left out, in words.
    pub warnings: Vec<String>,
}

impl CommonLeaves {
    /// Fails if the trees have fewer than two leaves in common.
    pub fn new(trees: &[Arc<KeyedTree>]) -> Result<CommonLeaves> {
        let census = NameCensus::new(trees);
        let warnings = census.warnings();
        let ranks: FastMap<KeyHash, LeafRank> = census
            .names
            .into_iter()
            .filter(|(_, usage)| usage.exclusion(trees.len()).is_none())
            .map(|(hash, usage)| (hash, usage.first_seen.leaf))
            .collect();
        let reasons: String = warnings.iter().map(|line| format!("; {line}")).collect();
        ensure!(
            ranks.len() >= 2,
            "the trees have {} in common{reasons}",
            counted(ranks.len(), "leaf", "leaves")
        );
        Ok(CommonLeaves {
            first: ranks.values().copied().min().unwrap_or_default(),
            ranks,
            warnings,
        })
    }

    pub fn count(&self) -> u32 {
        self.ranks.len() as u32
    }

    /// The rank in the first tree of the leaf with this key, if it is a common one.
    #[inline]
    pub(super) fn rank_of(&self, key: KeyHash) -> Option<LeafRank> {
        self.ranks.get(&key).copied()
    }
}

/// A leaf of one of the trees.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Occurrence {
    tree: usize,
    leaf: LeafRank,
}

/// How the trees use one name.
struct NameUsage {
    tree_count: usize,
    is_repeated: bool,
    first_seen: Occurrence,
}

/// Why a name is left out.
#[derive(Clone, Copy, PartialEq)]
enum Exclusion {
    Missing,
    Repeated,
}

impl NameUsage {
    fn exclusion(&self, all_trees: usize) -> Option<Exclusion> {
        if self.is_repeated {
            Some(Exclusion::Repeated)
        } else if self.tree_count < all_trees {
            Some(Exclusion::Missing)
        } else {
            None
        }
    }
}

/// Every name that any of the trees gives a leaf.
struct NameCensus<'a> {
    trees: &'a [Arc<KeyedTree>],
    names: FastMap<KeyHash, NameUsage>,
    unnamed_leaves: usize,
}

impl<'a> NameCensus<'a> {
    fn new(trees: &'a [Arc<KeyedTree>]) -> Self {
        // Hashing and sorting each tree's names is most of the work.
        let sort_part = |part: Range<usize>| {
            trees[part]
                .iter()
                .map(|keyed| keyed.leaf_entries())
                .collect()
        };
        let entries_of_trees = split_among_cores(trees.len(), is_worth_threads(trees), sort_part);
        let mut names = FastMap::default();
        let mut unnamed_leaves = 0;
        for (tree, entries) in entries_of_trees.into_iter().enumerate() {
            unnamed_leaves += trees[tree].tree.leaf_nodes().len() - entries.len();
            for namesakes in KeyEntry::runs(entries) {
                let leaf = namesakes[0].leaf();
                let usage = names.entry(namesakes[0].hash()).or_insert(NameUsage {
                    tree_count: 0,
                    is_repeated: false,
                    first_seen: Occurrence { tree, leaf },
                });
                usage.tree_count += 1;
                usage.is_repeated |= namesakes.len() > 1;
            }
        }
        NameCensus {
            trees,
            names,
            unnamed_leaves,
        }
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        warnings.extend(self.warning_about(Exclusion::Missing));
        warnings.extend(self.warning_about(Exclusion::Repeated));
        if self.unnamed_leaves > 0 {
            let leaves = counted(self.unnamed_leaves, "leaf", "leaves");
            warnings.push(format!("left out: {leaves} with no name"));
        }
        warnings
    }

    /// Counts the names that are left out for one reason, and quotes the earliest. None if there
    /// are none.
    fn warning_about(&self, exclusion: Exclusion) -> Option<String> {
        let all_names = self.names.values();
        let excluded =
            all_names.filter(|usage| usage.exclusion(self.trees.len()) == Some(exclusion));
        let earliest = excluded.clone().map(|usage| usage.first_seen).min()?;
        let tree = &self.trees[earliest.tree].tree;
        let example = shortened(
            tree.name(tree.leaf_nodes()[earliest.leaf.index()]),
            EXAMPLE_LENGTH,
        );
        let names = counted(excluded.count(), "name", "names");
        let reason = match exclusion {
            Exclusion::Missing => "some trees lack",
            Exclusion::Repeated => "a tree repeats",
        };
        Some(format!(
            "left out: {names} that {reason}, such as \"{example}\""
        ))
    }
}
