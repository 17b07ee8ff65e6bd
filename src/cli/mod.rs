//! The command line: one file for each subcommand.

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
mod serving;
mod show;
#[cfg(feature = "wall")]
mod wall;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use self::console::Console;
use crate::base::text::plain_lines;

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
    interrupt::watch();
    let console = Console::default();
    let result = run(arguments, &console);
    console.close();
    let closed_pipe = |cause: &(dyn std::error::Error + 'static)| {
        cause
            .downcast_ref::<std::io::Error>()
            .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever read the output has seen enough.
        Err(error) if error.chain().any(closed_pipe) => ExitCode::SUCCESS,
        Err(error) => {
            console.say(&format!("treewall: {}", plain_lines(&format!("{error:#}"))));
            #[cfg(feature = "wall")]
            if error.is::<crate::wall::node::Taken>() {
                return ExitCode::from(crate::wall::node::TAKEN);
            }
            ExitCode::from(if error.is::<options::Usage>() { 2 } else { 1 })
        }
    }
}

fn run(arguments: Arguments, console: &Console) -> Result<()> {
    match arguments.job {
        None => arguments.show.run(console),
        Some(Job::Render(job)) => job.run(console),
        Some(Job::Import(job)) => job.run(console),
        Some(Job::Export(job)) => job.run(console),
        Some(Job::Info(job)) => job.run(console),
        Some(Job::Generate(job)) => job.run(console),
        Some(Job::Compare(job)) => job.run(console),
        Some(Job::Consensus(job)) => job.run(console),
        Some(Job::Completions(job)) => job.run(Arguments::command(), console),
        Some(Job::Manual) => manual::print(Arguments::command(), console),
        Some(Job::Bench(job)) => job.run(console),
        #[cfg(feature = "wall")]
        Some(Job::Wall(job)) => job.run(console),
        #[cfg(feature = "wall")]
        Some(Job::Node(job)) => job.run(),
        Some(Job::Ctl(job)) => job.run(console),
        Some(Job::Devices(job)) => job.run(console),
    }
}
