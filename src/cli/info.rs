//! `treewall info`

use std::{fmt::Write, path::PathBuf};

use anyhow::{Context, Result};
use serde_json::json;

use super::{Console, options::TableOptions};
use crate::{
    base::text::{Count, counted, plain, rounded},
    formats::{Dataset, source},
    store::{Cells, Summary},
};

/// Trees that are listed without `--json`.
const LISTED: usize = 20;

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
    table: TableOptions,
}

impl Info {
    pub fn run(self, console: &Console) -> Result<()> {
        let Dataset { title, format, twt } =
            Dataset::open(&self.file, &self.table.columns(), console.watch())?;
        if self.verify {
            let mapped = twt
                .path()
                .map_or_else(|| source::display(&self.file), source::display);
            twt.verify(&console.progress).context(mapped)?;
            console.progress.end();
        }
        let summaries = twt
            .trees
            .iter()
            .filter(|tree| tree.cells().is_none())
            .map(|tree| tree.summary());
        let cells = twt
            .alignment
            .as_ref()
            .and_then(|alignment| alignment.cells());
        let kind = |cells: Cells| {
            if cells.alphabet.is_protein() {
                "protein"
            } else {
                "nucleotide"
            }
        };
        let total = |summary: &Summary| (summary.measured > 0).then_some(summary.total_length);
        if self.json {
            let tree = |s: &Summary| json!({"nodes": s.nodes, "leaves": s.leaves, "depth": s.depth, "total_length": total(s)});
            let trees: Vec<_> = summaries.map(tree).collect();
            let mut all = json!({"format": format, "warnings": twt.about.warnings, "trees": trees});
            if let Some(cells) = cells {
                all["alignment"] =
                    json!({"sequences": cells.rows, "columns": cells.columns, "kind": kind(cells)});
            }
            return console.print_json(&all);
        }
        let verified = if self.verify { ", verified" } else { "" };
        let trees = Some(summaries.clone().count()).filter(|&count| count > 0);
        let trees = trees.map_or(String::new(), |count| {
            format!(", {}", counted(count, "tree", "trees"))
        });
        let mut text = format!("{}: {}{trees}{verified}\n", plain(&title), plain(&format));
        if let Some(cells) = cells {
            let [rows, columns] = [
                counted(cells.rows, "sequence", "sequences"),
                counted(cells.columns, "column", "columns"),
            ];
            writeln!(text, "  {} alignment: {rows}, {columns}", kind(cells))?;
        }
        for (number, summary) in (1..).zip(summaries).take(LISTED) {
            let (nodes, leaves) = (
                counted(summary.nodes, "node", "nodes"),
                counted(summary.leaves, "leaf", "leaves"),
            );
            let length = total(summary).map_or("no lengths".into(), |total| {
                format!("total length {}", rounded(total))
            });
            writeln!(
                text,
                "  tree {number}: {nodes}, {leaves}, depth {}, {length}",
                Count(summary.depth.into())
            )?;
        }
        if twt.trees.len() > LISTED {
            writeln!(
                text,
                "  and {} more; --json lists them all",
                Count((twt.trees.len() - LISTED) as u64)
            )?;
        }
        twt.about
            .warnings
            .iter()
            .try_for_each(|warning| writeln!(text, "  warning: {}", plain(warning)))?;
        console.print(&text)
    }
}
