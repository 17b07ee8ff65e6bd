//! The grammar of the command language. `docs/commands.md` is its manual, and a test holds the two
//! together.
//!
//! Clap derives the parser from [`Command`], so the names of its variants and fields are words that
//! users type or read in errors. The parser's help is switched off, and the doc comments here reach
//! no user.

mod arguments;
mod of_layout;
mod parse;

use std::path::PathBuf;

use clap::Parser;

use self::parse::parse_knots;
pub use self::{arguments::*, of_layout::OfLayout, parse::split_words};
use crate::{
    analysis::{metadata::ColumnType, reshape::Order, sets::Majority},
    base::{Color, Size, text::number_within},
    formats::ReadOptions,
    view::{Accordion, Layout, Sample, TreeList, TreeNumber},
};

/// One parsed command. A field called `name` names a node in any of the manual's ways, unless it
/// says otherwise.
#[derive(Clone, Debug, PartialEq, Parser)]
#[command(
    name = "",
    no_binary_name = true,
    disable_help_subcommand = true,
    disable_help_flag = true
)]
pub enum Command {
    /// Marks a clade.
    Mark {
        name: String,
        #[arg(long)]
        color: Option<Color>,
        /// With none, the clade joins the group of that colour, or starts one named after itself.
        #[arg(long)]
        group: Option<String>,
    },
    /// Takes away the marked clades that hold a node or lie in it, or every group.
    Unmark {
        #[arg(required_unless_present = "all", conflicts_with = "all")]
        name: Option<String>,
        #[arg(long)]
        all: bool,
    },
    /// Marks the nodes that match.
    Search(Search),
    /// Changes a group of marks.
    Group {
        /// The group's name.
        name: String,
        #[command(subcommand)]
        change: GroupChange,
    },
    /// Selects and reveals the next node of a group, or of the search's hits.
    Next { group: Option<String> },
    /// Selects and reveals the previous node of a group, or of the search's hits.
    Previous { group: Option<String> },
    /// Selects a node, or none.
    Select {
        name: Option<String>,
        /// Makes room for the node if it is squeezed.
        #[arg(long, requires = "name")]
        reveal: bool,
    },
    /// Moves the selection.
    Go { direction: Direction },
    /// Gives a clade a share of the height.
    Stretch {
        name: String,
        #[arg(value_parser = number_within(0.0..=1.0), allow_negative_numbers = true)]
        share: f64,
    },
    /// Stretches both axes so that a clade reads well. In a layout that folds, goes into the taxon.
    Focus { name: String },
    /// Gives more room to a clade, or with no name to all the nodes of a group at once.
    Grow {
        #[arg(conflicts_with_all = ["group", "share"])]
        name: Option<String>,
        #[arg(long)]
        group: Option<String>,
        #[arg(long, value_parser = number_within(0.0..=0.99))]
        share: Option<f64>,
    },
    /// Gives less room to a clade, or to all the leaves of a group at once.
    Shrink {
        #[arg(conflicts_with_all = ["group", "share"], required_unless_present = "group")]
        name: Option<String>,
        #[arg(long)]
        group: Option<String>,
        #[arg(long, value_parser = number_within(0.0..=0.99))]
        share: Option<f64>,
    },
    /// Does what the wheel does.
    Zoom {
        #[arg(value_parser = number_within(1e-9..=1e9), allow_negative_numbers = true)]
        factor: f64,
        /// Where the pointer would be, as a share of the height or the width.
        #[arg(long, default_value_t = 0.5, value_parser = number_within(0.0..=1.0))]
        at: f64,
        #[arg(long)]
        sideways: bool,
    },
    /// Sets the axes of one tree outright. Those that are not given stay.
    Accordion {
        tree: TreeNumber,
        #[arg(long, value_parser = parse_knots)]
        x: Option<Accordion>,
        #[arg(long, value_parser = parse_knots)]
        y: Option<Accordion>,
        #[arg(long, value_parser = parse_knots)]
        columns: Option<Accordion>,
    },
    /// Roots on the edge above a node, halfway along the longest path, or as in the file.
    Reroot {
        #[arg(
            required_unless_present_any = ["midpoint", "original"],
            conflicts_with_all = ["midpoint", "original"]
        )]
        name: Option<String>,
        #[arg(long, conflicts_with = "original")]
        midpoint: bool,
        #[arg(long)]
        original: bool,
    },
    /// Says whether a label or an attribute stays with its node or its edge under a new root.
    Attach { field: String, to: SubjectChoice },
    /// Goes to an entry of the list of changes, and opens up both of its ends.
    Change { which: WhichChange },
    /// Puts each node's smaller children first.
    Ladderize,
    /// Orders each node's children.
    Sort {
        #[arg(default_value = "name")]
        order: Order,
    },
    /// Changes how the trees look.
    #[command(subcommand)]
    Set(Setting),
    /// Switches to another layout.
    Layout { layout: Layout },
    /// Changes how the trees are compared.
    #[command(subcommand)]
    Compare(CompareSetting),
    /// Chooses what the nodes of different trees are matched by.
    Match(Matching),
    /// Takes more synonyms from a table, or drops it.
    Synonyms { path: Option<PathBuf> },
    // Each layout's own commands stand here, as if they were variants.
    #[command(flatten)]
    OfLayout(OfLayout),
    /// Turns a stack or a barrel.
    Orbit(Orbit),
    /// Orders the trees of a set.
    Planes { order: PlaneOrder },
    /// Leaves out the first trees of each file, and thins the rest.
    Sample(Sample),
    /// Shows a later or an earlier tree of the sample in the last panel.
    Step {
        #[arg(default_value_t = 1, allow_negative_numbers = true)]
        by: i32,
    },
    /// Shows the consensus of the chosen trees, or else of the sample.
    Consensus {
        #[command(flatten)]
        majority: Majority,
        #[arg(long, conflicts_with_all = ["threshold", "unrooted", "ignore_weights"])]
        off: bool,
    },
    /// Reorders children to lessen the crossings between neighbouring trees.
    Untangle {
        /// A tree that stays as it is.
        #[arg(long)]
        fixed: Option<TreeNumber>,
        /// First roots the others like the fixed tree, or like the first.
        #[arg(long)]
        reroot: bool,
    },
    /// Joins a table on the leaves' names, or drops it.
    Metadata(Joining),
    /// Colours the branches by a column, or stops.
    Color {
        column: Option<String>,
        #[arg(long = "as", value_name = "TYPE", requires = "column")]
        column_type: Option<ColumnType>,
    },
    /// Shows a column beside the leaves.
    Strip {
        column: String,
        #[arg(long)]
        remove: bool,
        #[arg(long = "as", value_name = "TYPE", conflicts_with = "remove")]
        column_type: Option<ColumnType>,
    },
    /// Opens trees or a saved view.
    Open {
        #[arg(required = true)]
        paths: Vec<PathBuf>,
        /// Keeps what is open.
        #[arg(long)]
        add: bool,
        #[command(flatten)]
        options: ReadOptions,
    },
    /// Chooses the trees to show.
    Trees { list: TreeList },
    /// Saves the view.
    Save { path: PathBuf },
    /// Writes the shown trees, a clade, or a block of an alignment.
    Export(Export),
    /// Writes a picture, as large as the view unless told.
    Picture {
        path: PathBuf,
        #[arg(long)]
        size: Option<Size>,
        #[arg(long, value_parser = number_within(0.5..=16.0))]
        scale: Option<f64>,
    },
    /// Lists the leaves of a clade.
    Names { name: String },
    /// Shows every tree evenly. Marks and colours stay.
    Reset,
    /// Takes back the last change.
    Undo,
    /// Makes an undone change again.
    Redo,
}

