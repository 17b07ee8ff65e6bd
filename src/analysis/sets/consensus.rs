//! Strict and majority-rule consensus, in time linear in the trees (Amenta, Clarke and St. John, 2003).
//!
//! Any two clades of a majority are together in some tree. So a clade's parent is the smallest of those that are found
//! next above it.

use std::{collections::HashMap, sync::Arc};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{Common, clades::is_large};
use crate::{
    analysis::compare::Keyed,
    base::{Phase, Progress, text::counted, threads::beside},
    store::{About, Draft, NONE, NodeId, Tree, Twt},
};

/// Which clades a consensus keeps.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::Args)]
pub struct Majority {
    /// Keep the clades found in more than this share of the trees, from 0.5; 1 is strict
    #[arg(long, value_name = "F", default_value_t = 0.5, value_parser = crate::base::text::within(Majority::THRESHOLD))]
    pub threshold: f64,
    /// Count splits in place of clades
    #[arg(long)]
    pub unrooted: bool,
}

impl Majority {
    pub const THRESHOLD: std::ops::RangeInclusive<f64> = 0.5..=1.0;
}

struct Tally {
    trees: u32,
    last_tree: usize,
    size: u32,
    least: u32,
    /// The sum of its edge's lengths, and the trees that give one.
    length: (f64, u32),
    last_measured: usize,
    /// The size and the sum of the smallest kept clade that it has been found in.
    parent: (u32, u128),
}

type Tallies = HashMap<u128, Tally, foldhash::fast::RandomState>;

pub struct Consensus {
    /// Labelled with the share of the trees that have each clade, and with their mean lengths.
    pub tree: Arc<Tree>,
    pub common: Common,
    /// The clades of two leaves or more, without the whole.
    clades: usize,
    unrooted: bool,
    kept: Tallies,
}

impl Consensus {
    pub fn new(
        trees: &[Arc<Keyed>],
        Majority {
            threshold,
            unrooted,
        }: Majority,
        progress: &Progress,
    ) -> Result<Consensus> {
        let common = Common::new(trees)?;
        progress.begin(Phase::Comparing, 2 * trees.len() as u64);
        // Always two halves, so that the sums of lengths round alike on every machine.
        let (first, second) = trees.split_at(trees.len() / 2);
        let half = |trees| tallied(trees, &common, unrooted, progress);
        let (mut kept, more) = beside(is_large(trees), || half(first), || half(second));
        for (sum, more) in more {
            let add = |tally: &mut Tally| {
                tally.trees += more.trees;
                tally.length = (
                    tally.length.0 + more.length.0,
                    tally.length.1 + more.length.1,
                );
            };
            kept.entry(sum).and_modify(add).or_insert(more);
        }
        let count = trees.len() as f64;
        kept.retain(|_, tally| {
            f64::from(tally.trees) / count > threshold || f64::from(tally.trees) == count
        });
        for (index, keyed) in trees.iter().enumerate() {
            if index.is_power_of_two() && is_settled(&kept, common.count()) {
                break;
            }
            let (clades, order) = common.clades(keyed, unrooted);
            let mut nearest = vec![(NONE, 0); clades.len()];
            for (node, clade) in order
                .into_iter()
                .map(|node| (node as usize, &clades[node as usize]))
            {
                nearest[node] = nearest
                    .get(clade.parent as usize)
                    .copied()
                    .unwrap_or((NONE, 0));
                if let Some(tally) = kept
                    .get_mut(&clade.sum)
                    .filter(|_| clade.size < nearest[node].0)
                {
                    tally.parent = tally.parent.min(nearest[node]);
                    nearest[node] = (clade.size, clade.sum);
                }
            }
            progress.advance(1);
        }
        let draft = draft(&kept, &common, &trees[0].tree, count, unrooted);
        let clades = draft.len().saturating_sub(common.count() as usize + 1);
        let tree = Twt::in_memory(|out| Ok(out.add(draft).map(|_| About::default())?))?
            .trees
            .swap_remove(0);
        Ok(Consensus {
            tree,
            common,
            clades,
            unrooted,
            kept,
        })
    }

    pub fn in_words(&self) -> String {
        let clades = if self.unrooted {
            counted(self.clades, "split", "splits")
        } else {
            counted(self.clades, "clade", "clades")
        };
        format!(
            "the consensus has {clades} over {}",
            counted(self.common.count(), "leaf", "leaves")
        )
    }

