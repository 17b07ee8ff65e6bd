//! The NEXUS writer. Trees have their names in full, with no translate table.

use std::{collections::HashSet, fmt::Write};

use anyhow::Result;

use crate::{
    formats::{
        newick::{self, push_word},
        save::{Clade, Text, titled},
    },
    store::NodeId,
};

/// What NEXUS takes for punctuation besides Newick's.
const PUNCTUATION: &[u8] = b"{}/\\=*`+-<>";

/// For a tree that has none.
pub fn usual_name(number: usize) -> String {
    format!("tree_{number}")
}

pub fn write(clades: &[Clade], out: &mut Text) -> Result<()> {
    let (mut seen, mut taxa) = (
        HashSet::<_, foldhash::fast::RandomState>::default(),
        Vec::new(),
    );
    for &(tree, top) in clades {
        let leaves = (top.0..tree.node(top).map_err(|e| tree.explain(e))?.end)
            .map(NodeId)
            .filter(|&id| tree.is_leaf(id));
        taxa.extend(
            leaves
                .map(|id| tree.name(id))
                .filter(|&name| !name.is_empty() && seen.insert(name)),
        );
    }
    write!(
        out.text,
        "#NEXUS\n\nbegin taxa;\n\tdimensions ntax={};\n\ttaxlabels\n",
        taxa.len()
    )?;
    for name in taxa {
        out.text.push_str("\t\t");
        push_word(name, PUNCTUATION, &mut out.text);
        out.text.push('\n');
        out.pass()?;
    }
    out.text.push_str("\t;\nend;\n\nbegin trees;\n");
    for (number, &clade) in (1..).zip(clades) {
        let (name, comments) = titled(clade);
        out.text.push_str("\ttree ");
        push_word(
            &name.unwrap_or_else(|| usual_name(number)),
            PUNCTUATION,
            &mut out.text,
        );
        out.text.extend([" = ", &comments]);
        newick::write(clade.0, clade.1, PUNCTUATION, out)?;
    }
    out.text.push_str("end;\n");
    Ok(())
}
