//! The words that stand where a classification has no name, as in UNITE's `c__unidentified`.
//!
//! Two taxa that are called so are the same only if their parents are, so neither ever moves.

use std::collections::HashSet;

use foldhash::fast::RandomState;

use crate::{
    analysis::compare::{KeyEntry, keys::KeyHash},
    store::NodeId,
};

/// Each may also start with a capital.
const WORDS: [&str; 8] = [
    "unidentified",
    "unclassified",
    "unassigned",
    "unknown",
    "uncultured",
    "uncultured bacterium",
    "incertae sedis",
    "incertae Sedis",
];

/// The nodes whose key is one of the words. `entries` are sorted.
pub(super) fn placeholders_among(entries: &[KeyEntry]) -> HashSet<NodeId, RandomState> {
    let mut nodes = HashSet::default();
    let mut scratch = Vec::new();
    for word in WORDS {
        let capitalized = word[..1].to_uppercase() + &word[1..];
        for spelling in [word, &capitalized] {
            let hash = KeyHash::of(spelling, &mut scratch);
            let start = entries.partition_point(|entry| entry.hash() < hash);
            let run = entries[start..]
                .iter()
                .take_while(|entry| entry.hash() == hash);
            nodes.extend(run.map(|entry| entry.node()));
        }
    }
    nodes
}
