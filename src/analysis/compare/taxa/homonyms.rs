//! Telling apart the taxa that share a name, such as the plant and the bird that are both called
//! Morus.
//!
//! They are first matched within each rank, since one name often stands at several, as GTDB's
//! placeholders and a genus with its subgenus do. What is left is then matched across ranks. In
//! both rounds, homonyms of the two sides become mates if, in this order:
//!
//! 1. their parents are mates. This goes from the root down, so that each new pair decides the
//!    homonyms below it;
//! 2. children of one are the mates of children of the other. This goes from the leaves up;
//! 3. their lineages are alike;
//! 4. their parents have become mates by now.
//!
//! Placeholders are matched only by their parents.
//!
//! Ties go by [`Classification::precedence`], so the order of children plays no part.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, HashMap},
};

use super::mates::{Classification, Mates, NodePair, precedence_of_pair};
use crate::{
    analysis::{
        compare::{keys::Namesakes, side::Side, without_rank_prefix},
        ranks::is_unranked,
    },
    base::text::same_name,
    store::{NodeId, Tree},
};

/// A name that more taxa have is a label such as "environmental samples", and says nothing without
/// its parent.
pub(super) const MAX_NAMESAKES: usize = 32;
/// The most ancestors that are looked at for one node.
const MAX_EXAMINED: usize = 48;

/// The nodes of each side that share a name, and so may become mates.
type Group = [Vec<NodeId>; 2];

/// A group's place in the list of those that are being matched.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct GroupIndex(u32);

#[derive(Clone, Copy)]
struct Homonym {
    node: NodeId,
    group: GroupIndex,
}

/// Finds mates for those homonyms that have none. `names` has the entries of both sides for each
/// ambiguous name.
pub(super) fn resolve(sides: &[Classification; 2], names: &[Namesakes], mates: &mut Mates) {
    let nodes_of = |namesakes: &Namesakes| {
        namesakes.map(|entries| entries.iter().map(|entry| entry.node()).collect())
    };
    let by_name: Vec<Group> = names.iter().map(nodes_of).collect();
    let by_rank: Vec<Group> = by_name
        .iter()
        .flat_map(|group| split_by_rank(sides, group))
        .collect();
    // Where there is no rank, only parents and children are evidence enough for the first round.
    let has_rank = |group: &&Group| {
        let first = group[Side::First].first();
        first.is_some_and(|&node| !is_unranked(sides[Side::First].rank(node)))
    };
    let ranked: Vec<&Group> = by_rank.iter().filter(has_rank).collect();
    // As with a name that is unique, there is nothing to mistake these for.
    for [firsts, seconds] in &ranked {
        if let ([first], [second]) = (&firsts[..], &seconds[..])
            && !sides[Side::First].is_placeholder(*first)
            && mates.are_both_free([*first, *second])
        {
            mates.join([*first, *second]);
        }
    }
    Resolver::new(sides, &by_rank).match_all(ranked, mates);
    Resolver::new(sides, &by_name).match_all(&by_name, mates);
}

fn split_by_rank(sides: &[Classification; 2], group: &Group) -> Vec<Group> {
    let mut by_rank: BTreeMap<&str, Group> = BTreeMap::new();
    for side in Side::BOTH {
        for &node in &group[side] {
            by_rank.entry(sides[side].rank(node)).or_default()[side].push(node);
        }
    }
    by_rank.into_values().collect()
}

/// One side's nodes of all groups, with parents before their children.
fn homonyms_of(classification: &Classification, side: Side, groups: &[Group]) -> Vec<Homonym> {
    let mut homonyms = Vec::new();
    for (group, nodes) in (0..).map(GroupIndex).zip(groups) {
        homonyms.extend(nodes[side].iter().map(|&node| Homonym { node, group }));
    }
    homonyms.sort_by_cached_key(|homonym| (classification.precedence(homonym.node), homonym.node));
    homonyms
}

