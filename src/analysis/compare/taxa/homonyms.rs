//! Telling apart the taxa that share a name: by their parents, then their children, then their ranks and lineages.

use std::collections::HashMap;

use super::{Side, join};
use crate::{
    analysis::compare::unprefixed,
    base::text::same_name,
    store::{NONE, NodeId},
};

/// A name that more taxa have is a label such as "environmental samples", and says nothing without its parent.
pub(super) const TELLING: usize = 32;
/// The most ancestors, children or candidates that are looked at.
const LOOKED_AT: usize = 48;

/// `groups` are the entries of both sides for each name.
pub(super) fn settle(sides: &[Side; 2], groups: &[[&[u128]; 2]], mates: &mut [Vec<u32>; 2]) {
    let members = |side: usize| {
        (0..).zip(groups).flat_map(move |(group, runs): (u32, _)| {
            runs[side].iter().map(move |&at| (at as u32, group))
        })
    };
    let mut firsts: Vec<(u32, u32)> = members(0).collect();
    firsts.sort_unstable();
    let group_of: HashMap<u32, u32> = members(1).collect();
    let mut under: HashMap<(u32, u32), Vec<u32>> = HashMap::new();
    members(1).for_each(|(node, group)| {
        under
            .entry((group, sides[1].up[node as usize]))
            .or_default()
            .push(node)
    });
    under.values_mut().for_each(|nodes| nodes.reverse());
    let mut by_parents = |mates: &mut [Vec<u32>; 2]| {
        for &(node, group) in &firsts {
            let parent = mates[0].get(sides[0].up[node as usize] as usize).copied();
            let wanted = mates[0][node as usize] == NONE && parent != Some(NONE);
            let Some(candidates) = under
                .get_mut(&(group, parent.unwrap_or(NONE)))
                .filter(|_| wanted)
            else {
                continue;
            };
            while candidates
                .pop_if(|other| mates[1][*other as usize] != NONE)
                .is_some()
            {}
            let free = candidates
                .iter()
                .rev()
                .take(LOOKED_AT)
                .filter(|&&other| mates[1][other as usize] == NONE);
            if let Some(&other) = free.min_by_key(|&&other| !same_rank(sides, [node, other])) {
                join(mates, [node, other]);
            }
        }
    };
    by_parents(mates);
    for &(node, group) in firsts.iter().rev() {
        let children = sides[0].tree.children(NodeId(node)).take(LOOKED_AT);
        let mut parents =
            children.filter_map(|child| sides[1].up.get(mates[0][child.index()] as usize).copied());
        let found = parents
            .find(|other| group_of.get(other) == Some(&group) && mates[1][*other as usize] == NONE);
        if let Some(other) = found.filter(|_| mates[0][node as usize] == NONE) {
            join(mates, [node, other]);
        }
    }
    for [own, others] in groups
        .iter()
        .filter(|runs| runs[0].len() + runs[1].len() <= TELLING)
    {
        let pairs = own
            .iter()
            .flat_map(|&a| others.iter().map(move |&b| [a as u32, b as u32]));
        let is_free = |mates: &[Vec<u32>; 2], [a, b]: [u32; 2]| {
            mates[0][a as usize] & mates[1][b as usize] == NONE
        };
        let mut ranked: Vec<_> = pairs
            .filter(|&pair| is_free(mates, pair))
            .map(|p| (likeness(sides, p), p))
            .collect();
        ranked.sort_by_key(|found| std::cmp::Reverse(found.0));
        for ((kin, ..), pair) in ranked {
            if kin && is_free(mates, pair) {
                join(mates, pair);
            }
        }
    }
    by_parents(mates);
}

fn same_rank(sides: &[Side; 2], [a, b]: [u32; 2]) -> bool {
    sides[0].tree.rank(NodeId(a)) == sides[1].tree.rank(NodeId(b))
}

/// Whether half of the shorter lineage is in the other, whether the ranks agree, and the names that the lineages share.
pub(super) fn likeness(sides: &[Side; 2], pair: [u32; 2]) -> (bool, bool, usize) {
    let [own, other] = [0, 1].map(|side| {
        let tree = sides[side].tree;
        let names = tree
            .ancestors(NodeId(pair[side]))
            .take(LOOKED_AT)
            .map(|above| unprefixed(tree.name(above)));
        names.filter(|name| !name.is_empty()).collect::<Vec<_>>()
    });
    let shared = own
        .iter()
        .filter(|name| other.iter().any(|theirs| same_name(name, theirs)))
        .count();
    (
        2 * shared >= own.len().min(other.len()),
        same_rank(sides, pair),
        shared,
    )
}
