//! Where a tile's window goes: it fills a monitor, lies at a given place on one, or is a plain
//! window on the desktop. No coordinate here is on the wall's grid.

use anyhow::{Context, Result, bail, ensure};
use winit::{
    dpi::{PhysicalPosition, PhysicalSize},
    event_loop::ActiveEventLoop,
    monitor::MonitorHandle,
    window::{Fullscreen, Window},
};

use crate::{
    base::{Size, text::plain},
    wall::file::TileConfig,
};

/// Opens a borderless window for the tile.
pub fn open_window(tile: &TileConfig, event_loop: &ActiveEventLoop) -> Result<Window> {
    let monitors: Vec<_> = event_loop.available_monitors().collect();
    let monitor = match &tile.monitor {
        Some(selector) => Some(selected_monitor(tile, selector, &monitors)?),
        None => monitor_by_rank(tile, monitors),
    };
    let size = tile.window_size();
    // On X11 fullscreen can land on the wrong monitor, so the window gets a position even then.
    let mut attributes = Window::default_attributes()
        .with_title(format!("{} - treewall", plain(&tile.name)))
        .with_decorations(false)
        .with_position(position_on_desktop(tile, monitor.as_ref()))
        .with_inner_size(PhysicalSize::new(size.width, size.height));
    if monitor.is_some() && tile.position_on_monitor.is_none() {
        attributes = attributes.with_fullscreen(Some(Fullscreen::Borderless(monitor)));
    }
    event_loop
        .create_window(attributes)
        .context("cannot open a window")
}

fn position_on_desktop(
    tile: &TileConfig,
    monitor: Option<&MonitorHandle>,
) -> PhysicalPosition<i32> {
    let Some(monitor) = monitor else {
        let [x, y] = tile.position_on_monitor.unwrap_or(tile.position_on_desktop);
        return PhysicalPosition::new(x, y);
    };
    let corner = monitor.position();
    let [x, y] = tile.position_on_monitor.unwrap_or([0, 0]);
    PhysicalPosition::new(corner.x.saturating_add(x), corner.y.saturating_add(y))
}

/// The monitor that the wall file gives, by its name or else by its index.
fn selected_monitor(
    tile: &TileConfig,
    selector: &str,
    monitors: &[MonitorHandle],
) -> Result<MonitorHandle> {
    let by_name = monitors
        .iter()
        .find(|monitor| monitor_name(monitor).eq_ignore_ascii_case(selector));
    let by_index = || monitors.get(selector.parse::<usize>().ok()?);
    let Some(monitor) = by_name.or_else(by_index) else {
        let names: Vec<_> = monitors.iter().map(monitor_name).collect();
        bail!(
            "there is no monitor {selector}; the display has: {}",
            names.join(", ")
        );
    };
    ensure!(
        tile.position_on_monitor.is_some() || monitor_size(monitor) == tile.window_size(),
        "monitor {selector} is {}, and the tile needs {}; \
         correct its size or `rotate`, or place it with `at`",
        monitor_size(monitor),
        tile.window_size()
    );
    Ok(monitor.clone())
}

/// The monitors of the tile's size are dealt by rows to the tiles of the display. If they are too
/// few for all, or the tile has a position of its own, it gets none.
fn monitor_by_rank(tile: &TileConfig, mut monitors: Vec<MonitorHandle>) -> Option<MonitorHandle> {
    monitors.retain(|monitor| monitor_size(monitor) == tile.window_size());
    if tile.position_on_monitor.is_some() || monitors.len() < tile.display_rank.tile_count {
        return None;
    }
    monitors.sort_by_key(|monitor| (monitor.position().y, monitor.position().x));
    monitors.get(tile.display_rank.index).cloned()
}

fn monitor_name(monitor: &MonitorHandle) -> String {
    monitor.name().unwrap_or_default()
}

fn monitor_size(monitor: &MonitorHandle) -> Size {
    let size = monitor.size();
    Size::new(size.width as i32, size.height as i32)
}
