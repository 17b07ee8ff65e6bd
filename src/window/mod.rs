//! The desktop window: winit's events in, frames out. It sleeps unless something has changed.

pub mod monitors;
mod screen;
mod ui;

use std::{
    sync::{Arc, atomic::Ordering},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, anyhow};
use winit::{
    application::ApplicationHandler,
    dpi::PhysicalSize,
    event::{StartCause, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy},
    window::{Fullscreen, Window, WindowId},
};

#[cfg(feature = "wall")]
pub use self::ui::keys::on_tile as keys;
use self::{screen::Screen, ui::Ui};
use crate::{
    base::{Rect, Size, text::plain},
    paint::{Choice, vulkan::Presented},
    remote::instance::Announcement,
    scene::{Canvas, Stage},
    viewer::{Guest, Link, Shared, Viewer, Wake},
};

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

/// Called once the window's size is known.
type TakeSeat<'a> = Box<dyn FnOnce(Canvas, Wake) -> Result<Seat> + 'a>;

pub fn event_loop<T>() -> Result<EventLoop<T>> {
    let named =
        ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|name| std::env::var_os(name).is_some_and(|value| !value.is_empty()));
    EventLoop::with_user_event().build().map_err(|_| match named {
        true => anyhow!("cannot reach the display; check DISPLAY, and that X11's or Wayland's libraries are installed"),
        false => anyhow!("there is no display: neither DISPLAY nor WAYLAND_DISPLAY is set"),
    })
}

pub fn connect() -> Result<EventLoop<()>> {
    let others = "With --headless a browser is the viewer, and `treewall render FILE -o picture.png` writes a picture.";
    event_loop().map_err(|error| anyhow!("{error}\n{others}"))
}

pub fn run(events: EventLoop<()>, options: Options, seat: TakeSeat) -> Result<()> {
    let mut app = App { start: Some(seat), options, proxy: events.create_proxy(), open: None, failure: None };
    let ran = events.run_app(&mut app).context("the connection to the display was lost");
    app.failure.map_or(ran, Err)
}

struct App<'a> {
    start: Option<TakeSeat<'a>>,
    options: Options,
    proxy: EventLoopProxy<()>,
    open: Option<Open>,
    failure: Option<anyhow::Error>,
}

struct Open {
    viewer: Viewer,
    ui: Ui,
    screen: Screen,
    input: egui_winit::State,
    window: Arc<Window>,
    options: Options,
    interval: Duration,
    born: Instant,
    title: String,
    shared: Arc<Shared>,
    point: Box<dyn Fn(Option<Guest>)>,
    pointer: Option<Guest>,
    _announcement: Option<Announcement>,
}

impl App<'_> {
    fn open(&self, seat: TakeSeat, events: &ActiveEventLoop) -> Result<Open> {
        let monitor =
            events.primary_monitor().or_else(|| events.available_monitors().next()).map(|monitor| monitor.size());
        let roomy = monitor
            .filter(|size| size.width > 0)
            .map(|size| Size::new(size.width as i32 * 9 / 10, size.height as i32 * 9 / 10));
        let size = self.options.size.or(roomy).unwrap_or(Size::new(1440, 900));
        let attributes = Window::default_attributes()
            .with_title("treewall")
            .with_inner_size(PhysicalSize::new(size.width.min(16_384), size.height.min(16_384)));
        let window = Arc::new(events.create_window(attributes).context("cannot open a window")?);
        let proxy = self.proxy.clone();
        let wake: Wake = Arc::new(move || _ = proxy.send_event(()));
        let canvas = Canvas { bare: self.options.bare, ..Canvas::new(size) };
        let Seat { link, shared, address, point, _announcement } = seat(canvas, wake)?;
        let viewer = Viewer::new(link, canvas, Stage::new()?)?;
        let screen = Screen::new(&window, self.options.painter)?;
        let ui = Ui::new(self.options.bare, screen.describe(), address.as_deref());
        let scale = window.scale_factor() as f32;
        ui.context.set_zoom_factor(self.options.scale.map_or(1.0, |wanted| wanted as f32 / scale));
        let input = egui_winit::State::new(
            ui.context.clone(),
            egui::ViewportId::ROOT,
            &*window,
            Some(scale),
            None,
            screen.largest_image(),
        );
        let interval = monitors::interval(&window);
        Ok(Open {
            viewer,
            ui,
            screen,
            input,
            window,
            options: self.options,
            interval,
            born: Instant::now(),
            title: String::new(),
            shared,
            point,
            pointer: None,
            _announcement,
        })
    }

    /// Only a normal end gives up the work that is kept against a crash.
    fn end(&mut self, events: &ActiveEventLoop, result: Result<()>) {
        if let Some(open) = self.open.take().filter(|_| result.is_ok()) {
            open.viewer.link.model.close();
        }
        self.failure = result.err();
        events.exit();
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        match self.start.take().map(|start| self.open(start, events)) {
            Some(Ok(open)) => {
                self.open = Some(open);
                self.user_event(events, ());
            }
            Some(Err(error)) => self.end(events, Err(error)),
            None => {}
        }
    }

    fn new_events(&mut self, events: &ActiveEventLoop, cause: StartCause) {
        if let StartCause::ResumeTimeReached { .. } = cause {
            events.set_control_flow(ControlFlow::Wait);
            self.user_event(events, ());
        }
    }

    fn user_event(&mut self, events: &ActiveEventLoop, (): ()) {
        let Some(open) = &mut self.open else { return };
        // A hidden window may get no redraws, and must not let the news pile up.
        open.viewer.poll(open.born.elapsed());
        open.window.request_redraw();
        if open.shared.quit.load(Ordering::Acquire) {
            self.end(events, Ok(()));
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.end(events, Ok(())),
            WindowEvent::RedrawRequested => match open.redraw() {
                Ok(_) if open.ui.quit => self.end(events, Ok(())),
                Ok(Some(Duration::ZERO)) => open.window.request_redraw(),
                Ok(wait) => events.set_control_flow(wait.map_or(ControlFlow::Wait, ControlFlow::wait_duration)),
                Err(error) => self.end(events, Err(error)),
            },
            WindowEvent::DroppedFile(path) => {
                open.ui.dropped.push(path);
                open.window.request_redraw();
            }
            event => {
                if let WindowEvent::Moved(_) | WindowEvent::Resized(_) = event {
                    open.interval = monitors::interval(&open.window);
                }
                if open.input.on_window_event(&open.window, &event).repaint {
                    open.window.request_redraw();
                }
            }
        }
    }
}

