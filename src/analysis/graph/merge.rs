//! Which taxa the graph has. They are unfolded from the top, those with most changes inside them first.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashMap},
};

use anyhow::Result;

use super::{Graph, Taxon};
use crate::{
    analysis::{
        compare::{Comparison, change, unprefixed},
        ranks::RankOrder,
    },
    base::{
        gallop,
        text::{shortened, spaced},
    },
    store::{NodeId, Tree},
};

pub struct Scope<'a> {
    /// A tree and a node. With none, the roots.
    pub top: Option<(usize, NodeId)>,
    /// Nothing more is unfolded once there are this many taxa.
    pub limit: usize,
    /// The place of the lowest rank that is shown.
    pub lowest: u8,
    /// For each tree, sorted nodes that are unfolded before any other.
    pub wanted: Vec<&'a [NodeId]>,
}

/// A taxon's place among the ranks, or 0; and that of the nearest ranked taxon above it.
pub(super) type Ranks = Vec<[u8; 2]>;

/// Whether it holds a wanted node; its taxa that moved or changed otherwise, that differ at all, and all of them.
type Urgency = (bool, u32, u32, u32);

struct Merger<'a> {
    comparison: &'a Comparison,
    order: &'a RankOrder,
    scope: &'a Scope<'a>,
    trees: Vec<&'a Tree>,
    tops: Vec<Option<NodeId>>,
    /// For each tree, the nodes under its top that changed, and those that differ at all.
    differing: Vec<[Vec<NodeId>; 2]>,
    known: HashMap<(usize, NodeId), u32>,
    waiting: BinaryHeap<(Urgency, Reverse<(usize, NodeId)>)>,
    graph: Graph,
    ranks: Ranks,
}

pub(super) fn merge(
    comparison: &Comparison,
    order: &RankOrder,
    scope: &Scope,
) -> Result<(Graph, Ranks)> {
    let trees: Vec<&Tree> = comparison.trees.iter().map(|keyed| &*keyed.tree).collect();
    let top = |to: usize| match scope.top {
        Some((from, node)) if from != to => comparison.linked(from, to).first(node),
        top => Some(top.map_or(NodeId::ROOT, |top| top.1)),
    };
    let differing = |tree: usize| {
        let others = [tree.wrapping_sub(1), tree + 1]
            .into_iter()
            .filter(|&other| other < trees.len());
        let mut bits = vec![0; trees[tree].summary().nodes as usize];
        for other in others {
            bits.iter_mut()
                .zip(comparison.linked(tree, other).bits())
                .for_each(|(all, own)| *all |= own);
        }
        let differing: Vec<NodeId> = trees[tree]
            .ids()
            .filter(|id| bits[id.index()] != 0)
            .collect();
        [
            differing
                .iter()
                .copied()
                .filter(|id| bits[id.index()] & !change::ALONE != 0)
                .collect(),
            differing,
        ]
    };
    let (tops, differing) = (
        (0..trees.len()).map(top).collect(),
        (0..trees.len()).map(differing).collect(),
    );
    let (known, waiting, graph, ranks) = Default::default();
    let mut merger = Merger {
        comparison,
        order,
        scope,
        trees,
        tops,
        differing,
        known,
        waiting,
        graph,
        ranks,
    };
    let members = merger
        .tops
        .iter()
        .enumerate()
        .filter_map(|(tree, top)| Some((tree, (*top)?)))
        .collect();
    merger.add(members)?;
    while let Some((_, Reverse((tree, node)))) = merger
        .waiting
        .pop()
        .filter(|_| merger.graph.taxa.len() < scope.limit)
    {
        merger.unfold(tree, node)?;
    }
    merger.finish()
}

