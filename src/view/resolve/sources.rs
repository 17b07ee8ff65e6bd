//! What a layout is given to derive its data from, and what it hands back.

use std::sync::Arc;

use anyhow::Result;

use super::{
    Resolver,
    comparison::{self, KeyedComparison},
    trees::Panels,
};
use crate::{
    base::Progress,
    view::{
        library::Library,
        memo::{Key, Memo, WithKey},
        snapshot::{Aligned, Banner, Crossings, Panel, comparing::changes::ShownChanges},
        state::View,
    },
};

/// A view that has been resolved as far as its trees, marks and axes.
///
/// A layout's `derive` runs after every command, so it keeps what is costly in `memo`, under these
/// keys and whatever settings it reads.
pub struct Sources<'a> {
    pub view: &'a View,
    pub memo: &'a mut Memo,
    /// Stands for the panels' trees and tables.
    pub trees_key: Key,
    /// Stands for those together with their marks.
    pub marks_key: Key,
    /// There whenever several trees are shown, even with comparing switched off. Its key covers the
    /// trees too.
    pub comparison: Option<KeyedComparison>,
    /// There if the layout has cells.
    pub alignment: Option<WithKey<Aligned>>,
    pub crossings: Option<Crossings>,
    pub changes: Option<ShownChanges>,
    /// A layout may set a panel's `widths`, and the `growth` of its axes.
    pub shown: &'a mut Panels,
    library: &'a Library,
    progress: &'a Progress,
}

impl<'a> Sources<'a> {
    pub(super) fn new(resolver: &'a mut Resolver, shown: &'a mut Panels, marks_key: Key) -> Self {
        Sources {
            view: resolver.view,
            trees_key: resolver.memo.key(&shown.keys),
            memo: resolver.memo,
            marks_key,
            comparison: None,
            alignment: None,
            crossings: None,
            changes: None,
            shown,
            library: resolver.library,
            progress: resolver.progress,
        }
    }

    pub fn panels(&self) -> &[Panel] {
        &self.shown.panels
    }

    /// The comparison, unless there is only one tree or comparing is switched off.
    pub fn active_comparison(&self) -> Option<KeyedComparison> {
        if self.view.compare.on {
            self.comparison.clone()
        } else {
            None
        }
    }

    /// The comparison, which is made even of a single tree.
    pub fn comparison_of_any(&mut self) -> Result<KeyedComparison> {
        match &self.comparison {
            Some(comparison) => Ok(comparison.clone()),
            None => comparison::of(
                self.shown,
                self.view,
                self.library,
                self.memo,
                self.progress,
            ),
        }
    }
}

/// A layout's part of a snapshot.
pub struct Derived<Data> {
    pub data: Data,
    pub banner: Option<Arc<Banner>>,
}
