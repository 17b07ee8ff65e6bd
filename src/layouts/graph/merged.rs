//! The merged graph: which taxa it is asked for, where marks fall in it, and what it says of itself.

use std::{collections::HashMap, sync::Arc};

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::settings::GraphSettings;
use crate::{
    analysis::{
        compare::Comparison,
        graph::{ClassificationSet, Graph, GraphScope},
        ranks::RankOrder,
    },
    base::{
        Color,
        text::{Count, counted},
    },
    store::{LeafRank, NodeId, parts::part},
    view::{
        Panel, PanelIndex, PerPanel, SEARCH, View, details::Fact, marks::Cover, snapshot::Banner,
    },
};

pub fn rank_order(panels: &[Panel]) -> RankOrder {
    RankOrder::new(&Vec::from_iter(panels.iter().map(|shown| &*shown.tree)))
}

/// The taxon that was gone into, or for a leaf its parent.
pub fn top(view: &View, panels: &[Panel]) -> Option<(PanelIndex, NodeId)> {
    let (panel, clade) = panels
        .panel_indices()
        .find_map(|near| view.taxon.as_ref()?.home(panels, near))?;
    let (tree, node) = (&panels[panel].tree, panels[panel].edge_of(&clade).below);
    Some((
        panel,
        if tree.is_leaf(node) {
            tree.parent(node)?
        } else {
            node
        },
    ))
    .filter(|top| top.1 != NodeId::ROOT)
}

