//! Two trees, cut down to their shared leaves. Which nodes have an exact match takes one pass (Day, 1985).

use std::sync::{Arc, Mutex, OnceLock, TryLockError};

use anyhow::Result;
use serde::Serialize;

use super::{Keyed, best, both, induced::Induced, matching::Matching};
use crate::{
    base::{Phase, Progress},
    store::{
        LeafRank, NONE, NodeId, Tree,
        cache::{Cache, Key},
    },
};

/// Set in a twin that has the other side of the same split.
const OPPOSITE: u32 = 1 << 31;
/// Best matches of fewer leaves take milliseconds, and are not kept on disk.
const WORTH_CACHING: u32 = 100_000;

pub struct Pair {
    pub(super) leaves: [Arc<Keyed>; 2],
    pub(super) matching: Matching,
    pub(super) induced: [Induced; 2],
    /// For each position in each tree, the same leaf's position in the other.
    pub(super) across: [Vec<u32>; 2],
    /// For each clade, the one in the other tree with the same leaves, or with all the others; or [`NONE`].
    twins: [Vec<u32>; 2],
    pub(super) count_unshared: bool,
    /// For each node, its best match and the bits of its score.
    best: OnceLock<[Vec<[u32; 2]>; 2]>,
    finding: Mutex<()>,
    /// Of finding the best matches.
    pub progress: Progress,
    summary: Summary,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Summary {
    pub shared_leaves: u32,
    pub only_a: u32,
    pub only_b: u32,
    pub ambiguous_a: u32,
    pub ambiguous_b: u32,
    /// None where too few leaves are shared for a distance to mean anything.
    pub rf_rooted: Option<u32>,
    pub rf_unrooted: Option<u32>,
    /// The distances if the trees had no clade, or no split, in common.
    pub rf_rooted_most: u32,
    pub rf_unrooted_most: u32,
}

impl Summary {
    pub fn distance(&self, unrooted: bool) -> Option<u32> {
        if unrooted {
            self.rf_unrooted
        } else {
            self.rf_rooted
        }
    }

    /// Less than half of the smaller tree is shared.
    pub fn few_match(&self) -> bool {
        self.shared_leaves < (self.only_a + self.ambiguous_a).min(self.only_b + self.ambiguous_b)
            || self.rf_rooted.is_none()
    }
}

impl Pair {
    pub(super) fn new(leaves: [&Arc<Keyed>; 2], count_unshared: bool) -> Result<Pair> {
        let matching = Matching::new([leaves[0], leaves[1]]);
        let cut = |side: usize| {
            Induced::new(&leaves[side].tree, |rank| {
                matching.mates[side][rank] != NONE
            })
            .map_err(|e| leaves[side].tree.explain(e))
        };
        let ([first, second], shared) =
            (both(matching.mates[0].len(), cut), matching.shared as usize);
        let induced = [first?, second?];
        let across = both(shared, |side| {
            let mut positions = vec![0; matching.mates[1 - side].len()];
            (0..)
                .zip(&induced[1 - side].ranks)
                .for_each(|(position, &rank)| positions[rank as usize] = position);
            induced[side]
                .ranks
                .iter()
                .map(|&rank| positions[matching.mates[side][rank as usize] as usize])
                .collect::<Vec<u32>>()
        });
        let twins = both(shared, |side| {
            twins(&induced[side], &across[side], &induced[1 - side])
        });
        let (leaves, (best, finding, progress, summary)) =
            (leaves.map(Arc::clone), Default::default());
        let mut pair = Pair {
            leaves,
            matching,
            induced,
            across,
            twins,
            count_unshared,
            best,
            finding,
            progress,
            summary,
        };
        pair.summary = pair.summarise();
        Ok(pair)
    }

