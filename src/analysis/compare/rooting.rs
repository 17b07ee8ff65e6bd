//! Finding where to root one tree of a pair so that it is rooted like the other.

use super::{DirectedPair, Side, TreePair, induced::CladeId};
use crate::store::NodeId;

/// Roots are far apart if another one would put this share of the leaves on their right side.
const MUCH_OF_THE_LEAVES: f64 = 0.05;
/// They are too if they alone make this share of the Robinson-Foulds distance.
const MUCH_OF_THE_DISTANCE: f64 = 0.2;

/// A root that is more like the other tree's than the present one.
struct BetterRoot {
    /// The node below it.
    node: NodeId,
    /// How many fewer leaves it has on the wrong side.
    gain: u32,
}

/// Whether rooting the second tree like the first would take much of their difference away.
pub fn is_rooted_apart(pair: &TreePair) -> bool {
    let summary = pair.summary();
    let (Some(rooted), Some(unrooted)) = (summary.rf_rooted, summary.rf_unrooted) else {
        return false;
    };
    if rooted <= unrooted {
        return false;
    }
    better_root(pair.directed(Side::Second)).is_some_and(|root| {
        f64::from(root.gain) >= MUCH_OF_THE_LEAVES * f64::from(summary.shared_leaves)
            || f64::from(rooted - unrooted) >= MUCH_OF_THE_DISTANCE * f64::from(rooted)
    })
}

/// The node above which to root a tree so that its root's split is most like that of the other
/// tree: the one that leaves fewest leaves on the wrong side. None if the present root is as good.
pub fn root_like(directed: DirectedPair) -> Option<NodeId> {
    better_root(directed).map(|root| root.node)
}

fn better_root(directed: DirectedPair) -> Option<BetterRoot> {
    let tree = directed.induced();
    let mate_positions = directed.mate_positions();
    let leaf_count = mate_positions.len() as u32;
    // The other root's split is taken as its heavy child, which has the first positions, against
    // all the rest.
    let other_clades = &directed.reversed().induced().clades;
    let model = *other_clades.get(CladeId::ROOT.heavy_child().index())?;
    let overlaps = tree.fold_upward(
        |position| u32::from(mate_positions[position] < model.end),
        |sum, overlap| sum + overlap,
    );
    let misplaced_leaves = |id: CladeId| {
        let in_only_one = model.size() + tree[id].size() - 2 * overlaps[id.index()];
        // The clade may as well stand for the other side of the split.
        in_only_one.min(leaf_count - in_only_one)
    };
    let best = tree.ids().skip(1).min_by_key(|&id| misplaced_leaves(id))?;
    let at_present = tree.children(CladeId::ROOT).map(misplaced_leaves).min()?;
    let gain = at_present - misplaced_leaves(best);
    (gain > 0).then_some(BetterRoot {
        node: tree[best].node,
        gain,
    })
}
