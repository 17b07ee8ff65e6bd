//! The commands that say how trees are matched and compared.

use std::path::PathBuf;

use anyhow::Result;

use super::Editor;
use crate::{
    analysis::compare::MatchBy,
    view::command::{CompareSetting, Matching},
};

impl Editor<'_> {
    pub(super) fn set_comparing(&mut self, setting: CompareSetting) -> Result<()> {
        if let CompareSetting::Reference { tree } = setting {
            // It must be shown.
            self.view.panel_of(tree)?;
        }
        let compare = &mut self.view.compare;
        match setting {
            CompareSetting::On => compare.on = true,
            CompareSetting::Off => compare.on = false,
            CompareSetting::Reference { tree } => {
                compare.reference = Some(tree);
                compare.all_pairs = false;
            }
            CompareSetting::AllPairs => compare.all_pairs = true,
            CompareSetting::Threshold { score } => compare.threshold = score,
            // No one means a threshold of less than one percent.
            CompareSetting::Support {
                percent: share @ ..1.0,
            } => compare.support = 100.0 * share,
            CompareSetting::Support { percent } => compare.support = percent,
            CompareSetting::Moves { count } => compare.moves = Some(count.into()),
            CompareSetting::Rogues(switch) => compare.rogues = switch.on,
            CompareSetting::List { kind } => compare.list = kind,
            CompareSetting::Filter { words } => compare.filter = words.join(" ").trim().into(),
            CompareSetting::Differences(switch) => compare.differences = switch.on,
            CompareSetting::Unshared(switch) => compare.unshared = switch.on,
            CompareSetting::Scores(switch) => compare.scores = switch.on,
            CompareSetting::Unrooted(switch) => compare.unrooted = switch.on,
            CompareSetting::CountUnshared(switch) => compare.count_unshared = switch.on,
            CompareSetting::ByLength(switch) => compare.by_length = switch.on,
            CompareSetting::Link(switch) => compare.link = switch.on,
        }
        Ok(())
    }

    pub(super) fn match_by(&mut self, matching: &Matching) -> Result<()> {
        self.view.compare.map = self.read_table(&matching.map)?;
        self.view.compare.by = matching.by;
        self.view.compare.column.clone_from(&matching.column);
        Ok(())
    }

    /// A table of synonyms also switches to a way of matching that uses it.
    pub(super) fn use_synonyms(&mut self, path: &Option<PathBuf>) -> Result<()> {
        self.view.compare.synonyms = self.read_table(path)?;
        if path.is_some() && !self.view.compare.by.uses_synonyms() {
            self.view.compare.by = MatchBy::Both;
        }
        Ok(())
    }
}
