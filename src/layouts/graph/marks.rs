//! Where the groups' marks fall in the merged graph.
//!
//! A mark may lie on a taxon that is shown, or on one that is folded away. The second kind is found
//! by counting, and not by visiting the marks: those below a shown node, less those at or below its
//! shown children, are folded into it.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::scope::NodeInPanel;
use crate::{
    analysis::graph::{Graph, Taxon},
    base::Color,
    store::{LeafRank, NodeId},
    view::{Panel, PanelIndex, marks::LeafCover},
};

/// The colours of the marks at one taxon. Of several groups, the first shows.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct TaxonMarks {
    /// Of a mark on the taxon itself.
    pub own: Option<Color>,
    /// Of a mark on something that is folded away in it.
    pub folded: Option<Color>,
}

impl TaxonMarks {
    pub fn has_any(self) -> bool {
        self.own.is_some() || self.folded.is_some()
    }
}

/// The marks of each taxon of the graph.
pub fn of_taxa(graph: &Graph, panels: &[Panel]) -> Vec<TaxonMarks> {
    let mut marks_of_taxa = vec![TaxonMarks::default(); graph.taxa.len()];
    // Every panel has the same groups. They are taken from the last, so that the first overwrites
    // the others.
    for (lane, group) in panels[PanelIndex::FIRST].marks.iter().enumerate().rev() {
        if group.hidden {
            continue;
        }
        let folded_counts = count_folded_marks(graph, panels, lane);
        for (taxon, taxon_marks) in graph.taxa.iter().zip(&mut marks_of_taxa) {
            for member in members_of(taxon) {
                let marks = &panels[member.panel].marks[lane];
                if marks.set.contains(member.node) {
                    taxon_marks.own = Some(marks.color);
                }
                if folded_counts[&member] > 0 && !taxon.outside {
                    taxon_marks.folded = Some(marks.color);
                }
            }
        }
    }
    marks_of_taxa
}

/// For each node that is shown, how many marks of one group are folded away in it. A marked clade
/// counts as one.
fn count_folded_marks(graph: &Graph, panels: &[Panel], lane: usize) -> HashMap<NodeInPanel, i64> {
    let members = || graph.taxa.iter().flat_map(members_of);
    let marks_to_end_of_clade = |first: NodeId, clade: NodeInPanel| {
        let panel = &panels[clade.panel];
        let end = panel.tree.node(clade.node).map_or(first.0, |node| node.end);
        panel.marks[lane].set.count_tops_in(first.0..end) as i64
    };
    let mut counts = HashMap::new();
    for member in members() {
        let first_descendant = NodeId(member.node.0 + 1);
        counts.insert(member, marks_to_end_of_clade(first_descendant, member));
    }
    for member in members() {
        if let Some(node) = panels[member.panel].tree.parent(member.node)
            && let Some(count_in_parent) = counts.get_mut(&NodeInPanel { node, ..member })
        {
            *count_in_parent -= marks_to_end_of_clade(member.node, member);
        }
    }
    counts
}

/// The rows of the graph that hold a group's taxa. Rows stand in for leaves, so that they can be
/// grown as leaves are.
pub fn rows_of_group(graph: &Graph, panels: &[Panel], group: &str) -> LeafCover {
    let is_marked = |member: NodeInPanel| {
        panels[member.panel]
            .group(group)
            .is_some_and(|marks| marks.set.contains(member.node))
    };
    let mut rows: Vec<u32> = graph
        .taxa
        .iter()
        .zip(&graph.places)
        .filter(|(taxon, _)| members_of(taxon).any(is_marked))
        .map(|(_, place)| (place.y * f64::from(graph.rows)) as u32)
        .collect();
    rows.sort_unstable();
    LeafCover::new(rows.into_iter().map(|row| LeafRank(row).alone()))
}

/// A taxon's node in each classification that has it.
pub fn members_of(taxon: &Taxon) -> impl Iterator<Item = NodeInPanel> {
    taxon.members.iter().copied().map(NodeInPanel::from)
}
