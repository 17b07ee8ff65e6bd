//! The commands for a file of many trees: burn-in and thinning, stepping through them, their order,
//! and their consensus.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};

use super::{
    Editor,
    opening::{MOST_SHOWN_UNASKED, show_numbers},
};
use crate::{
    analysis::{
        compare::MatchBy,
        sets::{Majority, order_by_distance},
    },
    base::text::{Count, counted},
    view::{
        command::PlaneOrder,
        state::{ConsensusOf, Root, Sample, TreeNumber, View},
    },
};

impl Editor<'_> {
    /// Unless the user has chosen the trees, planes show all of a set, and other layouts its first.
    pub(super) fn choose_trees_for_layout(&mut self) -> Result<()> {
        let view = &mut *self.view;
        if !view.layout.has_planes() {
            if view.unchosen && view.panels.len() > MOST_SHOWN_UNASKED {
                keep_first_of_each_file(view);
            }
        } else if let Some(recipe) = &view.consensus
            && shown_of_files(view).is_empty()
        {
            show_after_consensus(view, recipe.trees.clone());
        } else if view.unchosen {
            show_after_consensus(view, sampled(view)?);
        }
        Ok(())
    }

    /// A whole sample that was shown is replaced by the new one. Otherwise each shown tree moves on
    /// to the next that counts.
    pub(super) fn sample(&mut self, sample: Sample) -> Result<()> {
        let view = &mut *self.view;
        let shown = shown_of_files(view);
        let showed_whole_sample = sampled(view).is_ok_and(|earlier| earlier.len() == shown.len());
        view.sample = sample;
        let counting = sampled(view)?;
        self.reply.notes.push(format!(
            "the sample has {} of {}",
            Count(counting.len() as u64),
            counted(view.tree_count(), "tree", "trees")
        ));
        if let Some(recipe) = &mut view.consensus {
            recipe.trees.clone_from(&counting);
        }
        let showed_a_set = showed_whole_sample && shown.len() > view.files.len().max(2);
        if showed_a_set || view.layout.has_planes() {
            show_after_consensus(view, counting);
            return Ok(());
        }
        let next_counting = |tree: &TreeNumber| {
            let place = counting.partition_point(|number| number < tree);
            counting[place.min(counting.len() - 1)]
        };
        let mut seen = HashSet::new();
        let moved_on = shown
            .iter()
            .map(next_counting)
            .filter(|&tree| seen.insert(tree));
        show_after_consensus(view, moved_on.collect());
        Ok(())
    }

    /// Puts a later or earlier tree of the sample in the last panel, round and round.
    pub(super) fn step(&mut self, steps: i32) -> Result<()> {
        let view = &mut *self.view;
        let mut candidates = sampled(view)?;
        let mut shown = shown_of_files(view);
        ensure!(
            !view.layout.has_planes() || shown.len() == 1,
            "a stack shows its trees together; `layout tree` steps through them"
        );
        if shown.len() > MOST_SHOWN_UNASKED {
            shown.truncate(1);
        }
        let current = shown.pop();
        candidates.retain(|tree| !shown.contains(tree));
        ensure!(
            candidates.iter().any(|&tree| Some(tree) != current),
            "there is no other tree to step to"
        );

        let start = match candidates.binary_search(&current.unwrap_or(TreeNumber::CONSENSUS)) {
            Ok(place) => place as i64,
            // From between two candidates, one step leads to the nearest in its direction.
            Err(next) if steps > 0 => next as i64 - 1,
            Err(next) => next as i64,
        };
        let place = (start + i64::from(steps)).rem_euclid(candidates.len() as i64);
        shown.push(candidates[place as usize]);
        let order = view.panels[view.panels.len() - 1].order;
        show_after_consensus(view, shown);
        if let Some(last) = view.panels.last_mut() {
            last.order = order;
        }
        self.drop_unknown_columns()
    }

    /// With no `majority`, the consensus is taken away.
    pub(super) fn consensus(&mut self, majority: Option<Majority>) -> Result<()> {
        match majority {
            Some(majority) => show_consensus(self.view, majority)?,
            None => hide_consensus(self.view),
        }
        // The check for columns matches by name, which under any other rule would make a second
        // consensus.
        if self.view.compare.column.is_none() && self.view.compare.by == MatchBy::Name {
            self.drop_unknown_columns()?;
        }
        Ok(())
    }

    /// A rooted consensus follows the roots of its trees. Once it is another tree, what was marked
    /// in it is not there.
    pub(super) fn keep_consensus_true(&mut self) {
        let view = &mut *self.view;
        let before = &self.snapshot.view;
        let shown_roots = shown_roots(view);
        if let Some(recipe) = &mut view.consensus
            && !recipe.majority.unrooted
        {
            recipe
                .roots
                .retain(|(tree, _)| view.panels.iter().all(|panel| panel.tree != *tree));
            recipe.roots.extend(shown_roots);
            recipe.roots.sort_by_key(|(tree, _)| *tree);
        }
        let matches_alike = view.compare.by == before.compare.by
            && view.compare.map == before.compare.map
            && view.compare.column == before.compare.column;
        if before.consensus.is_some() && (view.consensus != before.consensus || !matches_alike) {
            let groups_before = view.groups.clone();
            view.forget_nodes(TreeNumber::CONSENSUS);
            if view.groups != groups_before {
                self.reply
                    .warnings
                    .push("the marks made in the earlier consensus are gone".into());
            }
        }
    }

    pub(super) fn order_planes(&mut self, order: PlaneOrder) -> Result<()> {
        let mut trees = shown_of_files(self.view);
        match order {
            PlaneOrder::File => trees.sort_unstable(),
            PlaneOrder::Distance => trees = self.nearest_neighbours_together(&trees)?,
        }
        show_after_consensus(self.view, trees);
        Ok(())
    }

    fn nearest_neighbours_together(&mut self, trees: &[TreeNumber]) -> Result<Vec<TreeNumber>> {
        const TOO_FEW: &str = "ordering needs at least two trees";
        ensure!(trees.len() > 1, TOO_FEW);
        let comparison = self.snapshot.comparison.as_ref().context(TOO_FEW)?;
        let compared = comparison.trees.iter().zip(&self.snapshot.panels);
        let of_files = compared.filter(|(_, panel)| !panel.number.is_consensus());
        let keyed_trees: Vec<_> = of_files.map(|(tree, _)| tree.clone()).collect();
        let order = order_by_distance(
            &keyed_trees,
            self.view.compare.unrooted,
            &self.workspace.progress,
        )?;
        let before = Count(order.distance_before);
        let after = Count(order.distance_after);
        self.reply.notes.push(format!(
            "the distances between neighbours summed to {before}, and now sum to {after}"
        ));
        Ok(order
            .indices
            .into_iter()
            .map(|index| trees[index])
            .collect())
    }
}

