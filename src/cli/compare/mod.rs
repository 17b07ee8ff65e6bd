//! `treewall compare`: compares every two trees, and prints or writes the results.
//!
//! [`pairs`] does the comparing, [`matrix`] picks one distance of each pair, [`summary`] makes the
//! text for a terminal, and [`tables`] writes the files. [`moves`] does both for what moved.

mod matrix;
mod moves;
mod pairs;
mod summary;
mod tables;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde_json::json;

use self::{
    matrix::{Distance, DistanceMatrix, Measure},
    moves::{NamedMoves, write_broken},
    pairs::{AllPairs, Detail, PairResult},
};
use super::{
    Console,
    options::{Purpose, UsageError, ViewOptions},
};
use crate::{
    analysis::{
        compare::{Comparison, MatchBy, broken_clades, is_rooted_apart},
        reshape::unrooted_warning,
        sets::Rogues,
    },
    base::{Progress, output},
    formats::source::is_standard_stream,
    store::Tree,
    view::{Snapshot, comparing::clades::has_detail},
};

// The arguments of `treewall compare`.
#[derive(clap::Args)]
pub struct Compare {
    /// Write the best corresponding node of every node of the first two trees
    #[arg(long, value_name = "OUT.tsv")]
    table: Option<PathBuf>,
    /// Write the distance between every two trees
    #[arg(long, value_name = "OUT.tsv")]
    matrix: Option<PathBuf>,
    /// Write the clades that moved far from the first tree to the second, going by their leaves
    #[arg(long, value_name = "OUT.tsv")]
    moves: Option<PathBuf>,
    /// Write the named clades of the first two trees that are no clades in the other
    #[arg(long, value_name = "OUT.tsv")]
    broken: Option<PathBuf>,
    /// For taxonomies: write the taxa that were added, removed, given another parent, renamed or
    /// reranked from each tree to the next, going by their names or ids
    #[arg(long, value_name = "OUT.tsv")]
    changes: Option<PathBuf>,
    /// Write the leaves that all trees have, with those that jump about most first
    #[arg(long, value_name = "OUT.tsv")]
    rogues: Option<PathBuf>,
    /// The distance in the matrix
    #[arg(long, value_enum, default_value_t)]
    distance: Distance,
    /// Go by splits in place of clades, for the matrix, the moves and the rogues
    #[arg(long)]
    unrooted: bool,
    /// Count the leaves that only one tree has in a score's union
    #[arg(long)]
    count_unshared: bool,
    /// Weigh each leaf in a score by its share of the branch length
    #[arg(long)]
    by_length: bool,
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
        if self.by_length {
            session.run("compare by-length on")?;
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

        let rogues = self.find_rogues(comparison, &console.progress)?;
        let mut results = if self.needs_all_pairs(snapshot) {
            let detail = self.detail(snapshot);
            AllPairs::compare(snapshot, comparison, detail, &console.progress)?
        } else {
            AllPairs::default()
        };
        results
            .warnings
            .extend(self.missing_lengths_warning(snapshot));
        if self.rogues.is_some()
            && let Some(rogues) = &rogues
        {
            results.warnings.extend_from_slice(&rogues.warnings);
        }
        console.report_warnings(&results.warnings);
        let moves_summary =
            self.report_changes(snapshot, comparison, results.pairs.first_mut(), console)?;
        console.report_warnings(self.unnamed_taxa_warning(snapshot).as_slice());
        if self.gives_only_rooted_distances(snapshot) {
            let trees = snapshot.panels.iter().map(|panel| &*panel.tree);
            console.report_warnings(unrooted_warning(trees).as_slice());
        }
        self.write_tables(snapshot, comparison, &results.pairs, &console.progress)?;
        if let Some(path) = &self.rogues
            && let Some(rogues) = &rogues
        {
            let first_tree = &snapshot.panels[0].tree;
            output::write_file_or_stdout(path, |out| {
                tables::write_rogues(first_tree, rogues, out)
            })?;
        }
        console.progress.end();

        if self.json {
            console.print_json(&json!({"pairs": results.pairs, "warnings": results.warnings}))
        } else if self.prints_summary() {
            let text = summary::text(snapshot, &results.pairs, self.measure(), rogues.as_ref())?;
            console.print(&(text + &moves_summary))
        } else {
            Ok(())
        }
    }

    fn prints_summary(&self) -> bool {
        !self.json && self.tables_on_standard_output() == 0
    }

    fn measure(&self) -> Measure {
        Measure {
            distance: self.distance,
            unrooted: self.unrooted,
        }
    }

    /// Whoever asks for the rogues of a large set does not wait for the range of its distances.
    fn needs_all_pairs(&self, snapshot: &Snapshot) -> bool {
        let is_large_set = snapshot.panels.len() > summary::MAX_LISTED;
        self.json || self.matrix.is_some() || self.rogues.is_none() || !is_large_set
    }

