//! `treewall generate`

use std::path::PathBuf;

use anyhow::Result;

use super::Console;
use crate::{
    base::output,
    formats::{
        generate::{self, Recipe, Shape},
        newick,
    },
    store::{MAX_NODES, NodeId, Twt},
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
    /// A .twt file, or else Newick; - is standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

impl Generate {
    pub fn run(self, console: &Console) -> Result<()> {
        let (recipe, progress) = (Recipe { shape: self.shape, leaves: self.leaves, seed: self.seed }, console.watch());
        if output::extension(&self.output) == "twt" {
            return Twt::create(&self.output, |out| generate::write(recipe, out, progress));
        }
        let twt = Twt::in_memory(|out| generate::write(recipe, out, progress))?;
        newick::write_file(&[(&twt.trees[0], NodeId::ROOT)], &self.output, progress)
    }
}
