//! The command language. `docs/commands.md` is its manual, and a test holds the two together.

mod of_layout;
mod parts;

use std::{cell::RefCell, path::PathBuf, str::FromStr};

use anyhow::{Result, anyhow};
use clap::{CommandFactory, FromArgMatches, Parser};

pub use self::{of_layout::OfLayout, parts::*};
use crate::{
    analysis::{reshape::Order, sets::Majority},
    base::{
        Color, Size,
        text::{number_within, shortened},
    },
    formats,
    view::{Accordion, Layout, Sample, TreeList, TreeNumber},
};

#[derive(Clone, Debug, PartialEq, Parser)]
#[command(
    name = "",
    no_binary_name = true,
    disable_help_subcommand = true,
    disable_help_flag = true
)]
pub enum Command {
    Mark {
        name: String,
        #[arg(long)]
        color: Option<Color>,
        #[arg(long)]
        group: Option<String>,
    },
    Unmark {
        #[arg(required_unless_present = "all", conflicts_with = "all")]
        name: Option<String>,
        #[arg(long)]
        all: bool,
    },
    Search(Search),
    Group {
        name: String,
        #[command(subcommand)]
        change: GroupChange,
    },
    Next {
        group: Option<String>,
    },
    Previous {
        group: Option<String>,
    },
    Select {
        name: Option<String>,
        #[arg(long, requires = "name")]
        reveal: bool,
    },
    Go {
        direction: Direction,
    },
    Stretch {
        name: String,
        #[arg(value_parser = number_within(0.0..=1.0), allow_negative_numbers = true)]
        share: f64,
    },
    Focus {
        name: String,
    },
    Grow {
        #[arg(conflicts_with_all = ["group", "share"])]
        name: Option<String>,
        #[arg(long)]
        group: Option<String>,
        #[arg(long, value_parser = number_within(0.0..=0.99))]
        share: Option<f64>,
    },
    Shrink {
        name: String,
    },
    Zoom {
        #[arg(value_parser = number_within(1e-9..=1e9), allow_negative_numbers = true)]
        factor: f64,
        #[arg(long, default_value_t = 0.5, value_parser = number_within(0.0..=1.0))]
        at: f64,
        #[arg(long)]
        sideways: bool,
    },
    Accordion {
        tree: TreeNumber,
        #[arg(long, value_parser = knots)]
        x: Option<Accordion>,
        #[arg(long, value_parser = knots)]
        y: Option<Accordion>,
        #[arg(long, value_parser = knots)]
        columns: Option<Accordion>,
    },
    Reroot {
        #[arg(required_unless_present_any = ["midpoint", "original"], conflicts_with_all = ["midpoint", "original"])]
        name: Option<String>,
        #[arg(long, conflicts_with = "original")]
        midpoint: bool,
        #[arg(long)]
        original: bool,
    },
    Ladderize,
    Sort {
        #[arg(default_value = "name")]
        order: Order,
    },
    #[command(subcommand)]
    Set(Setting),
    Layout {
        layout: Layout,
    },
    #[command(subcommand)]
    Compare(CompareSetting),
    Match(Matching),
    Synonyms {
        path: Option<PathBuf>,
    },
    #[command(flatten)]
    OfLayout(OfLayout),
    Orbit(Orbit),
    Planes {
        order: PlaneOrder,
    },
    Sample(Sample),
    Step {
        #[arg(default_value_t = 1, allow_negative_numbers = true)]
        by: i32,
    },
    Consensus {
        #[command(flatten)]
        majority: Majority,
        #[arg(long, conflicts_with_all = ["threshold", "unrooted"])]
        off: bool,
    },
    Untangle {
        #[arg(long)]
        fixed: Option<TreeNumber>,
        #[arg(long)]
        reroot: bool,
    },
    Metadata {
        path: Option<PathBuf>,
    },
    Color {
        column: Option<String>,
    },
    Strip {
        column: String,
        #[arg(long)]
        remove: bool,
    },
    Open {
        #[arg(required = true)]
        paths: Vec<PathBuf>,
        #[arg(long)]
        add: bool,
        #[arg(long)]
        columns: Option<formats::ColumnChoices>,
    },
    Trees {
        list: TreeList,
    },
    Save {
        path: PathBuf,
    },
    Export(Export),
    Picture {
        path: PathBuf,
        #[arg(long)]
        size: Option<Size>,
        #[arg(long, value_parser = crate::base::text::number_within(0.5..=16.0))]
        scale: Option<f64>,
    },
    Names {
        name: String,
    },
    Reset,
    Undo,
    Redo,
}

fn knots(text: &str) -> Result<Accordion, &'static str> {
    let knot = |pair: &str| {
        pair.split_once(':')
            .and_then(|(a, b)| Some([a.parse().ok()?, b.parse().ok()?]))
    };
    let inner: Option<Vec<_>> = text
        .split(',')
        .filter(|pair| !pair.is_empty())
        .map(knot)
        .collect();
    let inner = inner.ok_or("expected DATA:SCREEN pairs, such as 0.4:0.1,0.5:0.9")?;
    [vec![[0.0; 2]], inner, vec![[1.0; 2]]].concat().try_into()
}

impl FromStr for Command {
    type Err = anyhow::Error;

    fn from_str(line: &str) -> Result<Command> {
        Command::from_words(words(line)?)
    }
}

