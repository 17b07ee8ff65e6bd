//! The comparison of some panels' trees, under the view's rule for matching.

use std::{path::PathBuf, sync::Arc};

use anyhow::{Result, bail};

use super::trees::Panels;
use crate::{
    analysis::compare::{Comparison, KeyedTree, MatchBy, MatchRule, NameMapping, Scoring},
    base::{Phase, Progress},
    view::{
        coloring::require_column,
        library::Library,
        memo::{Memo, WithKey},
        snapshot::Panel,
        state::View,
    },
};

/// A comparison, with the key that stands for it.
pub type KeyedComparison = WithKey<Arc<Comparison>>;

/// This only sets the comparison up. A pair of trees is compared when it is first asked for.
pub(super) fn of(
    shown: &Panels,
    view: &View,
    library: &Library,
    memo: &mut Memo,
    progress: &Progress,
) -> Result<KeyedComparison> {
    let settings = &view.compare;
    if let Some(column) = &settings.column {
        require_column(shown.panels.iter().map(Panel::fields), column)?;
    }
    if settings.by == MatchBy::Id
        && let Some(panel) = shown
            .panels
            .iter()
            .find(|panel| !panel.tree.has_taxon_ids())
    {
        bail!(
            "cannot match by id: {} has no ids; `match name` matches by name",
            panel.title
        );
    }
    let table_at =
        |path: &Option<PathBuf>| path.as_ref().map(|path| library.table(path)).transpose();
    let map = table_at(&settings.map)?;
    let synonyms = table_at(&settings.synonyms)?;
    let loads = [map, synonyms].map(|table| table.map(|table| table.load));
    let scoring = Scoring {
        count_unshared: settings.count_unshared,
        by_length: settings.by_length,
    };
    let key = memo.key((&shown.keys, settings.by, loads, &settings.column, scoring));

    let value = memo.get(key, || {
        progress.begin(Phase::Comparing, 0);
        let rule = MatchRule {
            by: settings.by,
            column: settings.column.clone(),
            mapping: map.map(|map| Arc::new(NameMapping::new(map.table.clone()))),
            synonyms: synonyms.map(|synonyms| synonyms.table.clone()),
        };
        let keyed_tree_of = |panel: &Panel| {
            Arc::new(KeyedTree::new(
                panel.tree.clone(),
                panel.join.clone(),
                rule.clone(),
            ))
        };
        Ok(Comparison::new(
            shown.panels.iter().map(keyed_tree_of).collect(),
            scoring,
        ))
    })?;
    Ok(WithKey { value, key })
}
