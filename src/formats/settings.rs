//! A TOML file, whose mistakes are reported with their lines.

use std::{fmt::Display, path::Path};

use anyhow::{Result, anyhow};
use serde::Deserialize;

use super::source;
use crate::base::Progress;

pub struct Settings {
    pub name: String,
    pub text: String,
}

impl Settings {
    pub fn read(path: &Path, progress: &Progress) -> Result<Settings> {
        Ok(Settings {
            name: source::display(path),
            text: source::read_text(path, &source::Reading::new(progress), false)?,
        })
    }

    pub fn parse<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        toml::from_str(&self.text).map_err(|error| {
            self.mistake(
                error.span().map_or(0, |span| span.start),
                error.message().trim(),
            )
        })
    }

    pub fn line(&self, offset: usize) -> usize {
        self.text
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count()
            + 1
    }

    pub fn mistake(&self, offset: usize, cause: impl Display) -> anyhow::Error {
        anyhow!("{}:{}: {cause}", self.name, self.line(offset))
    }
}
