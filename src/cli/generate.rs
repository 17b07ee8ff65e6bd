//! `treewall generate`: writes a synthetic tree.
//!
//! The generator only writes the `.twt` format. For text, the tree is built in memory and exported.

use std::path::PathBuf;

use anyhow::Result;

use super::Console;
use crate::{
    base::{Progress, output},
    formats::{
        generate::{self, Moves, OriginalTree, Recipe, Shape},
        save::{self, Format},
    },
    store::{About, MAX_NODES, Twt, TwtWriter},
};

// The arguments of `treewall generate`.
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
        let progress = console.show_progress();
        if output::extension(&self.output) == "twt" {
            return Twt::create(&self.output, |writer| self.write_tree(writer, progress));
        }
        let format = Format::from_extension(&self.output)?;
        let twt = Twt::in_memory(|writer| self.write_tree(writer, progress))?;
        save::write_file(
            &[save::Clade::whole(&twt.trees[0])],
            &self.output,
            format,
            progress,
        )
    }

    fn write_tree(&self, writer: &mut TwtWriter, progress: &Progress) -> Result<About> {
        let recipe = Recipe {
            shape: self.shape,
            leaves: self.leaves,
            seed: self.seed,
        };
        if self.moved == 0 {
            return generate::write(recipe, writer, progress);
        }
        let single_leaf_moves = Moves {
            count: self.moved.min(self.leaves),
            largest: 1,
            renamed: 0,
        };
        generate::write_moved(
            recipe,
            single_leaf_moves,
            OriginalTree::Omitted,
            writer,
            progress,
        )
    }
}