    fn summarise(&self) -> Summary {
        let Matching {
            shared,
            ambiguous,
            ref mates,
            ..
        } = self.matching;
        let ([only_a, only_b], mut rooted, mut unrooted) = (
            [0, 1].map(|side| mates[side].len() as u32 - shared - ambiguous[side]),
            [0; 2],
            [0; 2],
        );
        for (induced, twins) in self.induced.iter().zip(&self.twins) {
            for (id, (clade, &twin)) in induced
                .clades
                .iter()
                .zip(twins)
                .enumerate()
                .skip(1)
                .filter(|(_, found)| found.0.size() > 1)
            {
                rooted = [rooted[0] + u32::from(twin >= OPPOSITE), rooted[1] + 1];
                // The two edges of a root with two children are one split.
                let repeats = id == induced.clades[1].end as usize && clade.hi == shared;
                if clade.size() + 1 < shared && !repeats {
                    unrooted = [unrooted[0] + u32::from(twin == NONE), unrooted[1] + 1];
                }
            }
        }
        let enough = shared >= 3 || mates.iter().all(|mates| mates.len() == shared as usize);
        Summary {
            shared_leaves: shared,
            only_a,
            only_b,
            ambiguous_a: ambiguous[0],
            ambiguous_b: ambiguous[1],
            rf_rooted: enough.then_some(rooted[0]),
            rf_unrooted: enough.then_some(unrooted[0]),
            rf_rooted_most: rooted[1],
            rf_unrooted_most: unrooted[1],
        }
    }

    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    pub fn facing(&self, side: usize) -> Facing<'_> {
        Facing { pair: self, side }
    }

    pub fn has_best(&self) -> bool {
        self.best.get().is_some()
    }

    /// Finds every node's best match, or waits for the thread that is finding them.
    pub fn find_best(&self, shown: &Progress) {
        let mirror = || {
            shown.mirror(&self.progress);
            true
        };
        while let Err(TryLockError::WouldBlock) = self.finding.try_lock().map(drop) {
            mirror();
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        self.find_best_while(&mirror);
    }

    /// Gives up once they are not `wanted`.
    pub fn find_best_while(&self, wanted: &(dyn Fn() -> bool + Sync)) {
        let _only_one = crate::base::locked(&self.finding);
        if self.has_best() {
            return;
        }
        let nodes = self.induced.each_ref().map(|induced| induced.of_node.len());
        self.progress.begin(
            Phase::Matching,
            (self.induced[0].clades.len() + self.induced[1].clades.len()) as u64,
        );
        let mates = xxhash_rust::xxh3::xxh3_128(bytemuck::cast_slice(&self.matching.mates[0]));
        let trees = self
            .leaves
            .each_ref()
            .map(|leaves| leaves.tree.fingerprint());
        let cache = (self.matching.shared >= WORTH_CACHING).then(Cache::of_user);
        let [first, second] = both(self.matching.shared as usize, |side| {
            let key = Key::new("best matches", (trees, mates, self.count_unshared, side));
            cache
                .as_ref()
                .and_then(|cache| cache.read(key))
                .filter(|found| found.len() == nodes[side])
                .or_else(|| {
                    let found = best::all(self.facing(side), wanted)?;
                    cache.iter().for_each(|cache| cache.write(key, &found));
                    Some(found)
                })
        });
        if let (Some(first), Some(second)) = (first, second) {
            self.best.get_or_init(|| [first, second]);
        }
        self.progress.end();
    }
}

/// A clade of one tree is one of the other if its positions there fill an interval that is a clade. Those intervals
/// are filed under their end if they belong to a first child, and under their start if not, so no two collide.
fn twins(own: &Induced, across: &[u32], other: &Induced) -> Vec<u32> {
    let count = across.len();
    let mut filed = vec![[NONE; 2]; count + 1];
    for (id, clade) in other.clades.iter().enumerate() {
        let first_child = id > 0 && other.clades[id - 1].lo == clade.lo;
        filed[if first_child { clade.hi } else { clade.lo } as usize][usize::from(first_child)] =
            id as u32;
    }
    let find = |(least, most): (u32, u32), size: u32| {
        let fits = |&id: &u32| {
            other
                .clades
                .get(id as usize)
                .is_some_and(|clade| (clade.lo, clade.hi) == (least, most + 1))
        };
        (least <= most && most - least + 1 == size).then(|| {
            [filed[least as usize][0], filed[most as usize + 1][1]]
                .into_iter()
                .find(fits)
        })?
    };
    let hull = |a: (u32, u32), b: (u32, u32)| (a.0.min(b.0), a.1.max(b.1));
    let running = |state: &mut (u32, u32), &at: &u32| {
        *state = hull(*state, (at, at));
        Some(*state)
    };
    // The hulls of the first and of the last so many positions.
    let empty = || std::iter::once((NONE, 0));
    let first: Vec<_> = empty()
        .chain(across.iter().scan((NONE, 0), running))
        .collect();
    let last: Vec<_> = empty()
        .chain(across.iter().rev().scan((NONE, 0), running))
        .collect();
    let hulls = own.fold(|position| (across[position], across[position]), hull);
    let twin = |(clade, inside): (&super::induced::Clade, (u32, u32))| {
        let outside = || {
            find(
                hull(first[clade.lo as usize], last[count - clade.hi as usize]),
                count as u32 - clade.size(),
            )
        };
        find(inside, clade.size())
            .or_else(|| outside().map(|id| id | OPPOSITE))
            .unwrap_or(NONE)
    };
    own.clades.iter().zip(hulls).map(twin).collect()
}

/// One tree of a pair, against the other.
#[derive(Clone, Copy)]
pub struct Facing<'a> {
    pub pair: &'a Pair,
    pub(super) side: usize,
}

