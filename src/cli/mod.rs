//! The command line: one file for each subcommand.
//!
//! Each subcommand is a struct of clap arguments with a `run` method. The options that several of
//! them share are in [`options`], and all that they print goes through the [`Console`].
//!
//! clap turns the doc comments on these structs and their fields into help text, so remarks for
//! maintainers are written there as plain comments.

mod bench;
mod compare;
mod consensus;
mod console;
mod ctl;
mod devices;
mod export;
mod generate;
mod import;
mod info;
mod interrupt;
mod manual;
#[cfg(feature = "wall")]
mod node;
mod options;
mod render;
mod show;
#[cfg(feature = "wall")]
mod wall;

use std::{io, process::ExitCode};

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use self::{console::Console, options::UsageError};
use crate::base::text::plain_lines;

/// The exit status for a mistake in the call. It is the one that clap uses for those that it finds.
const EXIT_USAGE: u8 = 2;

/// Shows and compares trees of millions of nodes.
///
/// With no subcommand, opens the files in a window. With no file either, opens a built-in example.
#[derive(Parser)]
#[command(
    name = "treewall",
    version,
    args_conflicts_with_subcommands = true,
    max_term_width = 110
)]
struct Arguments {
    #[command(subcommand)]
    job: Option<Job>,
    #[command(flatten)]
    show: show::Show,
}

#[derive(Subcommand)]
enum Job {
    /// Write a picture as .png, .svg or .pdf; needs no display
    Render(render::Render),
    /// Write a .twt file, which opens at once whatever its size
    Import(import::Import),
    /// Write the trees as the --do commands leave them
    Export(export::Export),
    /// Print counts and warnings
    Info(info::Info),
    /// Write a synthetic tree with names and lengths
    Generate(generate::Generate),
    /// Print the distances between trees and the changes between taxonomies
    Compare(compare::Compare),
    /// Write the strict or majority-rule consensus of a set of trees
    Consensus(consensus::Consensus),
    /// Time the frames of a scripted navigation
    Bench(bench::Bench),
    /// Light a display wall or a tiled monitor: start its nodes, and coordinate them
    #[cfg(feature = "wall")]
    Wall(wall::Wall),
    /// Draw the tiles of one node of a wall, for a coordinator that does not start it itself
    #[cfg(feature = "wall")]
    Node(node::Node),
    /// Send a command, or a script of them, to a treewall that runs with --remote
    Ctl(ctl::Ctl),
    /// List GPUs and monitors, and why any cannot be used
    Devices(devices::Devices),
    /// Print the completions for a shell
    Completions(manual::Completions),
    /// Print the man page
    Manual,
}

/// The whole program.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    interrupt::install_handler();
    let console = Console::default();
    let result = run(arguments, &console);
    console.stop_progress();
    match result {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever read the output, such as `head`, has seen enough.
        Err(error) if is_broken_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            let message = format!("{error:#}");
            console.eprint(&format!("treewall: {}", plain_lines(&message)));
            exit_code(&error)
        }
    }
}

fn run(arguments: Arguments, console: &Console) -> Result<()> {
    let Some(job) = arguments.job else {
        return arguments.show.run(console);
    };
    match job {
        Job::Render(render) => render.run(console),
        Job::Import(import) => import.run(console),
        Job::Export(export) => export.run(console),
        Job::Info(info) => info.run(console),
        Job::Generate(generate) => generate.run(console),
        Job::Compare(compare) => compare.run(console),
        Job::Consensus(consensus) => consensus.run(console),
        Job::Bench(bench) => bench.run(console),
        #[cfg(feature = "wall")]
        Job::Wall(wall) => wall.run(console),
        #[cfg(feature = "wall")]
        Job::Node(node) => node.run(),
        Job::Ctl(ctl) => ctl.run(console),
        Job::Devices(devices) => devices.run(console),
        Job::Completions(completions) => completions.run(Arguments::command(), console),
        Job::Manual => manual::print_man_page(Arguments::command(), console),
    }
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

fn exit_code(error: &anyhow::Error) -> ExitCode {
    #[cfg(feature = "wall")]
    if error.is::<crate::wall::node::PlaceTaken>() {
        return ExitCode::from(crate::wall::node::PLACE_TAKEN_STATUS);
    }
    if error.is::<UsageError>() {
        ExitCode::from(EXIT_USAGE)
    } else {
        ExitCode::FAILURE
    }
}
