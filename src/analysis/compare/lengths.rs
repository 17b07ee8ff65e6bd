//! The distances of a pair of trees that take the lengths of their edges into account.
//!
//! Each clade (rooted) or split (unrooted) of the shared leaves has a length in each tree, which is
//! 0 if the tree lacks it. The weighted Robinson-Foulds distance is the sum of the differences, and
//! Kuhner and Felsenstein's branch score is the root of the sum of their squares. The exact matches
//! say which edges correspond, so both take linear time.

use serde::Serialize;

use super::{DirectedPair, Side, TreePair, induced::CladeId};

/// The distances by length of two trees. There are none if either tree has no lengths, or too few
/// leaves are shared. The fields' names are keys of the `compare` command's JSON.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct LengthDistances {
    pub weighted_rf_rooted: Option<f64>,
    pub weighted_rf_unrooted: Option<f64>,
    pub branch_score_rooted: Option<f64>,
    pub branch_score_unrooted: Option<f64>,
}

impl LengthDistances {
    /// It takes a pass over both trees, which a pair does not make by itself.
    pub fn new(pair: &TreePair) -> LengthDistances {
        if pair.summary().rf_rooted.is_none() {
            return LengthDistances::default();
        }
        let edges = Side::BOTH.map(|side| Edges::new(pair.directed(side)));
        let [Some(first), Some(second)] = edges else {
            return LengthDistances::default();
        };
        let mut edges = [first, second];
        let rooted = Differences::new(pair, &edges, false);
        for side in Side::BOTH {
            edges[side].unroot(pair.directed(side));
        }
        let unrooted = Differences::new(pair, &edges, true);
        LengthDistances {
            weighted_rf_rooted: finite(rooted.sum),
            weighted_rf_unrooted: finite(unrooted.sum),
            branch_score_rooted: finite(rooted.sum_of_squares.sqrt()),
            branch_score_unrooted: finite(unrooted.sum_of_squares.sqrt()),
        }
    }

    pub fn weighted_rf(&self, unrooted: bool) -> Option<f64> {
        if unrooted {
            self.weighted_rf_unrooted
        } else {
            self.weighted_rf_rooted
        }
    }

    pub fn branch_score(&self, unrooted: bool) -> Option<f64> {
        if unrooted {
            self.branch_score_unrooted
        } else {
            self.branch_score_rooted
        }
    }
}

/// Every length is finite, but their sum need not be.
fn finite(distance: f64) -> Option<f64> {
    distance.is_finite().then_some(distance)
}

/// The edges of a tree that is cut down to the shared leaves.
struct Edges {
    /// For each clade, the sum over the nodes that were merged into it. What lies above the root
    /// parts no leaves, and counts as 0, as does an edge with no length.
    lengths: Vec<f64>,
    /// A clade whose edge is also that of an earlier one.
    repeated: Option<CladeId>,
}

impl Edges {
    /// None if no edge has a length.
    fn new(directed: DirectedPair) -> Option<Edges> {
        let tree = directed.tree();
        let induced = directed.induced();
        let mut lengths = vec![0.0; induced.clades.len()];
        let mut has_lengths = false;
        for (node, &id) in tree.ids().zip(&induced.clade_of_node) {
            if id != CladeId::NONE
                && id != CladeId::ROOT
                && let Some(length) = tree.length(node)
            {
                lengths[id.index()] += length;
                has_lengths = true;
            }
        }
        has_lengths.then_some(Edges {
            lengths,
            repeated: None,
        })
    }

    /// The two edges of a root with two children are one split. Each gets the whole length, since
    /// the other tree's split may be matched with either.
    fn unroot(&mut self, directed: DirectedPair) {
        let mut children = directed.induced().children(CladeId::ROOT);
        if let [Some(first), Some(second), None] = std::array::from_fn(|_| children.next()) {
            self.lengths[first.index()] += self.lengths[second.index()];
            self.lengths[second.index()] = self.lengths[first.index()];
            self.repeated = Some(second);
        }
    }
}

/// The differences in length, over all edges that either tree has.
#[derive(Default)]
struct Differences {
    sum: f64,
    sum_of_squares: f64,
}

impl Differences {
    fn new(pair: &TreePair, edges: &[Edges; 2], unrooted: bool) -> Differences {
        let mut differences = Differences::default();
        for side in Side::BOTH {
            for id in pair.induced[side].ids() {
                if edges[side].repeated == Some(id) {
                    continue;
                }
                let length = edges[side].lengths[id.index()];
                match pair.exact_matches[side][id.index()].counterpart(unrooted) {
                    None => differences.add(length),
                    Some(other) if side == Side::First => {
                        differences.add(length - edges[Side::Second].lengths[other.index()]);
                    }
                    // It has been counted with the first tree's edges.
                    Some(_) => {}
                }
            }
        }
        differences
    }

    fn add(&mut self, difference: f64) {
        self.sum += difference.abs();
        self.sum_of_squares += difference * difference;
    }
}
