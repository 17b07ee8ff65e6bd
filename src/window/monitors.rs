//! The monitors.

use std::time::Duration;

use anyhow::Result;
use serde::Serialize;
use winit::{
    application::ApplicationHandler,
    event::WindowEvent,
    event_loop::ActiveEventLoop,
    monitor::MonitorHandle,
    window::{Window, WindowId},
};

use crate::base::Size;

/// A monitor, as `treewall devices` lists it.
#[derive(Serialize)]
pub struct Monitor {
    pub name: String,
    /// x, y, width and height on the desktop.
    pub rect: [i32; 4],
    pub scale: f64,
    pub hertz: Option<f64>,
}

/// A process can do this, or open a window, only once.
pub fn list() -> Result<Vec<Monitor>> {
    let mut lister = Lister(Vec::new());
    super::event_loop::<()>()?.run_app(&mut lister)?;
    Ok(lister.0)
}

/// For a window whose size is not given: nine tenths of the main monitor.
pub(super) fn roomy_size(events: &ActiveEventLoop) -> Size {
    let monitor = events
        .primary_monitor()
        .or_else(|| events.available_monitors().next());
    match monitor.map(|monitor| monitor.size()) {
        Some(size) if size.width > 0 => {
            Size::new(size.width as i32 * 9 / 10, size.height as i32 * 9 / 10)
        }
        _ => Size::new(1440, 900),
    }
}

/// The time between refreshes of the window's monitor; that of 60 Hz where it does not say.
pub(super) fn interval(window: &Window) -> Duration {
    Duration::from_secs_f64(
        1.0 / window
            .current_monitor()
            .as_ref()
            .and_then(hertz)
            .unwrap_or(60.0),
    )
}

fn hertz(monitor: &MonitorHandle) -> Option<f64> {
    monitor
        .refresh_rate_millihertz()
        .map(|rate| f64::from(rate) / 1e3)
        .filter(|&rate| rate >= 1.0)
}

struct Lister(Vec<Monitor>);

impl ApplicationHandler for Lister {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.0.extend(events.available_monitors().map(|monitor| {
            let (at, size) = (monitor.position(), monitor.size());
            let rect = [at.x, at.y, size.width as i32, size.height as i32];
            Monitor {
                name: monitor.name().unwrap_or_default(),
                rect,
                scale: monitor.scale_factor(),
                hertz: hertz(&monitor),
            }
        }));
        events.exit();
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: WindowEvent) {}
}
