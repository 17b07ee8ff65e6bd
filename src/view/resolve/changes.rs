//! What changed between two trees that stand side by side: the list, and its ribbons. In a set
//! of trees, it is the leaves that jump about.

use std::sync::Arc;

use anyhow::Result;

use super::{
    Resolver,
    comparison::{self, KeyedComparison},
};
use crate::{
    analysis::{
        compare::{Side, is_rooted_apart},
        sets::Rogues,
    },
    store::NodeId,
    view::{
        library::TitledTree,
        memo::WithKey,
        snapshot::{
            Panel,
            comparing::{
                changes::{self, ChangeList, Changes, FoundChanges, MoveRibbon, ShownChanges},
                clades,
                grades::SupportTest,
            },
        },
        state::{Counterpart, Layout},
    },
};

/// So many moves are drawn until the user asks for another number.
pub const USUAL_RIBBON_COUNT: usize = 8;

/// The changes, and the ribbons that show them, with a key that stands for the latter.
pub struct ResolvedChanges {
    pub shown: ShownChanges,
    pub ribbons: Option<WithKey<Arc<Vec<MoveRibbon>>>>,
}

impl Resolver<'_> {
    /// None unless they are asked for, and three trees or more are shown.
    pub(super) fn rogues(
        &mut self,
        comparison: Option<&KeyedComparison>,
    ) -> Result<Option<Arc<Rogues>>> {
        let settings = &self.view.compare;
        let Some(comparison) = comparison else {
            return Ok(None);
        };
        if !settings.rogues || comparison.value.trees.len() < 3 {
            return Ok(None);
        }
        let find = || Rogues::new(&comparison.value.trees, settings.unrooted, self.progress);
        self.memo
            .get((comparison.key, settings.unrooted), find)
            .map(Some)
    }
    /// Where two best matches are equally good, the order of the children decides. So the changes are
    /// found with both trees in their files' order, and no sorting alters the list.
    fn all_changes(
        &mut self,
        panels: &[Panel; 2],
        shown_comparison: &KeyedComparison,
        open_trees: &[TitledTree],
    ) -> Result<WithKey<Arc<Changes>>> {
        let unrooted = self.view.compare.unrooted;
        let unsorted = self.panels_in_file_order(open_trees)?;
        let comparison =
            comparison::of(&unsorted, self.view, self.library, self.memo, self.progress)?;
        let unsorted = [&unsorted.panels[0], &unsorted.panels[1]];
        let find = || {
            Changes::find(
                comparison.value.pair(0, 1)?,
                unsorted,
                unrooted,
                self.progress,
            )
        };
        let found = self.memo.get((comparison.key, unrooted), find)?;

        let shown_node = |side: Side, node: NodeId| {
            let origin = unsorted[side].tree.origin(node);
            origin
                .and_then(|origin| panels[side].tree.image(origin))
                .unwrap_or(NodeId::ROOT)
        };
        let key = self
            .memo
            .key((comparison.key, unrooted, shown_comparison.key));
        let value = self
            .memo
            .get(key, || Ok(found.with_nodes_mapped(shown_node)))?;
        Ok(WithKey { value, key })
    }

    /// None unless just two trees are compared clade by clade.
    pub(super) fn changes(
        &mut self,
        layout: Layout,
        panels: &[Panel],
        comparison: Option<&KeyedComparison>,
        open_trees: &[TitledTree],
    ) -> Result<Option<ResolvedChanges>> {
        let settings = &self.view.compare;
        let (Ok(panels), Some(comparison)) = (<&[Panel; 2]>::try_from(panels), comparison) else {
            return Ok(None);
        };
        if !settings.on || layout.abilities().counterpart != Counterpart::BestClade {
            return Ok(None);
        }
        let pair = comparison.value.pair(0, 1)?;
        let rooting_key = ("rooted apart", comparison.key);
        let mut shown = ShownChanges {
            is_rooted_apart: *self.memo.get(rooting_key, || Ok(is_rooted_apart(pair)))?,
            found: None,
        };
        let has_distance = pair.summary().rf_rooted.is_some();
        if !has_distance || !clades::has_detail(self.view, &comparison.value) {
            return Ok(Some(ResolvedChanges {
                shown,
                ribbons: None,
            }));
        }

        let WithKey {
            value: all,
            key: all_key,
        } = self.all_changes(panels, comparison, open_trees)?;
        let list_key = self.memo.key((all_key, &settings.filter, settings.list));
        let list = self
            .memo
            .get(list_key, || Ok(ChangeList::new(&all, settings)))?;

        let count = settings.moves.unwrap_or(USUAL_RIBBON_COUNT);
        let selected = list.position_of_selected(panels);
        let is_stretched = !self.view.panels[0].y.is_even();
        let is_opened_up = selected.is_some() && is_stretched;
        let key = self.memo.key((
            list_key,
            count,
            selected,
            is_opened_up,
            settings.support.to_bits(),
        ));
        let value = self.memo.get(key, || {
            let support = panels
                .each_ref()
                .map(|panel| SupportTest::new(&panel.tree, settings.support));
            changes::ribbons(&list, panels, count, is_opened_up, support)
        })?;
        // The room for ribbons stays while a filter leaves none, so that the trees do not jump.
        let has_ribbons = count > 0 && all.move_count > 0;
        shown.found = Some(FoundChanges {
            all,
            list,
            selected,
        });
        Ok(Some(ResolvedChanges {
            shown,
            ribbons: has_ribbons.then_some(WithKey { value, key }),
        }))
    }
}