/// The trees that count, after the burn-in and the thinning. An alignment counts only among other
/// alignments.
fn sampled(view: &View) -> Result<Vec<TreeNumber>> {
    let only_alignments = view.files.iter().all(|file| file.alignment);
    let mut numbers = Vec::new();
    for (first, file) in view
        .numbered_files()
        .filter(|(_, file)| !file.alignment || only_alignments)
    {
        let after_burnin = file
            .tree_numbers(first)
            .skip(view.sample.dropped_of(file.trees));
        numbers.extend(after_burnin.step_by(view.sample.thin.max(1) as usize));
    }
    ensure!(
        !numbers.is_empty(),
        "the burn-in leaves none of the {}",
        counted(view.tree_count(), "tree", "trees")
    );
    Ok(numbers)
}

/// The shown trees other than the consensus.
fn shown_of_files(view: &View) -> Vec<TreeNumber> {
    view.panels
        .iter()
        .map(|panel| panel.tree)
        .filter(|tree| !tree.is_consensus())
        .collect()
}

/// The roots of those of them that are rerooted.
fn shown_roots(view: &View) -> Vec<(TreeNumber, Root)> {
    let of_files = view
        .panels
        .iter()
        .filter(|panel| !panel.tree.is_consensus());
    of_files
        .filter_map(|panel| Some((panel.tree, panel.root.clone()?)))
        .collect()
}

/// Shows these trees, after the consensus if that is shown.
fn show_after_consensus(view: &mut View, mut trees: Vec<TreeNumber>) {
    if view.shows_consensus() {
        trees.insert(0, TreeNumber::CONSENSUS);
    }
    show_numbers(view, trees);
}

/// Goes back to what was shown when the files were opened, or to the consensus alone if that is in
/// front.
fn keep_first_of_each_file(view: &mut View) {
    if view.panels[0].tree.is_consensus() {
        view.panels.truncate(1);
        return;
    }
    let firsts: Vec<TreeNumber> = view.numbered_files().map(|(first, _)| first).collect();
    let mut seen_files = HashSet::new();
    view.panels
        .retain(|panel| seen_files.insert(firsts.partition_point(|&first| first <= panel.tree)));
}

/// It is of the trees that were chosen, if there are several; otherwise of the same as before, or
/// of the sample.
fn show_consensus(view: &mut View, majority: Majority) -> Result<()> {
    let shown = shown_of_files(view);
    let roots = shown_roots(view);
    let recipe = match view.consensus.take() {
        Some(earlier) if shown.len() < 2 => ConsensusOf {
            majority,
            ..earlier
        },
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
    ensure!(
        recipe.trees.len() > 1,
        "a consensus needs at least two trees"
    );
    view.consensus = Some(recipe);
    view.display.support = true;

    let mut numbers = vec![TreeNumber::CONSENSUS];
    let has_room_beside = view.layout.has_planes() || (2..=3).contains(&shown.len());
    if has_room_beside {
        numbers.extend(shown);
    }
    show_numbers(view, numbers);
    Ok(())
}

fn hide_consensus(view: &mut View) {
    let first_member = view
        .consensus
        .take()
        .and_then(|recipe| recipe.trees.first().copied());
    let mut shown = shown_of_files(view);
    if shown.is_empty() {
        shown.push(first_member.unwrap_or(TreeNumber::FIRST));
    }
    show_numbers(view, shown);
}
