//! `treewall wall`: coordinates the nodes of a wall, and may open a window for its operator.
//!
//! The wall, the remote and the operator's window are all viewers of one model. The window needs
//! the main thread, so with `--window` the wall is run on another.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, OnceLock, atomic::Ordering},
    time::Duration,
};

use anyhow::{Result, ensure};
use winit::event_loop::EventLoop;

use super::{
    Console, interrupt,
    options::{RemoteOptions, UsageError, ViewOptions, parse_milliseconds},
};
use crate::{
    base::output,
    scene::Canvas,
    viewer::{Model, RecoveryPolicy, SharedDisplay, Wake},
    wall::{
        coordinator::{self, Coordinator, FrameLoop},
        file::{self, starter},
    },
    window::{self, ModelConnection, monitors},
};

// The arguments of `treewall wall`.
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
    #[arg(long, value_name = "MS", value_parser = parse_milliseconds)]
    frame_budget: Option<Duration>,
    #[command(flatten)]
    remote: RemoteOptions,
}

impl Wall {
    pub fn run(mut self, console: &Console) -> Result<()> {
        if self.init {
            return write_starter_file(&self.wall);
        }
        self.remote.restore_file_argument(&mut self.view.files)?;
        let view = &self.view;
        let wall = self.read_wall_file()?;
        let start = view.live_start(RecoveryPolicy::AfterScript)?;
        let canvas = Canvas {
            bare: view.bare,
            ..wall.canvas()
        };
        let event_loop = if self.window {
            Some(window::connect_to_display()?)
        } else {
            None
        };

        let options = coordinator::Options {
            bare: view.bare,
            headless: self.headless,
            painter: view.painter,
        };
        let coordinator = Coordinator::open(wall, options)?;
        let remote = self.remote.bind(view.painter, console)?;
        let remote_link = remote.url.clone();
        interrupt::on_first_signal({
            let coordinator = coordinator.clone();
            move || coordinator.quit()
        });

        let wake: Wake = Arc::new({
            let coordinator = coordinator.clone();
            move || coordinator.wake()
        });
        let mut shared = SharedDisplay::new(canvas);
        shared.wall = Some(coordinator.clone());
        let shared = Arc::new(shared);
        let link = Model::start(start, canvas, console.show_progress().clone(), wake.clone())?;
        let model = link.model.clone();
        let frame_loop = FrameLoop::new(&coordinator, link, shared.clone())?;
        // `ctl` can find this instance for as long as the announcement is kept.
        let _announcement = remote.serve(model.clone(), shared, wake)?;

        let run_wall = || frame_loop.run(&|message| console.eprint(message));
        let Some(event_loop) = event_loop else {
            return run_wall();
        };
        let operator_window = OperatorWindow {
            event_loop,
            options: window::Options {
                // `--scale` is the wall's.
                scale: None,
                ..view.window_options()
            },
            wall_canvas: canvas,
            model: &model,
            coordinator: &coordinator,
            remote_link,
        };
        operator_window.run_beside(run_wall)
    }

    /// Reads the wall file, and overrides its settings with the options.
    fn read_wall_file(&self) -> Result<file::WallConfig> {
        let mut wall = file::WallConfig::read(&self.wall)?;
        ensure!(
            self.window || self.view.size.is_none(),
            UsageError("a wall's size is in its file; --size is for --window".into())
        );
        if let Some(scale) = self.view.scale {
            wall.scale = scale;
        }
        if let Some(frame_budget) = self.frame_budget {
            wall.frame_interval = frame_budget;
        }
        Ok(wall)
    }
}

/// Writes a first wall file, which describes this display's monitors.
fn write_starter_file(path: &Path) -> Result<()> {
    ensure!(
        !path.exists(),
        "{} exists already; choose another name",
        path.display()
    );
    let text = starter::wall_file_for(&monitors::list()?)?;
    output::write_file_or_stdout(path, |out| Ok(out.write_all(text.as_bytes())?))
}

/// The window of `--window`, before it is opened. It shows the wall's model, and its pointer is
/// passed on to the wall.
struct OperatorWindow<'a> {
    event_loop: EventLoop<()>,
    options: window::Options,
    wall_canvas: Canvas,
    model: &'a Model,
    coordinator: &'a Arc<Coordinator>,
    remote_link: String,
}

impl OperatorWindow<'_> {
    /// Runs the window on this thread and `run_wall` on another. Whichever ends first ends the
    /// other.
    fn run_beside(self, run_wall: impl FnOnce() -> Result<()> + Send) -> Result<()> {
        let shared = Arc::new(SharedDisplay::new(self.wall_canvas));
        // There is no way to wake the window until it has opened.
        let wake_window = OnceLock::<Wake>::new();

        let run_wall_then_close_window = || {
            let result = run_wall();
            shared.quit.store(true, Ordering::Release);
            if let Some(wake) = wake_window.get() {
                wake();
            }
            result
        };
        let join_model = |_canvas, wake: Wake| {
            let wake = wake_window.get_or_init(|| wake).clone();
            let coordinator = self.coordinator.clone();
            Ok(ModelConnection {
                link: self.model.connect(wake),
                shared: shared.clone(),
                remote_url: Some(self.remote_link),
                on_pointer_moved: Box::new(move |pointer| {
                    coordinator.set_operator_pointer(pointer)
                }),
                _announcement: None,
            })
        };

        std::thread::scope(|scope| {
            let wall_thread = scope.spawn(run_wall_then_close_window);
            let window_result =
                window::run(self.event_loop, self.options, Box::new(join_model), None);
            self.coordinator.quit();
            let wall_result = wall_thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            wall_result.and(window_result)
        })
    }
}
