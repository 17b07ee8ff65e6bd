//! The desktop window: winit's events in, frames out. It sleeps unless something has changed.
//!
//! `app` receives the events, `frames` makes the frames, and `ui` lays out the panels around the
//! picture.

mod app;
mod budget;
mod frames;
pub mod monitors;
mod pacer;
mod screen;
mod ui;
mod wheel;

use std::{ops::ControlFlow, sync::Arc, time::Duration};

use anyhow::{Result, anyhow};
use winit::event_loop::EventLoop;

#[cfg(feature = "wall")]
pub use self::ui::keys::on_tile as keys;
pub use self::{app::run, wheel::WheelEchoes};
use crate::{
    base::Size,
    paint::PainterChoice,
    remote::instance::Announcement,
    scene::{Canvas, SceneReport},
    viewer::{ModelLink, RemotePointer, SharedDisplay, Viewer, Wake},
};

/// What the command line says of the window.
#[derive(Clone, Copy)]
pub struct Options {
    /// The first size, in pixels. With none, most of the main monitor.
    pub size: Option<Size>,
    /// Pixels for each point. With none, the monitor's scale.
    pub scale: Option<f64>,
    /// Nothing is shown but the picture.
    pub bare: bool,
    /// The time for a whole frame. With none, the monitor's refresh interval.
    pub budget: Option<Duration>,
    pub painter: PainterChoice,
}

/// The window's connection to a model, which it has started or which a wall has.
pub struct ModelConnection {
    pub link: ModelLink,
    pub shared: Arc<SharedDisplay>,
    /// The link that opens the remote's page, if a remote is served.
    pub remote_url: Option<String>,
    /// Called when the pointer has moved, so that a wall can show it.
    pub on_pointer_moved: Box<dyn Fn(Option<RemotePointer>)>,
    /// Lets `ctl` find this instance for as long as the window is open.
    pub _announcement: Option<Announcement>,
}

/// Connects the window to its model. It is called once the window's size is known.
type ConnectModel<'a> = Box<dyn FnOnce(Canvas, Wake) -> Result<ModelConnection> + 'a>;

/// The times and the outcome of one frame.
#[derive(Clone)]
pub struct FrameRecord {
    /// When it was handed to the display, counted from the opening of the window.
    pub end: Duration,
    pub canvas: Canvas,
    /// In pixels, with the panels.
    pub window_size: Size,
    /// The time between two refreshes of the monitor.
    pub refresh_interval: Duration,
    /// The time that the whole frame was allowed.
    pub budget: Duration,
    /// The time that building the scene took.
    pub scene_time: Duration,
    /// The time from reading the input until the frame was handed to the display.
    pub frame_time: Duration,
    /// The GPU's own time for the last frame that it has finished.
    pub gpu_time: Option<Duration>,
    /// A description of the painter, for people.
    pub painter: String,
    /// It differed from the frame before, and was presented.
    pub is_new: bool,
    pub report: SceneReport,
}

/// Works a window in the user's place, as a benchmark does. With one, frames follow each other
/// without rest.
pub trait Pilot {
    /// Called where a frame reads its input. A break closes the window.
    fn steer(&mut self, viewer: &mut Viewer, time: Duration) -> ControlFlow<()>;

    /// Called after every frame, whether or not it was presented.
    fn observe(&mut self, frame: &FrameRecord);
}

/// Connects to the display. A process can do so only once.
pub fn event_loop<T>() -> Result<EventLoop<T>> {
    let has_display_name = ["DISPLAY", "WAYLAND_DISPLAY"]
        .iter()
        .any(|variable| std::env::var_os(variable).is_some_and(|value| !value.is_empty()));
    EventLoop::with_user_event().build().map_err(|_| {
        if has_display_name {
            anyhow!(
                "cannot reach the display; check DISPLAY, and that X11's or Wayland's libraries \
                 are installed"
            )
        } else {
            anyhow!("there is no display: neither DISPLAY nor WAYLAND_DISPLAY is set")
        }
    })
}

/// As [`event_loop`], with an error that also says how to do without a display.
pub fn connect_to_display() -> Result<EventLoop<()>> {
    const ALTERNATIVES: &str = "With --headless a browser is the viewer, and \
        `treewall render FILE -o picture.png` writes a picture.";
    event_loop().map_err(|error| anyhow!("{error}\n{ALTERNATIVES}"))
}
