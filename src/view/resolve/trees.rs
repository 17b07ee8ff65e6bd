//! The trees as they are shown: rerooted, reordered and untangled, or summed up in a consensus.
//!
//! Each such change derives a new mapped tree, so drawing never has to know of it.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::{Resolver, comparison};
use crate::{
    analysis::{
        compare::untangle,
        reshape::{Reshaping, marked_first},
        sets::Consensus,
    },
    base::text::counted,
    view::{
        library::TitledTree,
        memo::{Key, WithKey},
        snapshot::{Axes, Crossings, Outline, Panel},
        state::{PanelState, TreeNumber},
    },
};

/// Some panels, each with a key that stands for its tree and its table.
#[derive(Default)]
pub struct Panels {
    pub panels: Vec<Panel>,
    pub keys: Vec<Key>,
}

/// What a panel is made for.
#[derive(Clone, Copy)]
enum Purpose<'a> {
    Drawing,
    /// It is only counted in the consensus, so any outline will do.
    Consensus(&'a Arc<Outline>),
}

impl Resolver<'_> {
    /// The view's panels, with no marks, colours or axes yet.
    pub(super) fn shown_panels(&mut self, open_trees: &[TitledTree]) -> Result<Panels> {
        let mut shown = Panels::default();
        for state in &self.view.panels {
            self.add_panel(state, open_trees, Purpose::Drawing, &mut shown)?;
        }
        Ok(shown)
    }

    /// The same panels, each in the order of its file.
    pub(super) fn panels_in_file_order(&mut self, open_trees: &[TitledTree]) -> Result<Panels> {
        let mut unsorted = Panels::default();
        for state in &self.view.panels {
            let state = PanelState {
                root: state.root.clone(),
                ..PanelState::new(state.tree)
            };
            self.add_panel(&state, open_trees, Purpose::Drawing, &mut unsorted)?;
        }
        Ok(unsorted)
    }

    /// The consensus, if a panel shows it.
    pub(super) fn find_consensus(
        &mut self,
        open_trees: &[TitledTree],
    ) -> Result<Option<WithKey<Arc<Consensus>>>> {
        let Some(recipe) = &self.view.consensus else {
            return Ok(None);
        };
        if !self.view.shows_consensus() {
            return Ok(None);
        }
        ensure!(
            recipe.trees.len() > 1,
            "a consensus needs at least two trees"
        );
        let no_outline = Arc::default();
        let mut members = Panels::default();
        // One state serves for all, since there may be thousands.
        let mut state = PanelState::default();
        for &tree in &recipe.trees {
            state.tree = tree;
            state.root = recipe.root_of(tree).cloned();
            self.add_panel(
                &state,
                open_trees,
                Purpose::Consensus(&no_outline),
                &mut members,
            )?;
        }
        let compared = comparison::of(&members, self.view, self.library, self.memo, self.progress)?;
        let majority = recipe.majority;
        let key = self.memo.key((
            compared.key,
            majority.threshold.to_bits(),
            majority.unrooted,
            majority.ignore_weights,
        ));
        let value = self.memo.get(key, || {
            Consensus::new(&compared.value.trees, majority, self.progress)
        })?;
        Ok(Some(WithKey { value, key }))
    }

    fn titled_tree(&self, number: TreeNumber, open_trees: &[TitledTree]) -> Result<TitledTree> {
        if let Some(index) = number.index_in_files() {
            return open_trees
                .get(index)
                .cloned()
                .with_context(|| format!("there is no tree {number}"));
        }
        let both = self.consensus.as_ref().zip(self.view.consensus.as_ref());
        let (consensus, recipe) = both.context("there is no consensus; `consensus` makes one")?;
        let kind = if recipe.majority.threshold == 1.0 {
            "Strict"
        } else {
            "Majority-rule"
        };
        Ok(TitledTree {
            title: format!(
                "{kind} consensus of {}",
                counted(recipe.trees.len(), "tree", "trees")
            ),
            tree: consensus.value.tree.clone(),
        })
    }

    fn add_panel(
        &mut self,
        state: &PanelState,
        open_trees: &[TitledTree],
        purpose: Purpose,
        panels: &mut Panels,
    ) -> Result<()> {
        let TitledTree {
            title,
            tree: original,
        } = self.titled_tree(state.tree, open_trees)?;
        let rooting = state.root.as_ref().map(|root| root.at);
        // A consensus numbers its nodes by its members' order, which must not follow the layout.
        let is_drawn = matches!(purpose, Purpose::Drawing);
        let reshaping = Reshaping {
            root: rooting,
            subjects: self.view.attached.clone(),
            order: state.order,
            levels: is_drawn && !self.view.display.lengths,
            leaves_last: is_drawn && self.view.layout.abilities().packs_leaves,
        };
        let content = original.content_hash();
        let cells = original.cells().map(|cells| cells.checksum);
        let shape_key = self.memo.key((content, cells, reshaping.key()));
        let tree = Arc::unwrap_or_clone(
            self.memo
                .get(shape_key, || reshaping.apply(&original, self.progress))?,
        );

        let join = self.join(&original)?;
        let outline = match purpose {
            Purpose::Drawing => self.memo.get(shape_key, || Ok(Outline::new(&tree)))?,
            Purpose::Consensus(outline) => outline.clone(),
        };

        let join_key = join.as_ref().map(|join| join.key);
        panels
            .keys
            .push(self.memo.key((state.tree, &title, shape_key, join_key)));
        panels.panels.push(Panel {
            number: state.tree,
            title,
            tree,
            original,
            rooting,
            outline,
            axes: Axes::default(),
            widths: None,
            marks: Vec::new(),
            join: join.map(|join| join.value),
            coloring: None,
            tracks: Vec::new(),
            selection: None,
        });
        Ok(())
    }

    /// Reorders the trees by the marks that they have in the order of their files.
    pub(super) fn put_marked_first(&mut self, shown: &mut Panels) -> Result<()> {
        let comparison = self.comparison_of_several(shown)?;
        let crossing_by = if self.view.compare.on {
            comparison.as_ref()
        } else {
            None
        };
        let alignment = self.alignment(self.drawing_layout(&shown.panels), shown)?;
        let marks_key = self.mark(shown, crossing_by, alignment.as_ref())?;
        let leaves_last = self.view.layout.abilities().packs_leaves;
        for (panel, key) in shown.panels.iter_mut().zip(&mut shown.keys) {
            let reorder = || {
                let chosen = panel.chosen_leaves();
                marked_first(
                    &panel.tree,
                    |leaves| chosen.count_within(leaves),
                    chosen.digest(),
                    leaves_last,
                )
            };
            panel.tree = Arc::unwrap_or_clone(self.memo.get((*key, marks_key), reorder)?);
            panel.outline = self
                .memo
                .get((*key, marks_key), || Ok(Outline::new(&panel.tree)))?;
            *key = self.memo.key((*key, panel.tree.derivation_hash()));
        }
        Ok(())
    }

    /// Does the view's steps of untangling, and gives the crossings of the last.
    pub(super) fn untangle(&mut self, shown: &mut Panels) -> Result<Option<Crossings>> {
        if shown.panels.len() < 2 || self.view.layout.is_taxonomic() {
            return Ok(None);
        }
        let mut crossings = None;
        for step in &self.view.untangle {
            crossings = Some(self.untangle_once(step.fixed, shown)?);
        }
        Ok(crossings)
    }

    fn untangle_once(
        &mut self,
        fixed: Option<TreeNumber>,
        shown: &mut Panels,
    ) -> Result<Crossings> {
        let tangled = comparison::of(shown, self.view, self.library, self.memo, self.progress)?;
        let fixed = shown
            .panels
            .iter()
            .position(|panel| Some(panel.number) == fixed);
        let untangled = self.memo.get((tangled.key, fixed), || {
            untangle(&tangled.value, fixed, self.progress)
        })?;
        for ((panel, key), tree) in shown
            .panels
            .iter_mut()
            .zip(&mut shown.keys)
            .zip(&untangled.trees)
        {
            if Arc::ptr_eq(&panel.tree, tree) {
                continue;
            }
            *key = self.memo.key((*key, tangled.key, fixed));
            panel.tree = tree.clone();
            panel.outline = self.memo.get(*key, || Ok(Outline::new(tree)))?;
        }
        Ok(Crossings {
            before: untangled.crossings_before,
            after: untangled.crossings_after,
        })
    }
}
