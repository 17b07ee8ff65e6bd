//! Choosing the taxa that the graph shows.
//!
//! Classifications may have millions of taxa, and a graph can show some hundreds. So it starts with
//! the top alone and is unfolded best first: the children of the taxa that are shown wait in a
//! queue, and the one that holds most of what is interesting is shown next. A taxon comes with its
//! parents in every classification, so that a move shows both ends.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashMap},
};

use anyhow::Result;

use super::{Graph, Member, Taxon, TaxonId, folding};
use crate::{
    analysis::{
        compare::{Comparison, change, without_rank_prefix},
        ranks::RankOrder,
    },
    base::{
        gallop,
        text::{same_name, shortened},
    },
    store::{NodeId, Tree},
};

/// How far above a taxon a ranked one is looked for.
const MAX_ANCESTORS: usize = 64;
const MAX_NAME_LENGTH: usize = 80;
/// The parents that taxa bring along may take the graph to twice its limit, and this many more.
const EXTRA_TAXA: usize = 100;

/// Which part of the classifications a graph shows.
pub struct GraphScope<'a> {
    /// The node that the graph starts from. With none, it starts from the roots.
    pub top: Option<Member>,
    /// Nothing more is unfolded once there are this many taxa.
    pub limit: usize,
    /// The place, in the order of ranks, of the lowest that is shown.
    pub lowest_rank: u8,
    /// For each tree, sorted nodes that are unfolded before any other.
    pub priority_nodes: Vec<&'a [NodeId]>,
}

/// Places in the order of ranks, counted from 1. Where there is no rank, the place is 0.
#[derive(Clone, Copy)]
pub(super) struct TaxonRank {
    /// The taxon's, in the last classification that gives it one.
    pub place: u8,
    /// That of the nearest ranked taxon above it.
    pub ancestor_place: u8,
}

/// One classification, with what differs from the one before it or the one after.
pub(super) struct Source<'a> {
    pub tree: &'a Tree,
    /// Its node that the graph starts from, if it has that taxon.
    top: Option<NodeId>,
    /// The nodes that moved, or got another name or rank. They are sorted.
    changed: Vec<NodeId>,
    /// Those, and the nodes that were added or removed. They are sorted.
    pub differing: Vec<NodeId>,
}

impl<'a> Source<'a> {
    fn new(comparison: &'a Comparison, index: usize, scope: &GraphScope) -> Self {
        let tree = &*comparison.trees[index].tree;
        let top = match scope.top {
            None => Some(NodeId::ROOT),
            Some(top) if top.tree == index => Some(top.node),
            Some(top) => comparison
                .directed_pairing(top.tree, index)
                .counterpart(top.node),
        };
        let bits = changes_from_neighbours(comparison, index);
        let differing: Vec<NodeId> = tree.ids().filter(|node| bits[node.index()] != 0).collect();
        let has_changed = |node: &NodeId| bits[node.index()] & !change::UNMATCHED != 0;
        Source {
            tree,
            top,
            changed: differing.iter().copied().filter(has_changed).collect(),
            differing,
        }
    }

    fn is_under_top(&self, node: NodeId) -> bool {
        self.top
            .is_some_and(|top| self.tree.clade_contains(top, node))
    }

    /// The number of the first node after a node's subtree.
    pub fn subtree_end(&self, node: NodeId) -> Result<u32> {
        let record = self
            .tree
            .node(node)
            .map_err(|error| self.tree.explain(error))?;
        Ok(record.end)
    }
}

impl Member {
    /// Its parent in the same classification.
    pub(super) fn parent(self, sources: &[Source]) -> Option<Member> {
        let node = sources[self.tree].tree.parent(self.node)?;
        Some(Member { node, ..self })
    }
}

/// For each node of a tree, its bits of change against the tree before and the tree after,
/// together.
fn changes_from_neighbours(comparison: &Comparison, index: usize) -> Vec<u8> {
    let mut all_bits = vec![0; comparison.trees[index].tree.summary().nodes as usize];
    let neighbours = index.checked_sub(1).into_iter().chain([index + 1]);
    for neighbour in neighbours.filter(|&neighbour| neighbour < comparison.trees.len()) {
        for (all, bits) in all_bits
            .iter_mut()
            .zip(comparison.directed_pairing(index, neighbour).change_bits())
        {
            *all |= bits;
        }
    }
    all_bits
}

