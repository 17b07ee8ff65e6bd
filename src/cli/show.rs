//! `treewall` with no subcommand: the window, or with `--headless` only its remote.

use std::{
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use anyhow::{Context, Result, ensure};

use super::{
    Console,
    options::{Usage, ViewOptions, milliseconds},
    serving::RemoteOptions,
};
use crate::{
    remote::Remote,
    scene::Canvas,
    viewer::{Model, Recover, Shared, Start, Wake},
    window::{self, Seat},
};

#[derive(clap::Args)]
pub struct Show {
    #[command(flatten)]
    view: ViewOptions,
    /// The time for a frame, in milliseconds [default: the monitor's interval]
    #[arg(long, value_name = "MS", value_parser = milliseconds)]
    frame_budget: Option<Duration>,
    /// Open no window: the browser is the viewer. Implies --remote
    #[arg(long)]
    headless: bool,
    #[command(flatten)]
    serving: RemoteOptions,
}

impl Show {
    pub fn run(mut self, console: &Console) -> Result<()> {
        self.serving.return_file(&mut self.view.files)?;
        let (view, served) = (&self.view, self.headless || self.serving.remote.is_some());
        ensure!(
            served || !self.serving.has_settings(),
            Usage("the remote's options need --remote or --headless".into())
        );
        let start = view.start(Recover::WithoutScript)?;
        let events = (!self.headless).then(window::connect).transpose()?;
        match (
            events,
            served
                .then(|| self.serving.bind(view.painter, console))
                .transpose()?,
        ) {
            (None, Some(remote)) => headless(start, view.canvas(), remote, console),
            (events, remote) => {
                let seat = |canvas, wake: Wake| {
                    let link = Model::start(start, canvas, console.progress.clone(), wake.clone())?;
                    let (shared, address) = (
                        Arc::new(Shared::new(canvas)),
                        remote.as_ref().map(|remote| remote.link.clone()),
                    );
                    let served =
                        remote.map(|remote| remote.serve(link.model.clone(), shared.clone(), wake));
                    Ok(Seat {
                        link,
                        shared,
                        address,
                        point: Box::new(drop),
                        _announcement: served.transpose()?.flatten(),
                    })
                };
                let ViewOptions {
                    size,
                    scale,
                    bare,
                    painter,
                    ..
                } = *view;
                let options = window::Options {
                    size,
                    scale,
                    bare,
                    painter,
                    budget: self.frame_budget,
                };
                window::run(
                    events.context("there is no display")?,
                    options,
                    Box::new(seat),
                    None,
                )
            }
        }
    }
}

fn headless(start: Start, canvas: Canvas, remote: Remote, console: &Console) -> Result<()> {
    let (thread, shared) = (std::thread::current(), Arc::new(Shared::new(canvas)));
    let wake: Wake = Arc::new(move || thread.unpark());
    let mut link = Model::start(start, canvas, console.watch().clone(), wake.clone())?;
    let _announcement = remote.serve(link.model.clone(), shared.clone(), wake)?;
    while !shared.quit.load(Ordering::Acquire) {
        while let Some(answer) = link.receive() {
            answer.failure.map_or(Ok(()), Err)?;
            answer
                .notices
                .iter()
                .for_each(|notice| console.say(&notice.line()));
        }
        std::thread::park();
    }
    link.model.close();
    Ok(())
}
