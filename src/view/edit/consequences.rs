//! What follows from a command for the rest of the view, whichever command it was.

use anyhow::Result;

use super::{Editor, follow, navigate};
use crate::view::{
    command::Command,
    snapshot::comparing::{self, SELECTION},
    state::View,
};

impl Editor<'_> {
    pub(super) fn draw_consequences(&mut self, command: &Command) -> Result<()> {
        let is_another_view = matches!(command, Command::Open { add: false, .. });
        if !is_another_view {
            self.keep_consensus_true();
            if !self.stays_untangled(command) {
                self.view.end_untangling();
            }
        }
        if command.can_be_followed() {
            follow::follow_leader(self.view, self.snapshot)?;
        }
        let is_or_was_taxonomic =
            self.view.layout.is_taxonomic() || self.snapshot.view.layout.is_taxonomic();
        if self.has_rearranged && is_or_was_taxonomic && self.view.taxon.is_some() {
            let rearranged = self.workspace.resolve(self.view)?;
            navigate::refocus(self.view, &rearranged)?;
        }
        forget_vanished_growth(self.view);
        Ok(())
    }

    /// An untangling is of certain trees. A consensus in front of a stack only joins them.
    fn stays_untangled(&self, command: &Command) -> bool {
        if matches!(command, Command::Consensus { .. }) && self.view.layout.has_planes() {
            return true;
        }
        let before = self.snapshot.panels.iter().map(|panel| panel.number);
        self.view.panels.iter().map(|panel| panel.tree).eq(before)
    }
}

/// Resets each panel that grows a group which is no longer there.
fn forget_vanished_growth(view: &mut View) {
    let is_comparing = view.compare.on && view.panels.len() > 1;
    let exists = |name: &str| {
        let is_automatic = if name == SELECTION {
            view.selection.is_some()
        } else {
            is_comparing && comparing::is_comparison_group(name)
        };
        is_automatic || view.groups.iter().any(|group| group.name == name)
    };
    for panel in &mut view.panels {
        if panel.grow.as_ref().is_some_and(|grow| !exists(&grow.group)) {
            panel.reset();
        }
    }
}