/// It goes through the first side's homonyms, and looks for their mates among the second side's.
struct Resolver<'a> {
    sides: &'a [Classification<'a>; 2],
    /// The first side's homonyms, with parents before their children.
    homonyms: Vec<Homonym>,
    /// The group of each of the second side's.
    candidate_groups: HashMap<NodeId, GroupIndex>,
    /// The second side's, by their group and their parent. Each list is a stack with the node that
    /// has precedence on top.
    candidates: HashMap<(GroupIndex, Option<NodeId>), Vec<NodeId>>,
}

impl<'a> Resolver<'a> {
    fn new(sides: &'a [Classification<'a>; 2], groups: &[Group]) -> Self {
        let [homonyms, seconds] = Side::BOTH.map(|side| homonyms_of(&sides[side], side, groups));
        let mut candidate_groups = HashMap::new();
        let mut candidates: HashMap<_, Vec<NodeId>> = HashMap::new();
        for Homonym { node, group } in seconds.into_iter().rev() {
            candidate_groups.insert(node, group);
            let parent = sides[Side::Second].parent_taxon(node);
            candidates.entry((group, parent)).or_default().push(node);
        }
        Resolver {
            sides,
            homonyms,
            candidate_groups,
            candidates,
        }
    }

    /// Only the groups in `by_lineages` are also matched by their lineages.
    fn match_all<'g>(
        &mut self,
        by_lineages: impl IntoIterator<Item = &'g Group>,
        mates: &mut Mates,
    ) {
        self.match_siblings_by_children(mates);
        self.match_by_parents(mates);
        self.match_by_children(mates);
        for group in by_lineages {
            self.match_by_lineages(group, mates);
        }
        self.match_by_parents(mates);
    }

    /// Their parent cannot tell apart siblings that share a name.
    fn match_siblings_by_children(&self, mates: &mut Mates) {
        let [first, second] = self.sides;
        for &homonym in &self.homonyms {
            if let Some(mate) = self.candidate_above_childrens_mates(homonym, mates)
                && let Some(parent) = first.parent_taxon(homonym.node)
                && let Some(parents_mate) = mates.of(Side::First, parent)
                && second.parent_taxon(mate) == Some(parents_mate)
            {
                mates.join([homonym.node, mate]);
            }
        }
    }

    fn match_by_parents(&mut self, mates: &mut Mates) {
        for index in 0..self.homonyms.len() {
            let homonym = self.homonyms[index];
            if mates.is_free(Side::First, homonym.node)
                && let Some(mate) = self.candidate_under_parents_mate(homonym, mates)
            {
                mates.join([homonym.node, mate]);
            }
        }
    }

    /// A free namesake under the mate of the homonym's parent, and if possible one of the same
    /// rank. A homonym with no parent looks among those with none.
    fn candidate_under_parents_mate(&mut self, homonym: Homonym, mates: &Mates) -> Option<NodeId> {
        let parents_mate = match self.sides[Side::First].parent_taxon(homonym.node) {
            Some(parent) => Some(mates.of(Side::First, parent)?),
            None => None,
        };
        let candidates = self.candidates.get_mut(&(homonym.group, parents_mate))?;
        let is_free = |candidate: NodeId| mates.is_free(Side::Second, candidate);
        // Dropping those that are taken keeps a long list of siblings with one name from costing
        // quadratic time.
        while candidates
            .pop_if(|candidate| !is_free(*candidate))
            .is_some()
        {}
        let examined = candidates.iter().rev().take(MAX_NAMESAKES).copied();
        examined
            .filter(|&candidate| is_free(candidate))
            .min_by_key(|&candidate| !have_same_rank(self.sides, [homonym.node, candidate]))
    }

    fn match_by_children(&self, mates: &mut Mates) {
        for &homonym in self.homonyms.iter().rev() {
            if !self.sides[Side::First].is_placeholder(homonym.node)
                && let Some(mate) = self.candidate_above_childrens_mates(homonym, mates)
            {
                mates.join([homonym.node, mate]);
            }
        }
    }

    /// For a free homonym, the free namesake that is the parent of most of its children's mates.
    fn candidate_above_childrens_mates(&self, homonym: Homonym, mates: &Mates) -> Option<NodeId> {
        if !mates.is_free(Side::First, homonym.node) {
            return None;
        }
        let [first, second] = self.sides;
        let children = first.tree.children(homonym.node);
        let mut votes: BTreeMap<NodeId, usize> = BTreeMap::new();
        for childs_mate in children.filter_map(|child| mates.of(Side::First, child)) {
            if let Some(parent) = second.parent_taxon(childs_mate) {
                *votes.entry(parent).or_default() += 1;
            }
        }
        votes.retain(|candidate, _| {
            self.candidate_groups.get(candidate) == Some(&homonym.group)
                && mates.is_free(Side::Second, *candidate)
        });
        let candidates = votes.keys().copied();
        candidates.min_by_key(|node| (Reverse(votes[node]), second.precedence(*node)))
    }

    /// Pairs off the free bearers of one name that are related, the most alike first.
    fn match_by_lineages(&self, group: &Group, mates: &mut Mates) {
        let [firsts, seconds] = group;
        let is_placeholder = |&node: &NodeId| self.sides[Side::First].is_placeholder(node);
        if firsts.len() + seconds.len() > MAX_NAMESAKES || firsts.iter().any(is_placeholder) {
            return;
        }
        let mut pairs = Vec::new();
        for &first in firsts {
            for &second in seconds {
                let pair = [first, second];
                if mates.are_both_free(pair) && !self.are_other_links_of_chain(pair, group, mates) {
                    pairs.push((Likeness::of(self.sides, pair), pair));
                }
            }
        }
        pairs.sort_by_key(|&(likeness, pair)| {
            (Reverse(likeness), precedence_of_pair(self.sides, pair))
        });
        for (likeness, pair) in pairs {
            if likeness.are_related && mates.are_both_free(pair) {
                mates.join(pair);
            }
        }
    }

    /// Whether the two differ in rank, and one lies above or below a namesake that has a mate. A
    /// name that runs through several ranks has then lost one of them and gained another.
    fn are_other_links_of_chain(&self, pair: NodePair, group: &Group, mates: &Mates) -> bool {
        let is_in_chain = |side: Side| {
            let tree = self.sides[side].tree;
            let mut mated = group[side]
                .iter()
                .filter(|&&node| !mates.is_free(side, node));
            mated.any(|&namesake| are_nested(tree, pair[side], namesake))
        };
        let [rank, other_rank] = Side::BOTH.map(|side| self.sides[side].rank(pair[side]));
        let both_are_ranked = !is_unranked(rank) && !is_unranked(other_rank);
        both_are_ranked && rank != other_rank && Side::BOTH.into_iter().any(is_in_chain)
    }
}

