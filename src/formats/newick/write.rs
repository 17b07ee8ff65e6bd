//! The Newick writer. It quotes a label only where it must, and puts comments where the programs
//! that wrote them look for them.

use anyhow::Result;

use crate::{
    formats::save::{Clade, Step, TextOutput, preamble, push_number, walk},
    store::{NodeId, Tree},
};

/// A word with one of these needs quotes, as does one with a space or a control character. The last
/// four are plain characters in Newick, but DendroPy and others split it as they split NEXUS.
const PUNCTUATION: &[u8] = b"()[]':;,\"={}\\";

/// Writes each clade on a line of its own.
pub fn write(clades: &[Clade], out: &mut TextOutput) -> Result<()> {
    for &clade in clades {
        out.text.push_str(preamble(clade));
        write_clade(clade, b"", out)?;
    }
    Ok(())
}

/// Writes a clade as one line, without its preamble. A name with a byte of `extra_punctuation` is
/// quoted too.
pub fn write_clade(
    Clade { tree, top }: Clade,
    extra_punctuation: &[u8],
    out: &mut TextOutput,
) -> Result<()> {
    walk(tree, top, out, |text, step| match step {
        Step::Enter {
            id,
            is_first_child,
            is_leaf,
            ..
        } => {
            if !is_first_child {
                text.push(',');
            }
            if is_leaf {
                push_node(tree, id, extra_punctuation, text);
            } else {
                text.push('(');
            }
        }
        Step::Leave { id, .. } => {
            text.push(')');
            push_node(tree, id, extra_punctuation, text);
        }
    })?;
    out.text.push_str(";\n");
    Ok(())
}

/// Appends a word, in single quotes if it needs them or has a byte of `extra_punctuation`.
#[inline]
pub fn push_word(word: &str, extra_punctuation: &[u8], text: &mut String) {
    let needs_quotes =
        |byte| byte <= b' ' || PUNCTUATION.contains(&byte) || extra_punctuation.contains(&byte);
    // A word that starts with `#` could be read as a remark.
    if word.bytes().any(needs_quotes) || word.starts_with('#') {
        text.push('\'');
        text.push_str(&word.replace('\'', "''"));
        text.push('\'');
    } else {
        text.push_str(word);
    }
}

/// Appends a node's label, comments and length.
fn push_node(tree: &Tree, node: NodeId, extra_punctuation: &[u8], text: &mut String) {
    let label = tree.raw_label(node);
    // A label without a name is a support value, such as `81.5/97`, which other programs read only
    // without quotes.
    if extra_punctuation.is_empty() || tree.name(node).is_empty() {
        push_word(label, b"", text);
    } else {
        push_word(label, extra_punctuation, text);
    }
    tree.push_taxon_comment(node, text);
    // BEAST and FigTree look for their comments before the length; NHX and RAxML after it.
    let note = tree.note(node);
    let note_comes_first = note.starts_with("[&") && !note.starts_with("[&&");
    if note_comes_first {
        text.push_str(note);
    }
    if let Some(length) = tree.length(node) {
        text.push(':');
        push_number(length, text);
    }
    if !note_comes_first {
        text.push_str(note);
    }
}
