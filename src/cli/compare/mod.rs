//! `treewall compare`: compares every two trees, and prints or writes the results.
//!
//! [`pairs`] does the comparing, [`summary`] makes the text for a terminal, and [`tables`] writes
//! the files.

mod pairs;
mod summary;
mod tables;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde_json::json;

use self::pairs::{AllPairs, Detail, DistanceMatrix};
use super::{
    Console,
    options::{Purpose, UsageError, ViewOptions},
};
use crate::{
    analysis::{
        compare::{Comparison, MatchBy},
        reshape::unrooted_warning,
    },
    base::{Progress, output},
    formats::source::is_standard_stream,
    view::Snapshot,
};

// The arguments of `treewall compare`.
#[derive(clap::Args)]
pub struct Compare {
    /// Write the best corresponding node of every node of the first two trees
    #[arg(long, value_name = "OUT.tsv")]
    table: Option<PathBuf>,
    /// Write the Robinson-Foulds distance between every two trees
    #[arg(long, value_name = "OUT.tsv")]
    matrix: Option<PathBuf>,
    /// Write the taxa that were added, removed, moved, renamed or reranked, from each tree to the
    /// next
    #[arg(long, value_name = "OUT.tsv")]
    changes: Option<PathBuf>,
    /// Put distances by splits in the matrix, in place of those by clades
    #[arg(long)]
    unrooted: bool,
    /// Count the leaves that only one tree has in a score's union
    #[arg(long)]
    count_unshared: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    view: ViewOptions,
}

impl Compare {
    pub fn run(self, console: &Console) -> Result<()> {
        self.check_outputs()?;
        ensure!(
            !self.view.files.is_empty(),
            UsageError("compare needs files to read".into())
        );
        let mut session = self.view.open_session(Purpose::Data, console)?;
        if self.count_unshared {
            session.run("compare count-unshared on")?;
        }
        let snapshot = session.snapshot();
        // A saved view or a command can name more inputs, so they are known only now.
        for path in self.table_paths() {
            ensure!(
                !snapshot.view.reads(path),
                UsageError(format!("{} is both an input and an output", path.display()))
            );
        }
        let comparison = snapshot
            .comparison
            .as_ref()
            .context("there is only one tree, and a comparison needs two")?;

        let detail = self.detail(snapshot);
        let results = AllPairs::compare(snapshot, comparison, detail, &console.progress)?;
        console.report_warnings(&results.warnings);
        if self.gives_only_rooted_distances(snapshot) {
            let trees = snapshot.panels.iter().map(|panel| &*panel.tree);
            console.report_warnings(unrooted_warning(trees).as_slice());
        }
        let matrix = DistanceMatrix::new(snapshot.panels.len(), &results.pairs, self.unrooted);
        self.write_tables(snapshot, comparison, &matrix, &console.progress)?;
        console.progress.end();

        if self.json {
            console.print_json(&json!({"pairs": results.pairs, "warnings": results.warnings}))
        } else if self.tables_on_standard_output() == 0 {
            console.print(&summary::text(snapshot, &results.pairs, &matrix)?)
        } else {
            Ok(())
        }
    }

    /// The summary of one pair, and the JSON, give the unrooted distances too.
    fn gives_only_rooted_distances(&self, snapshot: &Snapshot) -> bool {
        let prints_a_matrix = snapshot.panels.len() > 2 && !self.json;
        !self.unrooted && (self.matrix.is_some() || prints_a_matrix)
    }

    fn table_paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.table, &self.matrix, &self.changes]
            .into_iter()
            .flatten()
    }

    fn tables_on_standard_output(&self) -> usize {
        self.table_paths()
            .filter(|path| is_standard_stream(path))
            .count()
    }

    /// Checks all outputs before any is written, so that no table replaces its file when a later
    /// one is sure to fail.
    fn check_outputs(&self) -> Result<()> {
        ensure!(
            self.tables_on_standard_output() + usize::from(self.json) <= 1,
            UsageError(
                "only one of --table, --matrix, --changes and --json can go to standard output"
                    .into()
            )
        );
        let mut earlier_paths = Vec::new();
        for path in self.table_paths() {
            if !is_standard_stream(path) {
                ensure!(
                    !earlier_paths.contains(&path),
                    UsageError(format!("{} is named for two outputs", path.display()))
                );
                output::check_writable(path)?;
            }
            earlier_paths.push(path);
        }
        Ok(())
    }

    /// Taxa are matched if the call asks for that, or if all the trees are taxonomies.
    fn detail(&self, snapshot: &Snapshot) -> Detail {
        let asks_for_taxa = self.view.match_by.is_some()
            || self.changes.is_some()
            || snapshot.view.compare.by != MatchBy::Name;
        let mut trees = snapshot.panels.iter().map(|panel| &panel.tree);
        if asks_for_taxa || trees.all(|tree| tree.has_ranks() || tree.has_taxon_ids()) {
            Detail::DistancesAndTaxa
        } else {
            Detail::Distances
        }
    }

    fn write_tables(
        &self,
        snapshot: &Snapshot,
        comparison: &Comparison,
        matrix: &DistanceMatrix,
        progress: &Progress,
    ) -> Result<()> {
        if let Some(path) = &self.table {
            let first_pair = comparison.directed_pair(0, 1)?.pair;
            first_pair.find_best_matches(progress);
            output::write_file_or_stdout(path, |out| {
                tables::write_best_nodes(first_pair, out, progress)
            })?;
        }
        if let Some(path) = &self.changes {
            output::write_file_or_stdout(path, |out| {
                tables::write_changes(snapshot, comparison, out)
            })?;
        }
        if let Some(path) = &self.matrix {
            output::write_file_or_stdout(path, |out| tables::write_matrix(snapshot, matrix, out))?;
        }
        Ok(())
    }
}
