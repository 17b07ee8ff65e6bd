//! `treewall info`: prints what a file holds, and what its reader warned of.

mod metadata;

use std::{fmt::Write, path::PathBuf};

use anyhow::{Context, Result};
use serde_json::{Value, json};

use self::metadata::MetadataInfo;
use super::{Console, options::JoinOptions};
use crate::{
    analysis::attachment::assumptions,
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
    /// Also tell how this table joins the leaves, and the types of its columns
    #[arg(long, value_name = "TABLE")]
    metadata: Option<PathBuf>,
    #[command(flatten)]
    joining: JoinOptions,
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
        let join = |path| MetadataInfo::new(path, &self.joining, &dataset, &console.progress);
        let metadata = self.metadata.as_deref().map(join).transpose()?;
        if self.json {
            let mut report = json_report(&dataset);
            if let Some(metadata) = metadata {
                report["metadata"] = serde_json::to_value(metadata)?;
            }
            console.print_json(&report)
        } else {
            let mut text = self.text_report(&dataset)?;
            if let Some(metadata) = metadata {
                text += &metadata.text()?;
            }
            console.print(&text)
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
        write_remarks(&mut text, &assumptions(twt), &twt.about.warnings)?;
        Ok(text)
    }
}

fn write_remarks(text: &mut String, guesses: &[String], warnings: &[String]) -> Result<()> {
    for guess in guesses {
        writeln!(text, "  assumed: {}", plain(guess))?;
    }
    for warning in warnings {
        writeln!(text, "  warning: {}", plain(warning))?;
    }
    Ok(())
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

        "trees": trees,
    });
    let assumed = assumptions(twt);
    if !assumed.is_empty() {
        report["assumed"] = assumed.into();
    }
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
