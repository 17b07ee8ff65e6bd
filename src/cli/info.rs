//! `treewall info`: prints what a file holds, and what its reader warned of.

use std::{fmt::Write, path::PathBuf};

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::Console;

use crate::{
    base::text::{Count, counted, plain, rounded},
    formats::{Dataset, ReadOptions, source},
    store::{Cells, Summary, Twt},
};

/// Without `--json`, at most this many trees are listed.
const MAX_LISTED_TREES: usize = 20;

// The arguments of `treewall info`.
#[derive(clap::Args)]
pub struct Info {
    /// Trees, a taxonomy or an alignment in any format; - is standard input
    file: PathBuf,
    /// Check every byte of a .twt file
    #[arg(long)]
    verify: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadOptions,
}

impl Info {
    pub fn run(self, console: &Console) -> Result<()> {
        let dataset = Dataset::open(&self.file, &self.reading, console.show_progress())?;
        if let Some(warning) = self.reading.unused_warning([&dataset]) {
            console.report_warnings(&[warning]);
        }
        if self.verify {
            // An error names the file that is mapped, which may be a copy in the cache.
            let mapped_file = source::display_name(dataset.twt.path().unwrap_or(&self.file));
            dataset.twt.verify(&console.progress).context(mapped_file)?;
            console.progress.end();
        }
        if self.json {
            console.print_json(&json_report(&dataset))
        } else {
            console.print(&self.text_report(&dataset)?)
        }
    }

    fn text_report(&self, dataset: &Dataset) -> Result<String> {
        let twt = &dataset.twt;
        let mut text = format!("{}: {}", plain(&dataset.title), plain(&dataset.format));
        let tree_count = tree_summaries(twt).count();
        if tree_count > 0 {
            write!(text, ", {}", counted(tree_count, "tree", "trees"))?;
        }
        if self.verify {
            text += ", verified";
        }
        writeln!(text)?;

        if let Some(cells) = alignment_cells(twt) {
            let kind = cells.kind.name();
            let sequences = counted(cells.rows, "sequence", "sequences");
            let columns = counted(cells.columns, "column", "columns");
            writeln!(text, "  {kind} alignment: {sequences}, {columns}")?;
        }
        for (number, summary) in (1..).zip(tree_summaries(twt)).take(MAX_LISTED_TREES) {
            writeln!(text, "  tree {number}: {}", describe_tree(summary))?;
        }
        if twt.trees.len() > MAX_LISTED_TREES {
            let unlisted = Count((twt.trees.len() - MAX_LISTED_TREES) as u64);
            writeln!(text, "  and {unlisted} more; --json lists them all")?;
        }
        for guess in &twt.about.guesses {
            writeln!(text, "  assumed: {}", plain(guess))?;
        }
        for warning in &twt.about.warnings {
            writeln!(text, "  warning: {}", plain(warning))?;
        }
        Ok(text)
    }
}

fn describe_tree(summary: &Summary) -> String {
    let nodes = counted(summary.nodes, "node", "nodes");
    let leaves = counted(summary.leaves, "leaf", "leaves");
    let depth = Count(summary.depth.into());
    let length = match total_length(summary) {
        Some(total) => format!("total length {}", rounded(total)),
        None => "no lengths".into(),
    };
    format!("{nodes}, {leaves}, depth {depth}, {length}")
}

fn json_report(dataset: &Dataset) -> Value {
    let twt = &dataset.twt;
    let trees: Vec<Value> = tree_summaries(twt).map(tree_json).collect();
    let mut report = json!({
        "format": dataset.format,
        "warnings": twt.about.warnings,
        "assumed": twt.about.guesses,
        "trees": trees,
    });
    if let Some(cells) = alignment_cells(twt) {
        report["alignment"] = json!({
            "sequences": cells.rows,
            "columns": cells.columns,
            "kind": cells.kind.name(),
        });
    }
    report
}

fn tree_json(summary: &Summary) -> Value {
    json!({
        "nodes": summary.nodes,
        "leaves": summary.leaves,
        "depth": summary.depth,
        "total_length": total_length(summary),
    })
}

/// An alignment is stored as a tree of names that has cells, and is not counted among the trees.
fn tree_summaries(twt: &Twt) -> impl Iterator<Item = &Summary> {
    twt.trees
        .iter()
        .filter(|tree| tree.cells().is_none())
        .map(|tree| tree.summary())
}

/// `None` if no edge has a length.
fn total_length(summary: &Summary) -> Option<f64> {
    if summary.edges_with_length > 0 {
        Some(summary.total_length)
    } else {
        None
    }
}

fn alignment_cells(twt: &Twt) -> Option<Cells<'_>> {
    twt.alignment.as_ref()?.cells()
}
