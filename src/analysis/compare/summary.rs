//! The counts of shared leaves, and the Robinson-Foulds distances, of a pair of trees.
//!
//! The distance is the number of clades (rooted) or splits (unrooted) that only one of the trees
//! has, once both are cut down to their shared leaves.

use serde::Serialize;

use super::{
    exact::ExactMatch,
    induced::{CladeId, InducedTree},
    matching::LeafMatching,
    side::Side,
};

/// Trees that differ in their leaves have no distance if they share fewer than this.
const MIN_SHARED_LEAVES: u32 = 3;

/// How two trees, `a` and `b`, compare. The fields' names are the keys of the `compare` command's
/// JSON.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct PairSummary {
    pub shared_leaves: u32,
    pub only_a: u32,
    pub only_b: u32,
    /// The leaves that are left out because both trees have their name, and one repeats it.
    pub ambiguous_a: u32,
    pub ambiguous_b: u32,
    /// None where too few leaves are shared for a distance to mean anything.
    pub rf_rooted: Option<u32>,
    pub rf_unrooted: Option<u32>,
    /// The distances if the trees had no clade, or no split, in common.
    pub rf_rooted_most: u32,
    pub rf_unrooted_most: u32,
}

/// The clades or the splits of both trees.
#[derive(Default)]
struct GroupCount {
    all: u32,
    unmatched: u32,
}

impl GroupCount {
    fn add(&mut self, exact_match: Option<CladeId>) {
        self.all += 1;
        self.unmatched += u32::from(exact_match.is_none());
    }
}

impl PairSummary {
    pub(super) fn new(
        matching: &LeafMatching,
        induced: &[InducedTree; 2],
        exact_matches: &[Vec<ExactMatch>; 2],
    ) -> PairSummary {
        let shared = matching.shared;
        let mut clades = GroupCount::default();
        let mut splits = GroupCount::default();
        for (tree, exact_matches) in induced.iter().zip(exact_matches) {
            for (id, exact_match) in tree.ids().zip(exact_matches) {
                // Every tree has the root and the single leaves.
                if id == CladeId::ROOT || tree[id].size() == 1 {
                    continue;
                }
                clades.add(exact_match.same_clade());
                if is_countable_split(tree, id, shared) {
                    splits.add(exact_match.same_split());
                }
            }
        }
        let leaf_counts = matching.mates.each_ref().map(|mates| mates.len() as u32);
        let unshared = |side: Side| leaf_counts[side] - shared - matching.ambiguous[side];
        let has_distance = shared >= MIN_SHARED_LEAVES || leaf_counts == [shared; 2];
        PairSummary {
            shared_leaves: shared,
            only_a: unshared(Side::First),
            only_b: unshared(Side::Second),
            ambiguous_a: matching.ambiguous[Side::First],
            ambiguous_b: matching.ambiguous[Side::Second],
            rf_rooted: has_distance.then_some(clades.unmatched),
            rf_unrooted: has_distance.then_some(splits.unmatched),
            rf_rooted_most: clades.all,
            rf_unrooted_most: splits.all,
        }
    }

    pub fn distance(&self, unrooted: bool) -> Option<u32> {
        if unrooted {
            self.rf_unrooted
        } else {
            self.rf_rooted
        }
    }

    /// Whether less than half of the smaller tree is shared, or too little for a distance.
    pub fn has_few_matches(&self) -> bool {
        let unmatched_a = self.only_a + self.ambiguous_a;
        let unmatched_b = self.only_b + self.ambiguous_b;
        self.shared_leaves < unmatched_a.min(unmatched_b) || self.rf_rooted.is_none()
    }
}

/// Whether the edge above an inner clade has more than one leaf on its far side, and is not counted
/// elsewhere. The two edges of a root with two children are one split, which is counted at the
/// first.
fn is_countable_split(tree: &InducedTree, id: CladeId, leaf_count: u32) -> bool {
    let clade = tree[id];
    let second_child_of_root = tree[CladeId::ROOT.heavy_child()].subtree_end;
    let repeats_first_child = id == second_child_of_root && clade.end == leaf_count;
    clade.size() + 1 < leaf_count && !repeats_first_child
}
