//! The handler of winit's event loop. It opens the window, passes events on to it, and ends the
//! loop when the window closes or fails.

use std::sync::{Arc, atomic::Ordering};

use anyhow::{Context, Result};
use winit::{
    application::ApplicationHandler,
    event::{DeviceEvent, DeviceId, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy},
    window::WindowId,
};

use super::{ConnectModel, Options, Pilot, WheelEchoes, frames::OpenWindow};
use crate::viewer::Wake;

/// Opens the window, and returns when it has closed.
pub fn run<'a>(
    event_loop: EventLoop<()>,
    options: Options,
    connect_model: ConnectModel<'a>,
    pilot: Option<&'a mut dyn Pilot>,
) -> Result<()> {
    let mut app = App {
        connect_model: Some(connect_model),
        options,
        pilot,
        proxy: event_loop.create_proxy(),
        window: None,
        wheel_echoes: WheelEchoes::default(),
        failure: None,
    };
    let loop_result = event_loop.run_app(&mut app);
    match app.failure {
        Some(error) => Err(error),
        None => loop_result.context("the connection to the display was lost"),
    }
}

struct App<'a> {
    /// Taken when the window opens.
    connect_model: Option<ConnectModel<'a>>,
    options: Options,
    /// Taken when the window opens.
    pilot: Option<&'a mut dyn Pilot>,
    /// Lets other threads wake the event loop.
    proxy: EventLoopProxy<()>,
    window: Option<OpenWindow<'a>>,
    wheel_echoes: WheelEchoes,
    /// Why the loop was ended. winit's callbacks cannot return an error.
    failure: Option<anyhow::Error>,
}

impl App<'_> {
    /// Only a normal end gives up the work that is kept against a crash.
    fn exit(&mut self, event_loop: &ActiveEventLoop, result: Result<()>) {
        if let Some(window) = self.window.take()
            && result.is_ok()
        {
            window.viewer.connection.model.close();
        }
        self.failure = result.err();
        event_loop.exit();
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let Some(connect_model) = self.connect_model.take() else {
            return;
        };
        let proxy = self.proxy.clone();
        let wake: Wake = Arc::new(move || {
            // This fails only once the loop has ended.
            let _ = proxy.send_event(());
        });
        let pilot = self.pilot.take();
        match OpenWindow::new(event_loop, self.options, connect_model, wake, pilot) {
            Ok(window) => self.window = Some(window),
            Err(error) => self.exit(event_loop, Err(error)),
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, (): ()) {
        if let Some(window) = &mut self.window
            && let Err(error) = window.poll_viewer()
        {
            self.exit(event_loop, Err(error));
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        self.wheel_echoes.observe_raw_event(&event);
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(window) = &mut self.window else {
            return;
        };
        if matches!(event, WindowEvent::CloseRequested | WindowEvent::Destroyed) {
            self.exit(event_loop, Ok(()));
        } else if !self.wheel_echoes.is_echo(&event)
            && let Err(error) = window.handle_event(event)
        {
            self.exit(event_loop, Err(error));
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let Some(window) = &mut self.window else {
            return;
        };
        match window.advance() {
            Ok(_) if window.ui.wants_quit || window.shared.quit.load(Ordering::Acquire) => {
                self.exit(event_loop, Ok(()));
            }
            Ok(Some(wake_time)) => event_loop.set_control_flow(ControlFlow::WaitUntil(wake_time)),
            Ok(None) => event_loop.set_control_flow(ControlFlow::Wait),
            Err(error) => self.exit(event_loop, Err(error)),
        }
    }
}