/// Words are split and quoted as in a shell, except that `#` starts no comment: colours begin with it.
pub fn words(line: &str) -> Result<Vec<String>> {
    let words = shell_words::split(&line.replace('#', "\0"))
        .map_err(|_| anyhow!("a quote is never closed"))?;
    Ok(words.iter().map(|word| word.replace('\0', "#")).collect())
}

impl Command {
    /// Whether it moves the accordion of some trees in a way that others can follow.
    pub fn steers(&self) -> bool {
        use Command::*;
        matches!(
            self,
            Next { .. }
                | Previous { .. }
                | Select { .. }
                | Go { .. }
                | Stretch { .. }
                | Grow { name: Some(_), .. }
                | Shrink { .. }
                | Focus { .. }
                | Accordion { .. }
        )
    }

    /// The files that it reads or writes. Every command is listed, so that a new one cannot be overlooked.
    pub fn paths(&mut self) -> &mut [PathBuf] {
        use Command::*;
        match self {
            Open { paths, .. } => paths,
            Save { path } | Export(self::Export { path, .. }) | Picture { path, .. } => {
                std::slice::from_mut(path)
            }
            Metadata { path }
            | Synonyms { path }
            | Match(Matching { map: path, .. })
            | Search(self::Search { file: path, .. }) => path.as_mut_slice(),
            Mark { .. }
            | Unmark { .. }
            | Group { .. }
            | Next { .. }
            | Previous { .. }
            | Select { .. } => &mut [],
            Go { .. }
            | Stretch { .. }
            | Focus { .. }
            | Grow { .. }
            | Shrink { .. }
            | Zoom { .. }
            | Accordion { .. } => &mut [],
            Reroot { .. }
            | Ladderize
            | Sort { .. }
            | Set(_)
            | Layout { .. }
            | Compare(_)
            | Untangle { .. } => &mut [],
            OfLayout(_) | Orbit(_) | Planes { .. } | Sample(_) | Step { .. } | Consensus { .. } => {
                &mut []
            }

            Color { .. } | Strip { .. } | Trees { .. } | Names { .. } | Reset | Undo | Redo => {
                &mut []
            }
        }
    }

    pub fn from_words(words: impl IntoIterator<Item = String>) -> Result<Command> {
        let mut words: Vec<String> = words.into_iter().collect();
        // A group may have any name, so `--` may stand before it. But the parser takes no subcommand after that.
        if let [group, dashes, _, ..] = &words[..]
            && (group.as_str(), dashes.as_str()) == ("group", "--")
        {
            let real_name = words.remove(2);
            words[1] = "NAME".into();
            let mut command = Command::parse_words(words)?;
            if let Command::Group { name, .. } = &mut command {
                *name = real_name;
            }
            return Ok(command);
        }
        Command::parse_words(words)
    }

    fn parse_words(words: Vec<String>) -> Result<Command> {
        // Building the parser costs far more than using it.
        thread_local!(static PARSER: RefCell<clap::Command> = RefCell::new(Command::command()));
        let matches = PARSER.with_borrow_mut(|parser| parser.try_get_matches_from_mut(words));
        matches
            .and_then(|matches| Command::from_arg_matches(&matches))
            .map_err(|error| {
                if error.kind() == clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
                {
                    return anyhow!(
                        "the command is incomplete; docs/commands.md lists the commands"
                    );
                }
                let text = error.to_string().replace("subcommand", "command");
                let text = text
                    .split("For more information")
                    .next()
                    .unwrap_or("")
                    .trim_start_matches("error: ");
                let parts: Vec<String> = text
                    .trim()
                    .split("\n\n")
                    .map(|part| part.split_whitespace().collect::<Vec<_>>().join(" "))
                    .collect();
                let quote = if error.kind() == clap::error::ErrorKind::UnknownArgument {
                    "; a name with spaces needs quotes"
                } else {
                    ""
                };
                anyhow!(
                    "{}{quote}",
                    shortened(
                        &parts
                            .join("; ")
                            .replace("; Usage: <COMMAND>", "")
                            .replace("Usage:", "usage:"),
                        400
                    )
                )
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hash_is_no_comment() {
        let expected = Command::Mark {
            name: "Homo sapiens".into(),
            color: Some(Color::hex(0xff00ff)),
            group: None,
        };
        assert_eq!(
            "mark 'Homo sapiens' --color #ff00ff"
                .parse::<Command>()
                .unwrap(),
            expected
        );
    }

    #[test]
    fn mistakes_are_explained() {
        let error = |line: &str| line.parse::<Command>().unwrap_err().to_string();
        assert!(error("stretch a 2").contains("from 0 to 1"));
        assert!(error("strech a 1").contains("'stretch'"));
        assert!(error("focus Homo sapiens").contains("needs quotes"));
    }

    #[test]
    fn the_manual_has_every_command_and_option() {
        let manual = include_str!("../../../docs/commands.md");
        for command in Command::command().get_subcommands() {
            let start = format!("| `{}", command.get_name());
            let rows: String = manual
                .lines()
                .filter(|line| line.starts_with(&start))
                .collect();
            let options = command
                .get_arguments()
                .filter_map(|option| option.get_long());
            for word in options
                .chain(command.get_subcommands().map(|inner| inner.get_name()))
                .chain([&*start])
            {
                assert!(rows.contains(word), "{start}: {word}");
            }
        }
    }
}
