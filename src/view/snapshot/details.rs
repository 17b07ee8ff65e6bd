//! What there is to read about a node, and lists of nodes.

use std::{cmp::Ordering, collections::BinaryHeap};

use serde::Serialize;

use super::{Panel, Snapshot};
use crate::{
    base::text::{Count, alphabetical, display_characters, rounded, shortened},
    store::{LeafRank, NodeId, Tree},
    view::{PanelIndex, PerPanel},
};

/// The node's name as it is shown, or else its first and last leaf.
pub fn title(tree: &Tree, id: NodeId) -> String {
    let leaf = |rank: LeafRank| tree.leaf_node(rank).map_or("", |leaf| tree.name(leaf));
    let show = |name: &str, limit| display_characters(&shortened(name, limit)).collect::<String>();
    match tree.node(id) {
        _ if !tree.name(id).is_empty() => show(tree.name(id), 200),
        _ if id == NodeId::ROOT => "the root".into(),
        Ok(node) if !leaf(node.first_leaf).is_empty() => {
            format!(
                "{} to {}",
                show(leaf(node.first_leaf), 40),
                show(leaf(node.end_leaf - 1), 40)
            )
        }
        _ => format!("node {}", id.0),
    }
}

/// One line of a tooltip or of the side panel. A page gets it as a pair.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(into = "(String, String)")]
pub struct Fact {
    pub label: String,
    pub text: String,
}

impl Fact {
    pub fn new(label: impl ToString, text: impl ToString) -> Fact {
        Fact {
            label: label.to_string(),
            text: text.to_string(),
        }
    }
}

impl From<Fact> for (String, String) {
    fn from(fact: Fact) -> (String, String) {
        (fact.label, fact.text)
    }
}

/// All of it is plain text.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Details {
    /// What a command calls the node.
    pub reference: String,
    pub title: String,
    pub facts: Vec<Fact>,
    /// The named clades from the root down, with an ellipsis for those left out.
    pub path: Vec<String>,
    pub attributes: Vec<Fact>,
}

impl Details {
    pub fn of(shown: &Panel, id: NodeId) -> Details {
        let tree = &*shown.tree;
        let (mut depth, mut distance, mut named) = (0, tree.length(id).unwrap_or(0.0), Vec::new());
        for above in tree.ancestors(id) {
            depth += 1;
            distance += tree
                .length(above)
                .filter(|_| above != NodeId::ROOT)
                .unwrap_or(0.0);
            named.extend((!tree.name(above).is_empty()).then_some(above));
        }
        let left_out = if named.len() > 40 {
            30..named.len() - 8
        } else {
            0..0
        };
        let step = |(at, &above): (usize, &NodeId)| match left_out.contains(&at) {
            true => (at == left_out.start).then(|| "…".into()),
            false => Some(shortened(&title(tree, above), 40)),
        };
        let facts = [
            (
                "leaves",
                tree.node(id)
                    .ok()
                    .filter(|node| !node.is_leaf(id))
                    .map(|node| Count(node.leaf_count().into()).to_string()),
            ),
            ("length", tree.length(id).map(rounded)),
            ("support", tree.support(id).map(|text| shortened(text, 40))),
            (
                "from root",
                (tree.summary().edges_with_length > 0 && depth > 0).then(|| rounded(distance)),
            ),
            ("level", Some(Count(depth).to_string())),
        ];
        Details {
            reference: reference(shown, id),
            title: title(tree, id),
            facts: facts
                .into_iter()
                .filter_map(|(key, value)| Some(Fact::new(key, value?)))
                .collect(),
            path: named.iter().enumerate().rev().filter_map(step).collect(),
            attributes: shown
                .fields()
                .values_of(id)
                .take(200)
                .map(|(key, value)| Fact::new(shortened(key, 40), shortened(&value, 120)))
                .collect(),
        }
    }
}

pub fn reference(shown: &Panel, id: NodeId) -> String {
    format!("{}#{}", shown.number, id.0)
}

/// A marked node. Hits are ordered by name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Hit<'a> {
    name: &'a str,
    pub panel: PanelIndex,
    pub node: NodeId,
}

impl Ord for Hit<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        alphabetical(self.name, other.name)
            .then((self.panel, self.node).cmp(&(other.panel, other.node)))
    }
}

impl PartialOrd for Hit<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<'a> Hit<'a> {
    pub fn new(now: &'a Snapshot, panel: PanelIndex, node: NodeId) -> Self {
        Hit {
            name: now.panels[panel].tree.name(node),
            panel,
            node,
        }
    }

    pub fn all(now: &'a Snapshot, group: &str) -> impl Iterator<Item = Self> {
        let sets = now
            .panels
            .indexed()
            .filter_map(move |(panel, shown)| Some((panel, &shown.group(group)?.set)));
        sets.flat_map(move |(panel, set)| set.tops().map(move |node| Hit::new(now, panel, node)))
    }
}

/// A line of a list of hits.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Listed {
    pub reference: String,
    pub title: String,
    /// Tells namesakes apart: the tree if there are several, and the parent's name.
    pub place: String,
}

/// The group's first hits in alphabetical order.
pub fn list(now: &Snapshot, group: &str, limit: usize) -> Vec<Listed> {
    let mut first = BinaryHeap::with_capacity(limit);
    for hit in Hit::all(now, group) {
        if first.len() < limit {
            first.push(hit);
        } else if let Some(mut last) = first.peek_mut().filter(|last| hit < **last) {
            *last = hit;
        }
    }
    let listed = |Hit { panel, node, .. }| {
        let shown = &now.panels[panel];
        let parent = shown
            .tree
            .parent(node)
            .map_or("", |parent| shown.tree.name(parent));
        let place = if now.panels.len() > 1 {
            format!("tree {}", shown.number)
        } else {
            display_characters(&shortened(parent, 40)).collect()
        };
        Listed {
            reference: reference(shown, node),
            title: title(&shown.tree, node),
            place,
        }
    };
    first.into_sorted_vec().into_iter().map(listed).collect()
}
