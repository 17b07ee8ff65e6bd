//! `treewall consensus`: writes the consensus of all the trees in the files, or of a sample of
//! them.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::{
    Console,
    options::{Purpose, UsageError, ViewOptions},
};
use crate::{
    analysis::{sets, sets::Majority},
    formats::{save, save::Format},
    view::{Command, Sample},
};

// The arguments of `treewall consensus`.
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
            UsageError("consensus needs files to read".into())
        );
        let is_sampled = self.sample != Sample::default();
        ensure!(
            !is_sampled || self.view.trees.is_none(),
            UsageError("--trees cannot go with --burnin or --thin".into())
        );

        let mut session = self.view.open_session(Purpose::Data, console)?;
        if is_sampled {
            let reply = session.apply(&Command::Sample(self.sample))?;
            console.report(&reply);
        }
        let snapshot = session.snapshot();

        let format = match self.format {
            Some(format) => format,
            None => Format::from_extension(&self.output)?,
        };
        ensure!(
            !snapshot.view.reads(&self.output),
            UsageError(format!(
                "{} is both an input and the output",
                self.output.display()
            ))
        );

        let comparison = snapshot
            .comparison
            .as_ref()
            .context("there is only one tree, and a consensus needs two")?;
        let consensus = sets::Consensus::new(&comparison.trees, self.majority, &console.progress)?;
        console.report_warnings(&consensus.warnings);
        console.report_notes(&[consensus.in_words()]);
        save::write_file(
            &[save::Clade::whole(&consensus.tree)],
            &self.output,
            format,
            &console.progress,
        )
    }
}
