//! The formats that can be written, and how a file's name chooses one.

use std::path::Path;

use anyhow::{Result, bail};

use crate::base::output::{PICTURE_EXTENSIONS, extension};

/// A text format that treewall writes.
// The doc comments on the variants are help text.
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
    /// The format that the extension asks for. Newick has too many extensions to list, so it is the
    /// format for any that is not known to mean something else.
    pub fn from_extension(target: &Path) -> Result<Format> {
        let name = target.display();
        match extension_before_compression(target).as_str() {
            "nex" | "nexus" | "nxs" => Ok(Format::Nexus),
            "xml" | "phyloxml" => Ok(Format::Phyloxml),
            "tsv" | "tab" => Ok(Format::Tsv),
            "csv" => Ok(Format::Csv),
            "fasta" | "fa" | "fas" | "fna" | "faa" | "afa" => Ok(Format::Fasta),
            "twt" => bail!(
                "cannot write {name}: this writes text; `treewall import` makes a .twt of that"
            ),
            read_only @ ("json" | "nexml" | "jplace" | "xlsx" | "zip" | "xz" | "sto" | "aln") => {
                bail!(
                    "cannot write {name}: .{read_only} is only read; \
                     write .nwk, .nex, .xml, .tsv, .csv or .fasta, or those as .gz"
                )
            }
            picture if PICTURE_EXTENSIONS.contains(&picture) => bail!(
                "cannot write {name}: this writes trees; `render` and `picture` write pictures"
            ),
            _ => Ok(Format::Newick),
        }
    }
}

/// Gives `nex` for both `a.nex` and `a.nex.gz`.
fn extension_before_compression(path: &Path) -> String {
    let last = extension(path);
    match last.as_str() {
        "gz" | "zst" | "bz2" => extension(&path.with_extension("")),
        _ => last,
    }
}
