//! `treewall render`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::{
    Console,
    options::{Usage, ViewOptions},
};
use crate::{
    base::Rect,
    paint,
    scene::{Canvas, Stage},
};

#[derive(clap::Args)]
pub struct Render {
    /// A .png, .svg or .pdf file; - is PNG on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Write only this part of the picture
    #[arg(long, value_name = "X,Y,W,H")]
    tile: Option<Rect>,
    #[command(flatten)]
    view: ViewOptions,
}

impl Render {
    pub fn run(self, console: &Console) -> Result<()> {
        let whole = self.view.canvas();
        let canvas = Canvas { clip: self.tile.unwrap_or(whole.clip), ..whole };
        ensure!(
            whole.clip.encloses(canvas.clip),
            Usage(format!("--tile reaches outside the picture, which is {}", whole.size))
        );
        paint::check_name(&self.output).map_err(|error| Usage(error.to_string()))?;
        let (session, mut stage) = (self.view.session(false, console)?, Stage::new()?);
        paint::write(
            stage.finish(session.snapshot(), canvas)?,
            canvas.clip,
            self.view.painter,
            &self.output,
            &console.progress,
        )
    }
}
