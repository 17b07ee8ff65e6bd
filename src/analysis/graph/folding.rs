//! Joining the chosen taxa to their parents, and counting the nodes that stay folded under each.
//!
//! What is folded into a node is all that lies below it, less the subtrees of its children that are shown.

use std::collections::HashMap;

use anyhow::Result;

use super::{
    Graph, Member,
    merge::{Source, count_between},
};
use crate::store::NodeId;

/// A number of nodes, and how many of them differ between the classifications. `all` decides which is the greater.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct NodeCount {
    all: u32,
    differing: u32,
}

impl NodeCount {
    /// The nodes from `first` up to, but not at, the number `end`.
    fn between(source: &Source, first: NodeId, end: u32) -> NodeCount {
        NodeCount {
            all: end - first.0,
            differing: count_between(&source.differing, first, end),
        }
    }

    fn of_subtree(source: &Source, node: NodeId) -> Result<NodeCount> {
        Ok(NodeCount::between(source, node, source.subtree_end(node)?))
    }

    fn add(&mut self, other: NodeCount) {
        self.all += other.all;
        self.differing += other.differing;
    }

    fn remove(&mut self, other: NodeCount) {
        self.all = self.all.saturating_sub(other.all);
        self.differing = self.differing.saturating_sub(other.differing);
    }
}

/// Fills in the taxa's parents and the counts of what is folded. `taxon_of` has every member of every taxon.
pub(super) fn connect_and_count(
    graph: &mut Graph,
    sources: &[Source],
    taxon_of: &HashMap<Member, u32>,
) -> Result<()> {
    let mut folded: HashMap<Member, NodeCount> = HashMap::new();
    for &(tree, node) in taxon_of.keys() {
        let mut descendants = NodeCount::of_subtree(&sources[tree], node)?;
        descendants.remove(NodeCount::between(&sources[tree], node, node.0 + 1));
        folded.insert((tree, node), descendants);
    }
    for edge in edges(graph, sources, taxon_of) {
        if let Some(under_parent) = folded.get_mut(&(edge.tree, edge.parent_node)) {
            under_parent.remove(NodeCount::of_subtree(&sources[edge.tree], edge.child_node)?);
        }
        graph.taxa[edge.parent as usize].has_children = true;
        graph.taxa[edge.child as usize].add_parent(edge.parent, edge.tree);
    }
    record_folded(graph, &folded, sources.len());
    Ok(())
}

/// An edge of one classification, between two taxa that are shown.
struct Edge {
    tree: usize,
    parent: u32,
    parent_node: NodeId,
    child: u32,
    child_node: NodeId,
}

/// The top and the taxa outside it get no edge to a parent.
fn edges(graph: &Graph, sources: &[Source], taxon_of: &HashMap<Member, u32>) -> Vec<Edge> {
    let mut edges = Vec::new();
    for (child, taxon) in (0..).zip(&graph.taxa).skip(1) {
        if taxon.outside {
            continue;
        }
        for &(tree, child_node) in &taxon.members {
            if let Some(parent_node) = sources[tree].tree.parent(child_node)
                && let Some(&parent) = taxon_of.get(&(tree, parent_node))
            {
                edges.push(Edge {
                    tree,
                    parent,
                    parent_node,
                    child,
                    child_node,
                });
            }
        }
    }
    edges
}

/// Each taxon, and the whole graph, takes its count from the classification in which that is greatest.
fn record_folded(graph: &mut Graph, folded: &HashMap<Member, NodeCount>, tree_count: usize) {
    let mut totals = vec![NodeCount::default(); tree_count];
    for taxon in graph.taxa.iter_mut().filter(|taxon| !taxon.outside) {
        for &(tree, node) in &taxon.members {
            let count = folded[&(tree, node)];
            taxon.folded = taxon.folded.max(count.all);
            totals[tree].add(count);
        }
    }
    let greatest = totals.into_iter().max().unwrap_or_default();
    graph.folded_counts = [greatest.all, greatest.differing];
}
