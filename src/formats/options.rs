//! What the user may say about a file, to overrule its reader's guesses.

use serde::{Deserialize, Serialize};

use super::ColumnChoices;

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

/// The readings that a file's content cannot always tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum ReadAs {
    Newick,
    Table,
}
