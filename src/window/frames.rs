//! The open window, and the making of its frames.
//!
//! A frame waits for the display first, lets the event loop read the input that has come meanwhile,
//! and is only then built. So what reaches the screen is as fresh as it can be.

use std::{
    mem,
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
    ConnectModel, FrameRecord, Options, Pilot, budget::SceneBudget, monitors, pacer::Pacer,
    screen::Screen, ui::Ui,
};
use crate::{
    base::{Size, text::plain},
    paint::{FrameContents, Interface, PresentOutcome, Presenter, is_on_wayland},
    remote::instance::Announcement,
    scene::{Canvas, SceneBuilder, SceneReport},
    viewer::{RemotePointer, SharedDisplay, Viewer, Wake},
};

/// How often a window that the display takes no frames from tries again.
const HIDDEN_RETRY: Duration = Duration::from_millis(250);
/// egui asks for a frame after a longer time than this when it means never.
const NEVER: Duration = Duration::from_secs(3600);
/// A change of scale after this time is a move to another monitor, and not a part of opening.
const OPENING_TIME: Duration = Duration::from_secs(2);
/// The greatest width or height that a window is opened with, in pixels.
const MAX_SIDE: i32 = 16_384;

/// What the next frame is waiting for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Awaiting {
    /// The pacer's time, and then the display.
    Pacer,
    /// One more pass of the event loop, for the input.
    Input,
    /// A Wayland compositor's call for a frame, which winit passes on after the input. A hidden
    /// window gets none.
    FrameCallback,
}

/// What laying out the panels has decided for the rest of the frame.
struct InterfaceLayout {
    /// The room that is left for the picture.
    canvas: Canvas,
    /// How soon egui wants another frame.
    repaint_delay: Duration,
}

/// A window with its view, its panels and its way to the screen.
pub struct OpenWindow<'a> {
    pub viewer: Viewer,
    pub ui: Ui,
    pub shared: Arc<SharedDisplay>,
    /// The panels' meshes and textures, as the painters take them.
    interface: Interface,
    screen: Screen,
    egui_input: egui_winit::State,
    window: Arc<Window>,
    /// None after a change. Asking an X server means waiting until it has copied the last frame,
    /// which should overlap with building this one.
    cached_size: Option<Size>,
    options: Options,
    pilot: Option<&'a mut dyn Pilot>,
    pacer: Pacer,
    scene_budget: SceneBudget,
    awaiting: Awaiting,
    /// The size that was asked for, until Wayland has told the window its scale or
    /// [`OPENING_TIME`] is past.
    requested_size: Option<PhysicalSize<i32>>,
    /// The viewer's and the panels' times count from here.
    opened_at: Instant,
    /// The tree's title that the title bar shows.
    title: String,
    on_pointer_moved: Box<dyn Fn(Option<RemotePointer>)>,
    /// What `on_pointer_moved` was last told.
    last_pointer: Option<RemotePointer>,
    _announcement: Option<Announcement>,
}

impl<'a> OpenWindow<'a> {
    pub fn new(
        event_loop: &ActiveEventLoop,
        options: Options,
        connect_model: ConnectModel,
        wake: Wake,
        pilot: Option<&'a mut dyn Pilot>,
    ) -> Result<OpenWindow<'a>> {
        let size = options
            .size
            .unwrap_or_else(|| monitors::default_window_size(event_loop));
        let requested_size = PhysicalSize::new(size.width.min(MAX_SIDE), size.height.min(MAX_SIDE));
        let attributes = Window::default_attributes()
            .with_title("treewall")
            .with_inner_size(requested_size);
        let window = event_loop
            .create_window(attributes)
            .context("cannot open a window")?;
        let window = Arc::new(window);

