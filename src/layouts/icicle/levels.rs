//! Icicles: a row for each rank, the same in all classifications, and going into a taxon.

use std::{ops::Range, sync::Arc};

use serde::{Deserialize, Serialize};

use crate::{
    analysis::ranks::{RankOrder, Tier, is_principal},
    store::{LeafRange, LeafRank, NodeId, Tree, parts::SharedPart},
    view::Panel,
};

/// The level of a leaf, and of a node that lies too deep to be opened.
pub const CLOSED: u8 = u8::MAX;
/// The levels that get room enough for names.
const READABLE: usize = 9;
/// The share of the height that is left for the grids of leaves.
const LEAVES: f64 = 0.3;

#[derive(Clone, Serialize, Deserialize)]
pub struct Icicles {
    /// The rank of each level, or nothing.
    pub ranks: Vec<String>,
    /// Where each level starts, from 0 to 1, and where the last ends. Below that are only leaves.
    pub edges: Vec<f64>,
    pub strata: Vec<SharedPart<Strata>>,
}

/// The levels of one classification, whose leaves come after their siblings.
#[derive(Serialize, Deserialize)]
pub struct Strata {
    levels: Vec<u8>,
    /// The first of each run of leaves that have one parent, and that parent's level.
    runs: Vec<(LeafRank, u8)>,
    leaves: LeafRank,
}

impl Strata {
    #[inline]
    pub fn level(&self, node: NodeId) -> u8 {
        self.levels.get(node.index()).copied().unwrap_or(CLOSED)
    }

    /// A leaf with its siblings, and the level of their parent.
    pub fn run(&self, leaf: LeafRank) -> (Range<LeafRank>, u8) {
        let after = self.runs.partition_point(|run| run.0 <= leaf);
        let (start, level) = self
            .runs
            .get(after.wrapping_sub(1))
            .copied()
            .unwrap_or((LeafRank::FIRST, CLOSED));
        (
            start..self.runs.get(after).map_or(self.leaves, |run| run.0),
            level,
        )
    }
}

impl Icicles {
    pub fn new(panels: &[Panel]) -> Icicles {
        let trees: Vec<&Tree> = panels.iter().map(|shown| &*shown.tree).collect();
        let order = RankOrder::new(&trees);
        let tiers = |index: usize| {
            let (tree, mut tiers) = (
                trees[index],
                Vec::with_capacity(trees[index].summary().nodes as usize),
            );
            for id in tree.ids() {
                let above = tree
                    .parent(id)
                    .map_or(Some(Tier::default()), |parent| tiers[parent.index()]);
                let inner = above.filter(|_| id == NodeId::ROOT || !tree.is_leaf(id));
                tiers.push(
                    inner
                        .map(|above| above.child(order.place(index, tree, id)))
                        .filter(|tier| tier.steps_below < 256),
                );
            }
            tiers
        };
        let (mut table, slot) = (vec![CLOSED; 1 << 16], |tier: Tier| {
            usize::from(tier.rank) << 8 | usize::from(tier.steps_below)
        });
        let mut used = Vec::new();
        for tier in (0..trees.len()).flat_map(tiers).flatten() {
            used.extend((std::mem::replace(&mut table[slot(tier)], 0) == CLOSED).then_some(tier));
        }
        // Of too many, the deepest steps between ranks go.
        used.sort_unstable_by_key(|tier| tier.steps_below);
        used.truncate(CLOSED.into());
        used.sort_unstable();
        table.fill(CLOSED);
        used.iter()
            .enumerate()
            .for_each(|(level, &tier)| table[slot(tier)] = level as u8);
        let strata = |index: usize| {
            let levels: Vec<u8> = tiers(index)
                .into_iter()
                .map(|tier| tier.map_or(CLOSED, |tier| table[slot(tier)]))
                .collect();
            let (tree, mut last, mut runs) = (trees[index], None, Vec::new());
            for (rank, &leaf) in tree.leaf_ranks().ranks().zip(tree.leaf_nodes()) {
                let parent = tree.parent(leaf).unwrap_or(NodeId::ROOT);
                runs.extend(
                    (last.replace(parent) != Some(parent))
                        .then_some((rank, levels[parent.index()])),
                );
            }
            SharedPart(Arc::new(Strata {
                levels,
                runs,
                leaves: tree.leaf_ranks().end,
            }))
        };
        let ranks = used.iter().map(|&tier| order.name(tier).into()).collect();
        let mut icicles = Icicles {
            ranks,
            edges: Vec::new(),
            strata: (0..trees.len()).map(strata).collect(),
        };
        icicles.edges = icicles.edges_for(
            panels,
            &Vec::from_iter(trees.iter().map(|tree| tree.leaf_ranks())),
        );
        icicles
    }

    /// Room goes to the levels that cover most of some leaves in each classification.
    pub fn edges_for(&self, panels: &[Panel], leaves: &[Range<LeafRank>]) -> Vec<f64> {
        let mut scores = vec![0.0; self.ranks.len()];
        for ((Panel { tree, .. }, SharedPart(strata)), leaves) in
            panels.iter().zip(&self.strata).zip(leaves)
        {
            let [first, last] =
                [leaves.start, leaves.end - 1].map(|leaf| tree.leaf_nodes()[leaf.index()]);
            let nodes = tree.ancestors(first).chain((first.0..last.0).map(NodeId));
            let mut whole = 0;
            for (id, level) in nodes
                .map(|id| (id, strata.level(id)))
                .filter(|node| node.1 != CLOSED)
            {
                let own = tree.node(id).map_or(Range::default(), |node| {
                    node.first_leaf.max(leaves.start)..node.end_leaf.min(leaves.end)
                });
                // Of those that hold it all, the lowest is the taxon itself, and the next says where that is.
                whole += usize::from(own == *leaves);
                let weight = if own == *leaves {
                    [9.0, 0.5, 1e-9][(whole - 1).min(2)]
                } else {
                    1.0
                };
                scores[usize::from(level)] += weight * own.len() as f64 / leaves.len() as f64;
            }
        }
        for (score, rank) in scores.iter_mut().zip(&self.ranks) {
            *score *= if is_principal(rank) {
                6.0
            } else {
                [2.0, 0.7][usize::from(rank.is_empty())]
            };
        }
        let mut best = Vec::from_iter(0..scores.len());
        best.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
        let (mut heights, used) = (
            vec![1e-4; scores.len()],
            scores.iter().filter(|&&score| score > 0.0).count(),
        );
        for (place, &level) in best.iter().enumerate().take(used) {
            let is_readable = place < READABLE && scores[level] > 1e-5;
            heights[level] = if is_readable {
                1.0
            } else {
                (2.0 / used as f64).min(0.12)
            };
        }
        let total = heights.iter().sum::<f64>().max(6.0) / (1.0 - LEAVES);
        let ends = heights.iter().scan(0.0, |sum, height| {
            *sum += height;
            Some(*sum / total)
        });
        std::iter::once(0.0).chain(ends).collect()
    }
}
