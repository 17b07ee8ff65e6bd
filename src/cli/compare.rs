//! `treewall compare`

use std::{fmt::Write as _, io::Write, path::PathBuf};

use anyhow::{Result, ensure};
use serde::Serialize;

use super::{
    Console,
    options::{Usage, ViewOptions},
};
use crate::{
    analysis::compare::{Comparison, Pair, Summary},
    base::{
        Phase, output,
        text::{Count, plain},
    },
    formats::source::is_standard_stream,
    store::{NodeId, Tree},
    view::{Reply, Snapshot, comparing},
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
}

impl Compare {
    pub fn run(self, console: &Console) -> Result<()> {
        let piped = [&self.table, &self.matrix].into_iter().flatten().filter(|path| is_standard_stream(path)).count();
        ensure!(
            piped + usize::from(self.json) <= 1,
            Usage("only one of --table, --matrix and --json can go to standard output".into())
        );
        ensure!(!self.view.files.is_empty(), Usage("compare needs files to read".into()));
        let mut session = self.view.session(true, console)?;
        if self.count_unshared {
            session.run("compare count-unshared on")?;
        }
        let now = session.snapshot();
        for path in self.table.iter().chain(&self.matrix) {
            ensure!(!now.view.reads(path), Usage(format!("{} is both an input and an output", path.display())));
        }
        let comparison = now
            .comparison
            .as_ref()
            .ok_or_else(|| anyhow::anyhow!("there is only one tree, and a comparison needs two"))?;
        let (entries, warnings) = pairs(now, comparison, console)?;
        console.report(&Reply { warnings: warnings.clone(), ..Reply::default() });
        let matrix = self.distances(now, &entries);
        if let Some(path) = &self.table {
            let pair = comparison.facing(0, 1)?.pair;
            pair.find_best(&console.progress);
            output::write(path, |out| table(pair, out, console))?;
        }
        if let Some(path) = &self.matrix {
            let titles: Vec<String> = now.panels.iter().map(|shown| cell(&shown.title)).collect();
            let rows = titles.iter().zip(&matrix).map(|(title, row)| format!("{title}\t{}\n", row.join("\t")));
            output::write(path, |out| Ok(write!(out, "tree\t{}\n{}", titles.join("\t"), rows.collect::<String>())?))?;
        }
        console.progress.end();
        match (self.json, piped) {
            (true, _) => console.print_json(&serde_json::json!({"pairs": entries, "warnings": warnings})),
            (false, 0) => console.print(&self.summary(now, &entries, &matrix)?),
            _ => Ok(()),
        }
    }

    fn distances(&self, now: &Snapshot, entries: &[Entry]) -> Vec<Vec<String>> {
        let count = now.panels.len();
        let mut matrix = vec![vec![String::from("0"); count]; count];
        for ((a, b), Entry { summary, .. }) in (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))).zip(entries)
        {
            matrix[a][b] = summary.distance(self.unrooted).map_or("NA".into(), |rf| rf.to_string());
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
        if let [Entry { a, b, summary }] = entries {
            writeln!(
                text,
                "\n{}\n\nRobinson-Foulds distance, over the shared leaves",
                comparing::leaves(summary, [*a, *b])
            )?;
            for (kind, parts, distance, most) in [
                ("rooted", "clades", summary.rf_rooted, summary.rf_rooted_most),
                ("unrooted", "splits", summary.rf_unrooted, summary.rf_unrooted_most),
            ] {
                let figures = |rf: u32| {
                    format!(
                        "{} of {} {parts} ({:.1}%)",
                        Count(rf.into()),
                        Count(most.into()),
                        100.0 * f64::from(rf) / f64::from(most.max(1))
                    )
                };
                writeln!(text, "  {kind:9} {}", distance.map_or("none: too few leaves are shared".into(), figures))?;
            }
        } else if matrix.len() > PRINTED {
            let mut all: Vec<u32> = entries.iter().filter_map(|entry| entry.summary.distance(self.unrooted)).collect();
            all.sort_unstable();
            writeln!(text, "and {} more\n", Count((matrix.len() - PRINTED) as u64))?;
            if let (Some(least), Some(median), Some(most)) = (all.first(), all.get(all.len() / 2), all.last()) {
                writeln!(text, "Robinson-Foulds distances run from {least} to {most}, with median {median}.")?;
            }
            writeln!(text, "--matrix OUT.tsv writes the distances of all {} pairs.", Count(entries.len() as u64))?;
        } else {
            let numbers: Vec<String> = now.panels.iter().map(|shown| shown.number.to_string()).collect();
            let width = matrix.iter().flatten().chain(&numbers).map(String::len).max().unwrap_or(0) + 2;
            writeln!(
                text,
                "\nRobinson-Foulds distances, {}, over each pair's shared leaves",
                if self.unrooted { "unrooted" } else { "rooted" }
            )?;
            for (head, row) in [("", &numbers)].into_iter().chain(numbers.iter().map(String::as_str).zip(matrix)) {
                writeln!(
                    text,
                    "{head:>width$}{}",
                    row.iter().map(|cell| format!("{cell:>width$}")).collect::<String>()
                )?;
            }
        }
        Ok(text)
    }
}

