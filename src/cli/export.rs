//! `treewall export`: runs the `export` command after the `--do` commands.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::{
    Console,
    options::{Purpose, UsageError, ViewOptions},
};
use crate::{
    formats::save::Format,
    view::{Command, command},
};

// The arguments of `treewall export`.
#[derive(clap::Args)]
pub struct Export {
    /// Newick, or by its name .nex, .xml, .tsv, .csv or .fasta; packed as .gz, .zst or .bz2; - is
    /// standard output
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
            UsageError("export needs a file to read".into())
        );
        let export = Command::Export(command::Export {
            path: self.output,
            format: self.format,
            ..Default::default()
        });
        let mut session = self.view.open_session(Purpose::Data, console)?;
        let reply = session.apply(&export)?;
        // The notes only confirm what was written, which the caller knows.
        console.report_warnings(&reply.warnings);
        Ok(())
    }
}
