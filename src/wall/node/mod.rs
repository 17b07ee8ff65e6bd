//! A process that draws some of a wall's tiles. It reads no wall file: the coordinator tells it
//! what it needs.
//!
//! The [`tile_loop`] draws the frames. The [`client`] keeps the connection, [`fetch`] copies data
//! and [`windows`] takes input, each on a thread of its own, and they send the loop events. Without
//! windows, the loop has the main thread.

mod client;
mod fetch;
mod gpu;
mod gpu_choice;
mod gpu_pool;
mod placement;
mod tile_loop;
mod tile_scene;
mod windows;

use std::{sync::Arc, time::Duration};

use anyhow::Result;
use crossbeam_channel::Receiver;
use winit::window::Window;

use self::{
    client::{Client, Membership},
    tile_loop::TileLoop,
};
use super::{
    message::{Assignment, CoordinatorMessage, FrameNumber, FrameState},
    net::IncomingQuery,
    secret::Secret,
};
use crate::{
    base::{output, spawn},
    viewer::Input,
};

/// The exit status of a node whose place is taken, by which a supervisor knows that nothing has
/// failed.
pub const PLACE_TAKEN_STATUS: u8 = 3;

/// The error of a node whose tiles another process draws.
#[derive(Debug, thiserror::Error)]
#[error("another process is node {name} already")]
pub struct PlaceTaken {
    name: String,
}

/// What a node is told on its command line.
pub struct Options {
    /// The coordinator's `HOST:PORT`.
    pub coordinator_address: String,
    /// Its name in the wall file.
    pub name: String,
    pub secret: Secret,
    /// How long it waits for a coordinator, at the start or when that is lost.
    pub linger: Duration,
    /// Whether a coordinator started it, so that a line on standard input ends it.
    pub launched: bool,
}

/// What other threads send to the tile loop.
enum Event {
    /// A coordinator has given the node its place.
    Joined,
    CoordinatorLost,
    Message(CoordinatorMessage),
    /// A fetch has ended.
    Fetched(Result<FrameState>),
    /// A window has lost its pixels.
    Exposed,
    /// The mouse was used, at a position on the wall's grid.
    Input(Input),
    Capture(CaptureRequest),
    /// The node must end, with this result.
    Exit(Result<()>),
}

/// The coordinator's query for the tiles' pixels.
struct CaptureRequest {
    /// It is answered once this frame, or a later one, is shown.
    frame: FrameNumber,
    query: IncomingQuery,
}

/// Joins a wall, and draws until the node must end. `log` gets the lines for the operator.
pub fn run(options: Options, log: fn(&str)) -> Result<()> {
    if options.launched {
        spawn("standard input", exit_at_next_line)?;
    }
    let (event_sender, events) = crossbeam_channel::unbounded();
    let client = Client::new(options, event_sender);
    let membership = client.join(log)?;
    let assignment = membership.assignment.clone();
    spawn_connection_thread(client.clone(), membership, log)?;
    let result = draw_tiles(&client, assignment, events);
    client.leave(result.as_ref().err());
    result
}

/// This ends the process at once, and not through an event, since the tile loop may be held up in
/// a driver, or not yet be running.
fn exit_at_next_line() {
    if let Some(Ok(_)) = std::io::stdin().lines().next() {
        output::abandon_and_exit(0)
    }
}

fn spawn_connection_thread(
    client: Arc<Client>,
    membership: Membership,
    log: fn(&str),
) -> Result<()> {
    spawn("link", move || {
        let result = client.stay_connected(membership, log);
        client.send_event(Event::Exit(result));
    })?;
    Ok(())
}

fn draw_tiles(client: &Arc<Client>, assignment: Assignment, events: Receiver<Event>) -> Result<()> {
    let headless = assignment.headless;
    let tiles = assignment.tiles.clone();
    let loop_client = client.clone();
    let run_loop = move |windows: &[Arc<Window>]| {
        TileLoop::new(&loop_client, &assignment, windows)?.run(&events)
    };
    if headless {
        run_loop(&[])
    } else {
        windows::run(client, tiles, Box::new(run_loop))
    }
}
