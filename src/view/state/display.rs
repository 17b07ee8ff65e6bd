//! The settings of how every layout looks.

use std::{
    hash::{Hash, Hasher},
    ops::RangeInclusive,
};

use serde::{Deserialize, Serialize};

/// The colours of the picture and of the interface around it.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

/// What the command `set` sets.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Display {
    pub theme: Theme,
    /// Nodes are placed by their branches' lengths, and not by their levels.
    pub lengths: bool,
    /// Support values are written beside the edges.
    pub support: bool,
    /// A genus before a species becomes its initial.
    pub abbreviate: bool,
    /// Labels have spaces in place of underscores.
    pub spaces: bool,
    pub label_density: f64,
    /// In pixels at scale 1.
    pub label_size: f64,
    /// In pixels at scale 1.
    pub line_width: f64,
    /// A wall shows its test pattern.
    #[serde(skip)]
    pub pattern: bool,
}

impl Display {
    pub const LABEL_DENSITY: RangeInclusive<f64> = 0.0..=1.0;
    pub const LABEL_SIZE: RangeInclusive<f64> = 6.0..=48.0;
    pub const LINE_WIDTH: RangeInclusive<f64> = 0.5..=8.0;
}

impl Default for Display {
    fn default() -> Self {
        Display {
            theme: Theme::Light,
            lengths: true,
            support: false,
            abbreviate: false,
            spaces: false,
            label_density: 0.5,
            label_size: 12.0,
            line_width: 1.0,
            pattern: false,
        }
    }
}

/// The value is taken apart whole, so that a new field does not compile until it is hashed too.
impl Hash for Display {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Display {
            theme,
            lengths,
            support,
            abbreviate,
            spaces,
            label_density,
            label_size,
            line_width,
            pattern,
        } = *self;
        (theme, lengths, support, abbreviate, spaces, pattern).hash(state);
        [label_density, label_size, line_width]
            .map(f64::to_bits)
            .hash(state);
    }
}
