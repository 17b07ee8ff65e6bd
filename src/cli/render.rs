//! `treewall render`

use std::path::PathBuf;

use anyhow::Result;

use super::{
    Console,
    options::{PartOptions, Usage, ViewOptions},
};
use crate::{paint, scene::SceneBuilder};

#[derive(clap::Args)]
pub struct Render {
    /// A .png, .svg or .pdf file; - is PNG on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    part: PartOptions,
    #[command(flatten)]
    view: ViewOptions,
}

impl Render {
    pub fn run(self, console: &Console) -> Result<()> {
        let canvas = self.part.canvas(&self.view)?;
        paint::check_name(&self.output).map_err(|error| Usage(error.to_string()))?;
        let (session, mut stage) = (self.view.session(false, console)?, SceneBuilder::new()?);
        paint::write(
            stage.finish(session.snapshot(), canvas)?,
            canvas.clip,
            self.view.painter,
            &self.output,
            &console.progress,
        )
    }
}
