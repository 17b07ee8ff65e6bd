//! Joining the chosen taxa to their parents, and counting the nodes that stay folded under each.
//!
//! What is folded into a node is all that lies below it, less the subtrees of its children that are
//! shown.

use std::collections::HashMap;

use anyhow::Result;

use super::{
    Graph, Member, NodeCount, TaxonId,
    merge::{Source, count_between},
};
use crate::store::NodeId;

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

/// Fills in the taxa's parents and the counts of what is folded. `taxon_of` has every member of
/// every taxon.
pub(super) fn connect_and_count(
    graph: &mut Graph,
    sources: &[Source],
    taxon_of: &HashMap<Member, TaxonId>,
) -> Result<()> {
    let mut folded: HashMap<Member, NodeCount> = HashMap::new();
    for &member in taxon_of.keys() {
        let Member { tree, node } = member;
        let mut descendants = NodeCount::of_subtree(&sources[tree], node)?;
        descendants.remove(NodeCount::between(&sources[tree], node, node.0 + 1));
        folded.insert(member, descendants);
    }
    for edge in edges(graph, sources, taxon_of) {
        let Member { tree, node } = edge.child_member;
        if let Some(under_parent) = folded.get_mut(&edge.parent_member) {
            under_parent.remove(NodeCount::of_subtree(&sources[tree], node)?);
        }
        graph.taxa[edge.parent.index()].has_children = true;
        graph.taxa[edge.child.index()].add_parent(edge.parent, tree);
    }
    record_folded(graph, &folded, sources.len());
    Ok(())
}

/// An edge of one classification, between two taxa that are shown.
struct Edge {
    parent: TaxonId,
    parent_member: Member,
    child: TaxonId,
    child_member: Member,
}

/// The top and the taxa outside it get no edge to a parent.
fn edges(graph: &Graph, sources: &[Source], taxon_of: &HashMap<Member, TaxonId>) -> Vec<Edge> {
    let mut edges = Vec::new();
    for (child, taxon) in graph.taxon_ids().zip(&graph.taxa).skip(1) {
        if taxon.outside {
            continue;
        }
        for &child_member in &taxon.members {
            if let Some(parent_member) = child_member.parent(sources)
                && let Some(&parent) = taxon_of.get(&parent_member)
            {
                edges.push(Edge {
                    parent,
                    parent_member,
                    child,
                    child_member,
                });
            }
        }
    }
    edges
}

/// Each taxon, and the whole graph, takes its count from the classification in which that is
/// greatest.
fn record_folded(graph: &mut Graph, folded: &HashMap<Member, NodeCount>, tree_count: usize) {
    let mut totals = vec![NodeCount::default(); tree_count];
    for taxon in graph.taxa.iter_mut().filter(|taxon| !taxon.outside) {
        for member in &taxon.members {
            let count = folded[member];
            taxon.folded = taxon.folded.max(count.all);
            totals[member.tree].add(count);
        }
    }
    graph.folded_counts = totals.into_iter().max().unwrap_or_default();
}
