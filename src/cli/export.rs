//! `treewall export`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::{
    Console,
    options::{Usage, ViewOptions},
};
use crate::view::Command;

#[derive(clap::Args)]
pub struct Export {
    /// Newick, packed if the name ends in .gz or .zst; - is standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    view: ViewOptions,
}

impl Export {
    pub fn run(self, console: &Console) -> Result<()> {
        ensure!(!self.view.files.is_empty(), Usage("export needs a file to read".into()));
        self.view.session(true, console)?.apply(&Command::Export { path: self.output, clade: None }, false).map(drop)
    }
}
