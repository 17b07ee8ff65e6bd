//! Strict and majority-rule consensus, in time linear in the trees (Amenta, Clarke and St. John,
//! 2003).
//!
//! A first pass counts the trees that have each clade, and keeps the clades that enough of them
//! have. A second pass finds how those nest, without comparing sets of leaves. Any two clades that
//! are each in more than half of the trees are together in some tree. So a clade's parent in the
//! consensus is the smallest of the kept clades that are found next above it in any tree.

use std::{ops::RangeInclusive, sync::Arc};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{
    CommonLeaves, FastMap,
    clades::{CladeHash, TreeClades},
    consensus_tree,
    tally::{Parent, Tallies, tally_clades},
};
use crate::{
    analysis::compare::KeyedTree,
    base::{Phase, Progress, text::counted},
    store::{About, Tree, Twt},
};

/// Which clades a consensus keeps.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::Args)]
pub struct Majority {
    /// Keep the clades found in more than this share of the trees, from 0.5; 1 is strict
    #[arg(long, value_name = "F", default_value_t = 0.5, value_parser = crate::base::text::number_within(Majority::THRESHOLD_RANGE))]
    pub threshold: f64,
    /// Count splits in place of clades
    #[arg(long)]
    pub unrooted: bool,
}

impl Majority {
    /// Below a half, the clades that are kept could contradict each other.
    pub const THRESHOLD_RANGE: RangeInclusive<f64> = 0.5..=1.0;

    /// A clade that all trees have is kept at any threshold, which makes 1 the strict consensus.
    fn keeps(self, trees_with_clade: u32, all_trees: usize) -> bool {
        f64::from(trees_with_clade) / all_trees as f64 > self.threshold
            || trees_with_clade as usize == all_trees
    }
}

/// The consensus of a set of trees.
pub struct Consensus {
    /// Labelled with the share of the trees that have each clade, and with their mean lengths.
    pub tree: Arc<Tree>,
    pub common: CommonLeaves,
    /// How many clades of two leaves or more it has, without the whole.
    inner_clade_count: usize,
    unrooted: bool,
    kept: Tallies,
}

impl Consensus {
    pub fn new(
        trees: &[Arc<KeyedTree>],
        majority: Majority,
        progress: &Progress,
    ) -> Result<Consensus> {
        let unrooted = majority.unrooted;
        let common = CommonLeaves::new(trees)?;
        progress.begin(Phase::Comparing, 2 * trees.len() as u64);

        let mut kept = tally_clades(trees, &common, unrooted, progress);
        kept.retain(|_, tally| majority.keeps(tally.tree_count, trees.len()));

        for (index, keyed) in trees.iter().enumerate() {
            // A few trees are enough as a rule. The check costs as much as a tree, so it is made
            // ever more rarely.
            if index.is_power_of_two() && all_parents_are_found(&kept, common.count()) {
                break;
            }
            update_parents(&mut kept, &TreeClades::new(keyed, &common, unrooted));
            progress.advance(1);
        }

        let draft = consensus_tree::draft(&kept, &common, trees, unrooted);
        let inner_clade_count = draft.len().saturating_sub(common.count() as usize + 1);
        let mut file = Twt::in_memory(|writer| {
            writer.add(draft)?;
            Ok(About::default())
        })?;
        Ok(Consensus {
            tree: file.trees.swap_remove(0),
            common,
            inner_clade_count,
            unrooted,
            kept,
        })
    }

    pub fn in_words(&self) -> String {
        let clades = if self.unrooted {
            counted(self.inner_clade_count, "split", "splits")
        } else {
            counted(self.inner_clade_count, "clade", "clades")
        };
        let leaves = counted(self.common.count(), "leaf", "leaves");
        format!("the consensus has {clades} over {leaves}")
    }

    /// For each node of a tree, whether the edge above it is one that the consensus lacks.
    pub fn lacks_edges_of(&self, keyed: &KeyedTree) -> Vec<bool> {
        let clades = TreeClades::new(keyed, &self.common, self.unrooted).clades;
        let mut is_lacking = vec![false; clades.len()];
        for clade in &clades {
            if clade.size > 1 && !self.kept.contains_key(&clade.hash) {
                is_lacking[clade.edge.index()] = true;
            }
        }
        is_lacking
    }
}

/// Offers each kept clade of one tree the kept clade that is next above it there, as its parent.
fn update_parents(kept: &mut Tallies, tree: &TreeClades) {
    // For each node, the smallest kept clade at it or above it.
    let mut nearest_kept = vec![Parent::NONE; tree.clades.len()];
    for node in &tree.top_down {
        let clade = &tree.clades[node.index()];
        let above = nearest_kept
            .get(clade.parent.index())
            .copied()
            .unwrap_or(Parent::NONE);
        nearest_kept[node.index()] = above;
        // A clade that is no smaller than the one above is the same clade again.
        if clade.size < above.size
            && let Some(tally) = kept.get_mut(&clade.hash)
        {
            tally.parent = tally.parent.min(above);
            nearest_kept[node.index()] = Parent {
                size: clade.size,
                hash: clade.hash,
            };
        }
    }
}

/// Whether every clade has its true parent. If any had not, the smallest clade that lacks one of
/// its children would have more leaves than the children that it has.
fn all_parents_are_found(kept: &Tallies, leaf_count: u32) -> bool {
    let mut leaves_in_children: FastMap<CladeHash, u64> = FastMap::default();
    for tally in kept.values() {
        *leaves_in_children.entry(tally.parent.hash).or_default() += u64::from(tally.size);
    }
    let mut proper_clades = kept.iter().filter(|(_, tally)| tally.size < leaf_count);
    proper_clades.all(|(hash, tally)| {
        tally.parent != Parent::NONE
            && (tally.size == 1 || leaves_in_children.get(hash) == Some(&u64::from(tally.size)))
    })
}
