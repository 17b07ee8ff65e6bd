//! `treewall render`: writes the exact picture of a view to a file, with no display.

use std::path::PathBuf;

use anyhow::Result;

use super::{
    Console,
    options::{Purpose, RegionOptions, UsageError, ViewOptions},
};
use crate::{paint, scene::SceneBuilder};

// The arguments of `treewall render`.
#[derive(clap::Args)]
pub struct Render {
    /// A .png, .svg or .pdf file; - is PNG on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    region: RegionOptions,
    #[command(flatten)]
    view: ViewOptions,
}

impl Render {
    pub fn run(self, console: &Console) -> Result<()> {
        // The call is checked first, since opening the files can take long.
        let canvas = self.region.canvas(&self.view)?;
        paint::check_picture_name(&self.output).map_err(|error| UsageError(error.to_string()))?;

        let session = self.view.open_session(Purpose::Picture, console)?;
        let mut scene = SceneBuilder::new()?;
        let draw_list = scene.build_exact(session.snapshot(), canvas)?;
        paint::write_picture(
            draw_list,
            canvas.clip,
            self.view.painter,
            &self.output,
            &console.progress,
        )
    }
}
