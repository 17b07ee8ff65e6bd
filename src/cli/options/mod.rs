//! The groups of options that several subcommands share, and the error for a mistaken call.

mod region;
mod remote;
mod view;

use std::time::Duration;

pub use self::{
    region::RegionOptions,
    remote::RemoteOptions,
    view::{Purpose, ViewOptions},
};
use crate::{base::text::number_within, formats::ColumnChoices};

/// A mistake in the call itself, which clap cannot see. It has an exit status of its own.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UsageError(pub String);

// How a taxonomy that comes as a table is read.
#[derive(clap::Args)]
pub struct TableOptions {
    /// A taxonomy's columns, if not by their usual names: id=TaxID,parent=Up or ranks=Reich+Stamm
    #[arg(long, value_name = "ROLE=COLUMN,...")]
    columns: Option<ColumnChoices>,
}

impl TableOptions {
    /// The columns that were named, or else the usual ones.
    pub fn columns(&self) -> ColumnChoices {
        self.columns.clone().unwrap_or_default()
    }
}

/// Parses an option's value in milliseconds, with or without the suffix `ms`.
pub fn parse_milliseconds(text: &str) -> Result<Duration, String> {
    let parse_number = number_within(0.1..=60_000.0);
    let milliseconds = parse_number(text.trim_end_matches("ms"))?;
    Ok(Duration::from_secs_f64(milliseconds / 1e3))
}
