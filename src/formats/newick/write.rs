//! The Newick writer.

use anyhow::Result;

use crate::{
    formats::save::{Step, Text, push_number, walk},
    store::{NodeId, Tree},
};

/// Writes the subtree of `top` as one line. A label with one of the bytes in `special` is quoted too.
pub fn write(tree: &Tree, top: NodeId, special: &[u8], out: &mut Text) -> Result<()> {
    walk(tree, top, out, |text, step| match step {
        Step::Enter {
            id, first, leaf, ..
        } => {
            text.push_str(if first { "" } else { "," });
            if leaf {
                describe(tree, id, special, text)
            } else {
                text.push('(')
            }
        }
        Step::Leave { id, .. } => {
            text.push(')');
            describe(tree, id, special, text);
        }
    })?;
    out.text.push_str(";\n");
    Ok(())
}

#[inline]
pub fn push_word(word: &str, special: &[u8], text: &mut String) {
    let needs_quotes =
        |byte| byte <= b' ' || b"()[]':;,\"".contains(&byte) || special.contains(&byte);
    if word.bytes().any(needs_quotes) || word.starts_with('#') {
        text.extend(["'", &word.replace('\'', "''"), "'"]);
    } else {
        text.push_str(word);
    }
}

fn describe(tree: &Tree, id: NodeId, special: &[u8], text: &mut String) {
    let (label, note) = (tree.raw_label(id), tree.note(id));
    // Other programs read a support value only without quotes.
    push_word(
        label,
        if special.is_empty() || !tree.name(id).is_empty() {
            special
        } else {
            b""
        },
        text,
    );
    tree.push_taxon_comment(id, text);
    // BEAST and FigTree look for their comments before the length; NHX and RAxML after it.
    let note_first = note.starts_with("[&") && !note.starts_with("[&&");
    text.push_str(if note_first { note } else { "" });
    if let Some(length) = tree.length(id) {
        text.push(':');
        push_number(length, text);
    }
    text.push_str(if note_first { "" } else { note });
}