impl Command {
    /// Whether it moves the accordion of some trees in a way that others can follow.
    pub fn can_be_followed(&self) -> bool {
        matches!(
            self,
            Self::Next { .. }
                | Self::Previous { .. }
                | Self::Select { .. }
                | Self::Go { .. }
                | Self::Stretch { .. }
                | Self::Grow { name: Some(_), .. }
                | Self::Shrink { name: Some(_), .. }
                | Self::Focus { .. }
                | Self::Accordion { .. }
        )
    }

    /// The files that it reads or writes. Every command is listed, so that a new one cannot be
    /// overlooked.
    pub fn paths(&mut self) -> &mut [PathBuf] {
        match self {
            Self::Open { paths, .. } => paths,

            Self::Save { path }
            | Self::Export(Export { path, .. })
            | Self::Picture { path, .. } => std::slice::from_mut(path),

            Self::Metadata(Joining { path, .. })
            | Self::Synonyms { path }
            | Self::Match(Matching { map: path, .. })
            | Self::Search(Search { file: path, .. }) => path.as_mut_slice(),

            Self::Mark { .. }
            | Self::Unmark { .. }
            | Self::Group { .. }
            | Self::Next { .. }
            | Self::Previous { .. }
            | Self::Select { .. }
            | Self::Go { .. }
            | Self::Stretch { .. }
            | Self::Focus { .. }
            | Self::Grow { .. }
            | Self::Shrink { .. }
            | Self::Zoom { .. }
            | Self::Accordion { .. }
            | Self::Reroot { .. }
            | Self::Attach { .. }
            | Self::Change { .. }
            | Self::Ladderize
            | Self::Sort { .. }
            | Self::Set(_)
            | Self::Layout { .. }
            | Self::Compare(_)
            | Self::Untangle { .. }
            | Self::OfLayout(_)
            | Self::Orbit(_)
            | Self::Planes { .. }
            | Self::Sample(_)
            | Self::Step { .. }
            | Self::Consensus { .. }
            | Self::Color { .. }
            | Self::Strip { .. }
            | Self::Trees { .. }
            | Self::Names { .. }
            | Self::Reset
            | Self::Undo
            | Self::Redo => &mut [],
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    const MANUAL: &str = concat!(
        include_str!("../../../docs/commands.md"),
        include_str!("../../../docs/metadata.md")
    );

    #[test]
    fn the_manual_has_every_command_and_option() {
        for command in Command::command().get_subcommands() {
            let row_start = format!("| `{}", command.get_name());
            let rows: String = MANUAL
                .lines()
                .filter(|line| line.starts_with(&row_start))
                .collect();
            assert!(!rows.is_empty(), "{row_start}");

            let options = command.get_arguments().filter_map(clap::Arg::get_long);
            let subcommands = command.get_subcommands().map(clap::Command::get_name);
            for word in options.chain(subcommands) {
                assert!(rows.contains(word), "{row_start}: {word}");
            }
        }
    }
}
