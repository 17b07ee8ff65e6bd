//! Writing the clades of a consensus, whose parents are known, as a tree.
//!
//! Siblings are in the order of their first leaves in the first tree, so the consensus looks as
//! much like that tree as it can.

use std::sync::Arc;

use super::{
    CommonLeaves,
    clades::CladeHash,
    tally::{Parent, Tallies, Tally},
};
use crate::{
    analysis::compare::KeyedTree,
    store::{Draft, LeafRank, NodeId, Tree},
};

/// A clade's label is its frequency to four decimals.
const FREQUENCY_SCALE: f64 = 1e4;

/// The tree of the kept clades. Its leaves have the names that the first of `trees` gives them.
pub(super) fn draft(
    kept: &Tallies,
    common: &CommonLeaves,
    trees: &[Arc<KeyedTree>],
    total_weight: f64,
    unrooted: bool,
) -> Draft {
    let hierarchy = Hierarchy::new(kept);
    let mut writer = ConsensusWriter {
        hierarchy: &hierarchy,
        first_tree: &trees[0].tree,
        total_weight,
        draft: Draft::default(),
    };
    let root = writer.draft.add(NodeId::ROOT);
    let Some(mut top) = hierarchy.children(Parent::NONE).next() else {
        return writer.draft;
    };
    // Unrooted trees hung from a leaf, so the whole has one child: the clade of all the other
    // leaves.
    if unrooted && let Some(rest) = hierarchy.children(top.as_parent()).next() {
        writer.add_hanging_leaf(root, common.first, rest.tally);
        if rest.tally.size > 1 {
            top = rest;
        }
    }
    writer.add_descendants(top, root);
    writer.draft
}

#[derive(Clone, Copy)]
struct KeptClade<'a> {
    hash: &'a CladeHash,
    tally: &'a Tally,
}

impl KeptClade<'_> {
    fn as_parent(self) -> Parent {
        Parent {
            size: self.tally.size,
            hash: *self.hash,
        }
    }
}

/// The kept clades, sorted by their parents so that siblings lie together.
struct Hierarchy<'a>(Vec<KeptClade<'a>>);

impl<'a> Hierarchy<'a> {
    fn new(kept: &'a Tallies) -> Self {
        let mut clades: Vec<_> = kept
            .iter()
            .map(|(hash, tally)| KeptClade { hash, tally })
            .collect();
        clades.sort_unstable_by_key(|clade| (clade.tally.parent, clade.tally.first_leaf));
        Hierarchy(clades)
    }

    fn children(&self, parent: Parent) -> impl Iterator<Item = KeptClade<'a>> {
        let first = self.0.partition_point(|clade| clade.tally.parent < parent);
        self.0[first..]
            .iter()
            .copied()
            .take_while(move |clade| clade.tally.parent == parent)
    }
}

/// A clade that is still to be written, and the node that it goes under.
struct Pending<'a> {
    clade: KeptClade<'a>,
    parent: NodeId,
}

struct ConsensusWriter<'a> {
    hierarchy: &'a Hierarchy<'a>,
    first_tree: &'a Tree,
    total_weight: f64,
    draft: Draft,
}

impl<'a> ConsensusWriter<'a> {
    /// Puts the leaf that the trees hung from beside the others, on the edge that led to the
    /// `rest`.
    fn add_hanging_leaf(&mut self, root: NodeId, leaf: LeafRank, rest: &Tally) {
        let node = self.draft.add(root);
        self.name_leaf(node, leaf);
        // Of only two leaves, the other has the one edge.
        let length = rest
            .mean_length()
            .map(|length| if rest.size > 1 { length } else { 0.0 });
        self.draft.set_length(node, length);
        self.draft.preamble = "[&U]".into();
    }

    /// Writes all that is below a clade, in preorder. It uses a stack of its own, since a tree may
    /// be very deep.
    fn add_descendants(&mut self, top: KeptClade<'a>, top_node: NodeId) {
        let mut stack = Vec::new();
        self.push_children(top, top_node, &mut stack);
        while let Some(Pending { clade, parent }) = stack.pop() {
            let node = self.add_clade(clade.tally, parent);
            self.push_children(clade, node, &mut stack);
        }
    }

    /// The first child ends up on top.
    fn push_children(&self, clade: KeptClade<'a>, node: NodeId, stack: &mut Vec<Pending<'a>>) {
        let start = stack.len();
        let children = self.hierarchy.children(clade.as_parent());
        stack.extend(children.map(|clade| Pending {
            clade,
            parent: node,
        }));
        stack[start..].reverse();
    }

    fn add_clade(&mut self, tally: &Tally, parent: NodeId) -> NodeId {
        let node = self.draft.add(parent);
        self.draft.set_length(node, tally.mean_length());
        if tally.size == 1 {
            self.name_leaf(node, tally.first_leaf);
        } else {
            let scaled = tally.weight * FREQUENCY_SCALE / self.total_weight;
            let frequency = scaled.round() / FREQUENCY_SCALE;
            self.draft.set_label(node, frequency.to_string().as_bytes());
        }
        node
    }

    fn name_leaf(&mut self, node: NodeId, leaf: LeafRank) {
        let name = self
            .first_tree
            .name(self.first_tree.leaf_nodes()[leaf.index()]);
        self.draft.set_label(node, name.as_bytes());
    }
}
