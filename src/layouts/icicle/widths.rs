//! The room of each leaf of an icicle, where it is not the same for all.
//!
//! Room is handed down from the root: each taxon divides its own among its children, by their
//! weights. That is done once for the widths that the settings ask for and once for the focus, and
//! the two results are blended.

use super::settings::{FocusBy, IcicleSettings, Width};
use crate::{
    store::{NodeId, Tree},
    view::{marks::LeafCover, snapshot::LeafWidths},
};

/// The share that is always spread evenly, so that no leaf is too thin to be stretched again.
const EVEN_SHARE: f64 = 0.004;

/// None if all leaves get the same room. `chosen` are the leaves that are marked or selected.
pub fn of(tree: &Tree, settings: &IcicleSettings, chosen: &LeafCover) -> Option<LeafWidths> {
    let focus = if chosen.count() > 0 {
        settings.focus
    } else {
        0.0
    };
    if focus == 0.0 && settings.width == Width::Size {
        return None;
    }
    let leaf_count = tree.leaf_nodes().len();
    let weights = Weights::new(tree, chosen);
    let usual_shares = match settings.width {
        Width::Size => vec![1.0 / leaf_count as f64; leaf_count],
        Width::Log => leaf_shares(tree, |node| weights.log_size(node)),
    };
    let focused_shares = if focus == 0.0 {
        vec![0.0; leaf_count]
    } else {
        match settings.focus_by {
            FocusBy::Count => leaf_shares(tree, |node| weights.chosen_count(node)),
            FocusBy::Share => leaf_shares(tree, |node| weights.chosen_share(node)),
        }
    };
    let even_room = EVEN_SHARE / leaf_count as f64;
    let rooms: Vec<f64> = usual_shares
        .iter()
        .zip(&focused_shares)
        .map(|(usual, focused)| (1.0 - focus) * usual + focus * focused + even_room)
        .collect();
    Some(widths_from_rooms(&rooms))
}

/// The ways to weigh a node against its siblings. The leaves of one parent are one block, and count
/// as one sibling.
struct Weights<'a> {
    tree: &'a Tree,
    chosen: &'a LeafCover,
    /// For each node, how many of its children are leaves.
    leaf_children: Vec<u32>,
}

impl<'a> Weights<'a> {
    fn new(tree: &'a Tree, chosen: &'a LeafCover) -> Self {
        let mut leaf_children = vec![0; tree.summary().nodes as usize];
        for &leaf in tree.leaf_nodes() {
            if let Some(parent) = tree.parent(leaf) {
                leaf_children[parent.index()] += 1;
            }
        }
        Weights {
            tree,
            chosen,
            leaf_children,
        }
    }

    fn log_size(&self, node: NodeId) -> f64 {
        let block_size = self.block_size(node);
        (self.leaf_count(node) * block_size).ln_1p() / block_size
    }

    fn chosen_count(&self, node: NodeId) -> f64 {
        self.tree.node(node).map_or(0.0, |node| {
            f64::from(self.chosen.count_within(node.leaves()))
        })
    }

    fn chosen_share(&self, node: NodeId) -> f64 {
        self.chosen_count(node) / self.leaf_count(node) / self.block_size(node)
    }

    fn leaf_count(&self, node: NodeId) -> f64 {
        self.tree
            .node(node)
            .map_or(1.0, |node| f64::from(node.leaf_count()))
    }

    /// How many nodes share the weight of one sibling with this one, itself included.
    fn block_size(&self, node: NodeId) -> f64 {
        match self.tree.parent(node) {
            Some(parent) if self.tree.is_leaf(node) => {
                f64::from(self.leaf_children[parent.index()].max(1))
            }
            _ => 1.0,
        }
    }
}

/// Each leaf's share of the whole, where each node's is divided among its children by their
/// weights.
fn leaf_shares(tree: &Tree, weight: impl Fn(NodeId) -> f64) -> Vec<f64> {
    let mut shares: Vec<f64> = tree.ids().map(weight).collect();
    let mut weight_of_children = vec![0.0; tree.summary().nodes as usize];
    for child in tree.ids() {
        if let Some(parent) = tree.parent(child) {
            weight_of_children[parent.index()] += shares[child.index()];
        }
    }
    // Each weight now becomes a share, in place. In preorder a parent's has done so before its
    // children's.
    shares[NodeId::ROOT.index()] = 1.0;
    for child in tree.ids() {
        if let Some(parent) = tree.parent(child) {
            let total_weight = weight_of_children[parent.index()].max(f64::MIN_POSITIVE);
            shares[child.index()] *= shares[parent.index()] / total_weight;
        }
    }
    tree.leaf_nodes()
        .iter()
        .map(|leaf| shares.get(leaf.index()).copied().unwrap_or(0.0))
        .collect()
}

/// The map has a knot after each run of leaves that have the same room.
fn widths_from_rooms(rooms: &[f64]) -> LeafWidths {
    let mut knots = vec![[0.0, 0.0]];
    let mut total_leaves = 0.0;
    let mut total_room = 0.0;
    for run in rooms.chunk_by(|one, next| one == next) {
        total_leaves += run.len() as f64;
        total_room += run.len() as f64 * run[0];
        knots.push([total_leaves, total_room]);
    }
    for [leaves, room] in &mut knots {
        *leaves /= total_leaves;
        *room /= total_room;
    }
    LeafWidths { knots }
}