    /// They are found for `--rogues`, and for the summary of a set, which does without them if the
    /// trees have no leaves in common.
    fn find_rogues(&self, comparison: &Comparison, progress: &Progress) -> Result<Option<Rogues>> {
        let find = || Rogues::new(&comparison.trees, self.unrooted, progress);
        if self.rogues.is_some() {
            find().map(Some)
        } else if self.prints_summary() && comparison.trees.len() > 2 {
            Ok(find().ok())
        } else {
            Ok(None)
        }
    }

    /// Writes the tables of moves and of broken clades, counts them in the first pair's result, and
    /// returns their part of the summary. They are found for their tables, and for the summary or the
    /// JSON of two trees unless that would make it much slower.
    fn report_changes(
        &self,
        snapshot: &Snapshot,
        comparison: &Comparison,
        result: Option<&mut PairResult>,
        console: &Console,
    ) -> Result<String> {
        let is_one_pair = snapshot.panels.len() == 2;
        let is_reported = self.json || self.prints_summary();
        let is_cheap = is_one_pair && has_detail(&snapshot.view, comparison);
        let wants_moves = self.moves.is_some() || (is_reported && is_cheap);
        if !wants_moves && self.broken.is_none() {
            let hint = "\n--moves OUT.tsv finds the clades that moved.\n";
            return Ok(if is_one_pair {
                hint.into()
            } else {
                String::new()
            });
        }

        let pair = comparison.pair(0, 1)?;
        let unrooted = self.unrooted || snapshot.view.compare.unrooted;
        let broken = broken_clades(pair, unrooted, &console.progress);
        if let Some(path) = &self.broken {
            output::write_file_or_stdout(path, |out| write_broken(pair, &broken, out))?;
        }
        if !wants_moves {
            return Ok(String::new());
        }

        let moves = NamedMoves::find(pair, &snapshot.panels, unrooted, &console.progress)?;
        if let Some(path) = &self.moves {
            if !unrooted && is_rooted_apart(pair) {
                console.report_warnings(&["the trees are rooted differently, which alone makes clades differ; --unrooted \
                     finds the moves with both rooted alike".into()]);
            }
            output::write_file_or_stdout(path, |out| moves.write(out))?;
        }
        if let Some(result) = result {
            result.moves = Some(moves.moves.len() as u32);
            result.broken = Some(broken.len() as u32);
        }
        // Of trees that share next to nothing, a count of 0 would mislead.
        match pair.summary().rf_rooted {
            Some(_) => moves.summary(broken.len()),
            None => Ok(String::new()),
        }
    }

    /// `--changes` sees only named taxa, so it may find nothing between phylogenies that differ.
    fn unnamed_taxa_warning(&self, snapshot: &Snapshot) -> Option<String> {
        self.changes.as_ref()?;
        let has_unnamed_clades =
            |tree: &Tree| tree.ids().skip(1).any(|node| tree.name(node).is_empty());
        let panel = snapshot
            .panels
            .iter()
            .find(|panel| has_unnamed_clades(&panel.tree))?;
        Some(format!(
            "--changes follows named taxa, and tree {} has clades with no name; --moves finds what \
             moved by its leaves",
            panel.number
        ))
    }

    /// Names the first tree that lacks the lengths which an option asks for.
    fn missing_lengths_warning(&self, snapshot: &Snapshot) -> Option<String> {
        let (panels, consequence) = if self.distance.needs_lengths() {
            (&snapshot.panels[..], "it has no distance by length")
        } else if self.by_length {
            (&snapshot.panels[..2], "its leaves have equal shares")
        } else {
            return None;
        };
        let mut panels = panels.iter();
        let panel = panels.find(|panel| panel.tree.summary().edges_with_length == 0)?;
        Some(format!(
            "tree {} has no branch lengths, so {consequence}",
            panel.number
        ))
    }

    /// The summary of one pair, and the JSON, give the unrooted distances too.
    fn gives_only_rooted_distances(&self, snapshot: &Snapshot) -> bool {
        let prints_a_matrix = snapshot.panels.len() > 2 && !self.json;
        !self.unrooted && (self.matrix.is_some() || prints_a_matrix)
    }

    fn table_paths(&self) -> impl Iterator<Item = &PathBuf> {
        [
            &self.table,
            &self.matrix,
            &self.moves,
            &self.broken,
            &self.changes,
            &self.rogues,
        ]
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
            UsageError("only one of the tables and --json can go to standard output".into())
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
        let prints_one_pair = self.prints_summary() && snapshot.panels.len() == 2;
        Detail {
            lengths: self.json || prints_one_pair || self.distance.needs_lengths(),
            taxa: asks_for_taxa || trees.all(|tree| tree.has_ranks() || tree.has_taxon_ids()),
        }
    }

    fn write_tables(
        &self,
        snapshot: &Snapshot,
        comparison: &Comparison,
        pairs: &[PairResult],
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
            let matrix = DistanceMatrix::new(snapshot.panels.len(), pairs, self.measure());
            output::write_file_or_stdout(path, |out| tables::write_matrix(snapshot, &matrix, out))?;
        }
        Ok(())
    }
}
