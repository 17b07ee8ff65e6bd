//! The command `export`: the view's trees or sequences, written as they are shown.

use std::path::Path;

use anyhow::{Result, ensure};

use super::Editor;
use crate::{
    base::output::{is_standard_stream, same_file},
    formats::{
        alignment::fasta::{self, NamedRow},
        save::{self, Clade, Format},
    },
    store::LeafRank,
    view::{
        command::Export,
        snapshot::{Aligned, PanelNode},
    },
};

impl Editor<'_> {
    pub(super) fn export(&mut self, export: &Export) -> Result<()> {
        let path = &export.path;
        let wants_sequences = export.is_of_a_block() || self.snapshot.has_lone_alignment();
        let format = match export.format {
            Some(format) => format,
            None if wants_sequences && is_standard_stream(path) => Format::Fasta,
            None => Format::from_extension(path)?,
        };
        ensure!(
            self.would_rewrite_whole(export, format) || !self.snapshot.view.reads(path),
            "cannot write {}: it is open, and some of its data would be lost",
            path.display()
        );
        let clades = export
            .clade
            .as_ref()
            .map(|name| self.all_named(name))
            .transpose()?;
        if format == Format::Fasta {
            self.export_sequences(export, clades.map(|clades| clades[0]))?;
        } else {
            ensure!(
                !export.is_of_a_block(),
                "--rows and --columns are for an alignment, written as .fasta"
            );
            self.export_trees(path, format, clades)?;
        }
        self.reply.notes.push(format!("wrote {}", path.display()));
        Ok(())
    }

    /// Whether the target is the one open file, and would get all that it holds now. Only then may
    /// an open file be written over. A file of any format but Newick holds more than its trees.
    fn would_rewrite_whole(&self, export: &Export, format: Format) -> bool {
        let view = &self.snapshot.view;
        let [file] = &view.files[..] else {
            return false;
        };
        let writes_every_tree = export.clade.is_none()
            && self.snapshot.consensus.is_none()
            && file.trees == view.panels.len();
        writes_every_tree
            && format == Format::Newick
            && self.workspace.library.is_newick(file)
            && file
                .path
                .as_ref()
                .is_some_and(|path| same_file(path, &export.path))
    }

    fn export_sequences(&self, export: &Export, clade: Option<PanelNode>) -> Result<()> {
        let tree = &self.snapshot.panels[0].tree;
        let row_count = tree.summary().leaves;
        ensure!(
            export.rows.is_none_or(|rows| rows.1 <= row_count),
            "there are only {row_count} rows"
        );
        let leaves = if let Some(clade) = clade {
            clade.geometry.leaves()
        } else if let Some(rows) = export.rows {
            let rows = rows.indices_within(row_count);
            LeafRank(rows.start)..LeafRank(rows.end)
        } else {
            tree.leaf_ranks()
        };
        let aligned = Aligned::required(&self.snapshot.alignment)?;
        let cells = aligned.cells()?;
        let columns = match export.columns {
            Some(columns) => aligned.column_range(columns)?,
            None => 0..aligned.columns,
        };
        let named_sequence = |row| {
            Some(NamedRow {
                name: aligned.name_of_row(row),
                cells: cells.row(row)?,
            })
        };
        let mut sequences = aligned
            .rows_of(leaves)
            .filter_map(named_sequence)
            .peekable();
        ensure!(
            sequences.peek().is_some(),
            "there is no sequence in those rows"
        );
        let columns = columns.start as usize..columns.end as usize;
        save::write_compressed(&export.path, |out| fasta::write(sequences, columns, out))
    }

    /// With no `clades`, every shown tree is written whole.
    fn export_trees(
        &mut self,
        path: &Path,
        format: Format,
        clades: Option<Vec<PanelNode>>,
    ) -> Result<()> {
        let snapshot = self.snapshot;
        let shows_an_alignment_as_a_tree = snapshot
            .panels
            .iter()
            .any(|panel| panel.original.cells().is_some());
        ensure!(
            !shows_an_alignment_as_a_tree,
            "cannot write {}: an alignment is written only as .fasta",
            path.display()
        );
        if self
            .workspace
            .library
            .alignment(&snapshot.view.files)
            .is_some()
        {
            self.reply
                .warnings
                .push("only the trees are written; the alignment is written as .fasta".into());
        }
        let subtrees: Vec<Clade> = match clades {
            Some(clades) => clades
                .iter()
                .map(|node| Clade {
                    tree: &snapshot.panels[node.panel].tree,
                    top: node.id(),
                })
                .collect(),
            None => snapshot
                .panels
                .iter()
                .map(|panel| Clade::whole(&panel.tree))
                .collect(),
        };
        self.reply.warnings.extend(save::caveat(&subtrees, format));
        save::write_file(&subtrees, path, format, &self.workspace.progress)
    }
}
