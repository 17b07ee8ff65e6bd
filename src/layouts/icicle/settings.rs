//! How the icicles share out their width, and the command `icicle`, which sets that.

use std::hash::{Hash, Hasher};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::{
    base::text::number_within,
    layouts::LayoutCommand,
    view::{
        control::Control,
        edit::Editor,
        state::{Settings, check_range},
    },
};

/// What a taxon's width follows.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub enum Width {
    #[default]
    Size,
    Log,
}

/// What the room of the focus is divided by: how many of a taxon's leaves are chosen, or what share
/// of them.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub enum FocusBy {
    #[default]
    Count,
    Share,
}

/// What the command `icicle` sets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct IcicleSettings {
    pub width: Width,
    /// The share of the room that goes to what is marked or selected, before the rest is divided.
    pub focus: f64,
    pub focus_by: FocusBy,
}

impl Settings for IcicleSettings {
    const KEY: &str = "icicle";

    fn check_ranges(&self) -> Result<()> {
        check_range("the icicle's focus", self.focus, 0.0..=1.0)
    }
}

impl Hash for IcicleSettings {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let IcicleSettings {
            width,
            focus,
            focus_by,
        } = self;
        (width, focus.to_bits(), focus_by).hash(state);
    }
}

impl IcicleSettings {
    pub fn controls(&self) -> Vec<Control> {
        vec![
            Control::choice_of(
                "Width by",
                "icicle width",
                self.width,
                |width| match width {
                    Width::Size => "size",
                    Width::Log => "logarithm of size",
                },
            ),
            Control::slider("Focus", "icicle focus", 0.0..=1.0, 0.02, self.focus),
            Control::choice_of(
                "Focus by",
                "icicle focus-by",
                self.focus_by,
                |by| match by {
                    FocusBy::Count => "count selected",
                    FocusBy::Share => "share selected",
                },
            ),
        ]
    }
}

/// The one command of this layout.
#[derive(clap::Subcommand)]
pub enum Command {
    #[command(subcommand)]
    Icicle(Change),
}

/// What follows the word `icicle`.
#[derive(clap::Subcommand)]
pub enum Change {
    Width {
        width: Width,
    },
    Focus {
        #[arg(value_parser = number_within(0.0..=1.0))]
        share: f64,
    },
    FocusBy {
        by: FocusBy,
    },
}

impl LayoutCommand for Command {
    fn run(self, editor: &mut Editor) -> Result<()> {
        let Command::Icicle(change) = self;
        let settings: &mut IcicleSettings = editor.view.layout_settings.get_mut();
        match change {
            Change::Width { width } => settings.width = width,
            Change::Focus { share } => settings.focus = share,
            Change::FocusBy { by } => settings.focus_by = by,
        }
        editor.view.reset_axes();
        editor.has_rearranged = true;
        Ok(())
    }
}
