//! The room of each leaf of an icicle, where it is not the same for all.

use super::settings::{FocusBy, IcicleSettings, Width};
use crate::{
    store::{NodeId, Tree},
    view::{marks::Cover, snapshot::Widths},
};

/// The share that is always spread evenly, so that no leaf is too thin to be stretched again.
const EVEN: f64 = 0.004;

/// None if it would be even.
pub fn of(tree: &Tree, look: &IcicleSettings, selected: &Cover) -> Option<Widths> {
    let (focus, count) = (
        if selected.count() > 0 {
            look.focus
        } else {
            0.0
        },
        tree.leaf_nodes().len(),
    );
    if focus == 0.0 && look.width == Width::Size {
        return None;
    }
    let size = |id: NodeId| {
        tree.node(id)
            .map_or(1.0, |node| f64::from(node.leaf_count()))
    };
    let chosen = |id: NodeId| {
        tree.node(id)
            .map_or(0.0, |node| f64::from(selected.within(node.leaves())))
    };
    let mut leaves_of = vec![0u32; tree.summary().nodes as usize];
    tree.leaf_nodes()
        .iter()
        .filter_map(|&leaf| tree.parent(leaf))
        .for_each(|parent| leaves_of[parent.index()] += 1);
    // The leaves of one parent are one block, and count as one sibling.
    let block = |id: NodeId| {
        tree.parent(id)
            .filter(|_| tree.is_leaf(id))
            .map_or(1, |up| leaves_of[up.index()].max(1))
    };
    let block = |id: NodeId| f64::from(block(id));
    let base = match look.width {
        Width::Size => vec![1.0 / count as f64; count],
        Width::Log => spread(tree, |id| (size(id) * block(id)).ln_1p() / block(id)),
    };
    let focused = match look.focus_by {
        _ if focus == 0.0 => vec![0.0; count],
        FocusBy::Count => spread(tree, chosen),
        FocusBy::Share => spread(tree, |id| chosen(id) / size(id) / block(id)),
    };
    let room = |(base, focused): (&f64, &f64)| {
        (1.0 - focus) * base + focus * focused + EVEN / count as f64
    };
    let rooms: Vec<f64> = base.iter().zip(&focused).map(room).collect();
    let (mut knots, mut end) = (vec![[0.0; 2]], [0.0; 2]);
    for run in rooms.chunk_by(|a, b| a == b) {
        end = [
            end[0] + run.len() as f64,
            end[1] + run.len() as f64 * run[0],
        ];
        knots.push(end);
    }
    knots
        .iter_mut()
        .for_each(|knot| *knot = [knot[0] / end[0], knot[1] / end[1]]);
    Some(Widths { knots })
}

/// Each leaf's share, where each node's is divided among its children by their weights.
fn spread(tree: &Tree, weight: impl Fn(NodeId) -> f64) -> Vec<f64> {
    let (mut shares, mut sums): (Vec<f64>, _) = (
        tree.ids().map(weight).collect(),
        vec![0.0; tree.summary().nodes as usize],
    );
    let children = || {
        tree.ids()
            .filter_map(|id| Some((id.index(), tree.parent(id)?.index())))
    };
    children().for_each(|(child, parent)| sums[parent] += shares[child]);
    shares[0] = 1.0;
    children().for_each(|(child, parent)| {
        shares[child] *= shares[parent] / sums[parent].max(f64::MIN_POSITIVE)
    });
    tree.leaf_nodes()
        .iter()
        .map(|leaf| shares.get(leaf.index()).copied().unwrap_or(0.0))
        .collect()
}
