//! What the display says of its monitors: their list, a size for a new window, and the refresh
//! rate.

use std::time::Duration;

use anyhow::Result;
use serde::{Serialize, Serializer};
use winit::{
    application::ApplicationHandler,
    event::WindowEvent,
    event_loop::ActiveEventLoop,
    monitor::MonitorHandle,
    window::{Window, WindowId},
};

use crate::base::{Rect, Size};

/// The refresh rate of a monitor that does not give its own.
const FALLBACK_HERTZ: f64 = 60.0;
/// A window's size in pixels where no monitor gives its own.
const FALLBACK_WIDTH: i32 = 1440;
const FALLBACK_HEIGHT: i32 = 900;

/// A monitor, as `treewall devices` lists it.
#[derive(Serialize)]
pub struct Monitor {
    pub name: String,
    /// Where it lies on the desktop, in pixels.
    #[serde(serialize_with = "serialize_as_corner_and_size")]
    pub rect: Rect,
    /// Pixels for each point.
    pub scale: f64,
    /// The refresh rate, if the monitor gives one.
    pub hertz: Option<f64>,
}

/// JSON has `[x, y, width, height]`, as a wall file does.
fn serialize_as_corner_and_size<S: Serializer>(
    rect: &Rect,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    rect.corner_and_size().serialize(serializer)
}

/// Lists the monitors. A process can do this, or open a window, only once.
pub fn list() -> Result<Vec<Monitor>> {
    let mut lister = MonitorLister::default();
    super::event_loop::<()>()?.run_app(&mut lister)?;
    Ok(lister.monitors)
}

/// The size of a window for which none is given: nine tenths of the main monitor.
pub(super) fn default_window_size(event_loop: &ActiveEventLoop) -> Size {
    let monitor = event_loop
        .primary_monitor()
        .or_else(|| event_loop.available_monitors().next());
    match monitor.map(|monitor| monitor.size()) {
        Some(size) if size.width > 0 => {
            Size::new(size.width as i32 * 9 / 10, size.height as i32 * 9 / 10)
        }
        _ => Size::new(FALLBACK_WIDTH, FALLBACK_HEIGHT),
    }
}

/// The time between refreshes of the window's monitor.
pub(super) fn refresh_interval(window: &Window) -> Duration {
    let monitor = window.current_monitor();
    let hertz = monitor.as_ref().and_then(refresh_hertz);
    Duration::from_secs_f64(1.0 / hertz.unwrap_or(FALLBACK_HERTZ))
}

/// A rate below 1 Hz counts as unknown.
fn refresh_hertz(monitor: &MonitorHandle) -> Option<f64> {
    let hertz = f64::from(monitor.refresh_rate_millihertz()?) / 1e3;
    (hertz >= 1.0).then_some(hertz)
}

fn describe(monitor: MonitorHandle) -> Monitor {
    let position = monitor.position();
    let size = monitor.size();
    Monitor {
        name: monitor.name().unwrap_or_default(),
        rect: Rect::at(
            position.x,
            position.y,
            size.width as i32,
            size.height as i32,
        ),
        scale: monitor.scale_factor(),
        hertz: refresh_hertz(&monitor),
    }
}

/// winit names the monitors only inside a running event loop, so this runs one and ends it at once.
#[derive(Default)]
struct MonitorLister {
    monitors: Vec<Monitor>,
}

impl ApplicationHandler for MonitorLister {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let monitors = event_loop.available_monitors().map(describe);
        self.monitors.extend(monitors);
        event_loop.exit();
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: WindowEvent) {}
}