impl<'a> Facing<'a> {
    pub fn tree(self) -> &'a Tree {
        &self.pair.leaves[self.side].tree
    }

    pub fn turned(self) -> Facing<'a> {
        self.pair.facing(1 - self.side)
    }

    pub(super) fn induced(self) -> &'a Induced {
        &self.pair.induced[self.side]
    }

    /// For each leaf, its rank in the other tree, or [`NONE`].
    pub fn mates(self) -> &'a [LeafRank] {
        bytemuck::cast_slice(&self.pair.matching.mates[self.side])
    }

    fn clade(self, node: NodeId) -> Option<usize> {
        self.induced()
            .of_node
            .get(node.index())
            .filter(|&&id| id != NONE)
            .map(|&id| id as usize)
    }

    pub fn shared_leaves(self, node: NodeId) -> u32 {
        self.clade(node)
            .map_or(0, |id| self.induced().clades[id].size())
    }

    /// The leaves of a node that count in a union, given how many are shared.
    #[inline]
    pub(super) fn weight(self, node: u32, shared: u32) -> u32 {
        if self.pair.count_unshared {
            self.tree()
                .node(NodeId(node))
                .map_or(0, |node| node.leaf_count())
                .clamp(shared, 1 << 30)
        } else {
            shared
        }
    }

    /// The node of the other tree with the same leaves, or `unrooted` with the same split.
    pub fn exact(self, node: NodeId, unrooted: bool) -> Option<NodeId> {
        let id = self.clade(node)?;
        let (twin, shared) = (
            self.pair.twins[self.side][id],
            self.induced().clades[id].size(),
        );
        let other = self
            .turned()
            .induced()
            .clades
            .get((twin & !OPPOSITE) as usize)
            .filter(|_| unrooted || twin < OPPOSITE)?;
        let whole = self.weight(node.0, shared) == shared
            && self.turned().weight(other.node, other.size()) == other.size();
        whole.then_some(NodeId(other.node))
    }

    /// Whether the node has shared leaves and no exact match.
    pub fn differs(self, node: NodeId, unrooted: bool) -> bool {
        self.clade(node).is_some() && self.exact(node, unrooted).is_none()
    }

    /// The best corresponding node and its Jaccard score; none for a node with no shared leaf. Until
    /// [`Pair::find_best`] has run, a node that differs costs a pass over the other tree.
    pub fn best(self, node: NodeId, unrooted: bool) -> Option<(NodeId, f32)> {
        let (id, found) = (self.clade(node)?, self.pair.best.get());
        let [other, score] = match (self.exact(node, unrooted), found) {
            (Some(twin), _) => [twin.0, 1f32.to_bits()],
            (None, Some(found)) => found[self.side][node.index()],
            (None, None) => best::one(self, node, id),
        };
        Some((self.namesake(node, NodeId(other)), f32::from_bits(score)))
    }

    /// Among nodes with the same score, one above the other, the one with the same name is the better match.
    fn namesake(self, node: NodeId, found: NodeId) -> NodeId {
        let (other, tree) = (self.turned(), self.turned().tree());
        let weight = |id: NodeId| (other.clade(id), other.weight(id.0, 0));
        let mut equals = tree
            .ancestors(found)
            .take(16)
            .take_while(|&above| weight(above) == weight(found))
            .peekable();
        let name = if equals.peek().is_some() {
            self.tree().name(node)
        } else {
            ""
        };
        equals
            .find(|&above| !name.is_empty() && tree.name(above) == name && tree.name(found) != name)
            .unwrap_or(found)
    }
}
