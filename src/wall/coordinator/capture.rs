//! Capturing the wall: the nodes' own pixels, put together as one PNG.
//!
//! A request waits until every node has drawn the settled view exactly. The pixels then stay
//! compressed until their rows are written, so the whole picture is never in memory at once.

use std::{
    io::Read,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::Sender;

use super::{
    Coordinator,
    roster::{NodeState, Roster},
};
use crate::{
    base::{Progress, Rect, locked},
    paint::png,
    wall::{
        file::{NodeIndex, WallConfig},
        message::{CompressedTile, FETCH_FAILURE_PREFIX, FrameNumber, encode},
        net::{self, PendingReply},
    },
};

/// Opaque black.
const BEZEL_PIXEL: u32 = u32::from_ne_bytes([0, 0, 0, 255]);
/// How long a request waits for a node that shows nothing and is fetching nothing.
const STUCK_NODE_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a node may take to send its pixels.
const PIXELS_TIMEOUT: Duration = Duration::from_secs(60);

struct CaptureRequest {
    reply: Sender<Result<WallPixels>>,
    received_at: Instant,
}

/// The captures that wait for the wall to finish its picture.
#[derive(Default)]
pub struct CaptureQueue {
    requests: Vec<CaptureRequest>,
}

impl CaptureQueue {
    pub fn push(&mut self, reply: Sender<Result<WallPixels>>) {
        self.requests.push(CaptureRequest {
            reply,
            received_at: Instant::now(),
        });
    }

    pub fn is_empty(&self) -> bool {
        self.requests.is_empty()
    }

    /// Answers all requests if the picture is finished. Otherwise it fails those that have waited
    /// too long for a node that is stuck.
    pub fn serve(&mut self, coordinator: &Coordinator, view_is_settled: bool) {
        let wall = &coordinator.wall;
        let roster = locked(&coordinator.roster);
        let frame = roster.shown_frame;
        let mut nodes = wall.node_indices();
        let is_finished = view_is_settled && nodes.all(|node| has_finished(&roster, node));
        let stuck_node = find_stuck_node(wall, &roster);
        drop(roster);

        if is_finished {
            for request in self.requests.drain(..) {
                let _ = request.reply.send(WallPixels::gather(coordinator, frame));
            }
        } else if let Some(stuck) = stuck_node {
            self.fail_overdue_requests(wall, stuck);
        }
    }

    fn fail_overdue_requests(&mut self, wall: &WallConfig, stuck: StuckNode) {
        let is_overdue =
            |request: &mut CaptureRequest| request.received_at.elapsed() > STUCK_NODE_TIMEOUT;
        for request in self.requests.extract_if(.., is_overdue) {
            let title = wall.node(stuck.node).title();
            let error = anyhow!("cannot capture the wall: {title} is {}", stuck.state.name());
            let _ = request.reply.send(Err(error));
        }
    }
}

/// Whether the node has drawn the wall's frame in full detail.
fn has_finished(roster: &Roster, node: NodeIndex) -> bool {
    let record = roster.record(node);
    record.is_alive() && record.last_drawn.frame == roster.shown_frame && record.last_drawn.exact
}

/// A node that is not known to be on its way to the wall's frame.
struct StuckNode {
    node: NodeIndex,
    state: NodeState,
}

fn find_stuck_node(wall: &WallConfig, roster: &Roster) -> Option<StuckNode> {
    for node in wall.node_indices() {
        let record = roster.record(node);
        let state = roster.state(wall, node);
        let is_stuck = match state {
            NodeState::Up => false,
            NodeState::Slow => record.last_drawn.frame < roster.shown_frame,
            NodeState::Fetching => {
                let status = record.health.fetch_status.as_ref();
                status.is_some_and(|text| text.starts_with(FETCH_FAILURE_PREFIX))
            }
            NodeState::Awaited | NodeState::Starting | NodeState::Lost | NodeState::Failed => true,
        };
        if is_stuck {
            return Some(StuckNode { node, state });
        }
    }
    None
}

/// The pixels of all tiles, node by node.
pub struct WallPixels {
    tiles: Vec<CompressedTile>,
}

impl WallPixels {
    /// Asks all nodes at once, which must be showing `frame`.
    fn gather(coordinator: &Coordinator, frame: FrameNumber) -> Result<WallPixels> {
        let wall = &coordinator.wall;
        let session = &coordinator.session;
        let mut replies = Vec::new();
        for node in wall.node_indices() {
            replies.push(session.query(net::pixels_key(node), encode(&frame), PIXELS_TIMEOUT));
        }
        let mut tiles = Vec::new();
        for (reply, node) in replies.into_iter().zip(&wall.nodes) {
            let node_tiles =
                receive_tiles(reply).with_context(|| format!("cannot capture {}", node.title()))?;
            tiles.extend(node_tiles);
        }
        Ok(WallPixels { tiles })
    }

    pub fn to_png(&self, wall: &WallConfig) -> Result<Vec<u8>> {
        let mut readers = Vec::new();
        for (wall_rect, compressed) in wall.tile_rects().into_iter().zip(&self.tiles) {
            let decoder = zstd::Decoder::with_buffer(compressed.as_slice())?;
            readers.push(TileReader { wall_rect, decoder });
        }
        let fill = |slab: Rect, pixels: &mut [u32]| fill_slab(&mut readers, slab, pixels);
        let mut bytes = Vec::new();
        png::write_slabs(wall.size.rect(), fill, &mut bytes, &Progress::default())?;
        Ok(bytes)
    }
}

fn receive_tiles(reply: PendingReply) -> Result<Vec<CompressedTile>> {
    Ok(postcard::from_bytes(&reply.wait()?)?)
}

/// Decompresses one tile, row by row.
struct TileReader<'a> {
    wall_rect: Rect,
    decoder: zstd::Decoder<'static, &'a [u8]>,
}

/// A slab is as wide as the wall. The slabs must come from the top down, since each reader goes on
/// where it stopped.
fn fill_slab(readers: &mut [TileReader], slab: Rect, pixels: &mut [u32]) -> Result<()> {
    pixels.fill(BEZEL_PIXEL);
    let rows = pixels.chunks_mut(slab.width() as usize);
    for (y, row) in (slab.top..slab.bottom).zip(rows) {
        for reader in readers.iter_mut() {
            let rect = reader.wall_rect;
            if (rect.top..rect.bottom).contains(&y) {
                let span = &mut row[rect.left as usize..rect.right as usize];
                reader.decoder.read_exact(bytemuck::cast_slice_mut(span))?;
            }
        }
    }
    Ok(())
}
