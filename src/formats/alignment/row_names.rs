//! The names of an alignment's rows, and the check that all rows have one length.

use anyhow::{Result, ensure};

use crate::{
    base::text::{Count, shortened},
    formats::{limits, sink::TreeSink},
    store::{CellKind, Draft, NodeId},
};

/// The most characters of a sequence's name that a message quotes.
pub const QUOTED_NAME_CHARS: usize = 60;
const MAX_COLUMNS: u64 = u32::MAX as u64 - 1;

/// The rows so far, as the leaves of a tree that has no other node but its root.
#[derive(Default)]
pub struct RowNames {
    tree: Draft,
    /// The length of the first row, which every other must have.
    columns: u64,
}

impl RowNames {
    /// Adds a row of `length` cells. The error is only the cause, and the caller adds the place.
    pub fn add(&mut self, name: &str, length: u64) -> Result<(), String> {
        if self.tree.len() == 0 {
            self.tree.add(NodeId::ROOT);
            self.columns = length;
        }
        if length != self.columns {
            return Err(format!(
                "sequence \"{}\" has {} columns, and the first has {}; the file may be unaligned",
                shortened(name, QUOTED_NAME_CHARS),
                Count(length),
                Count(self.columns)
            ));
        }
        if !(1..=MAX_COLUMNS).contains(&length) {
            return Err(format!(
                "sequence \"{}\" must have from 1 to {} columns",
                shortened(name, QUOTED_NAME_CHARS),
                Count(MAX_COLUMNS)
            ));
        }
        if self.tree.len() >= *limits::MAX_IMPORTED_NODES {
            return Err(limits::too_many_nodes());
        }
        let leaf = self.tree.add(NodeId::ROOT);
        self.tree.set_label(leaf, name.as_bytes());
        Ok(())
    }

    /// Gives the row that was added last a note, which may be empty.
    pub fn annotate_last(&mut self, note: &str) {
        let leaf = NodeId(self.tree.len() as u32 - 1);
        self.tree.add_note(leaf, note.as_bytes());
    }

    /// Ends the alignment, all of whose cells `sink` must already have.
    pub fn finish(
        self,
        file_name: &str,
        declared: Option<CellKind>,
        sink: &mut TreeSink,
    ) -> Result<()> {
        ensure!(
            self.tree.len() > 0,
            "{file_name}: the alignment has no sequence"
        );
        sink.add_alignment(self.tree, declared)
    }
}