impl Merger<'_> {
    fn end(&self, tree: usize, node: NodeId) -> Result<u32> {
        self.trees[tree]
            .node(node)
            .map(|node| node.end)
            .map_err(|error| self.trees[tree].explain(error))
    }

    /// Adds a node's taxon, and its parents in every classification, and theirs.
    fn unfold(&mut self, tree: usize, node: NodeId) -> Result<()> {
        let mut stack = vec![(tree, node)];
        while let Some((from, node)) = stack
            .pop()
            .filter(|_| self.graph.taxa.len() < 2 * self.scope.limit + 100)
        {
            if self.known.contains_key(&(from, node)) {
                continue;
            }
            let mate = |to: usize| {
                Some((
                    to,
                    if to == from {
                        node
                    } else {
                        self.comparison.linked(from, to).mate(node)?
                    },
                ))
            };
            self.add(
                (0..self.trees.len())
                    .filter_map(mate)
                    .filter(|member| !self.known.contains_key(member))
                    .collect(),
            )?;
            for taxon in self
                .graph
                .taxa
                .last()
                .filter(|taxon| !taxon.outside)
                .into_iter()
            {
                stack.extend(
                    taxon
                        .members
                        .iter()
                        .filter_map(|&(tree, id)| Some((tree, self.trees[tree].parent(id)?))),
                );
            }
        }
        Ok(())
    }

    fn add(&mut self, members: Vec<(usize, NodeId)>) -> Result<()> {
        let inside = |&(tree, id): &(usize, NodeId)| {
            self.tops[tree].is_some_and(|top| self.trees[tree].holds(top, id))
        };
        let (number, outside) = (self.graph.taxa.len() as u32, !members.iter().any(inside));
        let place = |tree: usize, id: NodeId| self.order.place(tree, self.trees[tree], id);
        let places: Vec<u8> = members
            .iter()
            .map(|&(tree, id)| place(tree, id))
            .filter(|&place| place > 0)
            .collect();
        let above = members.iter().flat_map(|&(tree, id)| {
            self.trees[tree]
                .ancestors(id)
                .take(64)
                .map(move |id| (tree, id))
        });
        let above = above
            .map(|(tree, id)| place(tree, id))
            .find(|&place| place > 0);
        self.ranks
            .push([places.last().copied().unwrap_or(0), above.unwrap_or(0)]);
        if places.iter().any(|&place| place != places[0]) {
            self.graph.conflicts.push(number);
        }
        let mut names: Vec<String> = Vec::new();
        for &(tree, id) in &members {
            let name: String =
                spaced(&shortened(unprefixed(self.trees[tree].name(id)), 80)).collect();
            names.extend(Some(name).filter(|name| !name.is_empty() && !names.contains(name)));
            self.known.insert((tree, id), number);
            // Each child's nodes follow those of the one before.
            let mut rests = self.differing[tree]
                .each_ref()
                .map(|nodes| &nodes[nodes.partition_point(|&own| own <= id)..]);
            for child in self.trees[tree].children(id).filter(|_| !outside) {
                let end = self.end(tree, child)?;
                let [changed, differing] = rests.each_mut().map(|rest| {
                    let count = gallop(rest, 0, |own| own.0 < end);
                    *rest = &rest[count..];
                    count as u32
                });
                let urgency = (
                    within(self.scope.wanted[tree], child, end) > 0,
                    changed,
                    differing,
                    end - child.0,
                );
                let low =
                    place(tree, id) >= self.scope.lowest || place(tree, child) > self.scope.lowest;
                self.waiting
                    .extend((!low).then_some((urgency, Reverse((tree, child)))));
            }
        }
        let (last, parents) = (names.pop().unwrap_or_default(), Vec::new());
        let name = if names.is_empty() {
            last
        } else {
            format!("{last} (was {})", names.join(", "))
        };
        self.graph.taxa.push(Taxon {
            name,
            members,
            parents,
            folded: 0,
            outside,
            has_children: false,
        });
        Ok(())
    }

    fn finish(mut self) -> Result<(Graph, Ranks)> {
        let size = |tree: usize, id: NodeId| {
            let end = self.end(tree, id)?;
            anyhow::Ok([end - id.0, within(&self.differing[tree][1], id, end)])
        };
        // For each member: what lies under it, and not under a child that is shown.
        let mut folded: HashMap<(usize, NodeId), [u32; 2]> = HashMap::new();
        for &(tree, id) in self.known.keys() {
            let ([all, differing], own) = (
                size(tree, id)?,
                within(&self.differing[tree][1], id, id.0 + 1),
            );
            folded.insert((tree, id), [all - 1, differing - own]);
        }
        let mut edges = Vec::new();
        for (number, taxon) in self
            .graph
            .taxa
            .iter()
            .enumerate()
            .skip(1)
            .filter(|taxon| !taxon.1.outside)
        {
            for &(tree, id) in &taxon.members {
                let Some(parent) = self.trees[tree].parent(id).map(|parent| (tree, parent)) else {
                    continue;
                };
                if let Some((&above, rest)) = self.known.get(&parent).zip(folded.get_mut(&parent)) {
                    rest.iter_mut()
                        .zip(size(tree, id)?)
                        .for_each(|(rest, shown)| *rest = rest.saturating_sub(shown));
                    edges.push((number, above, 1 << tree));
                }
            }
        }
        for (child, parent, among) in edges {
            self.graph.taxa[parent as usize].has_children = true;
            let parents = &mut self.graph.taxa[child].parents;
            match parents.iter_mut().find(|known| known.0 == parent) {
                Some(known) => known.1 |= among,
                None => parents.push((parent, among)),
            }
        }
        let mut hidden = vec![[0; 2]; self.trees.len()];
        for taxon in self.graph.taxa.iter_mut().filter(|taxon| !taxon.outside) {
            for member in &taxon.members {
                taxon.folded = taxon.folded.max(folded[member][0]);
                hidden[member.0] = [0, 1].map(|at| hidden[member.0][at] + folded[member][at]);
            }
        }
        self.graph.hidden = hidden.into_iter().max().unwrap_or_default();
        self.graph.index = self.known.into_iter().collect();
        self.graph.index.sort_unstable();
        Ok((self.graph, self.ranks))
    }
}

/// How many of the sorted nodes lie from `first` up to `end`.
fn within(nodes: &[NodeId], first: NodeId, end: u32) -> u32 {
    (nodes.partition_point(|id| id.0 < end) - nodes.partition_point(|&id| id < first)) as u32
}
