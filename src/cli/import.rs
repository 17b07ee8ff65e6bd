//! `treewall import`: converts a file of any format to a `.twt` file.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::{Console, options::UsageError};
use crate::{
    base::output::same_file,
    formats::{self, Dataset, ReadOptions, source},
    store::Twt,
};

// The arguments of `treewall import`.
#[derive(clap::Args)]
pub struct Import {
    /// Trees, a taxonomy or an alignment in any format; - is standard input
    file: PathBuf,
    /// The .twt file to write
    #[arg(short, long, value_name = "OUT.twt")]
    output: PathBuf,
    #[command(flatten)]
    reading: ReadOptions,
}

impl Import {
    pub fn run(self, console: &Console) -> Result<()> {
        ensure!(
            !source::is_standard_stream(&self.output),
            UsageError("a .twt file cannot go to standard output; name a file".into())
        );
        ensure!(
            !same_file(&self.file, &self.output),
            UsageError(format!(
                "{} is both the input and the output",
                self.file.display()
            ))
        );
        formats::import(
            &self.file,
            &self.reading,
            &self.output,
            console.show_progress(),
        )?;
        console.report_warnings(&self.stored_warnings());
        Ok(())
    }

    /// The reader's warnings, which are kept in the written file. There are none if the output is
    /// something that cannot be read back.
    fn stored_warnings(&self) -> Vec<String> {
        let Ok(written) = Twt::open(&self.output) else {
            return Vec::new();
        };
        let input_name = source::display_name(&self.file);
        let dataset = Dataset {
            title: input_name,
            format: written.about.format.clone(),
            twt: written,
        };
        let warnings = &dataset.twt.about.warnings;
        warnings
            .iter()
            .map(|warning| format!("{}: {warning}", dataset.title))
            .chain(self.reading.unused_warning([&dataset]))
            .collect()
    }
}
