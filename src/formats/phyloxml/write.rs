//! The PhyloXML writer. It puts each clade on a line, with its elements in the order that the
//! schema demands.
//!
//! Writing to a `String` cannot fail, so the results of `write!` are ignored.

use std::fmt::Write;

use anyhow::Result;

use super::property;
use crate::{
    formats::save::{Clade, Heading, Step, TextOutput, push_number, walk},
    store::{
        AliasKind, NodeId, Tree,
        note::{Attribute, escaped, split_note},
        support::{is_number, support_key_rank},
    },
};

/// The schema allows only ranks from its own list. These are on it, and any other is written as a
/// property.
const STANDARD_RANKS: [&str; 9] = [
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
const MAX_INDENTED_DEPTH: usize = 24;

/// Writes a whole file, with a phylogeny for each clade.
pub fn write(clades: &[Clade], out: &mut TextOutput) -> Result<()> {
    out.text.push_str(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <phyloxml xmlns=\"http://www.phyloxml.org\">\n",
    );
    for &clade in clades {
        write_phylogeny(clade, out)?;
    }
    out.text.push_str("</phyloxml>\n");
    Ok(())
}

fn write_phylogeny(clade: Clade, out: &mut TextOutput) -> Result<()> {
    let Clade { tree, top } = clade;
    let heading = Heading::of(clade);
    let is_rooted = top != NodeId::ROOT || !tree.is_called_unrooted();
    let _ = write!(out.text, "<phylogeny rooted=\"{is_rooted}\">");
    push_element("name", &heading.name.unwrap_or_default(), &mut out.text);
    push_element("description", heading.other_comments, &mut out.text);
    walk(tree, top, out, |text, step| match step {
        Step::Enter {
            id, depth, is_leaf, ..
        } => {
            start_line(depth, text);
            text.push_str("<clade>");
            push_node(tree, id, text);
            if is_leaf {
                text.push_str("</clade>");
            }
        }
        Step::Leave { depth, .. } => {
            start_line(depth, text);
            text.push_str("</clade>");
        }
    })?;
    out.text.push_str("\n</phylogeny>\n");
    Ok(())
}

fn start_line(depth: usize, text: &mut String) {
    text.push('\n');
    text.extend(std::iter::repeat_n(' ', 1 + depth.min(MAX_INDENTED_DEPTH)));
}

/// Appends all that a clade holds besides its children.
fn push_node(tree: &Tree, node: NodeId, text: &mut String) {
    let label = tree.label(node);
    let note = split_note(tree.note(node));
    push_element("name", label.name, text);
    if let Some(length) = tree.length(node) {
        text.push_str("<branch_length>");
        push_number(length, text);
        text.push_str("</branch_length>");
    }

    let has_plain_supports = label.support.split('/').all(is_number);
    if has_plain_supports {
        for support in label.support.split('/') {
            push_confidence("unknown", support, text);
        }
    } else if !label.support.is_empty() {
        let values = tree.support(node).unwrap_or("").split('/');
        for value in values.filter(|value| is_number(value)) {
            push_confidence(property::REPEATED_SUPPORT, value, text);
        }
    }
    let (confidences, properties): (Vec<_>, Vec<_>) = note
        .attributes
        .iter()
        .partition(|attribute| is_confidence(attribute));
    for Attribute { key, value } in confidences {
        push_confidence(key, value, text);
    }

    push_taxon(tree, node, text);
    if !has_plain_supports && !label.support.is_empty() {
        push_property(property::SUPPORT, label.support, text);
    }
    for Attribute { key, value } in properties {
        push_property(&property::encode_key(key), value, text);
    }
    if !note.other_comments.is_empty() {
        push_property(property::COMMENT, &note.other_comments, text);
    }
}

/// A confidence holds one number, so a support such as `81.5/97` stays a property.
fn is_confidence(Attribute { key, value }: &Attribute) -> bool {
    let is_plain_key = key
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b" _-".contains(&byte));
    support_key_rank(key).is_some() && key != "label" && is_plain_key && is_number(value)
}

fn push_confidence(kind: &str, value: &str, text: &mut String) {
    let _ = write!(text, "<confidence type=\"{kind}\">{value}</confidence>");
}

/// Appends the element `taxonomy`, and properties for the fields that it cannot hold.
fn push_taxon(tree: &Tree, node: NodeId, text: &mut String) {
    let rank = tree.rank(node);
    let is_standard_rank = STANDARD_RANKS.contains(&rank);
    let mut taxonomy = String::new();
    push_element("id", tree.taxon_id(node), &mut taxonomy);
    for synonym in tree.aliases(node, AliasKind::Synonyms) {
        push_element("synonym", &synonym, &mut taxonomy);
    }
    if is_standard_rank {
        push_element("rank", rank, &mut taxonomy);
    }
    if !taxonomy.is_empty() {
        let _ = write!(text, "<taxonomy>{taxonomy}</taxonomy>");
    }
    for (field, value) in tree.taxon_attributes(node) {
        if field == "former_ids" || (field == "rank" && !is_standard_rank) {
            let name = format!("{}{field}", property::TAXON_FIELD_PREFIX);
            push_property(&name, value, text);
        }
    }
}

fn push_property(name: &str, value: &str, text: &mut String) {
    let is_number = value.parse::<f64>().is_ok_and(f64::is_finite);
    let datatype = if is_number { "double" } else { "string" };
    let _ = write!(
        text,
        "<property ref=\"{}{name}\" datatype=\"xsd:{datatype}\" applies_to=\"clade\">{}</property>",
        property::NAMESPACE,
        escape_content(value)
    );
}

/// Appends nothing for an empty value.
fn push_element(tag: &str, value: &str, text: &mut String) {
    if !value.is_empty() {
        let _ = write!(text, "<{tag}>{}</{tag}>", escape_content(value));
    }
}

/// XML cannot hold control characters, and readers trim white space. So those are first escaped as
/// in a comment, and the result is then escaped for XML.
fn escape_content(value: &str) -> String {
    quick_xml::escape::partial_escape(escaped(value, "")).into()
}