        let canvas = Canvas {
            bare: options.bare,
            ..Canvas::new(size)
        };
        let mut connection = connect_model(canvas, wake)?;
        connection.link.open_alike(canvas);
        let viewer = Viewer::new(connection.link, canvas, SceneBuilder::new()?)?;
        let screen = Screen::new(&window, options.painter)?;
        let ui = Ui::new(options.bare, connection.remote_url.as_deref());
        let egui_input = egui_winit::State::new(
            ui.context.clone(),
            egui::ViewportId::ROOT,
            &*window,
            Some(window.scale_factor() as f32),
            None,
            Some(Interface::MAX_TEXTURE_SIDE),
        );
        let open_window = OpenWindow {
            viewer,
            ui,
            shared: connection.shared,
            interface: Interface::default(),
            screen,
            egui_input,
            cached_size: None,
            options,
            pilot,
            pacer: Pacer::new(Instant::now()),
            scene_budget: SceneBudget::default(),
            awaiting: Awaiting::Pacer,
            requested_size: is_on_wayland(&window).then_some(requested_size),
            window,
            opened_at: Instant::now(),
            title: String::new(),
            on_pointer_moved: connection.on_pointer_moved,
            last_pointer: None,
            _announcement: connection._announcement,
        };
        open_window.keep_user_scale(open_window.window.scale_factor());
        Ok(open_window)
    }

    /// A scale that the user has given stays, whatever the monitor's is.
    fn keep_user_scale(&self, monitor_scale: f64) {
        if let Some(user_scale) = self.options.scale {
            let zoom = user_scale / monitor_scale;
            self.ui.context.set_zoom_factor(zoom as f32);
        }
    }

    /// Takes in what the other threads have finished. A hidden window draws nothing, and must not
    /// let that pile up.
    pub fn poll_viewer(&mut self) -> Result<()> {
        self.viewer.poll(self.opened_at.elapsed());
        self.pacer.request_frame(Instant::now());
        match self.viewer.start_failure.take() {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }

    pub fn handle_event(&mut self, mut event: WindowEvent) -> Result<()> {
        match &mut event {
            WindowEvent::RedrawRequested if self.awaiting == Awaiting::FrameCallback => {
                return self.draw_frame();
            }
            // On X11 no frame is asked for this way, so it is the server that has lost the pixels.
            WindowEvent::RedrawRequested => {
                if let Some(presenter) = &mut self.screen.presenter {
                    presenter.invalidate();
                }
            }
            WindowEvent::DroppedFile(path) => self.ui.dropped_files.push(path.clone()),
            WindowEvent::Resized(_) => self.cached_size = None,
            WindowEvent::ScaleFactorChanged {
                scale_factor,
                inner_size_writer,
            } => {
                self.cached_size = None;
                self.keep_user_scale(*scale_factor);
                // Wayland takes the first size for one at scale 1, and would now multiply it.
                if let Some(size) = self.requested_size.take() {
                    let _ = inner_size_writer.request_inner_size(size.cast());
                }
            }
            _ => {}
        }
        let response = self.egui_input.on_window_event(&self.window, &event);
        if response.repaint {
            self.pacer.request_frame(Instant::now());
        }
        Ok(())
    }

    /// Takes the next frame a step further, once the event loop has no more events. Gives the
    /// latest time to be called again, or none if only an event can bring the next step.
    pub fn advance(&mut self) -> Result<Option<Instant>> {
        match self.awaiting {
            Awaiting::FrameCallback => return Ok(None),
            Awaiting::Input => self.draw_frame()?,
            Awaiting::Pacer => {}
        }
        let now = Instant::now();
        let next_frame = self.pacer.next_frame();
        if next_frame.is_none_or(|due| due > now) {
            return Ok(next_frame);
        }

        let size = self.size();
        if size.rect().is_empty() || self.screen.wait(size)? == PresentOutcome::Hidden {
            self.pacer.finish_frame(now, HIDDEN_RETRY);
            self.pacer.request_frame(now);
            return Ok(self.pacer.next_frame());
        }
        if is_on_wayland(&self.window) {
            self.awaiting = Awaiting::FrameCallback;
            self.window.request_redraw();
            return Ok(None);
        }
        self.awaiting = Awaiting::Input;
        Ok(Some(now))
    }

    fn size(&mut self) -> Size {
        *self.cached_size.get_or_insert_with(|| {
            let size = self.window.inner_size();
            Size::new(size.width as i32, size.height as i32)
        })
    }

    fn draw_frame(&mut self) -> Result<()> {
        self.awaiting = Awaiting::Pacer;
        let start = Instant::now();
        let time = start - self.opened_at;
        if time > OPENING_TIME {
            self.requested_size = None;
        }
        self.poll_viewer()?;
        if let Some(pointers) = self.shared.remote_pointers.pop() {
            self.viewer.remote_pointers = pointers;
        }
        self.run_pilot(time);
        let layout = self.run_interface(time);

        // Asked anew for each frame, since Wayland names the window's monitor only once it is on
        // one.
        let refresh_interval = monitors::refresh_interval(&self.window);
        let budget = self.options.budget.unwrap_or(refresh_interval);
        let scene_start = Instant::now();
        let scene_budget = self.scene_budget.within(budget);
        let report = self.viewer.frame(layout.canvas, time, Some(scene_budget));
        let scene_time = scene_start.elapsed();
        let presented = self.present(layout.canvas)?;

        let window_size = self.size();
        let gap = self.gap_to_next_frame(presented, refresh_interval);
        self.pacer.finish_frame(start, gap);
        if self.needs_another_frame(presented, &report) {
            self.pacer.request_frame(start);
        } else if layout.repaint_delay < NEVER {
            self.pacer.request_frame(start + layout.repaint_delay);
        }

        let presenter = self.screen.presenter.as_ref();
        let frame = FrameRecord {
            end: self.opened_at.elapsed(),
            canvas: layout.canvas,
            window_size,
            refresh_interval,
            budget,
            scene_time,
            frame_time: start.elapsed(),
            gpu_time: presenter.and_then(Presenter::gpu_time),
            painter: presenter.map(Presenter::describe).unwrap_or_default(),
            is_new: presented == PresentOutcome::Done,
            report,
        };
        self.publish_pointer();
        self.record(frame);
        Ok(())
    }

    fn run_pilot(&mut self, time: Duration) {
        let Some(pilot) = &mut self.pilot else {
            return;
        };
        self.ui.is_piloted = true;
        if pilot.steer(&mut self.viewer, time).is_break() {
            self.ui.wants_quit = true;
        }
    }

    /// Hands the input to the panels and the viewer, and makes the panels' meshes.
    fn run_interface(&mut self, time: Duration) -> InterfaceLayout {
        let input = self.take_egui_input(time);
        let output = self.ui.run(input, &mut self.viewer, time);
        self.egui_input
            .handle_platform_output(&self.window, output.platform_output);
        let scale = output.pixels_per_point;
        let meshes = self.ui.context.tessellate(output.shapes, scale);
        self.interface.update(&meshes, scale, output.textures_delta);
        if mem::take(&mut self.ui.wants_fullscreen_toggled) {
            self.toggle_fullscreen();
        }
        self.update_title();

        let area = self.ui.picture_area;
        let size = Size::new(area.width().max(1), area.height().max(1));
        let viewport = output.viewport_output.get(&egui::ViewportId::ROOT);
        InterfaceLayout {
            canvas: Canvas {
                scale: scale.into(),
                bare: self.options.bare,
                ..Canvas::new(size)
            },
            repaint_delay: viewport.map_or(NEVER, |viewport| viewport.repaint_delay),
        }
    }

    /// Stands in for egui's own `take_egui_input`, which would ask for the window's size.
    fn take_egui_input(&mut self, time: Duration) -> egui::RawInput {
        let size = self.size();
        let pixels = egui::vec2(size.width.max(1) as f32, size.height.max(1) as f32);
        let points = pixels / egui_winit::pixels_per_point(&self.ui.context, &self.window);
        let input = self.egui_input.egui_input_mut();
        input.time = Some(time.as_secs_f64());
        input.screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, points));
        let viewport = input.viewports.entry(egui::ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(self.window.scale_factor() as f32);
        input.take()
    }

    fn toggle_fullscreen(&self) {
        let fullscreen = match self.window.fullscreen() {
            Some(_) => None,
            None => Some(Fullscreen::Borderless(None)),
        };
        self.window.set_fullscreen(fullscreen);
    }

    fn update_title(&mut self) {
        if let Some(panel) = self.viewer.snapshot.panels.first()
            && panel.title != self.title
        {
            self.title.clone_from(&panel.title);
            let title = format!("{} - treewall", plain(&self.title));
            self.window.set_title(&title);
        }
    }

    fn present(&mut self, canvas: Canvas) -> Result<PresentOutcome> {
        // The draw list counts its pixels from the picture's corner, and not from the window's.
        let area = self.ui.picture_area;
        let window_rect = self.size().rect().shift(-area.left, -area.top);
        self.screen.present(&FrameContents {
            list: &self.viewer.scene.list,
            window: window_rect,
            picture: canvas.clip,
            interface: &self.interface,
        })
    }

    /// The least time from the start of this frame to the start of the next.
    fn gap_to_next_frame(&self, presented: PresentOutcome, refresh_interval: Duration) -> Duration {
        let presenter = self.screen.presenter.as_ref();
        let display_sets_pace = presented == PresentOutcome::Done
            && (is_on_wayland(&self.window) || presenter.is_some_and(Presenter::follows_refresh));
        if display_sets_pace {
            // A timer of a whole interval would now and then miss the display's call.
            refresh_interval / 2
        } else {
            refresh_interval
        }
    }

    /// Whether a frame must follow even if nothing else happens.
    fn needs_another_frame(&self, presented: PresentOutcome, report: &SceneReport) -> bool {
        let is_on_screen = matches!(presented, PresentOutcome::Done | PresentOutcome::Unchanged);
        !is_on_screen
            || !report.is_final()
            || !self.viewer.notices.is_empty()
            || self.pilot.is_some()
    }

    fn publish_pointer(&mut self) {
        let pointer = self.viewer.as_remote_pointer();
        if self.last_pointer != pointer {
            self.last_pointer = pointer;
            (self.on_pointer_moved)(self.last_pointer.clone());
        }
    }

    fn record(&mut self, frame: FrameRecord) {
        if let Some(pilot) = &mut self.pilot {
            pilot.observe(&frame);
        }
        if frame.is_new {
            let other_work = frame.frame_time.saturating_sub(frame.scene_time);
            self.scene_budget.record(other_work);
            self.shared.record_frame(frame.canvas, frame.frame_time);
            self.ui.timings.record(frame);
        }
    }
}
