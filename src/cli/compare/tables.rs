//! The tab-separated tables that `treewall compare` writes.

use std::{
    fmt::Write as _,
    io::{BufWriter, Write},
};

use anyhow::Result;

use super::matrix::{DistanceMatrix, NO_DISTANCE};
use crate::{
    analysis::{
        compare::{ChangedTaxon, Comparison, DirectedPair, Side, TreePair, change},
        sets::Rogues,
    },
    base::{Phase, Progress},
    formats::{save::push_number, table},
    store::{NodeId, Tree},
    view::{Snapshot, comparing::taxa},
};

/// Rows of best nodes are gathered until they come to this much, and then written together.
const WRITE_BATCH_BYTES: usize = 1 << 18;
/// The columns that describe a taxon in one tree.
const TAXON_COLUMNS: [&str; 4] = ["id", "name", "rank", "parent"];

/// Writes `--table`: a row for each node of both trees, with its best corresponding node.
pub fn write_best_nodes(pair: &TreePair, out: &mut dyn Write, progress: &Progress) -> Result<()> {
    progress.begin(Phase::Writing, 0);
    let mut batch =
        String::from("tree\tnode\tname\tleaves\tshared_leaves\tbest\tbest_name\tscore\n");
    for side in Side::BOTH {
        let directed = pair.directed(side);
        for node in directed.tree().ids() {
            write_best_node_row(&mut batch, side.index() + 1, directed, node)?;
            if batch.len() > WRITE_BATCH_BYTES {
                out.write_all(batch.as_bytes())?;
                batch.clear();
            }
        }
    }
    Ok(out.write_all(batch.as_bytes())?)
}

fn write_best_node_row(
    batch: &mut String,
    tree_number: usize,
    directed: DirectedPair,
    node: NodeId,
) -> Result<()> {
    let tree = directed.tree();
    let leaves = tree
        .node(node)
        .map_err(|damage| tree.explain(damage))?
        .leaf_count();
    write!(
        batch,
        "{tree_number}\t{}\t{}\t{leaves}\t{}\t",
        number_in_file(tree, node),
        tsv_cell(tree.name(node)),
        directed.shared_leaves(node)
    )?;

    let Some(best) = directed.best_match(node, false) else {
        batch.push_str("\t\t0\n");
        return Ok(());
    };
    let other_tree = directed.reversed().tree();
    let best_number = number_in_file(other_tree, best.node);
    let best_name = tsv_cell(other_tree.name(best.node));
    if best.score == 1.0 {
        // Most nodes match exactly, and this spares formatting a float for them.
        writeln!(batch, "{best_number}\t{best_name}\t1")?;
    } else {
        writeln!(batch, "{best_number}\t{best_name}\t{}", best.score)?;
    }
    Ok(())
}

/// It is empty for a root that rerooting has added, which is in no file.
pub fn number_in_file(tree: &Tree, node: NodeId) -> String {
    match tree.origin(node) {
        Some(original) => original.0.to_string(),
        None => String::new(),
    }
}

/// Writes `--changes`: a row for each taxon that changed, from each tree to the next.
pub fn write_changes(
    snapshot: &Snapshot,
    comparison: &Comparison,
    out: &mut dyn Write,
) -> Result<()> {
    let mut out = BufWriter::new(out);
    write!(out, "a\tb\tchange")?;
    for side in ["a", "b"] {
        for column in TAXON_COLUMNS {
            write!(out, "\t{column}_{side}")?;
        }
    }
    writeln!(out)?;

    for (old_index, [old, new]) in snapshot.panels.array_windows().enumerate() {
        let pairing = comparison
            .directed_pairing(old_index, old_index + 1)
            .pairing;
        for taxon in pairing.changed_taxa() {
            let change = describe_change(taxon);
            write!(out, "{}\t{}\t{change}", old.number, new.number)?;
            write_taxon_cells(&mut out, &old.tree, taxon.old_node)?;
            write_taxon_cells(&mut out, &new.tree, taxon.new_node)?;
            writeln!(out)?;
        }
    }
    Ok(out.flush()?)
}

/// Such as "added" or "moved,renamed".
fn describe_change(taxon: ChangedTaxon) -> String {
    let mut words = Vec::new();
    if taxon.old_node.is_none() {
        words.push(taxa::ADDED);
    }
    if taxon.new_node.is_none() {
        words.push(taxa::REMOVED);
    }
    for word in change::WORDS {
        if taxon.bits & word.bit != 0 {
            words.push(word.text);
        }
    }
    words.join(",")
}

/// Writes the [`TAXON_COLUMNS`], which are empty if the tree does not have the taxon.
fn write_taxon_cells(out: &mut impl Write, tree: &Tree, node: Option<NodeId>) -> Result<()> {
    let cells = match node {
        Some(node) => [
            tree.taxon_id(node),
            tree.name(node),
            tree.rank(node),
            tree.parent(node).map_or("", |parent| tree.name(parent)),
        ],
        None => [""; TAXON_COLUMNS.len()],
    };
    for cell in cells {
        write!(out, "\t{}", tsv_cell(cell))?;
    }
    Ok(())
}

/// Writes `--matrix`, with the trees' titles as the headings of its rows and columns.
pub fn write_matrix(
    snapshot: &Snapshot,
    matrix: &DistanceMatrix,
    out: &mut dyn Write,
) -> Result<()> {
    let titles: Vec<String> = snapshot
        .panels
        .iter()
        .map(|panel| tsv_cell(&panel.title))
        .collect();
    let mut text = format!("tree\t{}\n", titles.join("\t"));
    for (title, row) in titles.iter().zip(&matrix.rows) {
        text.push_str(title);
        for &cell in row {
            text.push('\t');
            match cell {
                Some(distance) => push_number(distance, &mut text),
                None => text.push_str(NO_DISTANCE),
            }
        }
        text.push('\n');
    }
    Ok(out.write_all(text.as_bytes())?)
}

/// Writes `--rogues`: a row for each leaf that all trees have, by its node in the first.
pub fn write_rogues(first_tree: &Tree, rogues: &Rogues, out: &mut dyn Write) -> Result<()> {
    let mut out = BufWriter::new(out);
    writeln!(out, "node\tname\tscore")?;
    for rogue in &rogues.leaves {
        let number = number_in_file(first_tree, rogue.leaf);
        let name = tsv_cell(first_tree.name(rogue.leaf));
        writeln!(out, "{number}\t{name}\t{}", rogue.score as f32)?;
    }
    Ok(out.flush()?)
}

pub fn tsv_cell(text: &str) -> String {
    table::text_cell(text, '\t')
}
