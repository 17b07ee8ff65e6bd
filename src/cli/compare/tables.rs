//! The tables that `treewall compare` writes.

use std::{fmt::Write as _, io::Write};

use anyhow::Result;

use crate::{
    analysis::compare::{Comparison, Pair, change},
    base::Phase,
    cli::Console,
    store::{NodeId, Tree},
    view::{Snapshot, layouts::taxa},
};

pub fn best_nodes(pair: &Pair, out: &mut dyn Write, console: &Console) -> Result<()> {
    console.progress.begin(Phase::Writing, 0);
    let mut text =
        String::from("tree\tnode\tname\tleaves\tshared_leaves\tbest\tbest_name\tscore\n");
    // A root that rerooting has added is in no file.
    let number =
        |tree: &Tree, id: NodeId| tree.origin(id).map_or(String::new(), |id| id.0.to_string());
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
                Some((best, 1.0)) => writeln!(
                    text,
                    "{}\t{}\t1",
                    number(other, best),
                    cell(other.name(best))
                )?,
                Some((best, score)) => writeln!(
                    text,
                    "{}\t{}\t{score}",
                    number(other, best),
                    cell(other.name(best))
                )?,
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

pub fn cell(name: &str) -> String {
    crate::formats::table::cell(name, '\t')
}

/// A row for each taxon that changed, from each tree to the next.
pub fn changes(now: &Snapshot, comparison: &Comparison, out: &mut dyn Write) -> Result<()> {
    let mut out = std::io::BufWriter::new(out);
    let columns = |side: &str| {
        ["id", "name", "rank", "parent"]
            .map(|column| format!("{column}_{side}"))
            .join("\t")
    };
    writeln!(out, "a\tb\tchange\t{}\t{}", columns("a"), columns("b"))?;
    for (at, pair) in now.panels.windows(2).enumerate() {
        for (nodes, bits) in comparison.linked(at, at + 1).pairing.rows() {
            let words = change::WORDS
                .iter()
                .filter(|word| bits & word.0 != 0)
                .map(|word| word.1);
            let alone = [taxa::ADDED, taxa::REMOVED]
                .into_iter()
                .zip(nodes)
                .filter(|pair| pair.1.is_none())
                .map(|pair| pair.0);
            write!(
                out,
                "{}\t{}\t{}",
                pair[0].number,
                pair[1].number,
                Vec::from_iter(alone.chain(words)).join(",")
            )?;
            for (tree, node) in pair.iter().map(|shown| &shown.tree).zip(nodes) {
                let parent = |id| tree.parent(id).map_or("", |parent| tree.name(parent));
                let cells = node.map_or([""; 4], |id| {
                    [tree.taxon_id(id), tree.name(id), tree.rank(id), parent(id)]
                });
                cells
                    .iter()
                    .try_for_each(|text| write!(out, "\t{}", cell(text)))?;
            }
            writeln!(out)?;
        }
    }
    Ok(out.flush()?)
}
