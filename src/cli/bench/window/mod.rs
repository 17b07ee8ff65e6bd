//! `treewall bench --window`: the real window, worked by a script, and the times between the frames
//! that it presents.

mod report;
mod script;

use anyhow::{Context, Result};

use self::{report::WindowReport, script::GestureScript};
use super::timing;
use crate::{
    cli::{Console, options::ViewOptions, show::start_model},
    view::Command,
    viewer::RecoveryPolicy,
    window,
};

/// Opens the window and performs each gesture in it. `background_commands` are run in turn, over
/// and over, for as long as a gesture goes on.
pub fn measure(
    view: &ViewOptions,
    frames_per_gesture: usize,
    background_commands: Vec<Command>,
    console: &Console,
) -> Result<WindowReport> {
    let start = view.live_start(RecoveryPolicy::Never)?;
    let event_loop = window::event_loop()?;
    let on_open = |canvas, wake| start_model(start, None, canvas, wake, console);
    let mut script = GestureScript::new(frames_per_gesture, background_commands);
    window::run(
        event_loop,
        view.window_options(),
        Box::new(on_open),
        Some(&mut script),
    )?;

    let recording = script.finish()?;
    let last_frame = recording
        .last_frame()
        .context("the window showed no frame")?;
    let fill_ms = timing::fill_ms(last_frame.window_size.rect());
    Ok(WindowReport::new(&recording, last_frame, fill_ms))
}
