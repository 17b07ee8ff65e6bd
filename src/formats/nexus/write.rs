//! The NEXUS writer. It writes a block of taxa and a block of trees. The trees have their names in
//! full, with no translate table.

use std::{collections::HashSet, fmt::Write};

use anyhow::Result;
use foldhash::fast::RandomState;

use super::default_tree_name;
use crate::{
    formats::{
        newick::{self, push_word},
        save::{Clade, Heading, TextOutput},
    },
    store::NodeId,
};

/// What NEXUS takes for punctuation besides Newick's.
const PUNCTUATION: &[u8] = b"/*`+-<>";

/// Writes a whole file, with a tree for each clade.
pub fn write(clades: &[Clade], out: &mut TextOutput) -> Result<()> {
    let taxa = distinct_leaf_names(clades)?;
    out.text.push_str("#NEXUS\n\n");
    write_taxa_block(&taxa, out)?;
    out.text.push('\n');
    write_trees_block(clades, out)
}

/// The names are in the order in which they first occur.
fn distinct_leaf_names<'a>(clades: &[Clade<'a>]) -> Result<Vec<&'a str>> {
    let mut seen = HashSet::<_, RandomState>::default();
    let mut names = Vec::new();
    for &Clade { tree, top } in clades {
        let end = tree.node(top).map_err(|error| tree.explain(error))?.end;
        let nodes = (top.0..end).map(NodeId);
        for leaf in nodes.filter(|&node| tree.is_leaf(node)) {
            let name = tree.name(leaf);
            if !name.is_empty() && seen.insert(name) {
                names.push(name);
            }
        }
    }
    Ok(names)
}

fn write_taxa_block(taxa: &[&str], out: &mut TextOutput) -> Result<()> {
    out.text.push_str("begin taxa;\n");
    writeln!(out.text, "\tdimensions ntax={};", taxa.len())?;
    out.text.push_str("\ttaxlabels\n");
    for name in taxa {
        out.text.push_str("\t\t");
        push_word(name, PUNCTUATION, &mut out.text);
        out.text.push('\n');
        out.end_node()?;
    }
    out.text.push_str("\t;\nend;\n");
    Ok(())
}

fn write_trees_block(clades: &[Clade], out: &mut TextOutput) -> Result<()> {
    out.text.push_str("begin trees;\n");
    for (number, &clade) in (1..).zip(clades) {
        let heading = Heading::of(clade);
        let name = heading.name.unwrap_or_else(|| default_tree_name(number));
        out.text.push_str("\ttree ");
        push_word(&name, PUNCTUATION, &mut out.text);
        out.text.push_str(" = ");
        out.text.push_str(heading.other_comments);
        newick::write_clade(clade, PUNCTUATION, out)?;
    }
    out.text.push_str("end;\n");
    Ok(())
}
