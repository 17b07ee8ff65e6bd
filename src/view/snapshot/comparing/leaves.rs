//! Trees of a set, in which only the leaves correspond. Such trees differ from their consensus, and
//! not from each other.

use anyhow::Result;

use super::{DIFFERENCE_COLOR, DIFFERENCES, Direction};
use crate::{
    analysis::{compare::KeyedTree, sets::Consensus},
    store::NodeId,
    view::snapshot::{ChosenNodes, Marks, Panel},
};

/// The leaves of the second tree that are among some nodes of the first.
pub(super) fn cross_over(direction: Direction, nodes: &[NodeId]) -> Result<ChosenNodes> {
    let Direction {
        comparison,
        from,
        to,
    } = direction;
    let mates = comparison.directed_pair(from.index(), to.index())?.mates();
    let source = &comparison.trees[from].tree;
    let target = &comparison.trees[to].tree;
    let mate_of = |&leaf: &NodeId| {
        let rank = source.node(leaf).ok()?.first_leaf;
        target.leaf_node(*mates.get(rank.index())?)
    };
    let tops = nodes
        .iter()
        .filter(|&&node| source.is_leaf(node))
        .filter_map(mate_of)
        .collect();
    Ok(ChosenNodes {
        singles: Vec::new(),
        tops,
    })
}

/// The group of a panel's clades that the consensus lacks. `keyed_tree` is the panel's tree in the
/// comparison.
pub fn dissent_group(
    panel: &Panel,
    keyed_tree: &KeyedTree,
    consensus: &Consensus,
) -> Result<Marks> {
    let mut nodes = Vec::new();
    if !panel.number.is_consensus() {
        let edges = panel.tree.ids().zip(consensus.lacks_edges_of(keyed_tree));
        nodes.extend(
            edges
                .filter(|&(_, is_lacking)| is_lacking)
                .map(|(node, _)| node),
        );
    }
    Marks::automatic(DIFFERENCES, DIFFERENCE_COLOR, &panel.tree, nodes)
}
