//! A file of many trees: burn-in and thinning, stepping through them, their order, and their consensus.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::{
    analysis::sets::{Majority, by_distance},
    base::{
        Progress,
        text::{Count, counted},
    },
    view::{
        Reply, Snapshot, View,
        opening::{SHOWN_UNASKED, show_numbers},
        state::Root,
    },
};

/// The number of the consensus among the trees.
pub const CONSENSUS: usize = 0;

/// Which trees of each file count.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default)]
pub struct Sample {
    /// Leave out the first trees of each file: so many, or a share such as 10%
    #[arg(long, value_name = "N", default_value = "0", value_parser = burnin)]
    pub burnin: f64,
    /// Take every Nth tree after those
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    pub thin: u32,
}

impl Default for Sample {
    fn default() -> Self {
        Sample {
            burnin: 0.0,
            thin: 1,
        }
    }
}

/// A share is below 1.
fn burnin(text: &str) -> Result<f64, &'static str> {
    let share = text
        .strip_suffix('%')
        .and_then(|percent| percent.trim().parse::<f64>().ok())
        .map(|percent| percent / 100.0);
    let share = share
        .or(text.parse().ok())
        .filter(|share| (0.0..1.0).contains(share));
    share
        .or(text.parse::<u32>().ok().map(f64::from))
        .ok_or("expected a count of trees, or a share below 100%")
}

