//! `treewall` with no subcommand: the window, or with `--headless` only its remote.

use std::{
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use anyhow::{Result, ensure};

use super::{
    Console,
    options::{RemoteOptions, UsageError, ViewOptions, parse_milliseconds},
};
use crate::{
    remote::Remote,
    scene::Canvas,
    viewer::{Model, RecoveryPolicy, SharedDisplay, StartOptions, Wake},
    window::{self, ModelConnection},
};

// The arguments of `treewall` itself.
#[derive(clap::Args)]
pub struct Show {
    #[command(flatten)]
    view: ViewOptions,
    /// The time for a frame, in milliseconds [default: the monitor's interval]
    #[arg(long, value_name = "MS", value_parser = parse_milliseconds)]
    frame_budget: Option<Duration>,
    /// Open no window: the browser is the viewer. Implies --remote
    #[arg(long)]
    headless: bool,
    #[command(flatten)]
    remote_options: RemoteOptions,
}

impl Show {
    pub fn run(mut self, console: &Console) -> Result<()> {
        self.remote_options
            .restore_file_argument(&mut self.view.files)?;
        ensure!(
            self.serves_remote() || !self.remote_options.has_settings(),
            UsageError("the remote's options need --remote or --headless".into())
        );
        let start = self.view.live_start(RecoveryPolicy::WithoutScript)?;
        if self.headless {
            self.run_headless(start, console)
        } else {
            self.run_window(start, console)
        }
    }

    fn serves_remote(&self) -> bool {
        self.headless || self.remote_options.remote.is_some()
    }

    fn run_window(&self, start: StartOptions, console: &Console) -> Result<()> {
        // The display comes first, so that no link is printed if there can be no window.
        let event_loop = window::connect_to_display()?;
        let remote = if self.serves_remote() {
            Some(self.remote_options.bind(self.view.painter, console)?)
        } else {
            None
        };
        let options = window::Options {
            budget: self.frame_budget,
            ..self.view.window_options()
        };
        let on_open = |canvas, wake| start_model(start, remote, canvas, wake, console);
        window::run(event_loop, options, Box::new(on_open), None)
    }

    /// Serves the remote until it is told to quit. This thread only prints the model's notices.
    fn run_headless(&self, start: StartOptions, console: &Console) -> Result<()> {
        let remote = self.remote_options.bind(self.view.painter, console)?;
        let canvas = self.view.canvas();
        let shared = Arc::new(SharedDisplay::new(canvas));
        let this_thread = std::thread::current();
        let wake: Wake = Arc::new(move || this_thread.unpark());
        let mut link = Model::start(start, canvas, console.show_progress().clone(), wake.clone())?;
        // `ctl` can find this instance for as long as the announcement is kept.
        let _announcement = remote.serve(link.model.clone(), shared.clone(), wake)?;

        while !shared.quit.load(Ordering::Acquire) {
            while let Some(answer) = link.receive() {
                if let Some(failure) = answer.start_failure {
                    return Err(failure);
                }
                for notice in &answer.notices {
                    console.eprint(&notice.terminal_line());
                }
            }
            std::thread::park();
        }
        link.model.close();
        Ok(())
    }
}

/// Starts the model of a window that has just opened, and serves it if there is a remote.
pub fn start_model(
    start: StartOptions,
    remote: Option<Remote>,
    canvas: Canvas,
    wake: Wake,
    console: &Console,
) -> Result<ModelConnection> {
    let link = Model::start(start, canvas, console.progress.clone(), wake.clone())?;
    let shared = Arc::new(SharedDisplay::new(canvas));
    let address = remote.as_ref().map(|remote| remote.url.clone());
    let announcement = match remote {
        Some(remote) => remote.serve(link.model.clone(), shared.clone(), wake)?,
        None => None,
    };
    Ok(ModelConnection {
        link,
        shared,
        remote_url: address,
        // Only a wall needs to know where the pointer is.
        on_pointer_moved: Box::new(drop),
        _announcement: announcement,
    })
}
