//! A borderless window for each tile, and the mouse and keys on them.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use winit::{
    application::ApplicationHandler,
    dpi::{PhysicalPosition, PhysicalSize},
    event::{DeviceEvent, DeviceId, ElementState, MouseButton, MouseScrollDelta, WindowEvent},
    event_loop::{ActiveEventLoop, EventLoopProxy},
    keyboard::ModifiersState,
    monitor::MonitorHandle,
    window::{Fullscreen, Window, WindowId},
};

use super::{Event, link::Link};
use crate::{
    base::{Rect, Size, text::plain},
    paint::turn::turned,
    viewer::{Button, Input, Turn},
    wall::{file::Tile, message::Said, spawn},
    window::{WheelEchoes, event_loop, keys},
};

type Work = Box<dyn FnOnce(&[Arc<Window>]) -> Result<()> + Send>;

/// Opens the windows, and runs `work` on another thread until it ends.
pub fn run(link: &Arc<Link>, tiles: Vec<Tile>, work: Work) -> Result<()> {
    let events = event_loop::<Result<()>>()?;
    let (link, work, proxy) = (link.clone(), Some(work), events.create_proxy());
    let mut app = App {
        link,
        tiles,
        work,
        proxy,
        windows: Vec::new(),
        modifiers: Default::default(),
        echoes: Default::default(),
        result: Ok(()),
    };
    events
        .run_app(&mut app)
        .context("the connection to the display was lost")
        .and(app.result)
}

struct App {
    link: Arc<Link>,
    tiles: Vec<Tile>,
    work: Option<Work>,
    proxy: EventLoopProxy<Result<()>>,
    windows: Vec<Arc<Window>>,
    modifiers: ModifiersState,
    echoes: WheelEchoes,
    result: Result<()>,
}

fn name(monitor: &MonitorHandle) -> String {
    monitor.name().unwrap_or_default()
}

fn size(monitor: &MonitorHandle) -> Size {
    Size::new(monitor.size().width as i32, monitor.size().height as i32)
}

/// The monitor that a tile is on, if it has one.
fn monitor_of(tile: &Tile, mut monitors: Vec<MonitorHandle>) -> Result<Option<MonitorHandle>> {
    let Some(wanted) = &tile.monitor else {
        monitors.retain(|monitor| size(monitor) == tile.window());
        monitors.sort_by_key(|monitor| (monitor.position().y, monitor.position().x));
        return Ok(monitors
            .get(tile.rank[0])
            .filter(|_| tile.at.is_none() && monitors.len() >= tile.rank[1])
            .cloned());
    };
    let named = monitors
        .iter()
        .find(|monitor| name(monitor).eq_ignore_ascii_case(wanted));
    let monitor = named
        .or_else(|| monitors.get(wanted.parse::<usize>().ok()?))
        .ok_or_else(|| {
            anyhow!(
                "there is no monitor {wanted}; the display has: {}",
                monitors.iter().map(name).collect::<Vec<_>>().join(", ")
            )
        })?;
    ensure!(
        tile.at.is_some() || size(monitor) == tile.window(),
        "monitor {wanted} is {}, and the tile needs {}; correct its size or `rotate`, or place it with `at`",
        size(monitor),
        tile.window()
    );
    Ok(Some(monitor.clone()))
}

fn open(tile: &Tile, events: &ActiveEventLoop) -> Result<Arc<Window>> {
    let monitor = monitor_of(tile, events.available_monitors().collect())?;
    let corner = monitor
        .as_ref()
        .map_or(PhysicalPosition::new(0, 0), MonitorHandle::position);
    let [x, y] = tile.at.unwrap_or(if monitor.is_some() {
        [0; 2]
    } else {
        tile.offset
    });
    // On X11 fullscreen can land on the wrong monitor, so the window is put there too.
    let attributes = Window::default_attributes()
        .with_title(format!("{} - treewall", plain(&tile.name)))
        .with_decorations(false)
        .with_position(PhysicalPosition::new(
            corner.x.saturating_add(x),
            corner.y.saturating_add(y),
        ))
        .with_inner_size(PhysicalSize::new(tile.window().width, tile.window().height))
        .with_fullscreen(
            monitor
                .filter(|_| tile.at.is_none())
                .map(|monitor| Fullscreen::Borderless(Some(monitor))),
        );
    Ok(Arc::new(
        events
            .create_window(attributes)
            .context("cannot open a window")?,
    ))
}

