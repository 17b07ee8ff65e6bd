//! The PhyloXML writer.

use std::fmt::Write;

use anyhow::Result;

use super::{COMMENT, OWN, reference};
use crate::{
    formats::save::{Clade, Step, Text, push_number, titled, walk},
    store::{
        Aliases, NodeId, Tree,
        note::{escaped, is_support_pair, sorted_out},
    },
};

/// The schema lists the ranks that it allows. Any but these is written as a property.
const RANKS: [&str; 9] = [
    "domain",
    "kingdom",
    "phylum",
    "class",
    "order",
    "family",
    "genus",
    "species",
    "subspecies",
];
/// Deeper clades are not indented further, so that the file's size stays linear.
const INDENTS: usize = 24;

pub fn write(clades: &[Clade], out: &mut Text) -> Result<()> {
    out.text.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<phyloxml xmlns=\"http://www.phyloxml.org\">\n");
    for &clade @ (tree, top) in clades {
        let (name, comments) = titled(clade);
        write!(
            out.text,
            "<phylogeny rooted=\"{}\">",
            !comments.contains("[&U]")
        )?;
        element("name", &name.unwrap_or_default(), &mut out.text);
        element("description", &comments, &mut out.text);
        walk(tree, top, out, |text, step| {
            let (Step::Enter { depth, .. } | Step::Leave { depth, .. }) = step;
            text.extend(
                std::iter::once('\n').chain(std::iter::repeat_n(' ', 1 + depth.min(INDENTS))),
            );
            if let Step::Enter { id, .. } = step {
                text.push_str("<clade>");
                describe(tree, id, text);
            }
            text.push_str(if let Step::Enter { leaf: false, .. } = step {
                ""
            } else {
                "</clade>"
            });
        })?;
        out.text.push_str("\n</phylogeny>\n");
    }
    out.text.push_str("</phyloxml>\n");
    Ok(())
}

/// XML cannot hold control characters, and readers trim white space, so those are escaped twice.
fn content(value: &str) -> String {
    quick_xml::escape::partial_escape(escaped(value, "")).into()
}

fn element(name: &str, value: &str, text: &mut String) {
    if !value.is_empty() {
        let _ = write!(text, "<{name}>{}</{name}>", content(value));
    }
}

fn describe(tree: &Tree, id: NodeId, text: &mut String) {
    let (label, (pairs, comments)) = (tree.label(id), sorted_out(tree.note(id)));
    element("name", label.name, text);
    if let Some(length) = tree.length(id) {
        text.push_str("<branch_length>");
        push_number(length, text);
        text.push_str("</branch_length>");
    }
    let (supports, pairs): (Vec<_>, Vec<_>) = pairs
        .iter()
        .map(|(key, value)| (&**key, &**value))
        .partition(|&(key, value)| is_support_pair(key, value) && !value.contains('/'));
    for (kind, value) in label
        .support
        .split('/')
        .filter(|part| !part.is_empty())
        .map(|part| ("unknown", part))
        .chain(supports)
    {
        let _ = write!(text, "<confidence type=\"{kind}\">{value}</confidence>");
    }
    let (mut taxonomy, usual_rank) = (String::new(), RANKS.contains(&tree.rank(id)));
    element("id", tree.taxon_id(id), &mut taxonomy);
    tree.aliases(id, Aliases::Synonyms)
        .for_each(|name| element("synonym", &name, &mut taxonomy));
    element(
        "rank",
        if usual_rank { tree.rank(id) } else { "" },
        &mut taxonomy,
    );
    text.extend(if taxonomy.is_empty() {
        [""; 3]
    } else {
        ["<taxonomy>", &taxonomy, "</taxonomy>"]
    });
    let taxon = tree
        .taxon(id)
        .filter(|&(key, _)| key == "former_ids" || key == "rank" && !usual_rank);
    let properties = taxon
        .map(|(key, value)| (format!("_x_{key}"), value))
        .chain(
            pairs
                .into_iter()
                .map(|(key, value)| (reference(key), value)),
        )
        .chain((!comments.is_empty()).then_some((COMMENT.into(), &*comments)));
    for (key, value) in properties {
        let kind = if value.parse::<f64>().is_ok_and(f64::is_finite) {
            "double"
        } else {
            "string"
        };
        let _ = write!(
            text,
            "<property ref=\"{OWN}{key}\" datatype=\"xsd:{kind}\" applies_to=\"clade\">{}</property>",
            content(value)
        );
    }
}
