//! The groups of options that several subcommands share, and the error for a mistaken call.

mod region;
mod remote;
mod view;

use std::time::Duration;

pub use self::{
    region::RegionOptions,
    remote::RemoteOptions,
    view::{JoinOptions, Purpose, ViewOptions},
};
use crate::base::text::number_within;

/// A mistake in the call itself, which clap cannot see. It has an exit status of its own.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UsageError(pub String);

/// Parses an option's value in milliseconds, with or without the suffix `ms`.
pub fn parse_milliseconds(text: &str) -> Result<Duration, String> {
    let parse_number = number_within(0.1..=60_000.0);
    let milliseconds = parse_number(text.trim_end_matches("ms"))?;
    Ok(Duration::from_secs_f64(milliseconds / 1e3))
}
