//! `treewall consensus`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::{
    Console,
    options::{Usage, ViewOptions},
};
use crate::{
    analysis::sets::Majority,
    formats::save::Format,
    view::{Command, command::Export, layouts::sets::Sample},
};

#[derive(clap::Args)]
pub struct Consensus {
    /// As for `export`; the labels are the clades' frequencies, and the lengths their means
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The format, whatever the name
    #[arg(long)]
    format: Option<Format>,
    #[command(flatten)]
    majority: Majority,
    #[command(flatten)]
    sample: Sample,
    #[command(flatten)]
    view: ViewOptions,
}

impl Consensus {
    pub fn run(self, console: &Console) -> Result<()> {
        ensure!(!self.view.files.is_empty(), Usage("consensus needs files to read".into()));
        let sampled = self.sample != Sample::default();
        ensure!(!sampled || self.view.trees.is_none(), Usage("--trees cannot go with --burnin or --thin".into()));
        let mut session = self.view.session(true, console)?;
        if sampled {
            console.report(&session.apply(&Command::Sample(self.sample), false)?);
        }
        ensure!(session.snapshot().panels.len() > 1, "there is only one tree, and a consensus needs two");
        console.report(&session.apply(&Command::Consensus { majority: self.majority, off: false }, false)?);
        session.run("trees consensus")?;
        session
            .apply(&Command::Export(Export { path: self.output, format: self.format, ..Export::default() }), false)
            .map(drop)
    }
}
