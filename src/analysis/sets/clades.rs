//! The leaves that some trees have in common, and each tree's clades over them.

use std::{collections::HashMap, ops::Range, sync::Arc};

use anyhow::{Result, ensure};

use crate::{
    analysis::compare::Keyed,
    base::{
        text::{counted, shortened},
        threads::in_parts,
    },
    store::{NONE, NodeId},
};

/// The leaves that every tree has exactly once.
pub struct Common {
    /// From a name's hash to the leaf's rank in the first tree.
    ranks: HashMap<u128, u32, foldhash::fast::RandomState>,
    /// The first of them in the first tree. Splits are told from its side.
    pub(super) first: u32,
    /// What is left out, in words.
    pub account: Vec<String>,
}

/// What lies below a node.
#[derive(Clone, Copy)]
pub(super) struct Clade {
    pub sum: u128,
    pub size: u32,
    /// The least rank of its leaves in the first tree.
    pub least: u32,
    pub parent: u32,
    /// The node of the tree that the edge above it belongs to.
    pub edge: NodeId,
}

/// Whether a pass over the trees pays for more threads.
pub(super) fn is_large(trees: &[Arc<Keyed>]) -> bool {
    trees
        .iter()
        .map(|keyed| keyed.tree.leaf_nodes().len())
        .sum::<usize>()
        >= 10_000
}

impl Common {
    pub fn new(trees: &[Arc<Keyed>]) -> Result<Common> {
        let sort =
            |part: Range<usize>| Vec::from_iter(trees[part].iter().map(|keyed| keyed.leaves()));
        // For each name: the trees that have it, whether one repeats it, and where it was first seen.
        let mut names: HashMap<u128, (usize, bool, (usize, u32)), foldhash::fast::RandomState> =
            HashMap::default();
        let mut unnamed = 0;
        for (index, leaves) in in_parts(trees.len(), is_large(trees), sort)
            .into_iter()
            .enumerate()
        {
            unnamed += trees[index].tree.leaf_nodes().len() - leaves.len();
            for same in leaves.chunk_by(|a, b| a >> 32 == b >> 32) {
                let entry =
                    names
                        .entry(same[0] >> 32)
                        .or_insert((0, false, (index, same[0] as u32)));
                (entry.0, entry.1) = (entry.0 + 1, entry.1 || same.len() > 1);
            }
        }
        let mut account = Vec::new();
        for (repeated, why) in [(false, "some trees lack"), (true, "a tree repeats")] {
            let left = || {
                names
                    .values()
                    .filter(|name| name.1 == repeated && (repeated || name.0 < trees.len()))
            };
            if let Some((tree, rank)) = left().map(|name| name.2).min() {
                let (tree, count) = (&trees[tree].tree, counted(left().count(), "name", "names"));
                let example = shortened(tree.name(tree.leaf_nodes()[rank as usize]), 40);
                account.push(format!(
                    "left out: {count} that {why}, such as \"{example}\""
                ));
            }
        }
        account.extend((unnamed > 0).then(|| {
            format!(
                "left out: {} with no name",
                counted(unnamed, "leaf", "leaves")
            )
        }));
        let kept = names
            .into_iter()
            .filter(|(_, name)| name.0 == trees.len() && !name.1);
        let ranks: HashMap<_, _, _> = kept.map(|(hash, name)| (hash, name.2.1)).collect();
        let why: String = account.iter().map(|line| format!("; {line}")).collect();
        ensure!(
            ranks.len() >= 2,
            "the trees have {} in common{why}",
            counted(ranks.len(), "leaf", "leaves")
        );
        Ok(Common {
            first: ranks.values().copied().min().unwrap_or(0),
            ranks,
            account,
        })
    }

    pub fn count(&self) -> u32 {
        self.ranks.len() as u32
    }

    /// The clade of each node, and the nodes with each after its parent. `unrooted`, the tree hangs from the first
    /// common leaf, so that a split is always the same clade.
    pub(super) fn clades(&self, keyed: &Keyed, unrooted: bool) -> (Vec<Clade>, Vec<u32>) {
        let (tree, mut hook) = (&*keyed.tree, None);
        let empty = |edge| Clade {
            sum: 0,
            size: 0,
            least: NONE,
            parent: tree.parent(edge).map_or(NONE, |id| id.0),
            edge,
        };
        let mut clades: Vec<Clade> = tree.ids().map(empty).collect();
        for &entry in keyed.leaves() {
            let leaf = tree.leaf_nodes()[entry as u32 as usize];
            if let Some((&rank, clade)) = self
                .ranks
                .get(&(entry >> 32))
                .zip(clades.get_mut(leaf.index()))
            {
                (clade.sum, clade.size, clade.least) = (entry >> 32, 1, rank);
                hook = hook.or((unrooted && rank == self.first).then_some(leaf));
            }
        }
        let path = Vec::from_iter(
            hook.into_iter()
                .flat_map(|leaf| std::iter::once(leaf).chain(tree.ancestors(leaf))),
        );
        let mut on_path = vec![false; clades.len()];
        path.iter().for_each(|id| on_path[id.index()] = true);
        for pair in path.windows(2) {
            (clades[pair[1].index()].parent, clades[pair[1].index()].edge) = (pair[0].0, pair[0]);
        }
        hook.into_iter()
            .for_each(|leaf| clades[leaf.index()].parent = NONE);
        let mut order = Vec::with_capacity(clades.len());
        order.extend(
            path.into_iter()
                .chain(tree.ids().filter(|id| !on_path[id.index()]))
                .map(|id| id.0),
        );
        for &node in order.iter().rev() {
            let own = clades[node as usize];
            if let Some(above) = clades.get_mut(own.parent as usize) {
                (above.sum, above.size) = (
                    above.sum.wrapping_add(own.sum),
                    above.size.saturating_add(own.size),
                );
                above.least = above.least.min(own.least);
            }
        }
        (clades, order)
    }
}
