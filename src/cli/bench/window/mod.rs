//! `treewall bench --window`: the real window, worked by a script, and the times between the frames that it presents.

mod hand;
mod report;

use std::sync::Arc;

use anyhow::{Context, Result};

use self::{hand::Hand, report::Results};
use super::measure;
use crate::{
    cli::{Console, options::ViewOptions},
    view::Command,
    viewer::{Model, Recover, Shared},
    window::{self, Seat},
};

/// Each gesture lasts for `frames`. The commands `meanwhile` are run in turn for as long as it goes on.
pub fn measure(
    view: &ViewOptions,
    frames: usize,
    meanwhile: Vec<Command>,
    console: &Console,
) -> Result<Results> {
    let start = view.start(Recover::Never)?;
    let events = window::event_loop()?;
    let seat = |canvas, wake| {
        Ok(Seat {
            link: Model::start(start, canvas, console.progress.clone(), wake)?,
            shared: Arc::new(Shared::new(canvas)),
            address: None,
            point: Box::new(drop),
            _announcement: None,
        })
    };
    let ViewOptions {
        size,
        scale,
        bare,
        painter,
        ..
    } = *view;
    let options = window::Options {
        size,
        scale,
        bare,
        painter,
        budget: None,
    };
    let mut hand = Hand::new(frames, meanwhile);
    window::run(events, options, Box::new(seat), Some(&mut hand))?;
    let until_first_exact = hand.until_first_exact;
    let runs = hand.finish()?;
    let last = runs
        .last()
        .and_then(|run| run.moving.last())
        .context("the window showed no frame")?;
    Ok(Results::new(
        &runs,
        last,
        until_first_exact,
        measure::fill(last.window.rect()),
    ))
}
