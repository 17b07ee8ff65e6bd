//! Two trees, cut down to their shared leaves and compared.
//!
//! Exact matches and distances take linear time, and are found at once. The best matches of the
//! nodes that differ cost much more, so they are found on request, by one thread at a time, and
//! those of large trees are cached on disk.

use std::{
    sync::{Arc, Mutex, OnceLock, TryLockError},
    time::Duration,
};

use anyhow::Result;

use super::{
    DirectedPair, KeyedTree, PairSummary,
    best::{self, BestMatch},
    exact::{ExactMatch, exact_matches},
    induced::InducedTree,
    matching::LeafMatching,
    scoring::{LengthWeights, Scoring},
    side::{Side, on_both_sides},
};
use crate::{
    base::{Phase, Progress, locked},
    store::{
        LeafRank, Tree,
        cache::{Cache, Key},
    },
};

/// The best matches of fewer shared leaves take milliseconds, and are not kept on disk.
const MIN_LEAVES_TO_CACHE: u32 = 100_000;
/// How often a thread that waits for the best matches passes on their progress.
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// The comparison of two trees by their leaves. Each array has an entry for each side.
pub struct TreePair {
    pub(super) trees: [Arc<KeyedTree>; 2],
    pub(super) matching: LeafMatching,
    pub(super) induced: [InducedTree; 2],
    /// For each position in the induced tree, the same leaf's position in the other.
    pub(super) mate_positions: [Vec<u32>; 2],
    /// For each clade of the induced tree.
    pub(super) exact_matches: [Vec<ExactMatch>; 2],
    pub(super) scoring: Scoring,
    /// Made when a score by length is first needed. None if neither tree has lengths.
    length_weights: OnceLock<Option<[LengthWeights; 2]>>,
    /// For each node of the original tree. Only the entries of the nodes that differ mean anything.
    pub(super) best_matches: OnceLock<[Vec<BestMatch>; 2]>,
    /// Held by the thread that is finding the best matches.
    search_lock: Mutex<()>,
    /// The progress of finding the best matches.
    pub progress: Progress,
    summary: PairSummary,
}

impl TreePair {
    pub(super) fn new(trees: [&Arc<KeyedTree>; 2], scoring: Scoring) -> Result<TreePair> {
        let matching = LeafMatching::new(trees.map(|keyed| &**keyed));
        TreePair::with_matching(trees, matching, scoring)
    }

    /// The same pair, with its second tree replaced by one that is derived directly from it: the
    /// origins of the new tree's nodes are nodes of the present one. The leaves keep their mates.
    pub fn with_second_tree(&self, rerooted: Arc<Tree>) -> Result<TreePair> {
        let [first, second] = &self.trees;
        let matching = self.matching.carried_over(&second.tree, &rerooted);
        // The join with the metadata is not for the new tree's nodes, and no key is needed again.
        let keyed = Arc::new(KeyedTree::new(rerooted, None, second.rule.clone()));
        TreePair::with_matching([first, &keyed], matching, self.scoring)
    }

    fn with_matching(
        trees: [&Arc<KeyedTree>; 2],
        matching: LeafMatching,
        scoring: Scoring,
    ) -> Result<TreePair> {
        let shared = matching.shared as usize;
        let [first, second] = on_both_sides(matching.mates[Side::First].len(), |side| {
            let tree = &trees[side].tree;
            let is_shared = |leaf: LeafRank| matching.mates[side][leaf.index()] != LeafRank::NONE;
            InducedTree::new(tree, is_shared).map_err(|error| tree.explain(error))
        });
        let induced = [first?, second?];
        let mate_positions =
            on_both_sides(shared, |side| mate_positions(&matching, &induced, side));
        let exact_matches = on_both_sides(shared, |side| {
            exact_matches(
                &induced[side],
                &mate_positions[side],
                &induced[side.other()],
            )
        });
        Ok(TreePair {
            summary: PairSummary::new(&matching, &induced, &exact_matches),
            trees: trees.map(Arc::clone),
            matching,
            induced,
            mate_positions,
            exact_matches,
            scoring,
            length_weights: OnceLock::new(),
            best_matches: OnceLock::new(),
            search_lock: Mutex::new(()),
            progress: Progress::default(),
        })
    }

