//! The view's table of metadata, and its joins to the trees.

use std::sync::Arc;

use anyhow::Result;

use super::{Resolver, trees::Panels};
use crate::{
    analysis::metadata::{JoinReport, JoinedTree, Metadata, TableJoin},
    store::Tree,
    view::{
        library::{Reading, TitledTree},
        memo::WithKey,
    },
};

impl Resolver<'_> {
    pub(super) fn find_metadata(
        &mut self,
        open_trees: &[TitledTree],
    ) -> Result<Option<WithKey<Arc<Metadata>>>> {
        let Some(path) = &self.view.metadata else {
            return Ok(None);
        };
        let open = self.library.table(path)?;
        let header = self.view.metadata_header;
        let files = self.view.files.iter();
        let fingerprints: Vec<&String> = files.map(|file| &file.fingerprint).collect();
        let key = self.memo.key((open.load, header, fingerprints));
        let trees = open_trees.iter().map(|titled| &*titled.tree);
        let prepare = || Ok(Metadata::new(open.table.clone(), header, trees));
        let value = self.memo.get(key, prepare)?;
        Ok(Some(WithKey { value, key }))
    }

    /// The table's join to a tree as it is in its file.
    pub(super) fn join(&mut self, original: &Tree) -> Result<Option<WithKey<Arc<TableJoin>>>> {
        let Some(metadata) = &self.metadata else {
            return Ok(None);
        };
        let key_column = self.view.metadata_key.as_deref();
        let key = self
            .memo
            .key((original.content_hash(), metadata.key, key_column));
        let join = || TableJoin::new(&metadata.value, key_column, original);
        let value = self.memo.get(key, join)?;
        Ok(Some(WithKey { value, key }))
    }

    pub(super) fn join_report(&mut self, shown: &Panels) -> Result<Arc<JoinReport>> {
        let joined = shown.panels.iter().filter_map(|panel| {
            Some(JoinedTree {
                title: &panel.title,
                tree: &panel.original,
                join: panel.join.as_ref()?,
            })
        });
        let report = || Ok(JoinReport::new(&joined.collect::<Vec<_>>()));
        self.memo.get(&shown.keys, report)
    }

    pub(super) fn metadata_reading(&self) -> Option<Reading> {
        let open = self.library.table(self.view.metadata.as_ref()?).ok()?;
        let mut reading = open.reading.clone();
        let metadata = &self.metadata.as_ref()?.value;
        reading.guesses.extend_from_slice(&metadata.guesses);
        Some(reading)
    }
}
