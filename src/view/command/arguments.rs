//! The options and subcommands of the longer commands.

use std::path::PathBuf;

use clap::{Subcommand, ValueEnum, builder::BoolishValueParser};

use crate::{
    analysis::{cells::Interval, compare::MatchBy, metadata::Header},
    base::{Color, text::number_within},
    formats::save::Format,
    view::state::{Camera, Display, Theme, TreeNumber},
    view::state::{ChangeKind, Comparing},
};

/// The arguments of `search`.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
pub struct Search {
    /// An empty text ends the search.
    #[arg(default_value = "", allow_hyphen_values = true)]
    pub text: String,
    #[arg(long, conflicts_with = "list")]
    pub regex: bool,
    /// The text is a list of whole names.
    #[arg(long)]
    pub list: bool,
    /// A file with a list of whole names.
    #[arg(long, conflicts_with_all = ["text", "regex"])]
    pub file: Option<PathBuf>,
    /// The column that is searched in place of the names.
    #[arg(long)]
    pub column: Option<String>,
    /// The group that gathers the hits. With none, they replace those of the last search.
    #[arg(long)]
    pub group: Option<String>,
    #[arg(long)]
    pub color: Option<Color>,
}

/// What `group` does to a group of marks.
#[derive(Clone, Debug, PartialEq, Subcommand)]
pub enum GroupChange {
    Color {
        color: Color,
    },
    Rename {
        name: String,
    },
    Show,
    Hide,
    /// Where groups meet, the higher one shows.
    Raise,
    Lower,
    Delete,
}

/// Where `go` moves the selection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Direction {
    Parent,
    Child,
    Up,
    Down,
}

/// The arguments of `export`: which part of the view is written, and where.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
pub struct Export {
    pub path: PathBuf,
    /// With none, the shown trees are written whole.
    #[arg(long)]
    pub clade: Option<String>,
    #[arg(long)]
    pub format: Option<Format>,
    /// Some rows of an alignment.
    #[arg(long, conflicts_with = "clade")]
    pub rows: Option<Interval>,
    /// Some columns of an alignment.
    #[arg(long)]
    pub columns: Option<Interval>,
}

impl Export {
    /// Whether it asks for some rows or columns of an alignment.
    pub fn is_of_a_block(&self) -> bool {
        self.rows.is_some() || self.columns.is_some()
    }
}

/// The arguments of `metadata`. Options without a path apply to the table that is joined.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
pub struct Joining {
    pub path: Option<PathBuf>,
    /// The column of the leaves' names. An empty one is guessed again.
    #[arg(long)]
    pub key: Option<String>,
    #[arg(long)]
    pub header: Option<Header>,
}

impl Joining {
    /// Joins a table, with all else guessed.
    pub fn of(path: PathBuf) -> Joining {
        Joining {
            path: Some(path),
            ..Joining::default()
        }
    }
}

/// The arguments of `match`.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
pub struct Matching {
    #[arg(default_value = "name")]
    pub by: MatchBy,
    /// A mapping table to match through.
    #[arg(long)]
    pub map: Option<PathBuf>,
    /// A column of the metadata to match on.
    #[arg(long)]
    pub column: Option<String>,
}

/// What `compare` changes.
#[derive(Clone, Debug, PartialEq, Subcommand)]
pub enum CompareSetting {
    On,
    Off,
    /// Takes the differences from one tree.
    Reference {
        tree: TreeNumber,
    },
    /// Takes the differences between every two trees.
    AllPairs,
    /// Counts only the nodes that score below it as differences.
    Threshold {
        #[arg(value_parser = number_within(0.0..=1.0))]
        score: f64,
    },
    /// Fades the differences for which neither tree has this support, in percent.
    Support {
        #[arg(value_parser = number_within(Comparing::SUPPORT))]
        percent: f64,
    },
    /// Draws so many of the largest moves.
    Moves {
        #[arg(value_parser = clap::value_parser!(u8).range(..=Comparing::MOST_MOVES as i64))]
        count: u8,
    },
    /// Lists the leaves that jump about most among the shown trees.
    Rogues(Switch),
    /// Chooses what the list of changes holds.
    List {
        kind: ChangeKind,
    },
    /// Lists and draws only the changes that have all these words.
    Filter {
        words: Vec<String>,
    },
    /// Shows the group of the nodes that differ.
    Differences(Switch),
    /// Shows the group of the leaves that another tree lacks.
    Unshared(Switch),
    /// Colours the differences by score.
    Scores(Switch),
    /// Compares splits in place of clades.
    Unrooted(Switch),
    /// Counts unshared leaves in a score's union.
    CountUnshared(Switch),
    /// Weighs each leaf in a score by its share of the branch length.
    ByLength(Switch),
    /// Makes the other trees follow the one that is moved.
    Link(Switch),
}

/// The last word of a command that ends in `on` or `off`.
#[derive(Clone, Copy, Debug, PartialEq, clap::Args)]
pub struct Switch {
    #[arg(action = clap::ArgAction::Set, value_name = "on|off", value_parser = BoolishValueParser::new())]
    pub on: bool,
}

/// What `set` changes.
#[derive(Clone, Copy, Debug, PartialEq, Subcommand)]
pub enum Setting {
    Theme {
        theme: Theme,
    },
    /// Places nodes by their branch lengths, and not by level.
    Lengths(Switch),
    /// Shows support values where there is room.
    Support(Switch),
    /// Writes `H. sapiens`.
    Abbreviate(Switch),
    Spaces(Switch),
    /// Makes a wall show its test pattern.
    Pattern(Switch),
    LabelDensity {
        #[arg(value_parser = number_within(Display::LABEL_DENSITY))]
        value: f64,
    },
    /// In pixels at scale 1.
    LabelSize {
        #[arg(value_parser = number_within(Display::LABEL_SIZE))]
        value: f64,
    },
    /// In pixels at scale 1.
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

/// The arguments of `orbit`. An angle that is not given is that of the vantage, or else stays as it
/// is.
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

/// What `attach` makes of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum SubjectChoice {
    Node,
    Edge,
    /// As it is known or guessed
    Auto,
}

/// The entry of the list of changes that `change` goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhichChange {
    Next,
    Previous,
    /// From 1.
    Number(usize),
}

impl std::str::FromStr for WhichChange {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "next" => Ok(WhichChange::Next),
            "previous" => Ok(WhichChange::Previous),
            _ => text
                .parse()
                .map(WhichChange::Number)
                .or(Err("expected next, previous or a number")),
        }
    }
}
