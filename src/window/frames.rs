//! The open window, and the making of its frames.
//!
//! A frame waits for the display first, lets the event loop read the input that has come meanwhile, and is only then
//! built. So what reaches the screen is as fresh as it can be.

use std::{
    ops::ControlFlow,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use winit::{
    dpi::PhysicalSize,
    event::WindowEvent,
    event_loop::ActiveEventLoop,
    window::{Fullscreen, Window},
};

use super::{
    FrameRecord, Options, Pilot, Seat, TakeSeat, budget::SceneBudget, monitors, pacer::Pacer,
    screen::Screen, ui::Ui,
};
use crate::{
    base::{Size, text::plain},
    paint::{Contents, Interface, Presented, Presenter, is_on_wayland},
    remote::instance::Announcement,
    scene::{Canvas, SceneBuilder},
    viewer::{Guest, Shared, Viewer, Wake},
};

/// How often a window that the display takes no frames from tries again.
const HIDDEN_RETRY: Duration = Duration::from_millis(250);
/// egui asks for a frame after a longer time than this when it means never.
const NEVER: Duration = Duration::from_secs(3600);

/// What the next frame is waiting for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Awaiting {
    /// The pacer's time, and then the display.
    Turn,
    /// One more pass of the event loop, for the input.
    Input,
    /// A Wayland compositor's call for a frame, which winit passes on after the input. A hidden window gets none.
    Callback,
}

/// A window with its view, its panels and its way to the screen.
pub struct Open<'a> {
    pub viewer: Viewer,
    pub ui: Ui,
    pub shared: Arc<Shared>,
    interface: Interface,
    screen: Screen,
    input: egui_winit::State,
    window: Arc<Window>,
    /// None after a change. Asking an X server means waiting until it has copied the last frame, which should overlap
    /// with building this one.
    size: Option<Size>,
    options: Options,
    pilot: Option<&'a mut dyn Pilot>,
    pacer: Pacer,
    scene_budget: SceneBudget,
    awaiting: Awaiting,
    /// The size that was asked for, until Wayland has told the window its scale or the first frames are past.
    first_size: Option<PhysicalSize<i32>>,
    born: Instant,
    title: String,
    point: Box<dyn Fn(Option<Guest>)>,
    pointer: Option<Guest>,
    _announcement: Option<Announcement>,
}

