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
    weights::Weights,
};
use crate::{
    analysis::{compare::KeyedTree, reshape::unrooted_warning},
    base::{Phase, Progress, text::counted},
    store::{About, Tree, Twt},
};

/// Sums of weights are rounded. Without this margin, two clades that contradict each other and have
/// half of the weight each could both be kept.
const ROUNDING_MARGIN: f64 = 1e-11;

/// Which clades a consensus keeps.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::Args)]
pub struct Majority {
    /// Keep the clades found in more than this share of the trees, from 0.5; 1 is strict
    #[arg(long, value_name = "F", default_value_t = 0.5, value_parser = crate::base::text::number_within(Majority::THRESHOLD_RANGE))]
    pub threshold: f64,
    /// Count splits in place of clades
    #[arg(long)]
    pub unrooted: bool,
    /// Count each tree once, whatever weight its file gives it
    #[arg(long)]
    #[serde(
        default,
        rename = "ignore-weights",
        skip_serializing_if = "std::ops::Not::not"
    )]
    pub ignore_weights: bool,
}

impl Majority {
    /// Below a half, the clades that are kept could contradict each other.
    pub const THRESHOLD_RANGE: RangeInclusive<f64> = 0.5..=1.0;

    /// A clade that all trees have is kept at any threshold, which makes 1 the strict consensus.
    fn keeps(self, share: f64) -> bool {
        share > self.threshold + ROUNDING_MARGIN || share > 1.0 - ROUNDING_MARGIN
    }
}

/// The consensus of a set of trees.
pub struct Consensus {
    /// Labelled with the share of the trees that have each clade, and with their mean lengths.
    pub tree: Arc<Tree>,
    /// What is left out, and what the files say against the way in which they were counted.
    pub warnings: Vec<String>,
    common: CommonLeaves,
    /// Whether any tree had a weight from its file.
    is_weighted: bool,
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
        let weights = if majority.ignore_weights {
            Weights::equal(trees.len())
        } else {
            Weights::from_files(trees)?
        };
        let mut warnings = common.warnings.clone();
        warnings.extend(weights.warning());
        if !unrooted {
            warnings.extend(unrooted_warning(trees.iter().map(|keyed| &*keyed.tree)));
        }
        progress.begin(Phase::Comparing, 2 * trees.len() as u64);

        let mut kept = tally_clades(trees, &weights.of_trees, &common, unrooted, progress);
        kept.retain(|_, tally| majority.keeps(tally.weight / weights.total));

        for (index, keyed) in trees.iter().enumerate() {
            // A few trees are enough as a rule. The check costs as much as a tree, so it is made
            // ever more rarely.
            if index.is_power_of_two() && all_parents_are_found(&kept, common.count()) {
                break;
            }
            update_parents(&mut kept, &TreeClades::new(keyed, &common, unrooted));
            progress.advance(1);
        }

        let draft = consensus_tree::draft(&kept, &common, trees, weights.total, unrooted);
        let inner_clade_count = draft.len().saturating_sub(common.count() as usize + 1);
        let mut file = Twt::in_memory(|writer| {
            writer.add(draft)?;
            Ok(About::default())
        })?;
        Ok(Consensus {
            tree: file.trees.swap_remove(0),
            warnings,
            common,
            is_weighted: weights.given > 0,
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
        let weighting = if self.is_weighted {
            ", by the trees' weights"
        } else {
            ""
        };
        format!("the consensus has {clades} over {leaves}{weighting}")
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
