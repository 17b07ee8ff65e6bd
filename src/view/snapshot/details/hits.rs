//! A group's marked nodes in alphabetical order.
//!
//! A search may have millions of hits, so they are never all sorted. A heap of the list's length
//! keeps the first ones.

use std::{cmp::Ordering, collections::BinaryHeap};

use serde::Serialize;

use super::{SHORT_LENGTH, reference, title};
use crate::{
    base::text::alphabetical,
    base::text::shortened,
    store::NodeId,
    view::{PanelIndex, PerPanel, Snapshot},
};

/// A marked node. Hits are ordered by name, and namesakes by panel and then in preorder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Hit<'a> {
    name: &'a str,
    pub panel: PanelIndex,
    pub node: NodeId,
}

impl Ord for Hit<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        alphabetical(self.name, other.name)
            .then(self.panel.cmp(&other.panel))
            .then(self.node.cmp(&other.node))
    }
}

impl PartialOrd for Hit<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<'a> Hit<'a> {
    pub fn new(snapshot: &'a Snapshot, panel: PanelIndex, node: NodeId) -> Self {
        Hit {
            name: snapshot.panels[panel].tree.name(node),
            panel,
            node,
        }
    }

    /// The hits of a group in all panels, unsorted. A marked clade is one hit.
    pub fn all(snapshot: &'a Snapshot, group: &str) -> impl Iterator<Item = Self> {
        snapshot
            .panels
            .indexed()
            .filter_map(move |(index, panel)| Some((index, panel.group(group)?)))
            .flat_map(move |(index, marks)| {
                let nodes = marks.set.tops();
                nodes.map(move |node| Hit::new(snapshot, index, node))
            })
    }
}

/// A line of a list of hits.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ListedHit {
    /// What a command calls the node.
    pub reference: String,
    pub title: String,
    /// Tells namesakes apart: the tree if there are several, and otherwise the parent's name.
    pub place: String,
}

impl ListedHit {
    fn of(snapshot: &Snapshot, hit: Hit) -> ListedHit {
        let panel = &snapshot.panels[hit.panel];
        let tree = &panel.tree;
        let place = if snapshot.panels.len() > 1 {
            format!("tree {}", panel.number)
        } else {
            let parent_name = tree.parent(hit.node).map_or("", |parent| tree.name(parent));
            shortened(parent_name, SHORT_LENGTH)
        };
        ListedHit {
            reference: reference(panel, hit.node),
            title: title(tree, hit.node),
            place,
        }
    }
}

/// The group's first hits in alphabetical order, up to `limit` of them.
pub fn first_hits(snapshot: &Snapshot, group: &str, limit: usize) -> Vec<ListedHit> {
    let mut earliest = BinaryHeap::with_capacity(limit);
    for hit in Hit::all(snapshot, group) {
        if earliest.len() < limit {
            earliest.push(hit);
        } else if let Some(mut last) = earliest.peek_mut()
            && hit < *last
        {
            *last = hit;
        }
    }
    earliest
        .into_sorted_vec()
        .into_iter()
        .map(|hit| ListedHit::of(snapshot, hit))
        .collect()
}
