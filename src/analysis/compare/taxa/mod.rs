//! Which taxon of one classification is which of another, for every node, and what has changed about it.
//!
//! A node has at most one mate. Synonyms and merged ids may link it to more.

mod homonyms;
mod synonyms;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use serde::Serialize;

use super::{Keyed, MatchBy, both, keys::namesakes, unprefixed};
use crate::{
    analysis::find::common_ancestor,
    base::text::same_name,
    store::{LeafRank, NONE, NodeId, Tree},
};

/// Bits of what has changed about a node.
pub mod change {
    pub const MOVED: u8 = 1;
    pub const RENAMED: u8 = 2;
    pub const RERANKED: u8 = 4;
    /// The other classification lacks it.
    pub const ALONE: u8 = 8;

    pub const WORDS: [(u8, &str); 3] = [
        (MOVED, "moved"),
        (RENAMED, "renamed"),
        (RERANKED, "reranked"),
    ];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Changes {
    pub added: u32,
    pub removed: u32,
    pub moved: u32,
    pub renamed: u32,
    pub reranked: u32,
}

/// One classification, while it is being matched.
struct Side<'a> {
    tree: &'a Tree,
    sorted: &'a [u128],
    /// A node with no name or id is no taxon, and is passed over.
    keyed: Vec<bool>,
    /// Each node's nearest taxon above it, or [`NONE`].
    up: Vec<u32>,
}

impl<'a> Side<'a> {
    fn new(own: &'a Keyed) -> Self {
        let (tree, sorted) = (&*own.tree, own.nodes());
        let mut keyed =
            vec![sorted.len() == tree.summary().nodes as usize; tree.summary().nodes as usize];
        if sorted.len() < keyed.len() {
            sorted
                .iter()
                .for_each(|&entry| keyed[entry as u32 as usize] = true);
        }
        let mut up: Vec<u32> = Vec::with_capacity(keyed.len());
        for id in tree.ids() {
            up.push(tree.parent(id).map_or(NONE, |above| {
                if keyed[above.index()] {
                    above.0
                } else {
                    up[above.index()]
                }
            }));
        }
        Side {
            tree,
            sorted,
            keyed,
            up,
        }
    }
}

pub struct Pairing {
    trees: [Arc<Tree>; 2],
    /// For each node, or [`NONE`].
    mates: [Vec<u32>; 2],
    /// A node and one of the other side that is not its mate, in order.
    links: [Vec<[u32; 2]>; 2],
    changed: [Vec<u8>; 2],
    leaf_mates: OnceLock<[Vec<u32>; 2]>,
}

impl Pairing {
    pub(super) fn new(trees: [&Keyed; 2]) -> Pairing {
        let (nodes, rule) = (trees[0].tree.summary().nodes as usize, &trees[0].rule);
        let sides = both(nodes, |side| Side::new(trees[side]));
        let (mut mates, mut doubtful) = (
            sides.each_ref().map(|side| vec![NONE; side.up.len()]),
            Vec::new(),
        );
        for runs in namesakes([sides[0].sorted, sides[1].sorted])
            .take_while(|_| rule.by != MatchBy::Synonym)
        {
            match runs {
                [&[a], &[b]] => join(&mut mates, [a as u32, b as u32]),
                _ => doubtful.push(runs),
            }
        }
        homonyms::settle(&sides, &doubtful, &mut mates);
        let mut links = synonyms::links(&sides, rule);
        for &[a, b] in &links {
            if mates[0][a as usize] == NONE && mates[1][b as usize] == NONE {
                join(&mut mates, [a, b]);
            }
        }
        // A genus under a new name is now a parent that tells its children apart.
        if !links.is_empty() {
            homonyms::settle(&sides, &doubtful, &mut mates);
        }
        links.retain(|&[a, b]| mates[0][a as usize] != b);
        let mut turned: Vec<[u32; 2]> = links.iter().map(|&[a, b]| [b, a]).collect();
        turned.sort_unstable();
        let (trees, (changed, leaf_mates)) =
            (trees.map(|keyed| keyed.tree.clone()), Default::default());
        let mut pairing = Pairing {
            trees,
            mates,
            links: [links, turned],
            changed,
            leaf_mates,
        };
        pairing.changed = both(nodes, |side| {
            pairing
                .facing(side)
                .compare(&sides[side], &sides[1 - side], rule.by)
        });
        pairing
    }

