//! A wall as its file describes it, checked and with its defaults filled in.
//! `docs/wall-file.md` gives the format.
//!
//! [`schema`] holds the file as it is written, with the place of each value, and [`parse`] turns
//! that into the types of this module.

mod arrange;
mod checks;
mod grid;
mod nodes;
mod parse;
mod schema;
pub mod starter;
#[cfg(test)]
mod tests;

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::{
    base::{Progress, Rect, Size},
    formats::toml_file::TomlFile,
    scene::{Bezels, Canvas},
};

/// The seconds for which a node waits for a coordinator, unless it is told otherwise.
pub const DEFAULT_LINGER_SECONDS: f64 = 60.0;

/// A checked wall file. It has at least one node, and each node has at least one tile.
pub struct WallConfig {
    /// The size of the tiles' bounding box.
    pub size: Size,
    /// The size of lines and text.
    pub scale: f64,
    /// The least time from one frame to the next.
    pub frame_interval: Duration,
    /// The `HOST:PORT` on which the coordinator listens.
    pub listen_address: String,
    /// Where other hosts reach the coordinator, if the file says.
    pub public_address: Option<String>,
    pub secret_file: Option<PathBuf>,
    /// The program and its options. It is never empty.
    pub ssh_command: Vec<String>,
    /// How long a launched node outlives a dead coordinator.
    pub linger_seconds: f64,
    pub nodes: Vec<NodeConfig>,
}

impl WallConfig {
    pub fn read(path: &Path) -> Result<WallConfig> {
        let file = TomlFile::read(path, &Progress::default())?;
        let mut wall = parse::parse_wall(&file)?;
        if let Some(secret_file) = &mut wall.secret_file {
            let folder = path.with_file_name("");
            *secret_file = folder.join(&secret_file);
        }
        Ok(wall)
    }

    pub fn node(&self, node: NodeIndex) -> &NodeConfig {
        &self.nodes[node.0]
    }

    pub fn node_indices(&self) -> impl Iterator<Item = NodeIndex> + use<> {
        (0..self.nodes.len()).map(NodeIndex)
    }

    pub fn find_node(&self, name: &str) -> Option<NodeIndex> {
        let position = self.nodes.iter().position(|node| node.name == name);
        position.map(NodeIndex)
    }

    /// The rectangles of all tiles, node by node.
    pub fn tile_rects(&self) -> Vec<Rect> {
        all_tiles(&self.nodes).map(|tile| tile.wall_rect).collect()
    }

    /// The whole wall, with its bezels.
    pub fn canvas(&self) -> Canvas {
        Canvas {
            scale: self.scale,
            bezels: Bezels::between(&self.tile_rects(), self.size),
            ..Canvas::new(self.size)
        }
    }
}

/// A node's position in the wall file, from 0.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct NodeIndex(pub usize);

/// One process of the wall: how it is started, and what it draws.
pub struct NodeConfig {
    pub name: String,
    /// `NAME` or `USER@NAME` for ssh. None for a local process.
    pub host: Option<String>,
    /// Whether someone other than the coordinator starts it.
    pub manual: bool,
    /// The path of treewall on `host`.
    pub program: Option<String>,
    pub env: BTreeMap<String, String>,
    pub tiles: Vec<TileConfig>,
}

impl NodeConfig {
    /// How messages name it, such as "node left on wall1".
    pub fn title(&self) -> String {
        match &self.host {
            Some(host) if *host != self.name => format!("node {} on {host}", self.name),
            _ => format!("node {}", self.name),
        }
    }
}

fn all_tiles(nodes: &[NodeConfig]) -> impl Iterator<Item = &TileConfig> {
    nodes.iter().flat_map(|node| &node.tiles)
}

/// A rectangle of the wall, and the window that shows it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TileConfig {
    pub name: String,
    /// What it shows, on the wall's pixel grid.
    #[serde(rename = "rect")]
    pub wall_rect: Rect,
    /// A monitor's name or index.
    pub monitor: Option<String>,
    /// The x and y of its window in the monitor's own pixels. None if it fills the monitor.
    #[serde(rename = "at")]
    pub position_on_monitor: Option<[i32; 2]>,
    /// A GPU's index, UUID or part of a name.
    pub gpu: Option<String>,
    /// How far the picture is turned clockwise in the window, from 0 to 3.
    #[serde(rename = "turns")]
    pub quarter_turns: u8,
    /// Chooses its monitor if the file names none.
    #[serde(rename = "rank")]
    pub display_rank: DisplayRank,
    /// The x and y of its window in the desktop's pixels, if it gets no monitor. The tiles of one
    /// display then lie as they do on the wall, from the desktop's corner on.
    #[serde(rename = "offset")]
    pub position_on_desktop: [i32; 2],
}

impl TileConfig {
    /// The size of its window, in which the picture may lie on its side.
    pub fn window_size(&self) -> Size {
        let width = self.wall_rect.width();
        let height = self.wall_rect.height();
        if self.quarter_turns % 2 == 1 {
            Size::new(height, width)
        } else {
            Size::new(width, height)
        }
    }
}

/// The smallest rectangle of the wall that holds all of the tiles. None if there are none.
pub fn bounding_box<'a>(tiles: impl IntoIterator<Item = &'a TileConfig>) -> Option<Rect> {
    let rects = tiles.into_iter().map(|tile| tile.wall_rect);
    rects.reduce(Rect::union)
}

/// A tile's place among the tiles of its X or Wayland display, taken by rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "[usize; 2]", into = "[usize; 2]")]
pub struct DisplayRank {
    pub index: usize,
    /// The number of tiles on that display, of whichever node.
    pub tile_count: usize,
}

impl From<[usize; 2]> for DisplayRank {
    fn from([index, tile_count]: [usize; 2]) -> DisplayRank {
        DisplayRank { index, tile_count }
    }
}

impl From<DisplayRank> for [usize; 2] {
    fn from(rank: DisplayRank) -> [usize; 2] {
        [rank.index, rank.tile_count]
    }
}

/// The parts of an address.
pub struct HostAndPort<'a> {
    pub host: &'a str,
    pub port: u16,
}

/// Splits `HOST:PORT`. The host may be empty, and the port may not be 0.
pub fn host_and_port(address: &str) -> Option<HostAndPort<'_>> {
    let (host, port) = address.rsplit_once(':')?;
    let port: std::num::NonZeroU16 = port.parse().ok()?;
    Some(HostAndPort {
        host,
        port: port.get(),
    })
}

/// The `NAME` of `USER@NAME`.
fn without_user(host: &str) -> &str {
    host.rsplit_once('@').map_or(host, |(_user, name)| name)
}
