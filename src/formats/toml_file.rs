//! Reads TOML files. The text is kept, so that a mistake that is noticed after parsing can still be
//! reported with its line.

use std::{fmt::Display, path::Path};

use anyhow::{Result, anyhow};
use serde::Deserialize;

use super::source::{self, Accents};
use crate::base::Progress;

/// The text of a TOML file, such as a wall file or a saved view.
pub struct TomlFile {
    /// What messages call the file.
    pub name: String,
    pub text: String,
}

impl TomlFile {
    /// Reads the file, which may be compressed or in another encoding, and does not parse it yet.
    pub fn read(path: &Path, progress: &Progress) -> Result<TomlFile> {
        let reading = source::ReadContext::new(progress);
        Ok(TomlFile {
            name: source::display_name(path),
            text: source::read_text(path, &reading, Accents::AsWritten)?,
        })
    }

    pub fn parse<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        toml::from_str(&self.text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            self.error_at_offset(offset, error.message().trim())
        })
    }

    /// The number, from 1, of the line that holds the byte at `offset`.
    pub fn line_at_offset(&self, offset: usize) -> usize {
        let before = self.text.bytes().take(offset);
        before.filter(|&byte| byte == b'\n').count() + 1
    }

    /// Makes an error that names the file, and the line that holds the byte at `offset`.
    pub fn error_at_offset(&self, offset: usize, cause: impl Display) -> anyhow::Error {
        anyhow!("{}:{}: {cause}", self.name, self.line_at_offset(offset))
    }
}