/// What a folded node's subtree holds. The greatest is unfolded first, and earlier fields weigh
/// more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Interest {
    holds_priority_node: bool,
    changed: u32,
    differing: u32,
    nodes: u32,
}

/// A child of a taxon that is shown. Of equally interesting ones, the earliest comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    interest: Interest,
    member: Reverse<Member>,
}

/// The graph's taxa with their parents, as yet without a layout; and the rank of each.
pub(super) fn merge(
    comparison: &Comparison,
    rank_order: &RankOrder,
    scope: &GraphScope,
) -> Result<(Graph, Vec<TaxonRank>)> {
    let sources: Vec<Source> = (0..comparison.trees.len())
        .map(|index| Source::new(comparison, index, scope))
        .collect();
    let mut merger = Merger {
        comparison,
        rank_order,
        scope,
        sources: &sources,
        taxon_of: HashMap::new(),
        candidates: BinaryHeap::new(),
        graph: Graph::default(),
        ranks: Vec::new(),
    };
    let tops = sources.iter().enumerate().filter_map(|(tree, source)| {
        Some(Member {
            tree,
            node: source.top?,
        })
    });
    merger.add_taxon(tops.collect())?;
    while merger.graph.taxa.len() < scope.limit
        && let Some(Candidate {
            member: Reverse(member),
            ..
        }) = merger.candidates.pop()
    {
        merger.unfold(member)?;
    }

    let mut graph = merger.graph;
    folding::connect_and_count(&mut graph, &sources, &merger.taxon_of)?;
    graph.index = merger.taxon_of.into_iter().collect();
    graph.index.sort_unstable();
    Ok((graph, merger.ranks))
}

struct Merger<'a> {
    comparison: &'a Comparison,
    rank_order: &'a RankOrder,
    scope: &'a GraphScope<'a>,
    sources: &'a [Source<'a>],
    /// The taxon of each node that is shown.
    taxon_of: HashMap<Member, TaxonId>,
    candidates: BinaryHeap<Candidate>,
    graph: Graph,
    /// For each taxon.
    ranks: Vec<TaxonRank>,
}

