//! `treewall generate`

use std::path::PathBuf;

use anyhow::Result;

use super::Console;
use crate::{
    base::output,
    formats::{
        generate::{self, Moves, Recipe, Shape},
        save::{self, Format},
    },
    store::{MAX_NODES, NodeId, Twt, TwtWriter},
};

#[derive(clap::Args)]
pub struct Generate {
    /// How the tree branches
    #[arg(long, default_value = "yule")]
    shape: Shape,
    /// How many leaves it has
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=MAX_NODES as i64 / 2))]
    leaves: u32,
    /// The same seed gives the same tree
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Then move this many leaves to random places, which gives a tree to compare with
    #[arg(long, value_name = "N", default_value_t = 0)]
    moved: u32,
    /// A .twt file, or else text as for `export`; - is standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

impl Generate {
    pub fn run(self, console: &Console) -> Result<()> {
        let (recipe, progress) = (
            Recipe {
                shape: self.shape,
                leaves: self.leaves,
                seed: self.seed,
            },
            console.watch(),
        );
        let moves = Moves {
            count: self.moved.min(self.leaves),
            largest: 1,
            renamed: 0,
        };
        let fill = |out: &mut TwtWriter| match self.moved {
            0 => generate::write(recipe, out, progress),
            _ => generate::write_moved(recipe, moves, false, out, progress),
        };
        if output::extension(&self.output) == "twt" {
            return Twt::create(&self.output, fill);
        }
        let (format, twt) = (Format::of(&self.output)?, Twt::in_memory(fill)?);
        save::write_file(
            &[(&twt.trees[0], NodeId::ROOT)],
            &self.output,
            format,
            progress,
        )
    }
}
