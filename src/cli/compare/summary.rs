//! The text that `treewall compare` prints.
//!
//! Two trees get their distances in words, a few get a matrix, and many get only the range. A set
//! also gets the leaves that jump about most.

use std::fmt::{self, Write};

use anyhow::Result;

use super::{
    matrix::{Distance, DistanceMatrix, Measure, NO_DISTANCE},
    pairs::PairResult,
};
use crate::{
    analysis::sets::Rogues,
    base::text::{Count, plain, rounded},
    store::Tree,
    view::{Snapshot, comparing, comparing::taxa},
};

/// The most trees, or pairs of taxonomies, that are listed. With more trees than this, the matrix
/// is left to `--matrix`.
pub const MAX_LISTED: usize = 24;
/// The most leaves that are named for jumping about.
const MAX_ROGUES: usize = 5;
/// The spaces between two columns of the matrix.
const COLUMN_GAP: usize = 2;

/// The whole summary: the trees, their distances, the changes between their taxa, and their
/// rogues. Of more than [`MAX_LISTED`] trees, the `pairs` may be left out.
pub fn text(
    snapshot: &Snapshot,
    pairs: &[PairResult],
    measure: Measure,
    rogues: Option<&Rogues>,
) -> Result<String> {
    let mut text = String::new();
    write_trees(&mut text, snapshot)?;
    if let [only_pair] = pairs {
        write_single_pair(&mut text, only_pair)?;
    } else if snapshot.panels.len() > MAX_LISTED {
        let unlisted = Count((snapshot.panels.len() - MAX_LISTED) as u64);
        writeln!(text, "and {unlisted} more")?;
        if !pairs.is_empty() {
            write_distance_range(&mut text, pairs, measure)?;
        }
    } else {
        write_matrix(&mut text, snapshot, pairs, measure)?;
    }
    write_taxon_changes(&mut text, snapshot, pairs)?;
    if let Some(rogues) = rogues {
        write_rogues(&mut text, &snapshot.panels[0].tree, rogues)?;
    }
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
    writeln!(text, "  unrooted  {unrooted}")?;
    for distance in [Distance::WeightedRf, Distance::BranchScore] {
        if let Some(rooted) = distance.of(pair, false)
            && let Some(unrooted) = distance.of(pair, true)
        {
            writeln!(text, "{} distance", distance.title())?;
            writeln!(text, "  rooted    {}", distance.display(rooted))?;
            writeln!(text, "  unrooted  {}", distance.display(unrooted))?;
        }
    }
    Ok(())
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

fn write_distance_range(text: &mut String, pairs: &[PairResult], measure: Measure) -> fmt::Result {
    let mut distances: Vec<f64> = pairs.iter().filter_map(|pair| measure.of(pair)).collect();
    distances.sort_unstable_by(f64::total_cmp);
    writeln!(text)?;
    if let Some(last) = distances.len().checked_sub(1) {
        let title = measure.distance.title();
        let [least, median, most] =
            [0, distances.len() / 2, last].map(|index| measure.distance.display(distances[index]));
        writeln!(
            text,
            "{title} distances run from {least} to {most}, with median {median}."
        )?;
    }
    writeln!(
        text,
        "--matrix OUT.tsv writes the distances of all {} pairs.",
        Count(pairs.len() as u64)
    )
}

fn write_matrix(
    text: &mut String,
    snapshot: &Snapshot,
    pairs: &[PairResult],
    measure: Measure,
) -> fmt::Result {
    let matrix = DistanceMatrix::new(snapshot.panels.len(), pairs, measure);
    let cell_text = |cell: &Option<f64>| match *cell {
        Some(value) => measure.distance.display(value),
        None => NO_DISTANCE.into(),
    };
    let row_texts = |row: &Vec<Option<f64>>| row.iter().map(cell_text).collect();
    let rows: Vec<Vec<String>> = matrix.rows.iter().map(row_texts).collect();
    let tree_numbers: Vec<String> = snapshot
        .panels
        .iter()
        .map(|panel| panel.number.to_string())
        .collect();
    let cells = rows.iter().flatten().chain(&tree_numbers);
    let column_width = cells.map(String::len).max().unwrap_or(0) + COLUMN_GAP;

    let title = measure.distance.title();
    let kind = if measure.unrooted {
        "unrooted"
    } else {
        "rooted"
    };
    writeln!(
        text,
        "\n{title} distances, {kind}, over each pair's shared leaves"
    )?;
    write_matrix_row(text, "", &tree_numbers, column_width)?;
    for (tree_number, row) in tree_numbers.iter().zip(&rows) {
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

fn write_rogues(text: &mut String, first_tree: &Tree, rogues: &Rogues) -> fmt::Result {
    let leaf_count = Count(rogues.leaves.len() as u64);
    let jumping_count = rogues.leaves.partition_point(|rogue| rogue.score > 0.0);
    if jumping_count == 0 {
        return writeln!(
            text,
            "\nNone of the {leaf_count} leaves that all trees have jumps about."
        );
    }
    writeln!(
        text,
        "\nLeaves that jump about most, of the {leaf_count} in all trees (mean jump, in edges)"
    )?;
    for rogue in &rogues.leaves[..jumping_count.min(MAX_ROGUES)] {
        let name = plain(first_tree.name(rogue.leaf));
        writeln!(text, "  {:<9} {name}", rounded(rogue.score))?;
    }
    Ok(())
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
