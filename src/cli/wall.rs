//! `treewall wall`

use std::{
    path::PathBuf,
    sync::{Arc, OnceLock, atomic::Ordering},
    time::Duration,
};

use anyhow::{Result, ensure};

use super::{
    Console, interrupt,
    options::{Usage, ViewOptions, milliseconds},
    serving::RemoteOptions,
};
use crate::{
    base::output,
    scene::Canvas,
    viewer::{Model, Recover, Shared, Wake},
    wall::{
        coordinator::{Conductor, Desk, Options},
        file::{self, starter},
    },
    window::{self, Seat, monitors},
};

#[derive(clap::Args)]
pub struct Wall {
    /// The wall file; config/ has examples
    #[arg(value_name = "WALL.toml")]
    wall: PathBuf,
    #[command(flatten)]
    view: ViewOptions,
    /// Write a first wall file from this display's monitors, and stop
    #[arg(long, conflicts_with_all = ["files", "window", "headless"])]
    init: bool,
    /// Also open an operator's window, of --size
    #[arg(long, conflicts_with = "headless")]
    window: bool,
    /// The nodes open no windows, and paint off screen
    #[arg(long)]
    headless: bool,
    /// The time for a frame, in milliseconds [default: from the wall file's rate]
    #[arg(long, value_name = "MS", value_parser = milliseconds)]
    frame_budget: Option<Duration>,
    #[command(flatten)]
    remote: RemoteOptions,
}

impl Wall {
    pub fn run(mut self, console: &Console) -> Result<()> {
        if self.init {
            ensure!(
                !self.wall.exists(),
                "{} exists already; choose another name",
                self.wall.display()
            );
            let text = starter::text(&monitors::list()?)?;
            return output::write(&self.wall, |out| Ok(out.write_all(text.as_bytes())?));
        }
        self.remote.return_file(&mut self.view.files)?;
        let (mut wall, view) = (file::Wall::read(&self.wall)?, &self.view);
        ensure!(
            self.window || view.size.is_none(),
            Usage("a wall's size is in its file; --size is for --window".into())
        );
        (wall.scale, wall.interval) = (
            view.scale.unwrap_or(wall.scale),
            self.frame_budget.unwrap_or(wall.interval),
        );
        let (start, canvas) = (
            view.start(Recover::AfterScript)?,
            Canvas {
                bare: view.bare,
                ..wall.canvas()
            },
        );
        let events = self.window.then(window::connect).transpose()?;
        let desk = Desk::open(
            wall,
            Options {
                bare: view.bare,
                headless: self.headless,
                painter: view.painter,
            },
        )?;
        let remote = self.remote.bind(view.painter, console)?;
        let (quitter, waker, link_text) = (desk.clone(), desk.clone(), remote.link.clone());
        interrupt::first_runs(move || quitter.quit());
        let (wake, mut shared): (Wake, _) = (Arc::new(move || waker.wake()), Shared::new(canvas));
        shared.wall = Some(desk.clone());
        let (shared, link) = (
            Arc::new(shared),
            Model::start(start, canvas, console.watch().clone(), wake.clone())?,
        );
        let (model, conductor) = (
            link.model.clone(),
            Conductor::new(&desk, link, shared.clone())?,
        );
        let _announcement = remote.serve(model.clone(), shared, wake)?;
        let Some(events) = events else {
            return conductor.run(&|text| console.say(text));
        };
        let (own, close) = (Arc::new(Shared::new(canvas)), OnceLock::<Wake>::new());
        std::thread::scope(|scope| {
            let conducting = scope.spawn(|| {
                let result = conductor.run(&|text| console.say(text));
                own.quit.store(true, Ordering::Release);
                close.get().into_iter().for_each(|wake| wake());
                result
            });
            let seat = |_, wake: Wake| {
                let (link, desk) = (model.link(close.get_or_init(|| wake).clone()), desk.clone());
                let point = Box::new(move |pointer| desk.point(pointer));
                Ok(Seat {
                    link,
                    shared: own.clone(),
                    address: Some(link_text),
                    point,
                    _announcement: None,
                })
            };
            let options = window::Options {
                size: view.size,
                scale: None,
                bare: view.bare,
                budget: None,
                painter: view.painter,
            };
            let shown = window::run(events, options, Box::new(seat), None);
            desk.quit();
            conducting
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                .and(shown)
        })
    }
}
