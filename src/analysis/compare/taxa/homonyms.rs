//! Telling apart the taxa that share a name, such as the plant and the bird that are both called
//! Morus.
//!
//! Homonyms of the two sides become mates if, in this order:
//!
//! 1. their parents are mates. This goes from the root down, so that each new pair decides the
//!    homonyms below it;
//! 2. a child of one is the mate of a child of the other. This goes from the leaves up;
//! 3. their lineages are alike;
//! 4. their parents have become mates by now.

use std::{cmp::Reverse, collections::HashMap};

use super::mates::{Classification, Mates, NodePair};
use crate::{
    analysis::compare::{keys::Namesakes, side::Side, without_rank_prefix},
    base::text::same_name,
    store::{NodeId, Tree},
};

/// A name that more taxa have is a label such as "environmental samples", and says nothing without
/// its parent.
pub(super) const MAX_NAMESAKES: usize = 32;
/// The most ancestors, children or candidates that are looked at for one node.
const MAX_EXAMINED: usize = 48;

/// A name's place in the list of those that are ambiguous.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct NameIndex(u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Homonym {
    node: NodeId,
    name: NameIndex,
}

/// Finds mates for those homonyms that have none. `names` has the entries of both sides for each
/// ambiguous name.
pub(super) fn resolve(sides: &[Classification; 2], names: &[Namesakes], mates: &mut Mates) {
    let mut resolver = Resolver::new(sides, names, mates);
    resolver.match_by_parents();
    resolver.match_by_children();
    for &namesakes in names {
        resolver.match_by_lineages(namesakes);
    }
    resolver.match_by_parents();
}

fn homonyms_of(side: Side, names: &[Namesakes]) -> impl Iterator<Item = Homonym> {
    (0..)
        .map(NameIndex)
        .zip(names)
        .flat_map(move |(name, namesakes)| {
            let nodes = namesakes[side].iter().map(|entry| entry.node());
            nodes.map(move |node| Homonym { node, name })
        })
}

/// It goes through the first side's homonyms, and looks for their mates among the second side's.
struct Resolver<'a> {
    sides: &'a [Classification<'a>; 2],
    mates: &'a mut Mates,
    /// The first side's homonyms, in preorder.
    homonyms: Vec<Homonym>,
    /// The name of each of the second side's.
    candidate_names: HashMap<NodeId, NameIndex>,
    /// The second side's, by their name and their parent. Each list is a stack with the earliest
    /// node on top.
    candidates: HashMap<(NameIndex, Option<NodeId>), Vec<NodeId>>,
}

impl<'a> Resolver<'a> {
    fn new(sides: &'a [Classification<'a>; 2], names: &[Namesakes], mates: &'a mut Mates) -> Self {
        let mut homonyms: Vec<Homonym> = homonyms_of(Side::First, names).collect();
        homonyms.sort_unstable();
        let mut candidate_names = HashMap::new();
        let mut candidates: HashMap<_, Vec<NodeId>> = HashMap::new();
        for Homonym { node, name } in homonyms_of(Side::Second, names) {
            candidate_names.insert(node, name);
            let parent = sides[Side::Second].parent_taxon(node);
            candidates.entry((name, parent)).or_default().push(node);
        }
        for nodes in candidates.values_mut() {
            nodes.reverse();
        }
        Resolver {
            sides,
            mates,
            homonyms,
            candidate_names,
            candidates,
        }
    }

    fn match_by_parents(&mut self) {
        for index in 0..self.homonyms.len() {
            let homonym = self.homonyms[index];
            if self.mates.is_free(Side::First, homonym.node)
                && let Some(mate) = self.candidate_under_parents_mate(homonym)
            {
                self.mates.join([homonym.node, mate]);
            }
        }
    }

    /// The first free namesake under the mate of the homonym's parent, preferring one of the same
    /// rank. A homonym with no parent looks among those with none.
    fn candidate_under_parents_mate(&mut self, homonym: Homonym) -> Option<NodeId> {
        let parents_mate = match self.sides[Side::First].parent_taxon(homonym.node) {
            Some(parent) => Some(self.mates.of(Side::First, parent)?),
            None => None,
        };
        let candidates = self.candidates.get_mut(&(homonym.name, parents_mate))?;
        let is_free = |candidate: NodeId| self.mates.is_free(Side::Second, candidate);
        // Dropping those that are taken keeps a long list of siblings with one name from costing
        // quadratic time.
        while candidates
            .pop_if(|candidate| !is_free(*candidate))
            .is_some()
        {}
        let examined = candidates.iter().rev().take(MAX_EXAMINED).copied();
        examined
            .filter(|&candidate| is_free(candidate))
            .min_by_key(|&candidate| !have_same_rank(self.sides, [homonym.node, candidate]))
    }

    fn match_by_children(&mut self) {
        for &homonym in self.homonyms.iter().rev() {
            if self.mates.is_free(Side::First, homonym.node)
                && let Some(mate) = self.candidate_above_childs_mate(homonym)
            {
                self.mates.join([homonym.node, mate]);
            }
        }
    }

    /// The first free namesake that is the parent of the mate of one of the homonym's children.
    fn candidate_above_childs_mate(&self, homonym: Homonym) -> Option<NodeId> {
        let [first, second] = self.sides;
        let children = first.tree.children(homonym.node).take(MAX_EXAMINED);
        children
            .filter_map(|child| self.mates.of(Side::First, child))
            .filter_map(|childs_mate| second.parent_taxon(childs_mate))
            .find(|&candidate| {
                self.candidate_names.get(&candidate) == Some(&homonym.name)
                    && self.mates.is_free(Side::Second, candidate)
            })
    }

    /// Pairs off the free bearers of one name that are related, the most alike first.
    fn match_by_lineages(&mut self, [firsts, seconds]: Namesakes) {
        if firsts.len() + seconds.len() > MAX_NAMESAKES {
            return;
        }
        let mut pairs = Vec::new();
        for first in firsts {
            for second in seconds {
                let pair = [first.node(), second.node()];
                if self.mates.are_both_free(pair) {
                    pairs.push((Likeness::of(self.sides, pair), pair));
                }
            }
        }
        pairs.sort_by_key(|&(likeness, _)| Reverse(likeness));
        for (likeness, pair) in pairs {
            if likeness.are_related && self.mates.are_both_free(pair) {
                self.mates.join(pair);
            }
        }
    }
}

fn have_same_rank([first, second]: &[Classification; 2], pair: NodePair) -> bool {
    first.tree.rank(pair[Side::First]) == second.tree.rank(pair[Side::Second])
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
