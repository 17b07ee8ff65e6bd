//! `treewall import`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::{
    Console,
    options::{TableOptions, Usage},
};
use crate::{
    base::output::same_file,
    formats::{self, source},
    store::Twt,
    view::Reply,
};

#[derive(clap::Args)]
pub struct Import {
    /// Trees, a taxonomy or an alignment in any format; - is standard input
    file: PathBuf,
    /// The .twt file to write
    #[arg(short, long, value_name = "OUT.twt")]
    output: PathBuf,
    #[command(flatten)]
    table: TableOptions,
}

impl Import {
    pub fn run(self, console: &Console) -> Result<()> {
        ensure!(
            !source::is_standard_stream(&self.output),
            Usage("a .twt file cannot go to standard output; name a file".into())
        );
        let same = same_file(&self.file, &self.output);
        ensure!(
            !same,
            Usage(format!(
                "{} is both the input and the output",
                self.file.display()
            ))
        );
        formats::import(
            &self.file,
            &self.table.columns(),
            &self.output,
            console.watch(),
        )?;
        let warnings = Twt::open(&self.output)
            .map(|written| written.about.warnings)
            .unwrap_or_default();
        let warnings = warnings
            .iter()
            .map(|warning| format!("{}: {warning}", source::display(&self.file)))
            .collect();
        console.report(&Reply {
            warnings,
            ..Reply::default()
        });
        Ok(())
    }
}
