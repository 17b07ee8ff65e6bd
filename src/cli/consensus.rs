//! `treewall consensus`

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::{
    Console,
    options::{Usage, ViewOptions},
};
use crate::{
    analysis::sets::{self, Majority},
    formats::save::{self, Format},
    store::NodeId,
    view::{Command, Reply, layouts::sets::Sample},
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
        ensure!(
            !self.view.files.is_empty(),
            Usage("consensus needs files to read".into())
        );
        let sampled = self.sample != Sample::default();
        ensure!(
            !sampled || self.view.trees.is_none(),
            Usage("--trees cannot go with --burnin or --thin".into())
        );
        let mut session = self.view.session(true, console)?;
        if sampled {
            console.report(&session.apply(&Command::Sample(self.sample), false)?);
        }
        let (now, format) = (
            session.snapshot(),
            self.format.map_or_else(|| Format::of(&self.output), Ok)?,
        );
        ensure!(
            !now.view.reads(&self.output),
            Usage(format!(
                "{} is both an input and the output",
                self.output.display()
            ))
        );
        let trees = &now
            .comparison
            .as_ref()
            .context("there is only one tree, and a consensus needs two")?
            .trees;
        let consensus = sets::Consensus::new(trees, self.majority, &console.progress)?;
        console.report(&Reply {
            notes: vec![consensus.in_words()],
            warnings: consensus.common.account.clone(),
            effect: None,
        });
        save::write_file(
            &[(&consensus.tree, NodeId::ROOT)],
            &self.output,
            format,
            &console.progress,
        )
    }
}
