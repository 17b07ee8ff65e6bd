//! The merged graph: which taxa it is asked for, where marks fall in it, and what it says of itself.

use std::{collections::HashMap, sync::Arc};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::{
    analysis::{
        compare::Comparison,
        graph::{Among, Graph, Scope},
        ranks::RankOrder,
    },
    base::{
        Color,
        text::{Count, counted, shortened},
    },
    store::{LeafRank, NodeId, parts::part},
    view::{Panel, SEARCH, View, command::Switch, comparing::Banner, marks::Cover},
};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Look {
    /// About the most taxa that are shown.
    pub limit: u32,
    pub down_to: Option<String>,
    /// The numbers of the trees whose edges are switched off.
    pub hidden: Vec<usize>,
}

impl Look {
    pub const MOST: u32 = 20_000;
}

impl Default for Look {
    fn default() -> Self {
        Look {
            limit: 60,
            down_to: None,
            hidden: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, clap::Subcommand)]
pub enum Setting {
    Limit {
        #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(Look::MOST)))]
        taxa: u32,
    },
    DownTo {
        rank: Option<String>,
    },
    Edges {
        tree: usize,
        #[command(flatten)]
        switch: Switch,
    },
}

pub fn set(view: &mut View, panels: &[Panel], setting: &Setting) -> Result<()> {
    match setting {
        Setting::Limit { taxa } => view.dag.limit = *taxa,
        Setting::DownTo { rank } => {
            let order = rank_order(panels);
            let unknown = |rank: &String| {
                format!(
                    "no taxon has the rank \"{}\"; there are: {}",
                    shortened(rank, 40),
                    order.names().join(", ")
                )
            };
            rank.iter().try_for_each(|rank| {
                order
                    .place_of(rank)
                    .map(drop)
                    .with_context(|| unknown(rank))
            })?;
            view.dag.down_to.clone_from(rank);
        }
        Setting::Edges { tree, switch } => {
            view.panel_of(*tree)?;
            view.dag.hidden.retain(|hidden| hidden != tree);
            view.dag.hidden.extend((!switch.on).then_some(*tree));
        }
    }
    Ok(())
}

pub fn rank_order(panels: &[Panel]) -> RankOrder {
    RankOrder::new(&Vec::from_iter(panels.iter().map(|shown| &*shown.tree)))
}

/// The taxon that was gone into, or for a leaf its parent.
pub fn top(view: &View, panels: &[Panel]) -> Option<(usize, NodeId)> {
    let (panel, clade) =
        (0..panels.len()).find_map(|near| view.taxon.as_ref()?.home(panels, near))?;
    let (tree, node) = (&panels[panel].tree, clade.edge(&panels[panel]).0);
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
    selected: Option<(usize, NodeId)>,
) -> Result<Graph> {
    ensure!(
        panels.len() <= Among::BITS as usize,
        "a graph merges at most {} trees; choose them with `trees`",
        Among::BITS
    );
    let (order, chosen) = (rank_order(panels), selected.map(|selected| selected.1));
    let wanted = panels
        .iter()
        .enumerate()
        .map(|(panel, shown)| match selected {
            Some(selected) if selected.0 == panel => chosen.as_slice(),
            _ => shown
                .group(SEARCH)
                .filter(|_| selected.is_none())
                .map_or(&[][..], |marks| &marks.set.singles),
        });
    let lowest = view
        .dag
        .down_to
        .as_ref()
        .and_then(|rank| order.place_of(rank))
        .unwrap_or(u8::MAX);
    let scope = Scope {
        top: top(view, panels),
        limit: view.dag.limit as usize,
        lowest,
        wanted: wanted.collect(),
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

pub fn verdict(graph: &Graph, view: &View) -> Banner {
    let (top, [folded, differing]) = (&graph.taxa[0].name, graph.hidden);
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
pub fn siblings(graph: &Graph, panels: &[Panel], taxon: u32) -> Option<(String, String)> {
    let (sets, own) = (
        graph.siblings(taxon),
        graph.taxa[taxon as usize]
            .parents
            .iter()
            .fold(0, |all, own| all | own.1),
    );
    let count = |among: Among| sets.iter().filter(|&&set| set & among == among).count() - 1;
    let trees = panels
        .iter()
        .enumerate()
        .filter(|tree| own >> tree.0 & 1 == 1);
    let each: Vec<String> = trees
        .map(|(at, shown)| format!("{} in tree {}", count(1 << at), shown.number))
        .collect();
    (each.len() > 1).then(|| {
        (
            "siblings shown".into(),
            format!("{}, {} in all", each.join(", "), count(own)),
        )
    })
}