impl Open {
    /// Returns how soon the next frame is due, if one is.
    fn redraw(&mut self) -> Result<Option<Duration>> {
        let (time, window) = (self.born.elapsed(), self.window.inner_size());
        self.viewer.poll(time);
        if let Some(guests) = self.shared.guests.pop() {
            self.viewer.guests = guests;
        }
        self.viewer.failure.take().map_or(Ok(()), Err)?;
        if window.width == 0 || window.height == 0 || self.window.is_minimized() == Some(true) {
            return Ok(None);
        }
        let output = self.ui.run(self.input.take_egui_input(&self.window), &mut self.viewer, time);
        self.input.handle_platform_output(&self.window, output.platform_output);
        self.obey_ui();
        let (area, budget) = (self.ui.area, self.options.budget.unwrap_or(self.interval));
        let size = Size::new(area.width().max(1), area.height().max(1));
        let canvas = Canvas { scale: output.pixels_per_point.into(), bare: self.options.bare, ..Canvas::new(size) };
        // The other half of the frame is for the panels and the painter.
        let before = self.born.elapsed();
        let report = self.viewer.frame(canvas, time, Some(budget / 2));
        let scene = self.born.elapsed() - before;
        if self.pointer != self.viewer.as_guest() {
            self.pointer = self.viewer.as_guest();
            (self.point)(self.pointer.clone());
        }
        let shapes = self.ui.context.tessellate(output.shapes, output.pixels_per_point);
        let interface = crate::paint::vulkan::Interface { shapes: &shapes, pixels_per_point: output.pixels_per_point };
        let place = Rect::at(-area.left, -area.top, window.width as i32, window.height as i32);
        let presented = self.screen.present(&self.viewer.stage.list, place, &interface, output.textures_delta)?;
        self.ui.timings.record(scene, self.born.elapsed() - time, budget);
        self.shared.record(canvas, self.born.elapsed() - time);
        let asked = output.viewport_output.get(&egui::ViewportId::ROOT).map(|viewport| viewport.repaint_delay);
        Ok(match presented {
            Presented::Hidden => Some(Duration::from_millis(500)),
            Presented::Yes if report.exact && self.viewer.notices.is_empty() => {
                asked.filter(|&delay| delay < Duration::from_secs(3600))
            }
            _ => Some(Duration::ZERO),
        })
    }

    fn obey_ui(&mut self) {
        if std::mem::take(&mut self.ui.toggle_fullscreen) {
            self.window.set_fullscreen(self.window.fullscreen().is_none().then_some(Fullscreen::Borderless(None)));
        }
        if let Some(shown) = self.viewer.now.panels.first().filter(|shown| shown.title != self.title) {
            self.title.clone_from(&shown.title);
            self.window.set_title(&format!("{} - treewall", plain(&self.title)));
        }
    }
}
