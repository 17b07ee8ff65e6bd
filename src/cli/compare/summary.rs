//! The text that `treewall compare` prints.
//!
//! Two trees get their distances in words, a few get a matrix, and many get only the range.

use std::fmt::{self, Write};

use anyhow::Result;

use super::pairs::{DistanceMatrix, PairResult};
use crate::{
    base::text::{Count, plain},
    view::{Snapshot, comparing, comparing::taxa},
};

/// The most trees, or pairs of taxonomies, that are listed. With more trees than this, the matrix
/// is left to `--matrix`.
const MAX_LISTED: usize = 24;
/// The spaces between two columns of the matrix.
const COLUMN_GAP: usize = 2;

/// The whole summary: the trees, their distances, and the changes between their taxa.
pub fn text(snapshot: &Snapshot, pairs: &[PairResult], matrix: &DistanceMatrix) -> Result<String> {
    let mut text = String::new();
    write_trees(&mut text, snapshot)?;
    if let [only_pair] = pairs {
        write_single_pair(&mut text, only_pair)?;
    } else if snapshot.panels.len() > MAX_LISTED {
        let unlisted = Count((snapshot.panels.len() - MAX_LISTED) as u64);
        writeln!(text, "and {unlisted} more\n")?;
        write_distance_range(&mut text, pairs, matrix.unrooted)?;
    } else {
        write_matrix(&mut text, snapshot, matrix)?;
    }
    write_taxon_changes(&mut text, snapshot, pairs)?;
    Ok(text)
}

fn write_trees(text: &mut String, snapshot: &Snapshot) -> fmt::Result {
    for panel in snapshot.panels.iter().take(MAX_LISTED) {
        let title = plain(&panel.title);
        let leaves = Count(panel.tree.summary().leaves.into());
        writeln!(text, "Tree {}: {title}, {leaves} leaves", panel.number)?;
    }
    Ok(())
}

fn write_single_pair(text: &mut String, pair: &PairResult) -> fmt::Result {
    let summary = &pair.summary;
    let leaves = comparing::clades::leaves_in_words(summary, [pair.first_tree, pair.second_tree]);
    let rooted = describe_distance(summary.rf_rooted, summary.rf_rooted_most, "clades");
    let unrooted = describe_distance(summary.rf_unrooted, summary.rf_unrooted_most, "splits");
    writeln!(text, "\n{leaves}\n")?;
    writeln!(text, "Robinson-Foulds distance, over the shared leaves")?;
    writeln!(text, "  rooted    {rooted}")?;
    writeln!(text, "  unrooted  {unrooted}")
}

/// Such as "4 of 80 clades (5.0%)".
fn describe_distance(distance: Option<u32>, maximum: u32, unit: &str) -> String {
    let Some(distance) = distance else {
        return "none: too few leaves are shared".into();
    };
    let percent = 100.0 * f64::from(distance) / f64::from(maximum.max(1));
    format!(
        "{} of {} {unit} ({percent:.1}%)",
        Count(distance.into()),
        Count(maximum.into())
    )
}

fn write_distance_range(text: &mut String, pairs: &[PairResult], unrooted: bool) -> fmt::Result {
    let mut distances: Vec<u32> = pairs
        .iter()
        .filter_map(|pair| pair.summary.distance(unrooted))
        .collect();
    distances.sort_unstable();
    if let (Some(least), Some(most)) = (distances.first(), distances.last()) {
        let median = distances[distances.len() / 2];
        writeln!(
            text,
            "Robinson-Foulds distances run from {least} to {most}, with median {median}."
        )?;
    }
    writeln!(
        text,
        "--matrix OUT.tsv writes the distances of all {} pairs.",
        Count(pairs.len() as u64)
    )
}

fn write_matrix(text: &mut String, snapshot: &Snapshot, matrix: &DistanceMatrix) -> fmt::Result {
    let tree_numbers: Vec<String> = snapshot
        .panels
        .iter()
        .map(|panel| panel.number.to_string())
        .collect();
    let cells = matrix.rows.iter().flatten().chain(&tree_numbers);
    let column_width = cells.map(String::len).max().unwrap_or(0) + COLUMN_GAP;

    let kind = if matrix.unrooted {
        "unrooted"
    } else {
        "rooted"
    };
    writeln!(
        text,
        "\nRobinson-Foulds distances, {kind}, over each pair's shared leaves"
    )?;
    write_matrix_row(text, "", &tree_numbers, column_width)?;
    for (tree_number, row) in tree_numbers.iter().zip(&matrix.rows) {
        write_matrix_row(text, tree_number, row, column_width)?;
    }
    Ok(())
}

fn write_matrix_row(
    text: &mut String,
    heading: &str,
    cells: &[String],
    column_width: usize,
) -> fmt::Result {
    write!(text, "{heading:>column_width$}")?;
    for cell in cells {
        write!(text, "{cell:>column_width$}")?;
    }
    writeln!(text)
}

/// Writes nothing if taxa were not matched.
fn write_taxon_changes(
    text: &mut String,
    snapshot: &Snapshot,
    pairs: &[PairResult],
) -> fmt::Result {
    if pairs.iter().any(|pair| pair.changes.is_some()) {
        let match_by = snapshot.view.compare.by.in_words();
        writeln!(text, "\nTaxa, matched by {match_by}")?;
    }
    for pair in pairs.iter().take(MAX_LISTED) {
        if let Some(changes) = pair.changes {
            let changes = taxa::changes_in_words(changes);
            writeln!(
                text,
                "  {} to {}: {changes}",
                pair.first_tree, pair.second_tree
            )?;
        }
    }
    Ok(())
}
