//! The Newick writer.

use std::{io::Write, path::Path};

use anyhow::Result;

use crate::{
    base::{Phase, Progress, output},
    store::{Damaged, NodeId, Tree},
};

/// Writes clades to `target`: standard output for `-`, compressed where the name ends in `.gz` or `.zst`.
pub fn write_file(clades: &[(&Tree, NodeId)], target: &Path, progress: &Progress) -> Result<()> {
    progress.begin(Phase::Writing, clades.iter().map(|(tree, top)| u64::from(tree.summary().nodes - top.0)).sum());
    let all = |out: &mut dyn Write| {
        clades.iter().try_for_each(|&(tree, top)| write(tree, top, out, progress).map_err(|e| tree.explain(e)))
    };
    output::write(target, |out| {
        match output::extension(target).as_str() {
            "gz" => {
                let mut packed = flate2::write::GzEncoder::new(out, flate2::Compression::default());
                all(&mut packed)?;
                packed.finish()?;
            }
            "zst" => {
                let mut packed = zstd::Encoder::new(out, 0)?;
                all(&mut packed)?;
                packed.finish()?;
            }
            _ => all(out)?,
        }
        Ok(())
    })
}

/// Writes the subtree of `top` as one line.
pub fn write(tree: &Tree, top: NodeId, out: &mut dyn Write, progress: &Progress) -> Result<()> {
    let mut text = String::from(if top == NodeId::ROOT { tree.preamble() } else { "" });
    let mut open: Vec<(NodeId, u32)> = Vec::new();
    let mut reported = top.0;
    for id in (top.0..tree.node(top)?.end).map(NodeId) {
        let end = tree.node(id)?.end;
        if let Some(&(parent, parent_end)) = open.last() {
            if end > parent_end {
                return Err(Damaged.into());
            }
            if id.0 > parent.0 + 1 {
                text.push(',');
            }
        }
        if end > id.0 + 1 {
            text.push('(');
            open.push((id, end));
            continue;
        }
        describe(tree, id, &mut text);
        while let Some((closed, _)) = open.pop_if(|node| node.1 == end) {
            text.push(')');
            describe(tree, closed, &mut text);
        }
        if text.len() > 1 << 18 {
            out.write_all(text.as_bytes())?;
            text.clear();
            progress.advance(u64::from(id.0 - std::mem::replace(&mut reported, id.0)));
        }
    }
    text.push_str(";\n");
    Ok(out.write_all(text.as_bytes())?)
}

fn describe(tree: &Tree, id: NodeId, text: &mut String) {
    let (label, note) = (tree.raw_label(id), tree.note(id));
    if label.bytes().any(|byte| byte <= b' ' || b"()[]':;,\"".contains(&byte)) {
        text.extend(["'", &label.replace('\'', "''"), "'"]);
    } else {
        text.push_str(label);
    }
    // BEAST and FigTree look for their comments before the length; NHX and RAxML after it.
    let note_first = note.starts_with("[&") && !note.starts_with("[&&");
    text.push_str(if note_first { note } else { "" });
    if let Some(length) = tree.length(id) {
        let mut buffer = zmij::Buffer::new();
        let digits = buffer.format_finite(length);
        text.extend([":", digits.strip_suffix(".0").unwrap_or(digits)]);
    }
    text.push_str(if note_first { "" } else { note });
}