/// The numbers of the trees that count.
pub fn sampled(view: &View) -> Result<Vec<usize>> {
    let (Sample { burnin, thin }, mut before, mut numbers) = (view.sample, 0, Vec::new());
    for file in &view.files {
        let dropped = if burnin < 1.0 {
            burnin * file.trees as f64 + 1e-9
        } else {
            burnin
        } as usize;
        if !file.alignment || view.files.iter().all(|file| file.alignment) {
            numbers.extend(
                (before + 1..=before + file.trees)
                    .skip(dropped)
                    .step_by(thin.max(1) as usize),
            );
        }
        before += file.trees;
    }
    ensure!(
        !numbers.is_empty(),
        "the burn-in leaves none of the {}",
        counted(before, "tree", "trees")
    );
    Ok(numbers)
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ConsensusOf {
    #[serde(flatten)]
    pub majority: Majority,
    pub trees: Vec<usize>,
    /// Of those that are rerooted.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub roots: Vec<(usize, Root)>,
}

fn ordinary(view: &View) -> Vec<usize> {
    view.panels
        .iter()
        .map(|panel| panel.tree)
        .filter(|&tree| tree != CONSENSUS)
        .collect()
}

/// With the consensus before them, if it is shown.
fn show_with_consensus(view: &mut View, trees: Vec<usize>) {
    let consensus = view
        .panels
        .iter()
        .map(|panel| panel.tree)
        .find(|&tree| tree == CONSENSUS);
    show_numbers(view, consensus.into_iter().chain(trees).collect());
}

/// Unless the trees were chosen, planes show all of a set, and panels its first.
pub(super) fn suit_layout(view: &mut View) -> Result<()> {
    match (&view.consensus, view.layout.has_planes()) {
        (Some(of), true) if ordinary(view).is_empty() => {
            show_with_consensus(view, of.trees.clone())
        }
        (_, true) if view.unchosen => show_with_consensus(view, sampled(view)?),
        (_, false) if view.unchosen && view.panels.len() > SHOWN_UNASKED => {
            // The first of each file, as when they were opened; or the consensus alone.
            let starts = view.files.iter().scan(1, |next, file| {
                Some(std::mem::replace(next, *next + file.trees))
            });
            let (starts, alone) = (Vec::from_iter(starts), view.panels[0].tree == CONSENSUS);
            let file = |tree: usize| {
                if alone {
                    0
                } else {
                    starts.partition_point(|&start| start <= tree)
                }
            };
            let mut seen = HashSet::new();
            view.panels.retain(|panel| seen.insert(file(panel.tree)));
        }
        _ => {}
    }
    Ok(())
}

pub fn sample(view: &mut View, sample: Sample, reply: &mut Reply) -> Result<()> {
    let whole = sampled(view).is_ok_and(|old| old.len() == ordinary(view).len());
    view.sample = sample;
    let (numbers, shown) = (sampled(view)?, ordinary(view));
    reply.notes.push(format!(
        "the sample has {} of {}",
        Count(numbers.len() as u64),
        counted(view.tree_count(), "tree", "trees")
    ));
    view.consensus
        .iter_mut()
        .for_each(|of| of.trees.clone_from(&numbers));
    if whole && shown.len() > view.files.len().max(2) || view.layout.has_planes() {
        show_with_consensus(view, numbers);
    } else {
        let next = |tree: &usize| {
            numbers[numbers
                .partition_point(|number| number < tree)
                .min(numbers.len() - 1)]
        };
        let mut seen = HashSet::new();
        show_with_consensus(
            view,
            shown
                .iter()
                .map(next)
                .filter(|&tree| seen.insert(tree))
                .collect(),
        );
    }
    Ok(())
}

/// Puts a later or earlier tree of the sample in the last panel, round and round.
pub fn step(view: &mut View, by: i32) -> Result<()> {
    let (mut numbers, mut shown) = (sampled(view)?, ordinary(view));
    ensure!(
        !view.layout.has_planes() || shown.len() == 1,
        "a stack shows its trees together; `layout tree` steps through them"
    );
    shown.truncate(if shown.len() > SHOWN_UNASKED {
        1
    } else {
        SHOWN_UNASKED
    });
    let current = shown.pop();
    numbers.retain(|number| !shown.contains(number));
    ensure!(
        numbers.iter().any(|&number| Some(number) != current),
        "there is no other tree to step to"
    );
    let from = match numbers.binary_search(&current.unwrap_or(0)) {
        Ok(at) => at as i64,
        Err(next) => next as i64 - i64::from(by > 0),
    };
    shown.push(numbers[(from + i64::from(by)).rem_euclid(numbers.len() as i64) as usize]);
    let order = view.panels[view.panels.len() - 1].order;
    show_with_consensus(view, shown);
    view.panels
        .last_mut()
        .into_iter()
        .for_each(|panel| panel.order = order);
    Ok(())
}

pub fn consensus(view: &mut View, majority: Option<Majority>) -> Result<()> {
    let shown = ordinary(view);
    let Some(majority) = majority else {
        let first = view
            .consensus
            .take()
            .and_then(|of| of.trees.first().copied());
        show_numbers(
            view,
            if shown.is_empty() {
                vec![first.unwrap_or(1)]
            } else {
                shown
            },
        );
        return Ok(());
    };
    let roots = view.panels.iter().filter(|panel| panel.tree != CONSENSUS);
    let roots = roots
        .filter_map(|panel| Some((panel.tree, panel.root.clone()?)))
        .collect();
    let of = match view.consensus.take() {
        Some(of) if shown.len() < 2 => ConsensusOf { majority, ..of },
        _ if shown.len() < 2 || view.unchosen => ConsensusOf {
            majority,
            trees: sampled(view)?,
            roots,
        },
        _ => ConsensusOf {
            majority,
            trees: shown.clone(),
            roots,
        },
    };
    ensure!(of.trees.len() > 1, "a consensus needs at least two trees");
    let beside = view.layout.has_planes() || (2..=3).contains(&shown.len());

    (view.consensus, view.display.support) = (Some(of), true);
    show_numbers(
        view,
        std::iter::once(CONSENSUS)
            .chain(shown.into_iter().filter(|_| beside))
            .collect(),
    );
    Ok(())
}

/// A rooted consensus follows the roots of its trees. Once it is another tree, what was marked in it is not there.
pub fn keep_consensus(view: &mut View, before: &View, reply: &mut Reply) {
    for of in view.consensus.iter_mut().filter(|of| !of.majority.unrooted) {
        of.roots
            .retain(|root| view.panels.iter().all(|panel| panel.tree != root.0));
        let shown = view.panels.iter().filter(|panel| panel.tree != CONSENSUS);
        of.roots
            .extend(shown.filter_map(|panel| Some((panel.tree, panel.root.clone()?))));
        of.roots.sort_by_key(|root| root.0);
    }
    let matching = |view: &View| {
        (
            view.compare.by,
            view.compare.map.clone(),
            view.compare.column.clone(),
        )
    };
    if before.consensus.is_some()
        && (view.consensus != before.consensus || matching(view) != matching(before))
    {
        let groups = view.groups.clone();
        view.forget_nodes(CONSENSUS);
        reply.warnings.extend(
            (groups != view.groups)
                .then(|| "the marks made in the earlier consensus are gone".into()),
        );
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Planes {
    File,
    Distance,
}

pub fn order(
    view: &mut View,
    now: &Snapshot,
    by: Planes,
    progress: &Progress,
    reply: &mut Reply,
) -> Result<()> {
    let mut numbers = ordinary(view);
    if by == Planes::File {
        numbers.sort_unstable();
    } else {
        let comparison = now
            .comparison
            .as_ref()
            .filter(|_| numbers.len() > 1)
            .context("ordering needs at least two trees")?;
        let keyed = comparison
            .trees
            .iter()
            .zip(&now.panels)
            .filter(|pair| pair.1.number != CONSENSUS);
        let keyed = Vec::from_iter(keyed.map(|pair| pair.0.clone()));
        let (order, sums) = by_distance(&keyed, view.compare.unrooted, progress)?;
        let [before, after] = sums.map(Count);
        reply.notes.push(format!(
            "the distances between neighbours summed to {before}, and now sum to {after}"
        ));
        numbers = order.into_iter().map(|at| numbers[at]).collect();
    }
    show_with_consensus(view, numbers);
    Ok(())
}
