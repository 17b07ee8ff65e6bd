//! Writing trees: the choice of format and compression, and the walk that all writers share.

use std::{io::Write, path::Path};

use anyhow::{Result, bail, ensure};

use super::{newick, nexus, node_table, phyloxml};
use crate::{
    base::{
        Phase, Progress,
        output::{self, PICTURES, extension},
    },
    store::{Damaged, NodeId, Tree},
};

/// A tree, and the top of the part of it that is written.
pub type Clade<'a> = (&'a Tree, NodeId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Newick,
    Nexus,
    Phyloxml,
    /// A row for each node, with tabs
    Tsv,
    /// The same with commas
    Csv,
    /// An alignment's sequences
    Fasta,
}

impl Format {
    /// By the extension, before any for compression. Newick has too many to list.
    pub fn of(target: &Path) -> Result<Format> {
        let (name, packed) = (
            target.display(),
            ["gz", "zst", "bz2"].contains(&&*extension(target)),
        );
        Ok(
            match &*extension(&if packed {
                target.with_extension("")
            } else {
                target.into()
            }) {
                "nex" | "nexus" | "nxs" => Format::Nexus,
                "xml" | "phyloxml" => Format::Phyloxml,
                "tsv" | "tab" => Format::Tsv,
                "csv" => Format::Csv,
                "fasta" | "fa" | "fas" | "fna" | "faa" | "afa" => Format::Fasta,
                "twt" => bail!(
                    "cannot write {name}: this writes text; `treewall import` makes a .twt of that"
                ),
                kind @ ("json" | "nexml" | "jplace" | "xlsx" | "zip" | "xz" | "sto" | "aln") => {
                    bail!(
                        "cannot write {name}: .{kind} is only read; write .nwk, .nex, .xml, .tsv, .csv or .fasta, \
                     or those as .gz"
                    )
                }
                kind => {
                    let cause = "this writes trees; `render` and `picture` write pictures";
                    ensure!(!PICTURES.contains(&kind), "cannot write {name}: {cause}");
                    Format::Newick
                }
            },
        )
    }
}

/// Text on its way out.
pub struct Text<'a> {
    pub text: String,
    out: &'a mut dyn Write,
    progress: &'a Progress,
    nodes: u64,
}

impl Text<'_> {
    /// Counts a node as written.
    #[inline]
    pub fn pass(&mut self) -> Result<()> {
        self.nodes += 1;
        if self.text.len() > 1 << 18 {
            self.out.write_all(self.text.as_bytes())?;
            self.text.clear();
            self.progress.advance(std::mem::take(&mut self.nodes));
        }
        Ok(())
    }
}

/// `target` is standard output for `-`, and is compressed where its name ends in `.gz`, `.zst` or `.bz2`.
pub fn write_file(
    clades: &[Clade],
    target: &Path,
    format: Format,
    progress: &Progress,
) -> Result<()> {
    progress.begin(
        Phase::Writing,
        clades
            .iter()
            .map(|(tree, top)| u64::from(tree.summary().nodes - top.0))
            .sum(),
    );
    packed(target, |out| write(clades, format, out, progress))
}

pub fn packed(target: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    output::write(target, |out| {
        match extension(target).as_str() {
            "gz" => {
                let mut packed = flate2::write::GzEncoder::new(out, flate2::Compression::default());
                fill(&mut packed)?;
                packed.finish()?;
            }
            "zst" => {
                let mut packed = zstd::Encoder::new(out, 0)?;
                fill(&mut packed)?;
                packed.finish()?;
            }
            "bz2" => {
                let mut packed = bzip2::write::BzEncoder::new(out, bzip2::Compression::default());
                fill(&mut packed)?;
                packed.finish()?;
            }
            _ => fill(out)?,
        }
        Ok(())
    })
}

pub fn write(
    clades: &[Clade],
    format: Format,
    out: &mut dyn Write,
    progress: &Progress,
) -> Result<()> {
    let mut text = Text {
        text: String::new(),
        out,
        progress,
        nodes: 0,
    };
    match format {
        Format::Newick => clades.iter().try_for_each(|&clade| {
            text.text.push_str(preamble(clade));
            newick::write(clade.0, clade.1, b"", &mut text)
        }),
        Format::Nexus => nexus::write(clades, &mut text),
        Format::Phyloxml => phyloxml::write(clades, &mut text),
        Format::Tsv => node_table::write(clades, '\t', &mut text),
        Format::Csv => node_table::write(clades, ',', &mut text),
        Format::Fasta => bail!("FASTA holds sequences, and no alignment is shown"),
    }?;
    Ok(text.out.write_all(text.text.as_bytes())?)
}

/// The comments before a tree are not about a part of it.
pub fn preamble<'a>((tree, top): Clade<'a>) -> &'a str {
    if top == NodeId::ROOT {
        tree.preamble()
    } else {
        ""
    }
}

/// A tree's name, and its other comments.
pub fn titled(clade: Clade) -> (Option<String>, String) {
    let is_name = |comment: &str| {
        comment.starts_with("[&name=") && crate::store::attributes(comment).count() == 1
    };
    let name = crate::store::note::comments(preamble(clade))
        .next()
        .filter(|first| is_name(first));
    (
        name.and(clade.0.title()).map(String::from),
        preamble(clade)[name.map_or(0, str::len)..].into(),
    )
}

/// The fewest digits that read back as the same number.
#[inline]
pub fn push_number(number: f64, text: &mut String) {
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format_finite(number);
    text.push_str(digits.strip_suffix(".0").unwrap_or(digits));
}

pub enum Step {
    /// `first` among its siblings.
    Enter {
        id: NodeId,
        depth: usize,
        first: bool,
        leaf: bool,
    },
    /// Only for a node with children.
    Leave { id: NodeId, depth: usize },
}

#[inline]
pub fn walk(
    tree: &Tree,
    top: NodeId,
    out: &mut Text,
    mut visit: impl FnMut(&mut String, Step),
) -> Result<()> {
    let end_of = |id| {
        tree.node(id)
            .map(|node| node.end)
            .map_err(|error| tree.explain(error))
    };
    let mut open: Vec<(NodeId, u32)> = Vec::new();
    for id in (top.0..end_of(top)?).map(NodeId) {
        let (end, parent) = (end_of(id)?, open.last());
        if parent.is_some_and(|parent| end > parent.1) {
            return Err(tree.explain(Damaged));
        }
        let (first, leaf) = (
            parent.is_none_or(|parent| id.0 == parent.0.0 + 1),
            end == id.0 + 1,
        );
        visit(
            &mut out.text,
            Step::Enter {
                id,
                depth: open.len(),
                first,
                leaf,
            },
        );
        open.extend((!leaf).then_some((id, end)));
        while let Some((id, _)) = open.pop_if(|node| leaf && node.1 == end) {
            visit(
                &mut out.text,
                Step::Leave {
                    id,
                    depth: open.len(),
                },
            );
        }
        out.pass()?;
    }
    Ok(())
}
