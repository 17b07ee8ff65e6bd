//! The leaves that jump about most in a set of trees: its rogue taxa.
//!
//! A leaf's *jump* between two trees is by how many edges its five nearest leaves in one are
//! farther from it in the other. Its score is its mean jump, with each tree compared to two others.
//!
//! - Of the five, the median counts. So a leaf does not jump because a relative has left it.
//! - Of the two directions, the lesser counts. So it does not jump because a stranger has come
//!   between it and its relatives.
//! - The trees are compared around a ring, in a fixed shuffled order. That estimates the mean over
//!   all pairs, in linear time. The given order would not: neighbours in a Markov chain are alike,
//!   and two runs that disagree would meet only once.
//!
//! Leaf stability by triplets or quartets, and dropping leaves to see what a consensus gains, both
//! cost at least the square of the number of leaves.

use std::{cmp::Reverse, ops::Range, sync::Arc};

use anyhow::Result;
use xxhash_rust::xxh3::xxh3_64;

use super::{
    CommonLeaves, is_worth_threads,
    relatives::{CommonLeaf, Kinship, RELATIVES, common_leaf_nodes},
};
use crate::{
    analysis::compare::KeyedTree,
    base::{Phase, Progress, threads::split_among_cores},
    store::NodeId,
};

/// A leaf, and how unstable its place is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rogue {
    /// In the first tree.
    pub leaf: NodeId,
    /// Its mean jump from one tree to another, in edges.
    pub score: f64,
}

/// The leaves that all trees of a set have, by how much they jump about.
pub struct Rogues {
    /// The most unstable first, and equals in the order of the first tree.
    pub leaves: Vec<Rogue>,
    /// What is left out, in words.
    pub warnings: Vec<String>,
}

impl Rogues {
    /// Each tree counts once, whatever its weight. If they are `unrooted`, no score depends on
    /// where their roots are. Fails if they have fewer than two leaves in common.
    pub fn new(trees: &[Arc<KeyedTree>], unrooted: bool, progress: &Progress) -> Result<Rogues> {
        progress.begin(Phase::Comparing, trees.len() as u64);
        let common = CommonLeaves::new(trees)?;
        let ring = shuffled(trees.len());
        let kinship_at =
            |place: usize| Kinship::new(&trees[ring[place % ring.len()]], &common, unrooted);
        // The ring of two trees would have their one pair twice.
        let pair_count = if trees.len() == 2 { 1 } else { trees.len() };
        let sums_of_parts = split_among_cores(pair_count, is_worth_threads(trees), |places| {
            Vec::from_iter(sum_jumps(places, kinship_at, common.count(), progress))
        });

        let mut leaves: Vec<Rogue> = common_leaf_nodes(&trees[0], &common)
            .enumerate()
            .map(|(number, leaf)| {
                let sum: u64 = sums_of_parts.iter().map(|sums| sums[number]).sum();
                let score = sum as f64 / pair_count as f64;
                Rogue { leaf, score }
            })
            .collect();
        // No score is negative, so their bits are in their order.
        leaves.sort_unstable_by_key(|rogue| (Reverse(rogue.score.to_bits()), rogue.leaf));
        Ok(Rogues {
            leaves,
            warnings: common.warnings,
        })
    }
}

/// The numbers below `count`, in an order that looks random and is always the same.
fn shuffled(count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|&index| xxh3_64(&(index as u64).to_le_bytes()));
    order
}

/// For each common leaf, the sum of its jumps from each of these places of the ring to the next.
/// None if there are no places.
fn sum_jumps(
    places: Range<usize>,
    kinship_at: impl Fn(usize) -> Kinship,
    leaf_count: u32,
    progress: &Progress,
) -> Option<Vec<u64>> {
    if places.is_empty() {
        return None;
    }
    let mut sums = vec![0; leaf_count as usize];
    let mut tree = kinship_at(places.start);
    for place in places {
        let next_tree = kinship_at(place + 1);
        for (leaf, sum) in (0..).map(CommonLeaf).zip(&mut sums) {
            let forward = estrangement(leaf, &tree, &next_tree);
            if forward > 0 {
                *sum += u64::from(forward.min(estrangement(leaf, &next_tree, &tree)));
            }
        }
        tree = next_tree;
        progress.advance(1);
    }
    Some(sums)
}

/// By how many edges most of a leaf's relatives in one tree are farther from it in another.
fn estrangement(leaf: CommonLeaf, from: &Kinship, to: &Kinship) -> u32 {
    let mut gains = [0; RELATIVES];
    let mut count = 0;
    for relative in from.relatives(leaf) {
        let edges = to.edges_between(leaf, relative.leaf);
        gains[count] = edges.saturating_sub(relative.edges);
        count += 1;
    }
    gains[..count].sort_unstable();
    gains[count.saturating_sub(1) / 2]
}
