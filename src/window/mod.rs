//! The desktop window: winit's events in, frames out. It sleeps unless something has changed.

mod budget;
mod frames;
pub mod monitors;
mod pacer;
mod screen;
mod ui;
mod wheel;

use std::{
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use anyhow::{Context, Result, anyhow};
use winit::{
    application::ApplicationHandler,
    event::{DeviceEvent, DeviceId, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy},
    window::WindowId,
};

use self::frames::Open;
#[cfg(feature = "wall")]
pub use self::ui::keys::on_tile as keys;
pub use self::wheel::WheelEchoes;
use crate::{
    base::Size,
    paint::Choice,
    remote::instance::Announcement,
    scene::{Canvas, Report},
    viewer::{Guest, Link, Shared, Viewer, Wake},
};

/// What the command line says of the window.
#[derive(Clone, Copy)]
pub struct Options {
    pub size: Option<Size>,
    pub scale: Option<f64>,
    pub bare: bool,
    /// For a whole frame. With none, the monitor's interval.
    pub budget: Option<Duration>,
    pub painter: Choice,
}

/// The window's place at a model, which it has started or which a wall has.
pub struct Seat {
    pub link: Link,
    pub shared: Arc<Shared>,
    /// The remote's link.
    pub address: Option<String>,
    /// Told when the pointer has moved.
    pub point: Box<dyn Fn(Option<Guest>)>,
    pub _announcement: Option<Announcement>,
}

/// What became of one frame.
#[derive(Clone)]
pub struct FrameRecord {
    /// When it was handed to the display, since the window opened.
    pub end: Duration,
    pub canvas: Canvas,
    pub window: Size,
    /// The monitor's.
    pub interval: Duration,
    pub budget: Duration,
    pub scene: Duration,
    /// From reading the input until it was handed to the display.
    pub whole: Duration,
    /// Of the last frame that the GPU has finished.
    pub gpu: Option<Duration>,
    pub painter: String,
    /// It differed from the frame before, and was presented.
    pub is_new: bool,
    pub report: Report,
}

/// Works a window in the user's place, as a benchmark does. With one, frames follow each other without rest.
pub trait Pilot {
    /// Called where a frame reads its input. A break closes the window.
    fn steer(&mut self, viewer: &mut Viewer, time: Duration) -> std::ops::ControlFlow<()>;

    fn observe(&mut self, frame: &FrameRecord);
}

/// Called once the window's size is known.
type TakeSeat<'a> = Box<dyn FnOnce(Canvas, Wake) -> Result<Seat> + 'a>;

pub fn event_loop<T>() -> Result<EventLoop<T>> {
    let named = ["DISPLAY", "WAYLAND_DISPLAY"]
        .iter()
        .any(|name| std::env::var_os(name).is_some_and(|value| !value.is_empty()));
    EventLoop::with_user_event().build().map_err(|_| match named {
        true => anyhow!("cannot reach the display; check DISPLAY, and that X11's or Wayland's libraries are installed"),
        false => anyhow!("there is no display: neither DISPLAY nor WAYLAND_DISPLAY is set"),
    })
}

pub fn connect() -> Result<EventLoop<()>> {
    let others = "With --headless a browser is the viewer, and `treewall render FILE -o picture.png` writes a picture.";
    event_loop().map_err(|error| anyhow!("{error}\n{others}"))
}

pub fn run<'a>(
    events: EventLoop<()>,
    options: Options,
    seat: TakeSeat<'a>,
    pilot: Option<&'a mut dyn Pilot>,
) -> Result<()> {
    let mut app = App {
        seat: Some(seat),
        options,
        pilot,
        proxy: events.create_proxy(),
        open: None,
        echoes: WheelEchoes::default(),
        failure: None,
    };
    let ran = events
        .run_app(&mut app)
        .context("the connection to the display was lost");
    app.failure.map_or(ran, Err)
}

struct App<'a> {
    /// Taken when the window opens.
    seat: Option<TakeSeat<'a>>,
    options: Options,
    pilot: Option<&'a mut dyn Pilot>,
    proxy: EventLoopProxy<()>,
    open: Option<Open<'a>>,
    echoes: WheelEchoes,
    failure: Option<anyhow::Error>,
}

impl App<'_> {
    /// Only a normal end gives up the work that is kept against a crash.
    fn end(&mut self, events: &ActiveEventLoop, result: Result<()>) {
        if let Some(open) = self.open.take()
            && result.is_ok()
        {
            open.viewer.link.model.close();
        }
        self.failure = result.err();
        events.exit();
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some(seat) = self.seat.take() else { return };
        let proxy = self.proxy.clone();
        let wake: Wake = Arc::new(move || _ = proxy.send_event(()));
        match Open::new(events, self.options, seat, wake, self.pilot.take()) {
            Ok(open) => self.open = Some(open),
            Err(error) => self.end(events, Err(error)),
        }
    }

    fn user_event(&mut self, events: &ActiveEventLoop, (): ()) {
        if let Some(Err(error)) = self.open.as_mut().map(Open::take_news) {
            self.end(events, Err(error));
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        self.echoes.note(&event);
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        if matches!(event, WindowEvent::CloseRequested | WindowEvent::Destroyed) {
            self.end(events, Ok(()));
        } else if !self.echoes.is_echo(&event)
            && let Err(error) = open.take_event(event)
        {
            self.end(events, Err(error));
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        let Some(open) = &mut self.open else { return };
        match open.advance() {
            Ok(_) if open.ui.quit || open.shared.quit.load(Ordering::Acquire) => {
                self.end(events, Ok(()))
            }
            Ok(next) => {
                events.set_control_flow(next.map_or(ControlFlow::Wait, ControlFlow::WaitUntil))
            }
            Err(error) => self.end(events, Err(error)),
        }
    }
}
