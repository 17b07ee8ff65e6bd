//! Checks on the values of a wall file, which report a mistake with its line.

use std::{fmt::Display, ops::RangeInclusive};

use anyhow::Result;
use toml::Spanned;

use crate::formats::toml_file::TomlFile;

const MAX_TILES: usize = 1024;

/// Adds the checks to the file that the values were read from.
pub trait Checks {
    /// An error that names the line on which `value` starts.
    fn mistake_at<T>(&self, value: &Spanned<T>, cause: impl Display) -> anyhow::Error;

    /// Fails at the line of `value` unless `condition` holds.
    fn require<T>(&self, value: &Spanned<T>, condition: bool, cause: impl Display) -> Result<()> {
        if condition {
            Ok(())
        } else {
            Err(self.mistake_at(value, cause))
        }
    }

    /// Fails at the line of `value` if a wall may not have `count` tiles.
    fn require_tile_count<T>(&self, value: &Spanned<T>, count: usize) -> Result<()> {
        self.require(value, count <= MAX_TILES, "a wall has at most 1,024 tiles")
    }

    /// The value of an optional key, which must lie in `range`.
    fn number_within(
        &self,
        value: Option<&Spanned<f64>>,
        key: &str,
        range: RangeInclusive<f64>,
    ) -> Result<Option<f64>> {
        let Some(value) = value else {
            return Ok(None);
        };
        let number = *value.get_ref();
        let cause = format!("`{key}` must be from {} to {}", range.start(), range.end());
        self.require(value, range.contains(&number), cause)?;
        Ok(Some(number))
    }
}

impl Checks for TomlFile {
    fn mistake_at<T>(&self, value: &Spanned<T>, cause: impl Display) -> anyhow::Error {
        self.error_at_offset(value.span().start, cause)
    }
}
