//! The tiles' windows, and the mouse and keys on them.
//!
//! winit's event loop takes the main thread, so the tiles are drawn on another. A position leaves
//! this module on the wall's grid, with the tile's rotation undone.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
};

use anyhow::{Context, Result, anyhow};
use winit::{
    application::ApplicationHandler,
    dpi::PhysicalPosition,
    event::{
        DeviceEvent, DeviceId, ElementState, KeyEvent, MouseButton, MouseScrollDelta, WindowEvent,
    },
    event_loop::{ActiveEventLoop, EventLoopProxy},
    keyboard::ModifiersState,
    window::{Window, WindowId},
};

use super::{Event, client::Client, placement::open_window};
use crate::{
    base::{Rect, spawn},
    paint::turn::rotate_rect,
    viewer::{Button, Input, WheelDelta, WheelModifiers},
    wall::{file::TileConfig, message::NodeReport},
    window::{WheelEchoes, event_loop, keys},
};

const QUARTERS_IN_A_TURN: u8 = 4;

/// Draws into the windows, one for each tile, until the node must end.
type DrawLoop = Box<dyn FnOnce(&[Arc<Window>]) -> Result<()> + Send>;

/// Opens the windows, and runs `draw_loop` on another thread until it ends.
pub fn run(client: &Arc<Client>, tiles: Vec<TileConfig>, draw_loop: DrawLoop) -> Result<()> {
    let event_loop = event_loop::<Result<()>>()?;
    let mut app = TileWindows {
        client: client.clone(),
        tiles,
        draw_loop: Some(draw_loop),
        exit_proxy: event_loop.create_proxy(),
        windows: Vec::new(),
        modifiers: ModifiersState::default(),
        wheel_echoes: WheelEchoes::default(),
        result: Ok(()),
    };
    event_loop
        .run_app(&mut app)
        .context("the connection to the display was lost")?;
    app.result
}

struct TileWindows {
    client: Arc<Client>,
    tiles: Vec<TileConfig>,
    /// None once it has been started.
    draw_loop: Option<DrawLoop>,
    /// Ends the event loop with the draw loop's result.
    exit_proxy: EventLoopProxy<Result<()>>,
    /// In the order of the tiles.
    windows: Vec<Arc<Window>>,
    modifiers: ModifiersState,
    wheel_echoes: WheelEchoes,
    result: Result<()>,
}

impl TileWindows {
    fn start(&mut self, draw_loop: DrawLoop, event_loop: &ActiveEventLoop) -> Result<()> {
        let mut windows = Vec::new();
        for tile in &self.tiles {
            let window =
                open_window(tile, event_loop).with_context(|| format!("tile {}", tile.name))?;
            windows.push(Arc::new(window));
        }
        self.windows = windows.clone();
        let exit_proxy = self.exit_proxy.clone();
        spawn("tiles", move || {
            // After a panic, too, the event loop must end.
            let outcome = catch_unwind(AssertUnwindSafe(|| draw_loop(&windows)));
            let result = outcome.unwrap_or_else(|_| Err(anyhow!("drawing has failed")));
            let _ = exit_proxy.send_event(result);
        })?;
        Ok(())
    }

    fn exit(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        self.result = result;
        event_loop.exit();
    }

    fn handle_key_press(&self, key: &KeyEvent) {
        let Some(row) = keys::binding_index(&key.logical_key, self.modifiers) else {
            return;
        };
        if keys::is_quit(row) {
            self.client.quit_wall();
        } else {
            self.client.report(NodeReport::Key { row });
        }
    }

    /// None for an event that a tile has no use for.
    fn mouse_input(&self, tile: &TileConfig, event: &WindowEvent) -> Option<Input> {
        let shift = self.modifiers.shift_key();
        let control = self.modifiers.control_key();
        match *event {
            WindowEvent::CursorMoved { position, .. } => {
                Some(Input::Move(window_to_wall(tile, position)))
            }
            WindowEvent::CursorLeft { .. } => Some(Input::Leave),
            WindowEvent::MouseInput { state, button, .. } => match (state, button) {
                (ElementState::Released, _) => Some(Input::Release),
                (_, MouseButton::Left) if shift => Some(Input::Press(Button::Shifted)),
                (_, MouseButton::Left) => Some(Input::Press(Button::Primary)),
                _ => None,
            },
            WindowEvent::MouseWheel { delta, .. } => {
                let held = WheelModifiers { shift, control };
                Some(Input::wheel(wheel_delta(delta), held))
            }
            _ => None,
        }
    }
}

/// The x and y on the wall's grid of the pixel that a tile's window shows at a position.
fn window_to_wall(tile: &TileConfig, in_window: PhysicalPosition<f64>) -> [f64; 2] {
    let window_pixel = Rect::at(in_window.x as i32, in_window.y as i32, 1, 1);
    let turns_back = QUARTERS_IN_A_TURN - tile.quarter_turns;
    let tile_pixel = rotate_rect(window_pixel, tile.window_size(), turns_back);
    let wall_x = tile.wall_rect.left + tile_pixel.left;
    let wall_y = tile.wall_rect.top + tile_pixel.top;
    [f64::from(wall_x), f64::from(wall_y)]
}

fn wheel_delta(delta: MouseScrollDelta) -> WheelDelta {
    match delta {
        MouseScrollDelta::LineDelta(x, y) => WheelDelta::Lines([f64::from(x), f64::from(y)]),
        MouseScrollDelta::PixelDelta(distance) => WheelDelta::Points([distance.x, distance.y]),
    }
}

impl ApplicationHandler<Result<()>> for TileWindows {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(draw_loop) = self.draw_loop.take()
            && let Err(error) = self.start(draw_loop, event_loop)
        {
            self.exit(event_loop, Err(error));
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        self.exit(event_loop, result);
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        self.wheel_echoes.observe_raw_event(&event);
    }

    fn window_event(&mut self, _: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        if self.wheel_echoes.is_echo(&event) {
            return;
        }
        let Some(index) = self.windows.iter().position(|window| window.id() == id) else {
            return;
        };
        if let WindowEvent::MouseInput { .. } = event {
            self.windows[index].focus_window();
        }
        match &event {
            WindowEvent::RedrawRequested => self.client.send_event(Event::Exposed),
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            // The whole wall quits, since a node that only ended would be started again.
            WindowEvent::CloseRequested => self.client.quit_wall(),
            WindowEvent::KeyboardInput {
                event: key,
                is_synthetic: false,
                ..
            } if key.state.is_pressed() => self.handle_key_press(key),
            // The mouse goes by way of the tile loop, which knows the label under the pointer.
            _ => {
                if let Some(input) = self.mouse_input(&self.tiles[index], &event) {
                    self.client.send_event(Event::Input(input));
                }
            }
        }
    }
}
