//! What the user may say about a file, to overrule its reader's guesses.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::{ColumnChoices, Dataset};

/// How a file is to be read. It is stored in saved views, and is part of a cached file's key.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::Args)]
#[command(about = None, long_about = None)]
pub struct ReadOptions {
    /// A taxonomy's columns, if not by their usual names: id=TaxID,parent=Up or ranks=Reich+Stamm
    #[arg(long, value_name = "ROLE=COLUMN,...")]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub columns: Option<ColumnChoices>,
    /// What the file holds, where its content could be taken for something else
    #[arg(long, value_name = "KIND")]
    #[serde(default, rename = "read-as", skip_serializing_if = "Option::is_none")]
    pub read_as: Option<ReadAs>,
}

impl ReadOptions {
    /// A warning if `--read-as` is about none of the files that were opened with it.
    pub fn unused_warning<'a>(
        &self,
        datasets: impl IntoIterator<Item = &'a Dataset>,
    ) -> Option<String> {
        let read_as = self.read_as?;
        if datasets.into_iter().any(|dataset| read_as.fits(dataset)) {
            return None;
        }
        let value = read_as.to_possible_value()?;
        let name = value.get_name();
        Some(format!("--read-as {name} fits no file, and has no effect"))
    }
}

/// The readings that a file's content cannot always tell apart. Each leaves alone the files that it
/// cannot be about, since one option is given for all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum ReadAs {
    /// Trees in which square brackets are always comments
    Newick,
    /// A taxonomy, though it looks like rows of trees or like PHYLIP
    Table,
    /// Plain FASTA, though it looks like A3M or PIR
    Fasta,
    /// FASTA in which small letters are insertions
    A3m,
    /// An alignment of DNA or RNA
    Nucleotide,
    /// An alignment of amino acids
    Protein,
}

impl ReadAs {
    /// Whether the file was read as this says.
    fn fits(self, dataset: &Dataset) -> bool {
        let format = dataset.format.as_str();
        let cells = dataset.twt.alignment.as_ref().and_then(|tree| tree.cells());
        let kind = cells.map(|cells| cells.kind.name());
        match self {
            ReadAs::Newick => matches!(format, "newick" | "nexus" | "jplace"),
            ReadAs::Table => {
                let tree_formats = ["newick", "nexus", "jplace", "auspice", "phyloxml", "nexml"];
                kind.is_none() && format != "twt" && !tree_formats.contains(&format)
            }
            ReadAs::Fasta => format == "fasta",
            ReadAs::A3m => format == "a3m",
            ReadAs::Nucleotide => kind == Some("nucleotide"),
            ReadAs::Protein => kind == Some("protein"),
        }
    }
}
