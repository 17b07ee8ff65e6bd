//! Writing trees as text: the choice of writer and of compression, and what all writers share.

mod caveat;
mod format;
mod text;
mod walk;

use std::{io::Write, path::Path};

use anyhow::{Result, bail};
pub use caveat::caveat;
pub use format::Format;
pub use text::{TextOutput, push_number};
pub use walk::{Step, walk};

use super::{newick, nexus, node_table, phyloxml};
use crate::{
    base::{
        Phase, Progress,
        output::{self, extension},
    },
    store::{NodeId, Tree, attributes, note},
};

/// A tree, and the top of the part of it that is written.
#[derive(Clone, Copy)]
pub struct Clade<'a> {
    pub tree: &'a Tree,
    pub top: NodeId,
}

impl<'a> Clade<'a> {
    pub fn whole(tree: &'a Tree) -> Self {
        Clade {
            tree,
            top: NodeId::ROOT,
        }
    }
}

/// Writes the clades to `target`, which is standard output for `-`. The file is compressed if its
/// name ends in `.gz`, `.zst` or `.bz2`.
pub fn write_file(
    clades: &[Clade],
    target: &Path,
    format: Format,
    progress: &Progress,
) -> Result<()> {
    // This is exact for whole trees, and too high for most other clades.
    let most_nodes = clades
        .iter()
        .map(|Clade { tree, top }| u64::from(tree.summary().nodes - top.0))
        .sum();
    progress.begin(Phase::Writing, most_nodes);
    write_compressed(target, |out| write(clades, format, out, progress))
}

/// Creates `target` with what `write_content` writes, compressed as the extension says.
pub fn write_compressed(
    target: &Path,
    write_content: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    output::write_file_or_stdout(target, |out| {
        match extension(target).as_str() {
            "gz" => {
                let mut encoder = flate2::write::GzEncoder::new(out, Default::default());
                write_content(&mut encoder)?;
                encoder.finish()?;
            }
            "zst" => {
                const DEFAULT_LEVEL: i32 = 0;
                let mut encoder = zstd::Encoder::new(out, DEFAULT_LEVEL)?;
                write_content(&mut encoder)?;
                encoder.finish()?;
            }
            "bz2" => {
                let mut encoder = bzip2::write::BzEncoder::new(out, Default::default());
                write_content(&mut encoder)?;
                encoder.finish()?;
            }
            _ => write_content(out)?,
        }
        Ok(())
    })
}

/// Writes the clades to `out`, and advances `progress` by their nodes.
pub fn write(
    clades: &[Clade],
    format: Format,
    out: &mut dyn Write,
    progress: &Progress,
) -> Result<()> {
    let mut text = TextOutput::new(out, progress);
    match format {
        Format::Newick => newick::write(clades, &mut text)?,
        Format::Nexus => nexus::write(clades, &mut text)?,
        Format::Phyloxml => phyloxml::write(clades, &mut text)?,
        Format::Tsv => node_table::write(clades, '\t', &mut text)?,
        Format::Csv => node_table::write(clades, ',', &mut text)?,
        Format::Fasta => bail!("FASTA holds sequences, and no alignment is shown"),
    }
    text.finish()
}

/// The comments to write before a clade. Those before a tree, such as `[&R]`, are about all of it,
/// so a smaller clade has none.
pub fn preamble<'a>(Clade { tree, top }: Clade<'a>) -> &'a str {
    if top == NodeId::ROOT {
        tree.preamble()
    } else {
        ""
    }
}

/// A clade's preamble, taken apart for a format that has a place of its own for a tree's name.
pub struct Heading<'a> {
    pub name: Option<String>,
    pub other_comments: &'a str,
}

impl<'a> Heading<'a> {
    /// The name is taken out only if the first comment holds it and nothing else. That is where a
    /// reader puts it back.
    pub fn of(clade: Clade<'a>) -> Self {
        let tree = clade.tree;
        let comments = preamble(clade);
        match note::comments(comments).next() {
            Some(first) if first.starts_with("[&name=") && attributes(first).count() == 1 => {
                Heading {
                    name: tree.title().map(String::from),
                    other_comments: &comments[first.len()..],
                }
            }
            _ => Heading {
                name: None,
                other_comments: comments,
            },
        }
    }
}
