//! `treewall export`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::{
    Console,
    options::{Usage, ViewOptions},
};
use crate::{
    formats::save::Format,
    view::{Command, Reply, command},
};

#[derive(clap::Args)]
pub struct Export {
    /// Newick, or by its name .nex, .xml, .tsv, .csv or .fasta; packed as .gz, .zst or .bz2; - is standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The format, whatever the name
    #[arg(long)]
    format: Option<Format>,
    #[command(flatten)]
    view: ViewOptions,
}

impl Export {
    pub fn run(self, console: &Console) -> Result<()> {
        ensure!(
            !self.view.files.is_empty(),
            Usage("export needs a file to read".into())
        );
        let export = Command::Export(command::Export {
            path: self.output,
            format: self.format,
            ..Default::default()
        });
        let reply = self.view.session(true, console)?.apply(&export, false)?;
        console.report(&Reply {
            notes: Vec::new(),
            ..reply
        });
        Ok(())
    }
}