    pub fn facing(&self, side: usize) -> Linked<'_> {
        Linked {
            pairing: self,
            side,
        }
    }

    /// For each leaf, the rank of its mate if that is a leaf too, or else [`NONE`].
    pub(super) fn leaf_mates(&self) -> &[Vec<u32>; 2] {
        let of_side = |side: usize| {
            let rank = |&leaf: &NodeId| {
                let (mate, other) = (self.facing(side).mate(leaf)?, &self.trees[1 - side]);
                let rank = other.node(mate).ok()?.first_leaf.0;
                (other.leaf_nodes().get(rank as usize) == Some(&mate)).then_some(rank)
            };
            self.trees[side]
                .leaf_nodes()
                .iter()
                .map(|leaf| rank(leaf).unwrap_or(NONE))
                .collect()
        };
        self.leaf_mates
            .get_or_init(|| both(self.mates[0].len(), of_side))
    }

    /// Each change once: the node on each side that has one, and its bits.
    pub fn rows(&self) -> impl Iterator<Item = ([Option<NodeId>; 2], u8)> {
        let [old, new] = [0, 1].map(|side| self.facing(side));
        let unlisted = move |&(id, _): &(NodeId, u8)| {
            new.first(id).is_none_or(|was| old.first(was) != Some(id))
        };
        let later = new
            .changed()
            .filter(unlisted)
            .map(move |(id, bits)| ([new.first(id), Some(id)], bits));
        old.changed()
            .map(move |(id, bits)| ([Some(id), old.first(id)], bits))
            .chain(later)
    }

    pub fn changes(&self) -> Changes {
        let mut all = Changes::default();
        for ([old, new], bits) in self.rows() {
            all.added += u32::from(old.is_none());
            all.removed += u32::from(new.is_none());
            for (count, (bit, _)) in [&mut all.moved, &mut all.renamed, &mut all.reranked]
                .into_iter()
                .zip(change::WORDS)
            {
                *count += u32::from(bits & bit != 0);
            }
        }
        all
    }
}

fn join(mates: &mut [Vec<u32>; 2], [a, b]: [u32; 2]) {
    (mates[0][a as usize], mates[1][b as usize]) = (b, a);
}

/// One classification of a pairing, against the other.
#[derive(Clone, Copy)]
pub struct Linked<'a> {
    pub pairing: &'a Pairing,
    side: usize,
}

impl<'a> Linked<'a> {
    pub fn turned(self) -> Linked<'a> {
        self.pairing.facing(1 - self.side)
    }

    #[inline]
    pub fn mate(self, node: NodeId) -> Option<NodeId> {
        self.pairing.mates[self.side]
            .get(node.index())
            .filter(|&&mate| mate != NONE)
            .map(|&mate| NodeId(mate))
    }

    /// The mate, and then what else the node is linked to.
    #[inline]
    pub fn all(self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let links = &self.pairing.links[self.side];
        let own = std::iter::once(())
            .flat_map(move |()| &links[links.partition_point(|link| link[0] < node.0)..]);
        self.mate(node).into_iter().chain(
            own.take_while(move |link| link[0] == node.0)
                .map(|link| NodeId(link[1])),
        )
    }

    #[inline]
    pub fn first(self, node: NodeId) -> Option<NodeId> {
        self.all(node).next()
    }

    pub fn leaf_mates(self) -> &'a [LeafRank] {
        bytemuck::cast_slice(&self.pairing.leaf_mates()[self.side])
    }

    /// For each node.
    pub fn bits(self) -> &'a [u8] {
        &self.pairing.changed[self.side]
    }

    pub fn changed(self) -> impl Iterator<Item = (NodeId, u8)> {
        (0..)
            .map(NodeId)
            .zip(self.bits().iter().copied())
            .filter(|node| node.1 != 0)
    }

    /// The lowest common ancestor in the other classification of a taxon and its contents.
    pub fn home_of_contents(self, node: NodeId) -> Option<NodeId> {
        let end = self.pairing.trees[self.side].node(node).ok()?.end;
        let mates = (node.0..end)
            .filter_map(|id| self.first(NodeId(id)))
            .map(|mate| (mate, mate));
        let (first, last) = mates.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        Some(common_ancestor(
            &self.pairing.trees[1 - self.side],
            first,
            last,
        ))
    }

    fn compare(self, own: &Side, other: &Side, by: MatchBy) -> Vec<u8> {
        let ranked = own.tree.has_ranks() && other.tree.has_ranks();
        let bits = |id: NodeId| {
            let Some(mate) = self.first(id) else {
                return if own.keyed[id.index()] {
                    change::ALONE
                } else {
                    0
                };
            };
            let stays = match (own.up[id.index()], other.up[mate.index()]) {
                (NONE, above) | (above, NONE) => above == NONE,
                (above, there) => self.all(NodeId(above)).any(|linked| linked.0 == there),
            };
            let [name, new] = [own.tree.name(id), other.tree.name(mate)].map(unprefixed);
            let renamed = name != new && (by == MatchBy::Id || !same_name(name, new));
            let reranked = ranked && own.tree.rank(id) != other.tree.rank(mate);
            [!stays, renamed, reranked]
                .iter()
                .zip(change::WORDS)
                .map(|(&has, (bit, _))| u8::from(has) * bit)
                .sum()
        };
        own.tree.ids().map(bits).collect()
    }
}
