//! `treewall compare`

mod tables;

use std::{fmt::Write as _, path::PathBuf};

use anyhow::{Result, ensure};
use serde::Serialize;

use self::tables::cell;
use super::{
    Console,
    options::{Usage, ViewOptions},
};
use crate::{
    analysis::compare::{Changes, Comparison, MatchBy, Summary},
    base::{
        Phase, output,
        text::{Count, plain},
    },
    formats::source::is_standard_stream,
    view::{Reply, Snapshot, comparing, layouts::taxa},
};

/// Warnings that are given in full.
const WARNINGS: usize = 3;
/// With more trees than this, the summary leaves the matrix to `--matrix`.
const PRINTED: usize = 24;

#[derive(clap::Args)]
pub struct Compare {
    /// Write the best corresponding node of every node of the first two trees
    #[arg(long, value_name = "OUT.tsv")]
    table: Option<PathBuf>,
    /// Write the Robinson-Foulds distance between every two trees
    #[arg(long, value_name = "OUT.tsv")]
    matrix: Option<PathBuf>,
    /// Write the taxa that were added, removed, moved, renamed or reranked, from each tree to the next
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

#[derive(Serialize)]
struct Entry {
    a: usize,
    b: usize,
    #[serde(flatten)]
    summary: Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<Changes>,
}

impl Compare {
    pub fn run(self, console: &Console) -> Result<()> {
        let outputs = || {
            [&self.table, &self.matrix, &self.changes]
                .into_iter()
                .flatten()
        };
        let piped = outputs().filter(|path| is_standard_stream(path)).count();
        ensure!(
            piped + usize::from(self.json) <= 1,
            Usage(
                "only one of --table, --matrix, --changes and --json can go to standard output"
                    .into()
            )
        );
        // No table may replace its file if a later one is sure to fail.
        for (at, path) in outputs()
            .enumerate()
            .filter(|(_, path)| !is_standard_stream(path))
        {
            let twice = outputs().take(at).any(|other| other == path);
            ensure!(
                !twice,
                Usage(format!("{} is named for two outputs", path.display()))
            );
            output::check(path)?;
        }
        ensure!(
            !self.view.files.is_empty(),
            Usage("compare needs files to read".into())
        );
        let mut session = self.view.session(true, console)?;
        if self.count_unshared {
            session.run("compare count-unshared on")?;
        }
        let now = session.snapshot();
        for path in outputs() {
            ensure!(
                !now.view.reads(path),
                Usage(format!("{} is both an input and an output", path.display()))
            );
        }
        let comparison = now
            .comparison
            .as_ref()
            .ok_or_else(|| anyhow::anyhow!("there is only one tree, and a comparison needs two"))?;
        let asked = self.view.match_by.is_some()
            || self.changes.is_some()
            || now.view.compare.by != MatchBy::Name;
        let taxa = asked
            || now
                .panels
                .iter()
                .all(|shown| shown.tree.has_ranks() || shown.tree.has_ids());
        let (entries, warnings) = pairs(now, comparison, taxa, console)?;
        console.report(&Reply {
            warnings: warnings.clone(),
            ..Reply::default()
        });
        let matrix = self.distances(now, &entries);
        if let Some(path) = &self.table {
            let pair = comparison.facing(0, 1)?.pair;
            pair.find_best(&console.progress);
            output::write(path, |out| tables::best_nodes(pair, out, console))?;
        }
        if let Some(path) = &self.changes {
            output::write(path, |out| tables::changes(now, comparison, out))?;
        }
        if let Some(path) = &self.matrix {
            let titles: Vec<String> = now.panels.iter().map(|shown| cell(&shown.title)).collect();
            let rows = titles
                .iter()
                .zip(&matrix)
                .map(|(title, row)| format!("{title}\t{}\n", row.join("\t")));
            output::write(path, |out| {
                Ok(write!(
                    out,
                    "tree\t{}\n{}",
                    titles.join("\t"),
                    rows.collect::<String>()
                )?)
            })?;
        }
        console.progress.end();
        match (self.json, piped) {
            (true, _) => {
                console.print_json(&serde_json::json!({"pairs": entries, "warnings": warnings}))
            }
            (false, 0) => console.print(&self.summary(now, &entries, &matrix)?),
            _ => Ok(()),
        }
    }

    fn distances(&self, now: &Snapshot, entries: &[Entry]) -> Vec<Vec<String>> {
        let count = now.panels.len();
        let mut matrix = vec![vec![String::from("0"); count]; count];
        for ((a, b), Entry { summary, .. }) in (0..count)
            .flat_map(|a| (a + 1..count).map(move |b| (a, b)))
            .zip(entries)
        {
            matrix[a][b] = summary
                .distance(self.unrooted)
                .map_or("NA".into(), |rf| rf.to_string());
            matrix[b][a] = matrix[a][b].clone();
        }
        matrix
    }

