//! The options and subcommands of the longer commands.

use std::path::PathBuf;

use clap::{Subcommand, ValueEnum, builder::BoolishValueParser};

use crate::{
    analysis::{cells::Interval, compare::MatchBy},
    base::{Color, text::number_within},
    formats::save::Format,
    view::state::{Camera, Display, Theme, TreeNumber},
};

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
pub struct Search {
    #[arg(default_value = "", allow_hyphen_values = true)]
    pub text: String,
    #[arg(long, conflicts_with = "list")]
    pub regex: bool,
    #[arg(long)]
    pub list: bool,
    #[arg(long, conflicts_with_all = ["text", "regex"])]
    pub file: Option<PathBuf>,
    #[arg(long)]
    pub column: Option<String>,
    #[arg(long)]
    pub group: Option<String>,
    #[arg(long)]
    pub color: Option<Color>,
}

#[derive(Clone, Debug, PartialEq, Subcommand)]
pub enum GroupChange {
    Color { color: Color },
    Rename { name: String },
    Show,
    Hide,
    Raise,
    Lower,
    Delete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Direction {
    Parent,
    Child,
    Up,
    Down,
}

/// What of the view is written.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
pub struct Export {
    pub path: PathBuf,
    #[arg(long)]
    pub clade: Option<String>,
    #[arg(long)]
    pub format: Option<Format>,
    #[arg(long, conflicts_with = "clade")]
    pub rows: Option<Interval>,
    #[arg(long)]
    pub columns: Option<Interval>,
}

impl Export {
    /// Whether it asks for some rows or columns of an alignment.
    pub fn is_of_a_block(&self) -> bool {
        self.rows.is_some() || self.columns.is_some()
    }
}

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
pub struct Matching {
    #[arg(default_value = "name")]
    pub by: MatchBy,
    #[arg(long)]
    pub map: Option<PathBuf>,
    #[arg(long)]
    pub column: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Subcommand)]
pub enum CompareSetting {
    On,
    Off,
    Reference {
        tree: TreeNumber,
    },
    AllPairs,
    Threshold {
        #[arg(value_parser = number_within(0.0..=1.0))]
        score: f64,
    },
    Differences(Switch),
    Unshared(Switch),
    Scores(Switch),
    Unrooted(Switch),
    CountUnshared(Switch),
    Link(Switch),
}

#[derive(Clone, Copy, Debug, PartialEq, clap::Args)]
pub struct Switch {
    #[arg(action = clap::ArgAction::Set, value_name = "on|off", value_parser = BoolishValueParser::new())]
    pub on: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Subcommand)]
pub enum Setting {
    Theme {
        theme: Theme,
    },
    Lengths(Switch),
    Support(Switch),
    Abbreviate(Switch),
    Pattern(Switch),
    LabelDensity {
        #[arg(value_parser = number_within(Display::LABEL_DENSITY))]
        value: f64,
    },
    LabelSize {
        #[arg(value_parser = number_within(Display::LABEL_SIZE))]
        value: f64,
    },
    LineWidth {
        #[arg(value_parser = number_within(Display::LINE_WIDTH))]
        value: f64,
    },
}

/// A named place for the camera.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Vantage {
    Oblique,
    Top,
    Front,
}

/// Moves the camera to a vantage, or from where it is. An angle that is given wins over either.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::Args)]
pub struct Orbit {
    pub vantage: Option<Vantage>,
    #[arg(long, value_parser = number_within(Camera::YAW), allow_negative_numbers = true)]
    pub yaw: Option<f64>,
    #[arg(long, value_parser = number_within(Camera::PITCH), allow_negative_numbers = true)]
    pub pitch: Option<f64>,
}

/// The order of the trees of a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum PlaneOrder {
    File,
    Distance,
}