impl Merger<'_> {
    /// Adds a node's taxon, and its parents in every classification, and theirs. It stops at taxa
    /// outside the top.
    fn unfold(&mut self, member: Member) -> Result<()> {
        let mut stack = vec![member];
        while self.graph.taxa.len() < 2 * self.scope.limit + EXTRA_TAXA
            && let Some(member) = stack.pop()
        {
            if self.taxon_of.contains_key(&member) {
                continue;
            }
            let id = self.add_taxon(self.unshown_mates(member))?;
            let taxon = self.graph.taxon(id);
            if !taxon.outside {
                let members = taxon.members.iter();
                stack.extend(members.filter_map(|member| member.parent(self.sources)));
            }
        }
        Ok(())
    }

    /// A node and its mates in the other classifications, without those that belong to a taxon
    /// already.
    fn unshown_mates(&self, member: Member) -> Vec<Member> {
        (0..self.sources.len())
            .filter_map(|tree| self.mate_in(tree, member))
            .filter(|mate| !self.taxon_of.contains_key(mate))
            .collect()
    }

    /// In its own classification, a node is its own mate.
    fn mate_in(&self, tree: usize, member: Member) -> Option<Member> {
        if tree == member.tree {
            return Some(member);
        }
        let pairing = self.comparison.directed_pairing(member.tree, tree);
        let node = pairing.mate(member.node)?;
        Some(Member { tree, node })
    }

    fn add_taxon(&mut self, members: Vec<Member>) -> Result<TaxonId> {
        let id = TaxonId(self.graph.taxa.len() as u32);
        let is_inside = members
            .iter()
            .any(|member| self.sources[member.tree].is_under_top(member.node));
        self.record_rank(id, &members);
        for &member in &members {
            self.taxon_of.insert(member, id);
            if is_inside {
                self.queue_children(member)?;
            }
        }
        self.graph.taxa.push(Taxon {
            name: self.merged_name(&members),
            members,
            parents: Vec::new(),
            folded: 0,
            outside: !is_inside,
            has_children: false,
        });
        Ok(id)
    }

    /// The place of a node's rank, or 0.
    fn rank_place(&self, Member { tree, node }: Member) -> u8 {
        self.rank_order.place(tree, self.sources[tree].tree, node)
    }

    /// Notes a new taxon's rank, and a conflict if its members have different ones.
    fn record_rank(&mut self, taxon: TaxonId, members: &[Member]) {
        let places = members.iter().map(|&member| self.rank_place(member));
        let places: Vec<u8> = places.filter(|&place| place > 0).collect();
        let ancestors = members.iter().flat_map(|&Member { tree, node }| {
            let ancestors = self.sources[tree].tree.ancestors(node).take(MAX_ANCESTORS);
            ancestors.map(move |node| Member { tree, node })
        });
        let ancestor_place = ancestors
            .map(|ancestor| self.rank_place(ancestor))
            .find(|&place| place > 0);
        self.ranks.push(TaxonRank {
            place: places.last().copied().unwrap_or(0),
            ancestor_place: ancestor_place.unwrap_or(0),
        });
        if places.iter().any(|&place| place != places[0]) {
            self.graph.conflicts.push(taxon);
        }
    }

    /// The last of the members' different names, followed by the earlier ones.
    fn merged_name(&self, members: &[Member]) -> String {
        let mut names: Vec<String> = Vec::new();
        for &Member { tree, node } in members {
            let full_name = without_rank_prefix(self.sources[tree].tree.name(node));
            let name = shortened(full_name, MAX_NAME_LENGTH);
            if !name.is_empty() && !names.iter().any(|earlier| same_name(earlier, &name)) {
                names.push(name);
            }
        }
        let latest = names.pop().unwrap_or_default();
        if names.is_empty() {
            latest
        } else {
            format!("{latest} (was {})", names.join(", "))
        }
    }

    /// Makes candidates of a node's children, unless their rank is too low to be shown.
    fn queue_children(&mut self, parent: Member) -> Result<()> {
        let tree = parent.tree;
        let source = &self.sources[tree];
        let is_parent_lowest = self.rank_place(parent) >= self.scope.lowest_rank;
        let mut changed = SubtreeCounter::below(parent.node, &source.changed);
        let mut differing = SubtreeCounter::below(parent.node, &source.differing);
        for child in source.tree.children(parent.node) {
            let end = source.subtree_end(child)?;
            let interest = Interest {
                holds_priority_node: count_between(self.scope.priority_nodes[tree], child, end) > 0,
                changed: changed.count_up_to(end),
                differing: differing.count_up_to(end),
                nodes: end - child.0,
            };
            let member = Member { tree, node: child };
            if !is_parent_lowest && self.rank_place(member) <= self.scope.lowest_rank {
                self.candidates.push(Candidate {
                    interest,
                    member: Reverse(member),
                });
            }
        }
        Ok(())
    }
}

/// Counts the nodes of a sorted list that lie in the subtree of one child after another. Each
/// child's nodes follow those of the one before, so a node with very many children needs no search
/// of the whole list for each.
struct SubtreeCounter<'a> {
    uncounted: &'a [NodeId],
}

impl<'a> SubtreeCounter<'a> {
    fn below(parent: NodeId, nodes: &'a [NodeId]) -> Self {
        SubtreeCounter {
            uncounted: &nodes[nodes.partition_point(|&node| node <= parent)..],
        }
    }

    fn count_up_to(&mut self, subtree_end: u32) -> u32 {
        let count = gallop(self.uncounted, 0, |node| node.0 < subtree_end);
        self.uncounted = &self.uncounted[count..];
        count as u32
    }
}

/// How many of the sorted nodes lie from `first` up to, but not at, the number `end`.
pub(super) fn count_between(nodes: &[NodeId], first: NodeId, end: u32) -> u32 {
    (nodes.partition_point(|node| node.0 < end) - nodes.partition_point(|&node| node < first))
        as u32
}
