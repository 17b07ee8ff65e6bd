//! Opening two trees alike: with the second ordered like the first.
//!
//! That changes the numbers of the second tree's nodes, on which scripts rely. So it is done only
//! for someone who looks, in a window or a page, at a view that nothing has touched. It is an
//! ordinary command, which undo takes back.

use crate::view::{Command, Snapshot, View};

/// Larger trees would keep the user waiting for many seconds, unasked.
const MOST_LEAVES: u32 = 2_000_000;

/// The view as it was when its files were opened, until it has been looked at.
#[derive(Default)]
pub(super) struct UntouchedView(Option<View>);

impl UntouchedView {
    pub fn remember(&mut self, snapshot: &Snapshot) {
        self.0 = Some(snapshot.view.clone());
    }

    /// The command that orders the trees alike, if the snapshot is of the untouched view and that
    /// would help. It is given only once.
    pub fn take_command(&mut self, snapshot: &Snapshot) -> Option<Command> {
        let is_untouched = self.0.take()? == snapshot.view;
        let [pair] = snapshot.compared_pairs() else {
            return None;
        };
        let is_small = snapshot
            .panels
            .iter()
            .all(|panel| panel.tree.summary().leaves <= MOST_LEAVES);
        let would_help = snapshot.changes.is_some() && !pair.summary().has_few_matches();
        (is_untouched && is_small && would_help).then(|| Command::Untangle {
            fixed: Some(snapshot.panels[0].number),
            reroot: false,
        })
    }
}

/// Whether a step of the script only says how the trees' leaves match, as options beside the files
/// do.
pub(super) fn only_matches_leaves(command: &Command) -> bool {
    matches!(
        command,
        Command::Metadata(_) | Command::Match(_) | Command::Synonyms { .. }
    )
}
