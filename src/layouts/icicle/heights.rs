//! How the icicles' height is shared among the levels.
//!
//! There can be many more levels than have room for names. Each is scored by how much of the leaves
//! in focus its taxa cover, and the best few get a readable height.

use std::ops::Range;

use super::levels::{Icicles, Level, TreeLevels};
use crate::{
    analysis::ranks::is_principal,
    store::{LeafRange, LeafRank, NodeId, Tree},
    view::{Panel, PerPanel},
};

/// So many levels get room enough for names.
const READABLE_LEVELS: usize = 9;
/// A level must score more than this to be one of them.
const LEAST_READABLE_SCORE: f64 = 1e-5;
/// The share of the height that is left for the grids of leaves.
const LEAVES_SHARE: f64 = 0.3;

// The heights below are in units of a readable level.

/// The levels that score, but are not readable, take up to so much together.
const THIN_LEVELS_HEIGHT: f64 = 2.0;
const TALLEST_THIN_LEVEL: f64 = 0.12;
/// A level with no score keeps a trace of height, so that the edges rise strictly and an accordion
/// can stretch it.
const UNUSED_LEVEL_HEIGHT: f64 = 1e-4;
/// Levels that take less than this together are not stretched to fill the room.
const LEAST_TOTAL_HEIGHT: f64 = 6.0;

impl Icicles {
    /// The [`Icicles::edges`] that suit a range of leaves in each classification.
    pub fn edges_for(&self, panels: &[Panel], focused_leaves: &[Range<LeafRank>]) -> Vec<f64> {
        let mut scores = vec![0.0; self.ranks.len()];
        for ((index, panel), leaves) in panels.indexed().zip(focused_leaves) {
            add_coverage(&panel.tree, self.levels_of(index), leaves, &mut scores);
        }
        for (score, rank) in scores.iter_mut().zip(&self.ranks) {
            *score *= weight_of_rank(rank);
        }
        edges_of(&heights_of(&scores))
    }
}

/// Adds to each level's score the share of the leaves that its taxa hold.
fn add_coverage(tree: &Tree, levels: &TreeLevels, leaves: &Range<LeafRank>, scores: &mut [f64]) {
    let first = tree.leaf_nodes()[leaves.start.index()];
    let last = tree.leaf_nodes()[(leaves.end - 1).index()];
    // In preorder, a taxon that holds any of the leaves is above the first of them, or between that
    // and the last.
    let taxa = tree.ancestors(first).chain((first.0..last.0).map(NodeId));
    let mut enclosing_taxa = 0;
    for taxon in taxa {
        let level = levels.level(taxon);
        if level == Level::CLOSED {
            continue;
        }
        let held = tree.node(taxon).map_or(Range::default(), |node| {
            node.first_leaf.max(leaves.start)..node.end_leaf.min(leaves.end)
        });
        let mut weight = 1.0;
        if held == *leaves {
            weight = weight_of_enclosing_taxon(enclosing_taxa);
            enclosing_taxa += 1;
        }
        scores[level.index()] += weight * held.len() as f64 / leaves.len() as f64;
    }
}

/// Of the taxa that hold all the leaves, the lowest is the one in focus, and the next says where
/// that is. The rest need only be seen to be there.
fn weight_of_enclosing_taxon(steps_above_lowest: usize) -> f64 {
    match steps_above_lowest {
        0 => 9.0,
        1 => 0.5,
        _ => 1e-9,
    }
}

/// Principal ranks are preferred to the others, and those to the levels between ranks.
fn weight_of_rank(rank: &str) -> f64 {
    if is_principal(rank) {
        6.0
    } else if rank.is_empty() {
        0.7
    } else {
        2.0
    }
}

/// Each level's height, in units of a readable level.
fn heights_of(scores: &[f64]) -> Vec<f64> {
    let mut best_first = Vec::from_iter(0..scores.len());
    best_first.sort_by(|&one, &other| scores[other].total_cmp(&scores[one]));
    let scoring_levels = scores.iter().filter(|&&score| score > 0.0).count();
    let mut heights = vec![UNUSED_LEVEL_HEIGHT; scores.len()];
    for (place, &level) in best_first.iter().enumerate().take(scoring_levels) {
        let is_readable = place < READABLE_LEVELS && scores[level] > LEAST_READABLE_SCORE;
        heights[level] = if is_readable {
            1.0
        } else {
            (THIN_LEVELS_HEIGHT / scoring_levels as f64).min(TALLEST_THIN_LEVEL)
        };
    }
    heights
}

fn edges_of(heights: &[f64]) -> Vec<f64> {
    let total = heights.iter().sum::<f64>().max(LEAST_TOTAL_HEIGHT) / (1.0 - LEAVES_SHARE);
    let mut edges = vec![0.0];
    let mut height_so_far = 0.0;
    for height in heights {
        height_so_far += height;
        edges.push(height_so_far / total);
    }
    edges
}
