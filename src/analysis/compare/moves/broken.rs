//! The named clades of one tree that are no clades of the other.

use super::landmarks::given_name;
use crate::{
    analysis::compare::{Side, TreePair},
    base::Progress,
    store::NodeId,
};

/// A named clade whose shared leaves are scattered in the other tree, or have others among them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BrokenClade {
    /// The tree that names it.
    pub side: Side,
    pub node: NodeId,
    /// How many shared leaves it has.
    pub leaves: u32,
    /// Its best match in the other tree.
    pub best: NodeId,
    pub score: f32,
}

impl BrokenClade {
    /// About how many leaves are out of place.
    fn importance(&self) -> f32 {
        self.leaves as f32 * (1.0 - self.score)
    }
}

/// Those of both trees, the most broken first.
pub fn broken_clades(pair: &TreePair, unrooted: bool, progress: &Progress) -> Vec<BrokenClade> {
    pair.find_best_matches(progress);
    let mut broken = Vec::new();
    for side in Side::BOTH {
        let directed = pair.directed(side);
        let tree = directed.tree();
        for node in tree.ids() {
            if given_name(tree, node).is_some()
                && directed.differs(node, unrooted)
                && let Some(best) = directed.best_match(node, unrooted)
            {
                broken.push(BrokenClade {
                    side,
                    node,
                    leaves: directed.shared_leaves(node),
                    best: best.node,
                    score: best.score,
                });
            }
        }
    }
    broken.sort_by(|one, other| other.importance().total_cmp(&one.importance()));
    broken
}
