//! A process that draws some of a wall's tiles. It reads no wall file: the coordinator tells it what it needs.

mod fetch;
mod gpus;
mod link;
mod tiles;
mod windows;

use std::time::Duration;

use anyhow::Result;

use self::{link::Link, tiles::Tiles};
use super::{
    message::{Order, Picture, Said},
    net::Question,
    secret::Secret,
    spawn,
};
use crate::{base::output, viewer::Input};

/// The exit status for [`Taken`], by which a launcher knows that nothing has failed.
pub const TAKEN: u8 = 3;

#[derive(Debug, thiserror::Error)]
#[error("another process is node {0} already")]
pub struct Taken(String);

pub struct Options {
    pub coordinator: String,
    pub name: String,
    pub secret: Secret,
    /// How long it waits for a coordinator.
    pub linger: Duration,
    /// A line on standard input ends it.
    pub launched: bool,
}

/// For the frame loop.
enum Event {
    Joined,
    Lost,
    Order(Order),
    Fetched(Result<Picture>),
    /// A window's content is gone.
    Exposed,
    Input(Input),
    /// The pixels of that frame are wanted.
    Capture(u64, Question),
    End(Result<()>),
}

pub fn run(options: Options, say: fn(&str)) -> Result<()> {
    if options.launched {
        // At once, since the frame loop may be held up in a driver, or not yet be running.
        spawn("standard input", || {
            if let Some(Ok(_)) = std::io::stdin().lines().next() {
                output::abandon_and_exit(0)
            }
        })?;
    }
    let (sender, events) = crossbeam_channel::unbounded();
    let link = Link::new(options, sender);
    let (assignment, heard) = link.join(&say)?;
    let (keeper, kept) = (link.clone(), assignment.clone());
    spawn("link", move || {
        drop(
            keeper
                .events
                .send(Event::End(keeper.keep(&kept, heard, &say))),
        )
    })?;
    let (own, tiles, headless) = (link.clone(), assignment.tiles.clone(), assignment.headless);
    let work = move |windows: &[_]| Tiles::new(&own, assignment, windows)?.run(&events);
    let result = if headless {
        work(&[])
    } else {
        windows::run(&link, tiles, Box::new(work))
    };
    link.leave(
        result
            .as_ref()
            .err()
            .map(|error| Said::Failed(format!("{error:#}"))),
    );
    result
}
