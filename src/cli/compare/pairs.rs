//! Compares every two trees.
//!
//! The number of pairs grows with the square of the number of trees, so only the counts of each are
//! kept, and not its matched leaves.

use anyhow::Result;
use serde::Serialize;

use crate::{
    analysis::compare::{ChangeCounts, Comparison, LengthDistances, PairSummary},
    base::{Phase, Progress, text::Count},
    view::{Snapshot, TreeNumber, comparing},
};

/// This many pairs that share few leaves get a warning each. The rest are only counted.
const MAX_WARNINGS: usize = 3;

/// What is found out about each pair, besides its Robinson-Foulds distances.
#[derive(Clone, Copy)]
pub struct Detail {
    /// Whether the distances by the lengths of the edges are measured.
    pub lengths: bool,
    /// Whether every node is matched, which gives the changes between two taxonomies.
    pub taxa: bool,
}

/// How two trees compare. It is an element of `pairs` in the JSON.
#[derive(Serialize)]
pub struct PairResult {
    /// The first tree's number, counted from 1 across the files.
    #[serde(rename = "a")]
    pub first_tree: TreeNumber,
    #[serde(rename = "b")]
    pub second_tree: TreeNumber,
    #[serde(flatten)]
    pub summary: PairSummary,
    /// Only with [`Detail::lengths`]. It is boxed, so that millions of pairs without it stay small.
    #[serde(flatten)]
    pub lengths: Option<Box<LengthDistances>>,
    /// Only with [`Detail::taxa`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changes: Option<ChangeCounts>,
    /// How many clades moved. Only for the first pair, and only if they were looked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moves: Option<u32>,
    /// How many named clades broke up, likewise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub broken: Option<u32>,
}

/// How every two trees compare.
#[derive(Default)]
pub struct AllPairs {
    /// In the order of [`panel_pairs`].
    pub pairs: Vec<PairResult>,
    /// About the pairs that share few leaves.
    pub warnings: Vec<String>,
}

impl AllPairs {
    pub fn compare(
        snapshot: &Snapshot,
        comparison: &Comparison,
        detail: Detail,
        progress: &Progress,
    ) -> Result<AllPairs> {
        let panel_count = snapshot.panels.len();
        let pair_count = panel_count * (panel_count - 1) / 2;
        progress.begin(Phase::Comparing, pair_count as u64);

        let mut pairs = Vec::new();
        let mut warnings = Vec::new();
        let mut poorly_matched = 0;
        for [first, second] in panel_pairs(panel_count) {
            // Only the first pair is needed again, for `--table`.
            let temporary_pair;
            let pair = if [first, second] == [0, 1] {
                comparison.directed_pair(first, second)?.pair
            } else {
                temporary_pair = comparison.uncached_pair(first, second)?;
                &temporary_pair
            };
            let lengths = detail.lengths.then(|| Box::new(LengthDistances::new(pair)));
            let changes = detail
                .taxa
                .then(|| count_changes(comparison, first, second));
            let first_tree = snapshot.panels[first].number;
            let second_tree = snapshot.panels[second].number;
            if pair.summary().has_few_matches() {
                poorly_matched += 1;
                if poorly_matched <= MAX_WARNINGS {
                    warnings.push(comparing::clades::few_shared_warning(
                        pair,
                        [first_tree, second_tree],
                    ));
                }
            }
            pairs.push(PairResult {
                first_tree,
                second_tree,
                summary: *pair.summary(),
                lengths,
                changes,
                moves: None,
                broken: None,
            });
            progress.advance(1);
        }
        if poorly_matched > MAX_WARNINGS {
            let unlisted = Count((poorly_matched - MAX_WARNINGS) as u64);
            warnings.push(format!("{unlisted} more pairs share few leaves"));
        }
        Ok(AllPairs { pairs, warnings })
    }
}

/// The indices of every two panels, with the lower one first.
pub fn panel_pairs(panel_count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..panel_count)
        .flat_map(move |first| (first + 1..panel_count).map(move |second| [first, second]))
}

/// The matched taxa of neighbouring panels are kept, since `--changes` needs them again.
fn count_changes(comparison: &Comparison, first_panel: usize, second_panel: usize) -> ChangeCounts {
    if second_panel == first_panel + 1 {
        comparison
            .directed_pairing(first_panel, second_panel)
            .pairing
            .change_counts()
    } else {
        comparison
            .uncached_pairing(first_panel, second_panel)
            .change_counts()
    }
}