    pub fn summary(&self) -> &PairSummary {
        &self.summary
    }

    /// The tree of that side, against the other.
    pub fn directed(&self, side: Side) -> DirectedPair<'_> {
        DirectedPair { pair: self, side }
    }

    /// None where every leaf weighs 1.
    #[inline]
    pub(super) fn length_weights(&self) -> Option<&[LengthWeights; 2]> {
        if !self.scoring.by_length {
            return None;
        }
        let weigh = || LengthWeights::of_pair(self);
        self.length_weights.get_or_init(weigh).as_ref()
    }

    pub fn has_best_matches(&self) -> bool {
        self.best_matches.get().is_some()
    }

    /// Finds every node's best match, or waits for the thread that is finding them. Either way,
    /// `progress` shows how far that is.
    pub fn find_best_matches(&self, progress: &Progress) {
        while let Err(TryLockError::WouldBlock) = self.search_lock.try_lock().map(drop) {
            progress.copy_from(&self.progress);
            std::thread::sleep(POLL_INTERVAL);
        }
        self.find_best_matches_while(&|| {
            progress.copy_from(&self.progress);
            true
        });
    }

    /// Finds every node's best match, but asks now and then whether they are still wanted, and
    /// gives up if not.
    pub fn find_best_matches_while(&self, is_wanted: &(dyn Fn() -> bool + Sync)) {
        let _searching = locked(&self.search_lock);
        if self.has_best_matches() {
            return;
        }
        let clade_count: usize = self.induced.iter().map(|tree| tree.clades.len()).sum();
        self.progress.begin(Phase::Matching, clade_count as u64);
        let keys = self.cache_keys();
        let cache = (self.matching.shared >= MIN_LEAVES_TO_CACHE).then(Cache::of_user);
        let results = on_both_sides(self.matching.shared as usize, |side| {
            self.read_or_search(side, cache.as_ref(), keys[side], is_wanted)
        });
        if let [Some(first), Some(second)] = results {
            self.best_matches.get_or_init(|| [first, second]);
        }
        self.progress.end();
    }

    /// The keys of each side's best matches. The mates stand for all the settings that decide which
    /// leaves match.
    fn cache_keys(&self) -> [Key; 2] {
        let mates = bytemuck::cast_slice(&self.matching.mates[Side::First]);
        let mates_hash = xxhash_rust::xxh3::xxh3_128(mates);
        let fingerprints = self.trees.each_ref().map(|keyed| keyed.tree.fingerprint());
        let Scoring {
            count_unshared,
            by_length,
        } = self.scoring;
        let kind = if by_length {
            "best matches by length"
        } else {
            "best matches"
        };
        Side::BOTH.map(|side| {
            let inputs = (fingerprints, mates_hash, count_unshared, side.index());
            Key::new(kind, inputs)
        })
    }

    fn read_or_search(
        &self,
        side: Side,
        cache: Option<&Cache>,
        key: Key,
        is_wanted: &dyn Fn() -> bool,
    ) -> Option<Vec<BestMatch>> {
        if let Some(cache) = cache
            && let Some(matches) = cache.read_values(key)
            && matches.len() == self.induced[side].clade_of_node.len()
        {
            return Some(matches);
        }
        let matches = best::of_differing_nodes(self.directed(side), is_wanted)?;
        if let Some(cache) = cache {
            cache.write_values(key, &matches);
        }
        Some(matches)
    }
}

/// For each position in one side's induced tree, the same leaf's position in the other's.
fn mate_positions(matching: &LeafMatching, induced: &[InducedTree; 2], side: Side) -> Vec<u32> {
    let mut other_positions = vec![0; matching.mates[side.other()].len()];
    for (position, leaf) in (0..).zip(&induced[side.other()].leaf_ranks) {
        other_positions[leaf.index()] = position;
    }
    let mates = &matching.mates[side];
    let leaves = induced[side].leaf_ranks.iter();
    leaves
        .map(|leaf| other_positions[mates[leaf.index()].index()])
        .collect()
}