    fn summary(&self, now: &Snapshot, entries: &[Entry], matrix: &[Vec<String>]) -> Result<String> {
        let mut text = String::new();
        for shown in now.panels.iter().take(PRINTED) {
            writeln!(
                text,
                "Tree {}: {}, {} leaves",
                shown.number,
                plain(&shown.title),
                Count(shown.tree.summary().leaves.into())
            )?;
        }
        if let [Entry { a, b, summary, .. }] = entries {
            writeln!(
                text,
                "\n{}\n\nRobinson-Foulds distance, over the shared leaves",
                comparing::leaves(summary, [*a, *b])
            )?;
            for (kind, parts, distance, most) in [
                (
                    "rooted",
                    "clades",
                    summary.rf_rooted,
                    summary.rf_rooted_most,
                ),
                (
                    "unrooted",
                    "splits",
                    summary.rf_unrooted,
                    summary.rf_unrooted_most,
                ),
            ] {
                let figures = |rf: u32| {
                    format!(
                        "{} of {} {parts} ({:.1}%)",
                        Count(rf.into()),
                        Count(most.into()),
                        100.0 * f64::from(rf) / f64::from(most.max(1))
                    )
                };
                writeln!(
                    text,
                    "  {kind:9} {}",
                    distance.map_or("none: too few leaves are shared".into(), figures)
                )?;
            }
        } else if matrix.len() > PRINTED {
            let mut all: Vec<u32> = entries
                .iter()
                .filter_map(|entry| entry.summary.distance(self.unrooted))
                .collect();
            all.sort_unstable();
            writeln!(
                text,
                "and {} more\n",
                Count((matrix.len() - PRINTED) as u64)
            )?;
            if let (Some(least), Some(median), Some(most)) =
                (all.first(), all.get(all.len() / 2), all.last())
            {
                writeln!(
                    text,
                    "Robinson-Foulds distances run from {least} to {most}, with median {median}."
                )?;
            }
            writeln!(
                text,
                "--matrix OUT.tsv writes the distances of all {} pairs.",
                Count(entries.len() as u64)
            )?;
        } else {
            let numbers: Vec<String> = now
                .panels
                .iter()
                .map(|shown| shown.number.to_string())
                .collect();
            let width = matrix
                .iter()
                .flatten()
                .chain(&numbers)
                .map(String::len)
                .max()
                .unwrap_or(0)
                + 2;
            writeln!(
                text,
                "\nRobinson-Foulds distances, {}, over each pair's shared leaves",
                if self.unrooted { "unrooted" } else { "rooted" }
            )?;
            for (head, row) in [("", &numbers)]
                .into_iter()
                .chain(numbers.iter().map(String::as_str).zip(matrix))
            {
                writeln!(
                    text,
                    "{head:>width$}{}",
                    row.iter()
                        .map(|cell| format!("{cell:>width$}"))
                        .collect::<String>()
                )?;
            }
        }
        let mut changes = entries
            .iter()
            .filter_map(|entry| Some((entry, entry.changes?)))
            .take(PRINTED)
            .peekable();
        if changes.peek().is_some() {
            writeln!(
                text,
                "\nTaxa, matched by {}",
                now.view.compare.by.in_words()
            )?;
        }
        changes.try_for_each(|(Entry { a, b, .. }, own)| {
            writeln!(text, "  {a} to {b}: {}", taxa::in_words(own))
        })?;
        Ok(text)
    }
}

/// With `taxa`, every node is matched too.
fn pairs(
    now: &Snapshot,
    comparison: &Comparison,
    taxa: bool,
    console: &Console,
) -> Result<(Vec<Entry>, Vec<String>)> {
    let (count, mut entries, mut warnings, mut poor) =
        (now.panels.len(), Vec::new(), Vec::new(), 0);
    console
        .progress
        .begin(Phase::Comparing, (count * (count - 1) / 2) as u64);
    for (a, b) in (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))) {
        // Only the first pair is needed again.
        let unkept = (b > 1).then(|| comparison.unkept(a, b)).transpose()?;
        let pair = unkept
            .as_ref()
            .map_or_else(|| comparison.facing(a, b).map(|facing| facing.pair), Ok)?;
        let changes = taxa.then(|| match b - a {
            1 => comparison.linked(a, b).pairing.changes(),
            _ => comparison.unkept_pairing(a, b).changes(),
        });
        let numbers @ [a, b] = [a, b].map(|panel| now.panels[panel].number);
        poor += usize::from(pair.summary().few_match());
        if pair.summary().few_match() && poor <= WARNINGS {
            warnings.push(comparing::few_match(pair, numbers));
        }
        entries.push(Entry {
            a,
            b,
            summary: *pair.summary(),
            changes,
        });
        console.progress.advance(1);
    }
    warnings.extend((poor > WARNINGS).then(|| {
        format!(
            "{} more pairs share few leaves",
            Count((poor - WARNINGS) as u64)
        )
    }));
    Ok((entries, warnings))
}