impl<'a> Open<'a> {
    pub fn new(
        events: &ActiveEventLoop,
        options: Options,
        take_seat: TakeSeat,
        wake: Wake,
        pilot: Option<&'a mut dyn Pilot>,
    ) -> Result<Open<'a>> {
        let size = options.size.unwrap_or_else(|| monitors::roomy_size(events));
        let first_size = PhysicalSize::new(size.width.min(16_384), size.height.min(16_384));
        let attributes = Window::default_attributes()
            .with_title("treewall")
            .with_inner_size(first_size);
        let window = Arc::new(
            events
                .create_window(attributes)
                .context("cannot open a window")?,
        );
        let canvas = Canvas {
            bare: options.bare,
            ..Canvas::new(size)
        };
        let Seat {
            link,
            shared,
            address,
            point,
            _announcement,
        } = take_seat(canvas, wake)?;
        let viewer = Viewer::new(link, canvas, SceneBuilder::new()?)?;
        let screen = Screen::new(&window, options.painter)?;
        let ui = Ui::new(options.bare, address.as_deref());
        let scale = Some(window.scale_factor() as f32);
        let largest = Some(Interface::LARGEST_TEXTURE);
        let input = egui_winit::State::new(
            ui.context.clone(),
            egui::ViewportId::ROOT,
            &*window,
            scale,
            None,
            largest,
        );
        let open = Open {
            viewer,
            ui,
            shared,
            interface: Interface::default(),
            screen,
            input,
            size: None,
            options,
            pilot,
            pacer: Pacer::new(Instant::now()),
            scene_budget: SceneBudget::default(),
            awaiting: Awaiting::Turn,
            first_size: is_on_wayland(&window).then_some(first_size),
            window,
            born: Instant::now(),
            title: String::new(),
            point,
            pointer: None,
            _announcement,
        };
        open.hold_scale(open.window.scale_factor());
        Ok(open)
    }

    /// A scale that the user has given stays, whatever the monitor's is.
    fn hold_scale(&self, monitor_scale: f64) {
        if let Some(wanted) = self.options.scale {
            self.ui
                .context
                .set_zoom_factor((wanted / monitor_scale) as f32);
        }
    }

    /// Takes in what the other threads have finished. A hidden window draws nothing, and must not let that pile up.
    pub fn take_news(&mut self) -> Result<()> {
        self.viewer.poll(self.born.elapsed());
        self.pacer.want(Instant::now());
        self.viewer.failure.take().map_or(Ok(()), Err)
    }

    pub fn take_event(&mut self, mut event: WindowEvent) -> Result<()> {
        match &mut event {
            WindowEvent::RedrawRequested if self.awaiting == Awaiting::Callback => {
                return self.draw();
            }
            // On X11 no frame is asked for this way, so it is the server that has lost the pixels.
            WindowEvent::RedrawRequested => {
                self.screen.presenter.iter_mut().for_each(Presenter::expose)
            }
            WindowEvent::DroppedFile(path) => self.ui.dropped.push(path.clone()),
            WindowEvent::Resized(_) => self.size = None,
            WindowEvent::ScaleFactorChanged {
                scale_factor,
                inner_size_writer,
            } => {
                self.size = None;
                self.hold_scale(*scale_factor);
                // Wayland takes the first size for one at scale 1, and would now multiply it.
                if let Some(size) = self.first_size.take() {
                    let _ = inner_size_writer.request_inner_size(size.cast());
                }
            }
            _ => {}
        }
        if self.input.on_window_event(&self.window, &event).repaint {
            self.pacer.want(Instant::now());
        }
        Ok(())
    }

    /// Takes the next frame a step further, once the event loop has no more events. Gives when to be called again, at
    /// the latest.
    pub fn advance(&mut self) -> Result<Option<Instant>> {
        if self.awaiting == Awaiting::Input {
            self.draw()?;
        }
        let now = Instant::now();
        match self.pacer.next_frame() {
            _ if self.awaiting == Awaiting::Callback => return Ok(None),
            Some(due) if due <= now => {}
            later => return Ok(later),
        }
        let size = self.size();
        if size.rect().is_empty() || self.screen.wait(size)? == Presented::Hidden {
            self.pacer.served(now, HIDDEN_RETRY);
            self.pacer.want(now);
            return Ok(self.pacer.next_frame());
        }
        if is_on_wayland(&self.window) {
            self.awaiting = Awaiting::Callback;
            self.window.request_redraw();
            return Ok(None);
        }
        self.awaiting = Awaiting::Input;
        Ok(Some(now))
    }

    fn size(&mut self) -> Size {
        *self.size.get_or_insert_with(|| {
            let size = self.window.inner_size();
            Size::new(size.width as i32, size.height as i32)
        })
    }

    /// As egui's own `take_egui_input`, which would ask for the window's size.
    fn take_input(&mut self, time: Duration) -> egui::RawInput {
        let size = self.size();
        let pixels = egui::vec2(size.width.max(1) as f32, size.height.max(1) as f32);
        let points = pixels / egui_winit::pixels_per_point(&self.ui.context, &self.window);
        let input = self.input.egui_input_mut();
        input.time = Some(time.as_secs_f64());
        input.screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, points));
        let viewport = input.viewports.entry(egui::ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(self.window.scale_factor() as f32);
        input.take()
    }

    fn draw(&mut self) -> Result<()> {
        self.awaiting = Awaiting::Turn;
        let start = Instant::now();
        let time = start - self.born;
        if time > Duration::from_secs(2) {
            self.first_size = None;
        }
        self.take_news()?;
        if let Some(guests) = self.shared.guests.pop() {
            self.viewer.guests = guests;
        }
        if let Some(pilot) = &mut self.pilot {
            self.ui.is_piloted = true;
            self.ui.quit |= pilot.steer(&mut self.viewer, time) == ControlFlow::Break(());
        }
        let (canvas, repaint_delay) = self.run_interface(time);

        // Asked anew for each frame, since Wayland names the window's monitor only once it is on one.
        let interval = monitors::interval(&self.window);
        let budget = self.options.budget.unwrap_or(interval);
        let scene_start = Instant::now();
        let report = self
            .viewer
            .frame(canvas, time, Some(self.scene_budget.within(budget)));
        let scene = scene_start.elapsed();
        let presented = self.present(canvas)?;

        let window = self.size();
        let presenter = self.screen.presenter.as_ref();
        let is_paced = presented == Presented::Yes
            && (is_on_wayland(&self.window) || presenter.is_some_and(Presenter::follows_refresh));
        // Where the display sets the pace, a timer of a whole interval would now and then miss its call.
        self.pacer
            .served(start, if is_paced { interval / 2 } else { interval });
        let is_shown = matches!(presented, Presented::Yes | Presented::Unchanged);
        if !is_shown
            || !report.is_final()
            || !self.viewer.notices.is_empty()
            || self.pilot.is_some()
        {
            self.pacer.want(start);
        } else if repaint_delay < NEVER {
            self.pacer.want(start + repaint_delay);
        }

        self.record(FrameRecord {
            end: self.born.elapsed(),
            canvas,
            window,
            interval,
            budget,
            scene,
            whole: start.elapsed(),
            gpu: presenter.and_then(Presenter::gpu_time),
            painter: presenter.map(Presenter::describe).unwrap_or_default(),
            is_new: presented == Presented::Yes,
            report,
        });
        Ok(())
    }

    /// Hands the input to the panels and the viewer. Gives the picture's canvas, and how soon egui wants another frame.
    fn run_interface(&mut self, time: Duration) -> (Canvas, Duration) {
        let input = self.take_input(time);
        let output = self.ui.run(input, &mut self.viewer, time);
        self.input
            .handle_platform_output(&self.window, output.platform_output);
        let meshes = self
            .ui
            .context
            .tessellate(output.shapes, output.pixels_per_point);
        self.interface
            .update(&meshes, output.pixels_per_point, output.textures_delta);
        if std::mem::take(&mut self.ui.toggle_fullscreen) {
            self.window.set_fullscreen(
                self.window
                    .fullscreen()
                    .is_none()
                    .then_some(Fullscreen::Borderless(None)),
            );
        }
        if let Some(shown) = self
            .viewer
            .snapshot
            .panels
            .first()
            .filter(|shown| shown.title != self.title)
        {
            self.title.clone_from(&shown.title);
            self.window
                .set_title(&format!("{} - treewall", plain(&self.title)));
        }
        let size = Size::new(self.ui.area.width().max(1), self.ui.area.height().max(1));
        let canvas = Canvas {
            scale: output.pixels_per_point.into(),
            bare: self.options.bare,
            ..Canvas::new(size)
        };
        let viewport = output.viewport_output.get(&egui::ViewportId::ROOT);
        (
            canvas,
            viewport.map_or(NEVER, |viewport| viewport.repaint_delay),
        )
    }

    fn present(&mut self, canvas: Canvas) -> Result<Presented> {
        let window = self
            .size()
            .rect()
            .shift(-self.ui.area.left, -self.ui.area.top);
        let list = &self.viewer.scene.list;
        self.screen.present(&Contents {
            list,
            window,
            picture: canvas.clip,
            interface: &self.interface,
        })
    }

    fn record(&mut self, frame: FrameRecord) {
        if self.pointer != self.viewer.as_guest() {
            self.pointer = self.viewer.as_guest();
            (self.point)(self.pointer.clone());
        }
        if let Some(pilot) = &mut self.pilot {
            pilot.observe(&frame);
        }
        if frame.is_new {
            self.scene_budget
                .record(frame.whole.saturating_sub(frame.scene));
            self.shared.record(frame.canvas, frame.whole);
            self.ui.timings.record(frame);
        }
    }
}