impl App {
    fn start(&mut self, work: Work, events: &ActiveEventLoop) -> Result<()> {
        let open = |tile: &Tile| open(tile, events).with_context(|| format!("tile {}", tile.name));
        self.windows = self.tiles.iter().map(open).collect::<Result<_>>()?;
        let (windows, proxy) = (self.windows.clone(), self.proxy.clone());
        spawn("tiles", move || {
            let ran = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&windows)));
            let _ = proxy.send_event(ran.unwrap_or_else(|_| Err(anyhow!("drawing has failed"))));
        })
        .map(drop)
    }

    fn input(&self, tile: &Tile, event: &WindowEvent) -> Option<Input> {
        let (shift, control) = (self.modifiers.shift_key(), self.modifiers.control_key());
        Some(match *event {
            WindowEvent::CursorMoved { position, .. } => {
                let pixel = turned(
                    Rect::at(position.x as i32, position.y as i32, 1, 1),
                    tile.window(),
                    4 - tile.turns,
                );
                Input::Move([tile.rect.left + pixel.left, tile.rect.top + pixel.top].map(f64::from))
            }
            WindowEvent::CursorLeft { .. } => Input::Leave,
            WindowEvent::MouseInput {
                state: ElementState::Released,
                ..
            } => Input::Release,
            WindowEvent::MouseInput {
                button: MouseButton::Left,
                ..
            } => Input::Press(if shift {
                Button::Shifted
            } else {
                Button::Primary
            }),
            WindowEvent::MouseWheel {
                delta: MouseScrollDelta::LineDelta(x, y),
                ..
            } => Input::wheel(Turn::Lines([x, y].map(f64::from)), shift, control),
            WindowEvent::MouseWheel {
                delta: MouseScrollDelta::PixelDelta(by),
                ..
            } => Input::wheel(Turn::Points([by.x, by.y]), shift, control),
            _ => return None,
        })
    }
}

impl ApplicationHandler<Result<()>> for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if let Some(Err(error)) = self.work.take().map(|work| self.start(work, events)) {
            self.user_event(events, Err(error));
        }
    }

    fn user_event(&mut self, events: &ActiveEventLoop, result: Result<()>) {
        self.result = result;
        events.exit();
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        self.echoes.note(&event);
    }

    fn window_event(&mut self, _: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        if self.echoes.is_echo(&event) {
            return;
        }
        let Some((window, tile)) = self
            .windows
            .iter()
            .zip(&self.tiles)
            .find(|pair| pair.0.id() == id)
        else {
            return;
        };
        if let WindowEvent::MouseInput { .. } = event {
            window.focus_window();
        }
        match &event {
            WindowEvent::RedrawRequested => drop(self.link.events.send(Event::Exposed)),
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            // A node that only ended would be started again.
            WindowEvent::CloseRequested => self.link.quit_wall(),
            WindowEvent::KeyboardInput {
                event,
                is_synthetic: false,
                ..
            } if event.state.is_pressed() => {
                match keys::row_of(&event.logical_key, self.modifiers) {
                    Some(row) if keys::quits(row) => self.link.quit_wall(),
                    row => row
                        .into_iter()
                        .for_each(|row| self.link.say(Said::Key(row))),
                }
            }
            event => self
                .input(tile, event)
                .into_iter()
                .for_each(|input| drop(self.link.events.send(Event::Input(input)))),
        }
    }
}
