//! The messages between the coordinator and its nodes.
//!
//! [`Hello`] and [`HelloReply`] are JSON. The first, and a refusal in the second, must stay as they
//! are, so that any two builds can tell that they differ. All else is postcard, and may change with
//! any build.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    file::{NodeIndex, TileConfig},
    frame_axes::FrameAxes,
};
use crate::{
    base::{Rect, Size},
    paint::PainterChoice,
    scene::{Overlay, Picked},
    store::parts::{Digest, part},
    view::Snapshot,
    viewer::{Input, Percentiles},
};

/// The most bytes of a part in one reply.
pub const MAX_CHUNK_BYTES: usize = 1 << 20;
/// How [`Health::fetch_status`] starts when the fetch has failed.
pub const FETCH_FAILURE_PREFIX: &str = "Cannot fetch";

/// Counts the frames that one coordinator has sent, from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FrameNumber(pub u64);

impl FrameNumber {
    /// Stands for no frame, and comes before all that are sent.
    pub const NONE: FrameNumber = FrameNumber(0);
}

/// A random number that tells a node's process from another of the same name.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct InstanceId(pub u32);

/// A node's request for its place on the wall.
#[derive(Serialize, Deserialize)]
pub struct Hello {
    pub build: String,
    /// The node's name in the wall file.
    pub name: String,
    pub instance: InstanceId,
    /// The process id on the node's own host.
    pub pid: u32,
}

/// The coordinator's reply to a [`Hello`].
#[derive(Serialize, Deserialize)]
pub enum HelloReply {
    /// The node can never join, for this reason.
    Refused(String),
    /// Another process draws this node's tiles.
    Taken,
    Assigned(Assignment),
}

/// All that a node knows of the wall file and of the coordinator's options.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    pub node: NodeIndex,
    /// The tiles that this node draws.
    pub tiles: Vec<TileConfig>,
    /// The tiles of all nodes, between which the bezels lie.
    #[serde(rename = "all")]
    pub all_tile_rects: Vec<Rect>,
    #[serde(rename = "size")]
    pub wall_size: Size,
    pub scale: f64,
    pub bare: bool,
    pub headless: bool,
    pub painter: PainterChoice,
    /// The time that building one scene may take.
    #[serde(rename = "budget")]
    pub scene_budget_micros: u64,
}

/// What the coordinator publishes to all nodes.
#[derive(Clone, Serialize, Deserialize)]
pub enum CoordinatorMessage {
    /// Paint a frame, but do not show it yet.
    Draw {
        frame: FrameNumber,
        /// A [`FrameState`], with its large parts named by their hashes.
        packed_state: Vec<u8>,
    },
    /// Show that frame.
    Swap(FrameNumber),
    /// That process has no place on the wall, and must ask for one again.
    Dismiss(InstanceId),
    Quit,
}

/// All that a frame shows. It is never a change from the frame before, so a node that missed
/// anything is right again with the next one.
#[derive(Serialize, Deserialize)]
pub struct FrameState {
    #[serde(with = "part")]
    pub snapshot: Arc<Snapshot>,
    pub axes: FrameAxes,
    pub overlay: Overlay,
    /// Whether the test pattern is shown in place of the snapshot.
    pub shows_pattern: bool,
    /// A line of text to show on every tile.
    pub notice: Option<String>,
}

/// What a node publishes to the coordinator.
#[derive(Serialize, Deserialize)]
pub struct NodeMessage {
    pub node: NodeIndex,
    pub instance: InstanceId,
    pub report: NodeReport,
}

/// The body of a [`NodeMessage`].
#[derive(Serialize, Deserialize)]
pub enum NodeReport {
    /// The frame is painted and can be shown.
    Ready {
        frame: FrameNumber,
        /// False if some part was late, so that drawing the same state again would add detail.
        exact: bool,
    },
    Heartbeat(Health),
    /// The mouse was used on a tile.
    Input {
        input: Input,
        /// The panel and the tree node whose label is under the pointer. Only the node can tell,
        /// since the coordinator places no labels.
        hovered_label: Option<Picked>,
    },
    /// A key was pressed on a tile.
    Key {
        /// Its row in the window's table of keys.
        row: usize,
    },
    /// The whole wall is to end.
    QuitWall,
    /// The node ends, for this reason.
    Failed(String),
}

/// How a node is doing, as it says with every heartbeat.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Health {
    pub shown_frame: FrameNumber,
    /// How long its recent frames took to draw.
    pub frame_ms: Option<Percentiles>,
    /// How far it has come with data that it has needed for a while, or why it cannot get that.
    pub fetch_status: Option<String>,
    /// What it paints with.
    pub painter_description: String,
}

/// Asks for up to [`MAX_CHUNK_BYTES`] of a part. The reply is the whole part's length, in 8
/// little-endian bytes, and then the chunk.
#[derive(Serialize, Deserialize)]
pub struct ChunkRequest {
    pub digest: Digest,
    pub offset: u64,
}

/// A tile's pixels as the wall's viewer sees them, so before any rotation, compressed with zstd.
pub type CompressedTile = Vec<u8>;

/// A message in postcard. One that cannot be written comes out empty, and fails to decode.
pub fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(message).unwrap_or_default()
}
