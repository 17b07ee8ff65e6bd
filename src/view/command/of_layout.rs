//! The commands that layouts add to the language. They are parsed with all the others, and run by
//! their layout.
//!
//! The view may not know the layouts' types, so clap's traits are implemented by hand and ask the
//! list of layouts.

use clap::{ArgMatches, FromArgMatches, Subcommand};

use crate::layouts::list;

/// A command of some layout, whose words have been checked. Only that layout knows what they mean.
#[derive(Clone, Debug, PartialEq)]
pub struct OfLayout(ArgMatches);

impl OfLayout {
    /// The parsed words, with the command's name as their subcommand.
    pub fn matches(&self) -> &ArgMatches {
        &self.0
    }
}

impl FromArgMatches for OfLayout {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(OfLayout(matches.clone()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.clone_from(matches);
        Ok(())
    }
}

impl Subcommand for OfLayout {
    fn augment_subcommands(parser: clap::Command) -> clap::Command {
        list::add_commands(parser)
    }

    fn augment_subcommands_for_update(parser: clap::Command) -> clap::Command {
        list::add_commands(parser)
    }

    fn has_subcommand(name: &str) -> bool {
        list::has_command(name)
    }
}