fn pairs(now: &Snapshot, comparison: &Comparison, console: &Console) -> Result<(Vec<Entry>, Vec<String>)> {
    let (count, mut entries, mut warnings, mut poor) = (now.panels.len(), Vec::new(), Vec::new(), 0);
    console.progress.begin(Phase::Comparing, (count * (count - 1) / 2) as u64);
    for (a, b) in (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))) {
        // Only the first pair is needed again.
        let unkept = (b > 1).then(|| comparison.unkept(a, b)).transpose()?;
        let pair = unkept.as_ref().map_or_else(|| comparison.facing(a, b).map(|facing| facing.pair), Ok)?;
        let numbers @ [a, b] = [a, b].map(|panel| now.panels[panel].number);
        poor += usize::from(pair.summary().few_match());
        if pair.summary().few_match() && poor <= WARNINGS {
            warnings.push(comparing::few_match(pair, numbers));
        }
        entries.push(Entry { a, b, summary: *pair.summary() });
        console.progress.advance(1);
    }
    warnings
        .extend((poor > WARNINGS).then(|| format!("{} more pairs share few leaves", Count((poor - WARNINGS) as u64))));
    Ok((entries, warnings))
}

fn table(pair: &Pair, out: &mut dyn Write, console: &Console) -> Result<()> {
    console.progress.begin(Phase::Writing, 0);
    let mut text = String::from("tree\tnode\tname\tleaves\tshared_leaves\tbest\tbest_name\tscore\n");
    // A root that rerooting has added is in no file.
    let number = |tree: &Tree, id: NodeId| tree.origin(id).map_or(String::new(), |id| id.0.to_string());
    for (side, facing) in [1, 2].map(|side| (side, pair.facing(side - 1))) {
        let (tree, other) = (facing.tree(), facing.turned().tree());
        for id in tree.ids() {
            let leaves = tree.node(id).map_err(|e| tree.explain(e))?.leaf_count();
            write!(
                text,
                "{side}\t{}\t{}\t{leaves}\t{}\t",
                number(tree, id),
                cell(tree.name(id)),
                facing.shared_leaves(id)
            )?;
            match facing.best(id, false) {
                Some((best, 1.0)) => writeln!(text, "{}\t{}\t1", number(other, best), cell(other.name(best)))?,
                Some((best, score)) => writeln!(text, "{}\t{}\t{score}", number(other, best), cell(other.name(best)))?,
                None => text.push_str("\t\t0\n"),
            }
            if text.len() > 1 << 18 {
                out.write_all(text.as_bytes())?;
                text.clear();
            }
        }
    }
    Ok(out.write_all(text.as_bytes())?)
}

fn cell(name: &str) -> String {
    crate::formats::table::cell(name, '\t')
}
