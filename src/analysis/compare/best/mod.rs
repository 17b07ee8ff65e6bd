//! Best corresponding nodes: for a node of one tree, the node of the other whose leaves are most
//! like its own.
//!
//! The score of two nodes with the leaves A and B is Jaccard's, |A ∩ B| / |A ∪ B|, and the best is
//! found exactly. A clade of the other tree is an interval of its positions. So if A is kept as a
//! set of those positions that can count its members before any point, the overlap with any clade
//! is the difference of two counts. Where leaves differ in weight, the counts are sums of weights.
//!
//! Scoring every clade in that way takes linear time, which does for a single node. Two things make
//! it fast enough for all of them:
//!
//! - Each heavy path is climbed from its leaf, so the set only grows from one node to the next. A
//!   leaf is inserted once for each path above it, which is at most log₂ n + 1 times.
//! - The other tree is searched by branch and bound, starting from the answer for the node below.
//!   See `search`.

mod leaf_set;
mod search;

use bytemuck::{Pod, Zeroable};

use self::{
    leaf_set::{LeafSet, WeightedSet},
    search::{Search, TargetTree},
};
use super::{DirectedPair, induced::CladeId, position_set::PositionSet};
use crate::store::{NONE, NodeId};

/// After so many clades, progress is reported and the search may be given up.
const CLADES_PER_REPORT: u64 = 1024;

/// The node of the other tree that is most like a given one. Cached files are arrays of these.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct BestMatch {
    pub node: NodeId,
    /// The Jaccard score of their leaves, from 0 to 1.
    pub score: f32,
}

impl BestMatch {
    const NONE: BestMatch = BestMatch {
        node: NodeId(NONE),
        score: 0.0,
    };
}

/// A Jaccard score as a fraction, so that scores are compared without rounding.
#[derive(Clone, Copy)]
struct Score {
    overlap: u32,
    union: u32,
}

impl Score {
    const ZERO: Score = Score {
        overlap: 0,
        union: 1,
    };

    /// The score of two nodes, from their weights and that of the leaves that both have.
    #[inline]
    fn new(weight: u32, other_weight: u32, overlap: u32) -> Score {
        Score {
            overlap,
            union: weight + other_weight - overlap,
        }
    }

    #[inline]
    fn beats(self, other: Score) -> bool {
        u64::from(self.overlap) * u64::from(other.union)
            > u64::from(other.overlap) * u64::from(self.union)
    }

    /// Only an exact match gives 1, however near another comes.
    fn to_f32(self) -> f32 {
        let score = (f64::from(self.overlap) / f64::from(self.union)) as f32;
        if self.overlap < self.union {
            score.min(1f32.next_down())
        } else {
            score
        }
    }
}

/// The best match of a node, whose clade is `id`, by scoring every clade of the other tree.
pub(super) fn of_one_node(directed: DirectedPair, node: NodeId, id: CladeId) -> BestMatch {
    let clade = directed.induced()[id];
    let weight = directed.weight(node, clade.size());
    let mate_positions = directed.mate_positions();
    let other = directed.reversed();

    // For each position in the other tree, the weight of the node's leaves that lie before it.
    let mut weight_before = vec![0u32; mate_positions.len() + 1];
    for &position in &mate_positions[clade.positions()] {
        let position = position as usize;
        weight_before[position + 1] = other.shared_weight(position..position + 1);
    }
    for position in 1..weight_before.len() {
        weight_before[position] += weight_before[position - 1];
    }

    let mut best_node = BestMatch::NONE.node;
    let mut best_score = Score::ZERO;
    for candidate in &other.induced().clades {
        let overlap =
            weight_before[candidate.end as usize] - weight_before[candidate.start as usize];
        if overlap == 0 {
            continue;
        }
        let score = Score::new(
            weight,
            other.weight(candidate.node, candidate.size()),
            overlap,
        );
        if score.beats(best_score) {
            best_node = candidate.node;
            best_score = score;
        }
    }
    BestMatch {
        node: best_node,
        score: best_score.to_f32(),
    }
}

/// A table with an entry for each node, in which those that differ have their best match. None if
/// it stops being wanted.
pub(super) fn of_differing_nodes(
    directed: DirectedPair,
    is_wanted: &dyn Fn() -> bool,
) -> Option<Vec<BestMatch>> {
    if let Some(weights) = directed.reversed().length_weights() {
        let leaves = WeightedSet::new(&weights.before_position);
        climb_heavy_paths(directed, leaves, is_wanted)
    } else {
        let leaves = PositionSet::new(directed.mate_positions().len());
        climb_heavy_paths(directed, leaves, is_wanted)
    }
}

/// As [`of_differing_nodes`], given an empty set of the other tree's leaves.
fn climb_heavy_paths(
    directed: DirectedPair,
    leaves: impl LeafSet,
    is_wanted: &dyn Fn() -> bool,
) -> Option<Vec<BestMatch>> {
    let induced = directed.induced();
    let mate_positions = directed.mate_positions();
    let target = TargetTree::new(directed.reversed());
    let mut matches = vec![BestMatch::NONE; induced.clade_of_node.len()];
    let mut search = Search::new(&target, leaves);
    let mut clades_done = 0;
    for path in induced.heavy_paths() {
        let path_start = induced[path.top].start as usize;
        // The leaves from `path_start` up to here are in the set. It is filled only as far as a
        // node that differs needs.
        let mut inserted_end = path_start;
        search.start_from_leaf(mate_positions[path_start]);
        for id in path.upward() {
            let clade = induced[id];
            let mut searched_weight = None;
            for node in nodes_of_clade(directed, id) {
                if !directed.differs(node, false) {
                    continue;
                }
                search.add_leaves(&mate_positions[inserted_end..clade.end as usize]);
                inserted_end = clade.end as usize;
                let weight = directed.weight(node, clade.size());
                if searched_weight != Some(weight) {
                    search.run(weight);
                    searched_weight = Some(weight);
                }
                matches[node.index()] = search.best_match();
            }
            clades_done += 1;
            if clades_done % CLADES_PER_REPORT == 0 {
                directed.pair.progress.advance(CLADES_PER_REPORT);
                if !is_wanted() {
                    return None;
                }
            }
        }
        search.clear_leaves(&mate_positions[path_start..inserted_end]);
    }
    Some(matches)
}

/// The nodes that were merged into a clade, from the deepest up. They differ only in leaves that
/// are not shared, so those with equal weights have the same best match.
fn nodes_of_clade(directed: DirectedPair<'_>, id: CladeId) -> impl Iterator<Item = NodeId> {
    let induced = directed.induced();
    let deepest = induced[id].node;
    std::iter::once(deepest)
        .chain(directed.tree().ancestors(deepest))
        .take_while(move |node| induced.clade_of_node[node.index()] == id)
}
