//! Which taxa the graph is asked for: its top, its lowest rank, and what is unfolded first.

use anyhow::{Result, ensure};

use super::settings::GraphSettings;
use crate::{
    analysis::{
        compare::Comparison,
        graph::{ClassificationSet, Graph, GraphScope, Member},
        ranks::RankOrder,
    },
    store::{NodeId, Tree},
    view::{Panel, PanelIndex, PerPanel, SEARCH, View},
};

/// A node of one of the shown trees. Unlike a `PanelNode` it holds no geometry, and can be part of
/// a memo's key.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct NodeInPanel {
    pub panel: PanelIndex,
    pub node: NodeId,
}

/// The graph's classifications are the panels' trees, in the same order.
impl From<Member> for NodeInPanel {
    fn from(member: Member) -> Self {
        NodeInPanel {
            panel: PanelIndex(member.tree),
            node: member.node,
        }
    }
}

impl From<NodeInPanel> for Member {
    fn from(NodeInPanel { panel, node }: NodeInPanel) -> Self {
        Member {
            tree: panel.index(),
            node,
        }
    }
}

/// The ranks of all the shown classifications.
pub fn rank_order(panels: &[Panel]) -> RankOrder {
    let trees: Vec<&Tree> = panels.iter().map(|panel| &*panel.tree).collect();
    RankOrder::new(&trees)
}

/// The taxon that was gone into, or for a leaf its parent. None if the graph starts from the roots.
pub fn top(view: &View, panels: &[Panel]) -> Option<NodeInPanel> {
    let taxon = view.taxon.as_ref()?;
    let (panel, clade) = panels
        .panel_indices()
        .find_map(|near| taxon.home(panels, near))?;
    let tree = &panels[panel].tree;
    let mut node = panels[panel].edge_of(&clade).below;
    if tree.is_leaf(node) {
        node = tree.parent(node)?;
    }
    (node != NodeId::ROOT).then_some(NodeInPanel { panel, node })
}

/// Merges the classifications. The search's hits are unfolded first, or in their place the
/// `selected` node.
pub fn build_graph(
    view: &View,
    panels: &[Panel],
    comparison: &Comparison,
    selected: Option<NodeInPanel>,
) -> Result<Graph> {
    ensure!(
        panels.len() <= ClassificationSet::BITS as usize,
        "a graph merges at most {} trees; choose them with `trees`",
        ClassificationSet::BITS
    );
    let settings = GraphSettings::of(view);
    let order = rank_order(panels);
    let lowest_rank = settings
        .down_to
        .as_ref()
        .and_then(|rank| order.place_of(rank))
        .unwrap_or(u8::MAX);
    let scope = GraphScope {
        top: top(view, panels).map(Member::from),
        limit: settings.limit as usize,
        lowest_rank,
        priority_nodes: panels
            .indexed()
            .map(|(index, panel)| priority_nodes(index, panel, selected.as_ref()))
            .collect(),
    };
    Graph::new(comparison, &order, &scope)
}

/// The nodes of one panel that are unfolded first.
fn priority_nodes<'a>(
    index: PanelIndex,
    panel: &'a Panel,
    selected: Option<&'a NodeInPanel>,
) -> &'a [NodeId] {
    match selected {
        Some(selected) if selected.panel == index => std::slice::from_ref(&selected.node),
        Some(_) => &[],
        None => panel.group(SEARCH).map_or(&[], |hits| &hits.set.singles),
    }
}
