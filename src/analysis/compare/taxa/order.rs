//! An order of a classification's nodes that does not depend on the order of anyone's children.
//!
//! Wherever evidence leaves a tie, the node that comes first in this order wins. Going by the
//! nodes' numbers would make the counts of changes depend on how the files were sorted.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::{
    analysis::compare::KeyEntry,
    store::{NodeId, Tree},
};

/// The low bits of a [`Precedence`], which hold a hash. The others hold the depth.
const HASH_BITS: u32 = 40;
const MAX_DEPTH: u64 = u64::MAX >> HASH_BITS;

/// A node's place in the order: its depth, and then a hash of all that lies below it and beside
/// it. So a parent comes before its children, and only interchangeable nodes are equal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Precedence(u64);

/// The precedence of each node. `entries` are the tree's keys.
pub(super) fn precedences(tree: &Tree, entries: &[KeyEntry]) -> Vec<Precedence> {
    let mut hashes = subtree_hashes(tree, entries);
    for node in tree.ids() {
        let above = tree.parent(node).map_or(0, |parent| hashes[parent.index()]);
        let depth = ((above >> HASH_BITS) + 1).min(MAX_DEPTH);
        let hash = mix(hashes[node.index()], above);
        hashes[node.index()] = depth << HASH_BITS | hash >> (u64::BITS - HASH_BITS);
    }
    hashes.into_iter().map(Precedence).collect()
}

/// For each node, a hash of its key, its rank and the sum of its children's hashes.
fn subtree_hashes(tree: &Tree, entries: &[KeyEntry]) -> Vec<u64> {
    let rank_hashes: Vec<u64> = (0..=tree.rank_count())
        .map(|number| xxh3_64(tree.rank_name(number).as_bytes()))
        .collect();
    let node_count = tree.summary().nodes;
    let mut hashes = vec![0; node_count as usize];
    for entry in entries {
        hashes[entry.node().index()] = entry.hash().0 as u64;
    }
    for node in (0..node_count).rev().map(NodeId) {
        let rank_hash = rank_hashes[tree.rank_number(node) as usize];
        let hash = mix(hashes[node.index()], rank_hash);
        hashes[node.index()] = hash;
        if let Some(parent) = tree.parent(node) {
            hashes[parent.index()] = hashes[parent.index()].wrapping_add(hash);
        }
    }
    hashes
}

fn mix(hash: u64, other: u64) -> u64 {
    xxh3_64_with_seed(&hash.to_le_bytes(), other)
}