/// Whether one of two nodes lies below the other.
fn are_nested(tree: &Tree, node: NodeId, other: NodeId) -> bool {
    let upper = tree.node(node.min(other));
    upper.is_ok_and(|upper| node.max(other).0 < upper.end)
}

fn have_same_rank([first, second]: &[Classification; 2], pair: NodePair) -> bool {
    first.rank(pair[Side::First]) == second.rank(pair[Side::Second])
}

/// How alike two taxa are, apart from their names. The greater is the more alike, and earlier
/// fields weigh more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Likeness {
    /// Half of the shorter lineage is in the other.
    are_related: bool,
    have_same_rank: bool,
    shared_ancestors: usize,
}

impl Likeness {
    pub fn of(sides: &[Classification; 2], pair: NodePair) -> Likeness {
        let [first, second] = Side::BOTH.map(|side| lineage(sides[side].tree, pair[side]));
        let shared_ancestors = first
            .iter()
            .filter(|name| second.iter().any(|other| same_name(name, other)))
            .count();
        Likeness {
            are_related: 2 * shared_ancestors >= first.len().min(second.len()),
            have_same_rank: have_same_rank(sides, pair),
            shared_ancestors,
        }
    }
}

/// The names of a node's nearest ancestors.
fn lineage(tree: &Tree, node: NodeId) -> Vec<&str> {
    tree.ancestors(node)
        .take(MAX_EXAMINED)
        .map(|ancestor| without_rank_prefix(tree.name(ancestor)))
        .filter(|name| !name.is_empty())
        .collect()
}