/// The search's hits are unfolded first, or in their place the `selected` node.
pub fn build(
    view: &View,
    panels: &[Panel],
    comparison: &Comparison,
    selected: Option<(PanelIndex, NodeId)>,
) -> Result<Graph> {
    ensure!(
        panels.len() <= ClassificationSet::BITS as usize,
        "a graph merges at most {} trees; choose them with `trees`",
        ClassificationSet::BITS
    );
    let (order, chosen) = (rank_order(panels), selected.map(|selected| selected.1));
    let wanted = panels.indexed().map(|(panel, shown)| match selected {
        Some(selected) if selected.0 == panel => chosen.as_slice(),
        _ => shown
            .group(SEARCH)
            .filter(|_| selected.is_none())
            .map_or(&[][..], |marks| &marks.set.singles),
    });
    let lowest = GraphSettings::of(view)
        .down_to
        .as_ref()
        .and_then(|rank| order.place_of(rank))
        .unwrap_or(u8::MAX);
    let scope = GraphScope {
        top: top(view, panels).map(|(panel, node)| (panel.index(), node)),
        limit: GraphSettings::of(view).limit as usize,
        lowest_rank: lowest,
        priority_nodes: wanted.collect(),
    };
    Graph::new(comparison, &order, &scope)
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Merged {
    #[serde(with = "part")]
    pub graph: Arc<Graph>,
    /// For each taxon, the colour of its own mark, and of one that is folded away in it.
    #[serde(with = "part")]
    pub marked: Arc<Vec<[Option<Color>; 2]>>,
    /// The ranks of all the classifications, for the side panel.
    #[serde(skip)]
    pub ranks: Arc<Vec<String>>,
}

pub fn marked(graph: &Graph, panels: &[Panel]) -> Vec<[Option<Color>; 2]> {
    let mut colors = vec![[None; 2]; graph.taxa.len()];
    for lane in (0..panels[0].marks.len())
        .rev()
        .filter(|&lane| !panels[0].marks[lane].hidden)
    {
        let members = || {
            graph
                .taxa
                .iter()
                .enumerate()
                .flat_map(|(at, taxon)| taxon.members.iter().map(move |&m| (at, m)))
        };
        let tops = |panel: usize, first: u32, id: NodeId| {
            let end = panels[panel].tree.node(id).map_or(first, |node| node.end);
            panels[panel].marks[lane].set.tops_in(first..end) as i64
        };
        let mut folded: HashMap<_, i64> = members()
            .map(|(_, (tree, id))| ((tree, id), tops(tree, id.0 + 1, id)))
            .collect();
        for (_, (tree, id)) in members() {
            let parent = panels[tree]
                .tree
                .parent(id)
                .and_then(|parent| folded.get_mut(&(tree, parent)));
            parent
                .into_iter()
                .for_each(|rest| *rest -= tops(tree, id.0, id));
        }
        for (at, (tree, id)) in members() {
            let (marks, [own, inside]) = (&panels[tree].marks[lane], &mut colors[at]);
            *own = marks.set.holds(id).then_some(marks.color).or(*own);
            *inside = (folded[&(tree, id)] > 0 && !graph.taxa[at].outside)
                .then_some(marks.color)
                .or(*inside);
        }
    }
    colors
}

/// The rows of the graph that hold a group's taxa.
pub fn cover(graph: &Graph, panels: &[Panel], group: &str) -> Cover {
    let holds = |&(tree, id): &(usize, NodeId)| {
        panels[tree]
            .group(group)
            .is_some_and(|marks| marks.set.holds(id))
    };
    let marked = graph
        .taxa
        .iter()
        .zip(&graph.places)
        .filter(|pair| pair.0.members.iter().any(holds));
    let mut rows: Vec<u32> = marked
        .map(|pair| (pair.1.y * f64::from(graph.rows)) as u32)
        .collect();
    rows.sort_unstable();
    Cover::new(rows.into_iter().map(|row| LeafRank(row).alone()))
}

pub fn banner(graph: &Graph, view: &View) -> Banner {
    let (top, [folded, differing]) = (&graph.taxa[0].name, graph.folded_counts);
    let top = if top.is_empty() { "The root" } else { top };
    let mut headline = format!("{top}: {}", counted(graph.taxa.len(), "taxon", "taxa"));
    if view.panels.len() > 1 {
        headline += &format!(", matched by {}", view.compare.by.in_words());
    }
    if folded > 0 {
        let which = if differing == 0 {
            "none".into()
        } else {
            Count(differing.into()).to_string()
        };
        headline += &format!(". {} more are folded, as +N", Count(folded.into()));
        headline += &if view.panels.len() > 1 {
            format!("; {which} of them differ")
        } else {
            String::new()
        };
    }
    for (taxa, what) in [
        (&graph.conflicts, "Conflicting ranks"),
        (&graph.cycles, "Cycles"),
    ] {
        let names = Vec::from_iter(
            taxa.iter()
                .take(3)
                .map(|&taxon| &*graph.taxa[taxon as usize].name),
        )
        .join(", ");
        let more = if taxa.len() > 3 {
            format!(" and {} more", taxa.len() - 3)
        } else {
            String::new()
        };
        headline += &if taxa.is_empty() {
            String::new()
        } else {
            format!(
                ".{}{what}: {names}{more}",
                if headline.contains('\n') { ' ' } else { '\n' }
            )
        };
    }
    headline.push('.');
    Banner {
        notes: headline.lines().map(String::from).collect(),
        headline,
        ..Banner::default()
    }
}

/// How many shown siblings a taxon has in each classification, and in all that have it.
pub fn siblings(graph: &Graph, panels: &[Panel], taxon: u32) -> Option<Fact> {
    let (sets, own) = (
        graph.siblings(taxon),
        graph.taxa[taxon as usize]
            .parents
            .iter()
            .fold(0, |all, own| all | own.1),
    );
    let count =
        |among: ClassificationSet| sets.iter().filter(|&&set| set & among == among).count() - 1;
    let trees = panels
        .iter()
        .enumerate()
        .filter(|tree| own >> tree.0 & 1 == 1);
    let each: Vec<String> = trees
        .map(|(at, shown)| format!("{} in tree {}", count(1 << at), shown.number))
        .collect();
    (each.len() > 1).then(|| {
        Fact::new(
            "siblings shown",
            format!("{}, {} in all", each.join(", "), count(own)),
        )
    })
}
