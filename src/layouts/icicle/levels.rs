//! The level, or row, of each taxon in the icicles.
//!
//! Each [`Tier`] that occurs in any classification becomes a level, so a rank lies in the same row
//! of all of them. Levels are kept in a byte for each node, and whatever lies too deep for that is
//! drawn as one closed block.

use std::{ops::Range, sync::Arc};

use serde::{Deserialize, Serialize};

use crate::{
    analysis::ranks::{RankOrder, Tier},
    store::{LeafRange, LeafRank, NodeId, Tree, parts::SharedPart},
    view::{Panel, PanelIndex},
};

/// A row of the icicles, counted from 0 at the root.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Level(pub u8);

impl Level {
    /// The level of a leaf, and of a node that lies too deep to be opened.
    pub const CLOSED: Level = Level(u8::MAX);
    /// How many levels there can be, besides [`Level::CLOSED`].
    pub const MOST: usize = u8::MAX as usize;

    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// The rows that all icicles share, and where each classification's taxa lie in them.
#[derive(Clone, Serialize, Deserialize)]
pub struct Icicles {
    /// The name of each level's rank. It is empty for a level between ranks.
    pub ranks: Vec<String>,
    /// Where each level starts, from 0 to 1, and where the last ends. Below that are only leaves.
    pub edges: Vec<f64>,
    /// One for each panel.
    trees: Vec<SharedPart<TreeLevels>>,
}

impl Icicles {
    pub fn new(panels: &[Panel]) -> Icicles {
        let trees: Vec<&Tree> = panels.iter().map(|panel| &*panel.tree).collect();
        let order = RankOrder::new(&trees);
        let tiers = tiers_with_a_level(&trees, &order);
        let mut table = LevelTable::new();
        for (level, &tier) in tiers.iter().enumerate() {
            table.set(tier, Level(level as u8));
        }
        let levels_of_tree = |(index, tree): (usize, &&Tree)| {
            let node_tiers = tiers_of_nodes(tree, index, &order);
            SharedPart(Arc::new(TreeLevels::new(tree, node_tiers, &table)))
        };
        let mut icicles = Icicles {
            ranks: tiers.iter().map(|&tier| order.name(tier).into()).collect(),
            edges: Vec::new(),
            trees: trees.iter().enumerate().map(levels_of_tree).collect(),
        };
        let all_leaves: Vec<_> = trees.iter().map(|tree| tree.leaf_ranks()).collect();
        icicles.edges = icicles.edges_for(panels, &all_leaves);
        icicles
    }

    pub fn levels_of(&self, panel: PanelIndex) -> &TreeLevels {
        &self.trees[panel].0
    }
}

/// The levels of one classification, in whose tree a parent's leaves come after its other children.
#[derive(Serialize, Deserialize)]
pub struct TreeLevels {
    /// One for each node.
    levels: Vec<Level>,
    /// In the order of the leaves.
    block_starts: Vec<BlockStart>,
    end_leaf: LeafRank,
}

/// A [`LeafBlock`] as it is stored. It ends where the next one starts.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct BlockStart {
    first_leaf: LeafRank,
    parent_level: Level,
}

/// The leaves that are children of one parent.
pub struct LeafBlock {
    pub leaves: Range<LeafRank>,
    pub parent_level: Level,
}

impl TreeLevels {
    fn new(tree: &Tree, node_tiers: Vec<Option<Tier>>, table: &LevelTable) -> TreeLevels {
        let levels: Vec<Level> = node_tiers
            .into_iter()
            .map(|tier| tier.map_or(Level::CLOSED, |tier| table.get(tier)))
            .collect();
        let mut block_starts = Vec::new();
        let mut previous_parent = None;
        for (rank, &leaf) in tree.leaf_ranks().ranks().zip(tree.leaf_nodes()) {
            let parent = tree.parent(leaf).unwrap_or(NodeId::ROOT);
            if previous_parent != Some(parent) {
                block_starts.push(BlockStart {
                    first_leaf: rank,
                    parent_level: levels[parent.index()],
                });
                previous_parent = Some(parent);
            }
        }
        TreeLevels {
            levels,
            block_starts,
            end_leaf: tree.leaf_ranks().end,
        }
    }

    #[inline]
    pub fn level(&self, node: NodeId) -> Level {
        let level = self.levels.get(node.index());
        level.copied().unwrap_or(Level::CLOSED)
    }

    pub fn block_holding(&self, leaf: LeafRank) -> LeafBlock {
        let starts = &self.block_starts;
        let next = starts.partition_point(|start| start.first_leaf <= leaf);
        let end_leaf = starts
            .get(next)
            .map_or(self.end_leaf, |start| start.first_leaf);
        match starts[..next].last() {
            Some(start) => LeafBlock {
                leaves: start.first_leaf..end_leaf,
                parent_level: start.parent_level,
            },
            None => LeafBlock {
                leaves: LeafRank::FIRST..end_leaf,
                parent_level: Level::CLOSED,
            },
        }
    }
}

/// A level for each tier. It is a plain table, since it is asked once for every node.
struct LevelTable(Vec<Level>);

impl LevelTable {
    /// The table has room for the tiers that are fewer than so many steps below their rank.
    const STEPS: u16 = 256;
    /// A rank's place is a byte.
    const RANKS: usize = 256;

    /// Every tier starts as closed.
    fn new() -> LevelTable {
        LevelTable(vec![Level::CLOSED; Self::RANKS * usize::from(Self::STEPS)])
    }

    fn get(&self, tier: Tier) -> Level {
        self.0[Self::slot(tier)]
    }

    fn set(&mut self, tier: Tier, level: Level) {
        self.0[Self::slot(tier)] = level;
    }

    fn slot(tier: Tier) -> usize {
        usize::from(tier.rank) * usize::from(Self::STEPS) + usize::from(tier.steps_below)
    }
}

/// The tiers that occur in any of the trees, from the top down. Of too many, those farthest below
/// their ranks go.
fn tiers_with_a_level(trees: &[&Tree], order: &RankOrder) -> Vec<Tier> {
    // Here the table serves as a set: a tier that has been seen has some level.
    let mut seen = LevelTable::new();
    let mut tiers = Vec::new();
    for (index, tree) in trees.iter().enumerate() {
        for tier in tiers_of_nodes(tree, index, order).into_iter().flatten() {
            if seen.get(tier) == Level::CLOSED {
                seen.set(tier, Level(0));
                tiers.push(tier);
            }
        }
    }
    tiers.sort_unstable_by_key(|tier| tier.steps_below);
    tiers.truncate(Level::MOST);
    tiers.sort_unstable();
    tiers
}

/// Each node's tier. A leaf has none, unless it is the root, and nor has anything in a clade that
/// lies too deep.
fn tiers_of_nodes(tree: &Tree, tree_index: usize, order: &RankOrder) -> Vec<Option<Tier>> {
    let mut tiers: Vec<Option<Tier>> = Vec::with_capacity(tree.summary().nodes as usize);
    for node in tree.ids() {
        let parent_tier = match tree.parent(node) {
            Some(parent) => tiers[parent.index()],
            None => Some(Tier::default()),
        };
        let tier = match parent_tier {
            Some(parent_tier) if node == NodeId::ROOT || !tree.is_leaf(node) => {
                Some(parent_tier.child(order.place(tree_index, tree, node)))
            }
            _ => None,
        };
        tiers.push(tier.filter(|tier| tier.steps_below < LevelTable::STEPS));
    }
    tiers
}
