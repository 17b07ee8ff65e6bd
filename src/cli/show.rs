//! `treewall` with no subcommand: the window.

use std::time::Duration;

use anyhow::{Context, Result};

use super::{
    Console,
    options::{ViewOptions, milliseconds},
};
use crate::{formats::source, viewer::Start, window};

#[derive(clap::Args)]
pub struct Show {
    #[command(flatten)]
    view: ViewOptions,
    /// The time for a frame, in milliseconds [default: the monitor's interval]
    #[arg(long, value_name = "MS", value_parser = milliseconds)]
    frame_budget: Option<Duration>,
}

impl Show {
    pub fn run(self, console: &Console) -> Result<()> {
        let Show { view, frame_budget } = self;
        // A mistyped name or subcommand should not cost a window.
        for path in view.files.iter().chain(&view.metadata).filter(|path| !source::is_standard_stream(path)) {
            std::fs::metadata(path).with_context(|| source::display(path))?;
        }
        let start =
            Start { opening: view.opening(false), script: view.script()?, painter: view.painter, recover: true };
        let options = window::Options { size: view.size, scale: view.scale, bare: view.bare, budget: frame_budget };
        window::run(start, options, console.progress.clone())
    }
}
