//! Writing the view's trees or sequences.

use std::path::Path;

use anyhow::{Result, ensure};

use super::{Reply, Session, View, command::Export, layouts::alignment, navigate, state::File};
use crate::{
    base::output::{is_standard_stream, same_file},
    formats::save::{self, Format},
    store::{LeafRank, NodeId},
};

impl Session {
    pub(super) fn export(
        &self,
        Export {
            path,
            clade,
            format,
            rows,
            columns,
        }: &Export,
        reply: &mut Reply,
    ) -> Result<()> {
        let (now, block) = (&*self.snapshot, rows.is_some() || columns.is_some());
        let sequences = is_standard_stream(path)
            && (block || now.alignment().is_some_and(|aligned| aligned.alone));
        let format = format
            .or(sequences.then_some(Format::Fasta))
            .map_or_else(|| Format::of(path), Ok)?;
        let newick = format == Format::Newick
            && now
                .view
                .files
                .iter()
                .all(|file| self.library.is_newick(file));
        check_export(
            &now.view,
            path,
            clade.is_none() && newick && now.consensus.is_none(),
        )?;
        let targets = clade
            .as_ref()
            .map(|name| navigate::targets(now, name, reply))
            .transpose()?;
        if format == Format::Fasta {
            let all = now.panels[0].tree.summary().leaves;
            ensure!(
                rows.is_none_or(|rows| rows.1 <= all),
                "there are only {all} rows"
            );
            let leaves =
                targets.map(|targets| targets[0].spot.first_leaf..targets[0].spot.end_leaf);
            alignment::of(now)?.export(
                leaves
                    .or(rows
                        .map(|rows| rows.within(all))
                        .map(|rows| LeafRank(rows.start)..LeafRank(rows.end)))
                    .unwrap_or(now.panels[0].tree.leaf_ranks()),
                *columns,
                path,
            )?;
        } else {
            ensure!(
                !block,
                "--rows and --columns are for an alignment, written as .fasta"
            );
            let alone = now
                .panels
                .iter()
                .any(|shown| shown.original.cells().is_some());
            ensure!(
                !alone,
                "cannot write {}: an alignment is written only as .fasta",
                path.display()
            );
            if self.library.alignment(&now.view.files).is_some() {
                reply
                    .warnings
                    .push("only the trees are written; the alignment is written as .fasta".into());
            }
            let clades = match targets {
                Some(targets) => targets
                    .iter()
                    .map(|at| (&*now.panels[at.panel].tree, at.spot.node))
                    .collect(),
                None => now
                    .panels
                    .iter()
                    .map(|shown| (&*shown.tree, NodeId::ROOT))
                    .collect::<Vec<_>>(),
            };
            save::write_file(&clades, path, format, &self.progress)?;
        }
        reply.notes.push(format!("wrote {}", path.display()));
        Ok(())
    }
}

/// An open file may be written over only with all that it holds, which of any format but Newick is more than trees.
fn check_export(view: &View, target: &Path, whole_trees: bool) -> Result<()> {
    let name = target.display();
    let is_all = |only: &File| {
        only.trees == view.panels.len() && only.path.iter().any(|path| same_file(path, target))
    };
    let replaces = whole_trees && matches!(&view.files[..], [only] if is_all(only));
    ensure!(
        replaces || !view.reads(target),
        "cannot write {name}: it is open, and some of its data would be lost"
    );
    Ok(())
}
