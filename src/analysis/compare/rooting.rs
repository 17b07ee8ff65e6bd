//! Finding where to root one tree of a pair so that it is rooted like the other.

use super::{DirectedPair, induced::CladeId};
use crate::store::NodeId;

/// The node above which to root a tree so that its root's split is most like that of the other
/// tree: the one that leaves fewest leaves on the wrong side. None if the present root is as good.
pub fn root_like(directed: DirectedPair) -> Option<NodeId> {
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
    let beats_present_root = tree
        .children(CladeId::ROOT)
        .all(|child| misplaced_leaves(child) > misplaced_leaves(best));
    beats_present_root.then_some(tree[best].node)
}
