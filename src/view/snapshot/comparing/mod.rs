//! What a comparison adds to a snapshot: groups of marks for the differences, marks that cross over
//! from one tree to the others, and words for what a node is elsewhere.
//!
//! How nodes correspond is the layout's [`Counterpart`]. Each kind has a file: `clades`, `taxa` and
//! `leaves`.

pub mod changes;
pub mod clades;
pub mod grades;
pub mod leaves;
mod links;
pub mod taxa;

use anyhow::Result;

pub use self::links::{Links, LinksBetween};
use super::{
    ChosenNodes, Marks, PanelNode, Snapshot,
    details::{Fact, title},
};
use crate::{
    analysis::compare::Comparison,
    base::{Color, Progress, text::counted},
    store::NodeId,
    view::state::{Counterpart, PanelIndex, PerPanel, View},
};

/// The group of the nodes that another tree does not have.
pub const DIFFERENCES: &str = "differences";
/// The group of the leaves that another tree lacks.
pub const UNSHARED: &str = "unshared";
/// The group of the selected clade, in a layout that colours it.
pub const SELECTION: &str = "selection";
pub const DIFFERENCE_COLOR: Color = Color::hex(0xd7191c);
/// That of the ribbons of the moves.
pub const MOVE_COLOR: Color = Color::hex(0x1f6fd6);

/// The most trees in which one node is looked for.
const MOST_LOOKED_IN: usize = 32;

/// Whether the comparison uses this name for a group of its own.
pub fn is_comparison_group(group: &str) -> bool {
    [DIFFERENCES, UNSHARED, SELECTION].contains(&group)
        || taxa::is_change_group(group)
        || clades::is_score_group(group)
}

/// Whether a group of the comparison holds what only some of the trees have.
pub fn marks_absence(group: &str) -> bool {
    [UNSHARED, taxa::ADDED, taxa::REMOVED].contains(&group)
}

/// Whether the view's settings hide a group of the comparison.
pub fn is_hidden(view: &View, marks: &Marks) -> bool {
    if marks_absence(&marks.name) {
        return !view.compare.unshared;
    }
    let scores_replace_it =
        marks.name == DIFFERENCES && view.compare.scores && view.layout.is_rectangular();
    !view.compare.differences || scores_replace_it
}

/// From one panel's tree to another's.
#[derive(Clone, Copy)]
pub struct Direction<'a> {
    pub comparison: &'a Comparison,
    pub from: PanelIndex,
    pub to: PanelIndex,
}

impl Direction<'_> {
    /// The nodes of the second tree that correspond to some of the first.
    pub fn cross_over(
        self,
        by: Counterpart,
        nodes: &[NodeId],
        progress: &Progress,
    ) -> Result<ChosenNodes> {
        match by {
            Counterpart::BestClade => clades::cross_over(self, nodes, progress),
            Counterpart::SameTaxon => Ok(taxa::cross_over(self, nodes)),
            Counterpart::SameLeaves => leaves::cross_over(self, nodes),
        }
    }
}

/// A line of a tooltip, with the node of another tree that it speaks of, if there is one.
pub struct Correspondence {
    pub fact: Fact,
    pub node: Option<PanelNode>,
}

impl Correspondence {
    fn in_panel(
        snapshot: &Snapshot,
        panel: PanelIndex,
        text: String,
        node: Option<PanelNode>,
    ) -> Self {
        let fact = Fact::new(format!("in tree {}", snapshot.panels[panel].number), text);
        Correspondence { fact, node }
    }
}

/// What a node is in the other trees, and then whatever the layout has to say of it.
pub fn correspondences(snapshot: &Snapshot, node: PanelNode) -> Vec<Correspondence> {
    let mut all = Vec::new();
    if snapshot.banner.is_some() {
        let others = snapshot
            .panels
            .panel_indices()
            .filter(|&other| other != node.panel);
        for other in others.take(MOST_LOOKED_IN) {
            match snapshot.view.layout.abilities().counterpart {
                Counterpart::BestClade => all.push(clades::correspondence(snapshot, node, other)),
                Counterpart::SameTaxon => all.extend(taxa::correspondences(snapshot, node, other)),
                // The lines between the leaves say it.
                Counterpart::SameLeaves => {}
            }
        }
    }
    let facts = snapshot.layout_data.facts(snapshot, node);
    all.extend(
        facts
            .into_iter()
            .map(|fact| Correspondence { fact, node: None }),
    );
    all
}

/// The selection in a sentence, with how it corresponds in the first other trees.
pub fn describe_selection(snapshot: &Snapshot) -> Option<String> {
    let selected = snapshot.selection()?;
    let panel = &snapshot.panels[selected.panel];
    let mut sentence = format!(
        "{} in tree {}, {}",
        title(&panel.tree, selected.id()),
        panel.number,
        counted(selected.geometry.leaf_count(), "leaf", "leaves")
    );
    for Correspondence { fact, .. } in correspondences(snapshot, selected).iter().take(2) {
        sentence += &format!("; {}, {}", fact.label, fact.text);
    }
    Some(sentence)
}