    /// For each node of a tree, whether the edge above it is one that the consensus lacks.
    pub fn dissent(&self, keyed: &Keyed) -> Vec<bool> {
        let (clades, _) = self.common.clades(keyed, self.unrooted);
        let mut dissent = vec![false; clades.len()];
        for clade in clades
            .iter()
            .filter(|clade| clade.size > 1 && !self.kept.contains_key(&clade.sum))
        {
            dissent[clade.edge.index()] = true;
        }
        dissent
    }
}

fn tallied(trees: &[Arc<Keyed>], common: &Common, unrooted: bool, progress: &Progress) -> Tallies {
    let mut tallies = Tallies::default();
    for (index, keyed) in trees.iter().enumerate() {
        for clade in common
            .clades(keyed, unrooted)
            .0
            .iter()
            .filter(|clade| clade.size > 0)
        {
            let (size, least, parent, never) = (clade.size, clade.least, (NONE, 0), usize::MAX);
            let new = Tally {
                trees: 0,
                last_tree: never,
                size,
                least,
                length: (0.0, 0),
                last_measured: never,
                parent,
            };
            let tally = tallies.entry(clade.sum).or_insert(new);
            tally.trees += u32::from(std::mem::replace(&mut tally.last_tree, index) != index);
            if let Some(length) = keyed
                .tree
                .length(clade.edge)
                .filter(|_| size < common.count())
            {
                let first = std::mem::replace(&mut tally.last_measured, index) != index;
                tally.length = (tally.length.0 + length, tally.length.1 + u32::from(first));
            }
        }
        progress.advance(1);
    }
    tallies
}

/// Whether every clade has its true parent, which takes few trees as a rule. Otherwise the smallest clade that lacks
/// one of its children would be larger than those it has.
fn is_settled(kept: &Tallies, whole: u32) -> bool {
    let mut held: HashMap<u128, u64, foldhash::fast::RandomState> = HashMap::default();
    for tally in kept.values() {
        *held.entry(tally.parent.1).or_default() += u64::from(tally.size);
    }
    kept.iter()
        .filter(|(_, tally)| tally.size < whole)
        .all(|(sum, tally)| {
            tally.parent.0 != NONE
                && (tally.size == 1 || held.get(sum) == Some(&u64::from(tally.size)))
        })
}

fn draft(kept: &Tallies, common: &Common, first: &Tree, trees: f64, unrooted: bool) -> Draft {
    let mut below: Vec<(&u128, &Tally)> = kept.iter().collect();
    below.sort_unstable_by_key(|(_, tally)| (tally.parent, tally.least));
    let children = |key: (u32, u128)| {
        below[below.partition_point(|clade| clade.1.parent < key)..]
            .iter()
            .take_while(move |clade| clade.1.parent == key)
    };
    let mean =
        |tally: &Tally| (tally.length.1 > 0).then(|| tally.length.0 / f64::from(tally.length.1));
    let name = |rank: u32| first.name(first.leaf_nodes()[rank as usize]).as_bytes();
    let (mut draft, mut stack) = (Draft::default(), Vec::new());
    let (root, mut top) = (draft.add(NodeId::ROOT), children((NONE, 0)).next().copied());
    // The leaf that the trees hung from goes beside the others, on the edge that led to them.
    if let Some(&(sum, rest)) = top
        .filter(|_| unrooted)
        .and_then(|(&sum, all)| children((all.size, sum)).next())
    {
        let leaf = draft.add(root);
        draft.set_label(leaf, name(common.first));
        // Of two leaves, the other has the one edge.
        draft.set_length(
            leaf,
            mean(rest).map(|length| if rest.size > 1 { length } else { 0.0 }),
        );
        draft.preamble = "[&U]".into();
        top = if rest.size > 1 {
            Some((sum, rest))
        } else {
            top
        };
    }
    let push = |stack: &mut Vec<_>, (&sum, tally): (&u128, &Tally), node: NodeId| {
        let start = stack.len();
        stack.extend(children((tally.size, sum)).map(|&clade| (clade, node)));
        stack[start..].reverse();
    };
    top.into_iter().for_each(|top| push(&mut stack, top, root));
    while let Some((clade @ (_, tally), parent)) = stack.pop() {
        let (node, share) = (
            draft.add(parent),
            (f64::from(tally.trees) * 1e4 / trees).round() / 1e4,
        );
        draft.set_length(node, mean(tally));
        match tally.size {
            1 => draft.set_label(node, name(tally.least)),
            _ => draft.set_label(node, share.to_string().as_bytes()),
        }
        push(&mut stack, clade, node);
    }
    draft
}
