//! From a line of text to a [`Command`], and from clap's errors to messages of one line.

use std::{cell::RefCell, str::FromStr};

use anyhow::{Result, anyhow};
use clap::{CommandFactory, FromArgMatches, error::ErrorKind};

use super::Command;
use crate::{
    base::text::shortened,
    view::state::accordion::{Accordion, Knot},
};

/// The most characters of clap's error, which quotes words of any length.
const MESSAGE_LENGTH: usize = 400;

/// Splits a line into words, quoted as in a shell, except that `#` starts no comment: colours begin
/// with it.
pub fn split_words(line: &str) -> Result<Vec<String>> {
    // The splitter cannot be told to leave comments alone, so `#` passes through it in disguise.
    const DISGUISED_HASH: &str = "\0";
    let disguised = line.replace('#', DISGUISED_HASH);
    let words = shell_words::split(&disguised).map_err(|_| anyhow!("a quote is never closed"))?;
    Ok(words
        .iter()
        .map(|word| word.replace(DISGUISED_HASH, "#"))
        .collect())
}

impl FromStr for Command {
    type Err = anyhow::Error;

    fn from_str(line: &str) -> Result<Command> {
        Command::from_words(split_words(line)?)
    }
}

impl Command {
    /// Parses words that are split already, and so have no quoting.
    pub fn from_words(words: impl IntoIterator<Item = String>) -> Result<Command> {
        let words: Vec<String> = words.into_iter().collect();
        match &words[..] {
            [first, second, _, ..] if first == "group" && second == "--" => {
                parse_group_after_dashes(words)
            }
            _ => parse_with_clap(words),
        }
    }
}

/// Parses `group -- NAME ...`. A group may have any name, so `--` may stand before it. But clap
/// takes no subcommand after `--`, so it is given a harmless name in place of both words.
fn parse_group_after_dashes(mut words: Vec<String>) -> Result<Command> {
    let real_name = words.remove(2);
    words[1] = "NAME".into();
    let mut command = parse_with_clap(words)?;
    if let Command::Group { name, .. } = &mut command {
        *name = real_name;
    }
    Ok(command)
}

fn parse_with_clap(words: Vec<String>) -> Result<Command> {
    thread_local! {
        // Building the parser costs far more than using it.
        static PARSER: RefCell<clap::Command> = RefCell::new(Command::command());
    }
    PARSER
        .with_borrow_mut(|parser| parser.try_get_matches_from_mut(words))
        .and_then(|matches| Command::from_arg_matches(&matches))
        .map_err(|error| explain(&error))
}

fn explain(error: &clap::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
            anyhow!("the command is incomplete; docs/commands.md lists the commands")
        }
        ErrorKind::UnknownArgument => {
            anyhow!("{}; a name with spaces needs quotes", on_one_line(error))
        }
        _ => anyhow!("{}", on_one_line(error)),
    }
}

/// Clap writes paragraphs, for a program in a terminal. This joins them, and drops what speaks of a
/// program.
fn on_one_line(error: &clap::Error) -> String {
    let text = error.to_string().replace("subcommand", "command");
    let before_help_hint = text.split("For more information").next().unwrap_or("");
    let paragraphs: Vec<String> = before_help_hint
        .trim_start_matches("error: ")
        .trim()
        .split("\n\n")
        .map(|paragraph| paragraph.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    let line = paragraphs
        .join("; ")
        .replace("; Usage: <COMMAND>", "")
        .replace("Usage:", "usage:");
    shortened(&line, MESSAGE_LENGTH)
}

/// Parses an accordion's inner knots. Its two ends are implied, so an empty text gives the even
/// accordion.
pub(super) fn parse_knots(text: &str) -> Result<Accordion, &'static str> {
    let mut knots: Vec<Knot> = vec![[0.0, 0.0]];
    for pair in text.split(',').filter(|pair| !pair.is_empty()) {
        let knot = parse_knot(pair).ok_or("expected DATA:SCREEN pairs, such as 0.4:0.1,0.5:0.9")?;
        knots.push(knot);
    }
    knots.push([1.0, 1.0]);
    knots.try_into()
}

fn parse_knot(pair: &str) -> Option<Knot> {
    let (data, screen) = pair.split_once(':')?;
    Some([data.parse().ok()?, screen.parse().ok()?])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Color;

    #[test]
    fn a_hash_is_no_comment() {
        let command: Command = "mark 'Homo sapiens' --color #ff00ff".parse().unwrap();
        let expected = Command::Mark {
            name: "Homo sapiens".into(),
            color: Some(Color::hex(0xff00ff)),
            group: None,
        };
        assert_eq!(command, expected);
    }

    #[test]
    fn mistakes_are_explained() {
        let error = |line: &str| line.parse::<Command>().unwrap_err().to_string();
        assert!(error("stretch a 2").contains("from 0 to 1"));
        assert!(error("strech a 1").contains("'stretch'"));
        assert!(error("focus Homo sapiens").contains("needs quotes"));
    }
}
