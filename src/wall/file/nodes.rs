//! Checks the `[[node]]` and `[[node.tile]]` entries, whether they were written or come from a
//! `[grid]`. The tiles are left in the file's own coordinates, for [`super::arrange`] to move.

use anyhow::Result;
use toml::Spanned;

use super::{
    DisplayRank, NodeConfig, TileConfig, all_tiles, checks::Checks, grid::GridGeometry, schema,
};
use crate::{
    base::{Rect, rect::MAX_SIDE, text::is_control},
    formats::toml_file::TomlFile,
};

/// In pixels. No GPU has larger windows.
const MAX_TILE_SIDE: i32 = 32_768;

/// The parts of the file that bear on every node.
pub struct NodeChecker<'a> {
    pub file: &'a TomlFile,
    pub grid: Option<GridGeometry>,
    /// The grid's `rotate`, for tiles that give none.
    pub default_rotation: Option<&'a Spanned<u16>>,
    /// The coordinator's `program`, for nodes that give none.
    pub default_program: Option<&'a String>,
}

impl NodeChecker<'_> {
    pub fn check_nodes(&self, entries: &[Spanned<schema::Node>]) -> Result<Vec<NodeConfig>> {
        let mut nodes = Vec::new();
        for entry in entries {
            let node = self.check_node(entry, &nodes)?;
            nodes.push(node);
        }
        Ok(nodes)
    }

    fn check_node(
        &self,
        entry: &Spanned<schema::Node>,
        earlier_nodes: &[NodeConfig],
    ) -> Result<NodeConfig> {
        let file = self.file;
        let node = entry.get_ref();
        let name = node.name.get_ref();
        file.require(
            &node.name,
            earlier_nodes.iter().all(|other| other.name != *name),
            format!("two nodes are named \"{name}\""),
        )?;
        file.require(
            &node.name,
            !name.is_empty() && !name.contains(is_control),
            "a node's name is one line of text",
        )?;
        file.require(
            entry,
            node.env.keys().all(|key| is_variable_name(key)),
            "a name in `env` has letters, digits and underscores",
        )?;
        file.require(
            entry,
            !node.tiles.is_empty(),
            format!("node {name} has no [[node.tile]]"),
        )?;
        file.require_tile_count(entry, all_tiles(earlier_nodes).count() + node.tiles.len())?;
        let tiles = self.check_tiles(node, earlier_nodes)?;
        if let Some(host) = &node.host {
            file.require(
                host,
                is_ssh_destination(host.get_ref()),
                "a host is NAME or USER@NAME; options go in `ssh`",
            )?;
        }
        Ok(NodeConfig {
            name: name.clone(),
            host: node.host.clone().map(Spanned::into_inner),
            manual: node.manual,
            program: node.program.as_ref().or(self.default_program).cloned(),
            env: node.env.clone(),
            tiles,
        })
    }

    fn check_tiles(
        &self,
        node: &schema::Node,
        earlier_nodes: &[NodeConfig],
    ) -> Result<Vec<TileConfig>> {
        let node_name = node.name.get_ref();
        let mut tiles = Vec::new();
        for (number, entry) in (1..).zip(&node.tiles) {
            let default_name = if node.tiles.len() == 1 {
                node_name.clone()
            } else {
                format!("{node_name}/{number}")
            };
            let tile = self.check_tile(entry, default_name)?;
            self.file.require(
                entry,
                !fills_a_used_monitor(&tile, &tiles),
                "another tile of this node is on that monitor; `at` places a tile within one",
            )?;
            let overlapped = all_tiles(earlier_nodes)
                .chain(&tiles)
                .find(|other| collide(other, &tile));
            if let Some(other) = overlapped {
                let cause = format!(
                    "tile {} overlaps tile {}; a rect is x, y, width and height",
                    tile.name, other.name
                );
                return Err(self.file.mistake_at(entry, cause));
            }
            tiles.push(tile);
        }
        Ok(tiles)
    }

    fn check_tile(
        &self,
        entry: &Spanned<schema::Tile>,
        default_name: String,
    ) -> Result<TileConfig> {
        let tile = entry.get_ref();
        let wall_rect = self.tile_rect(entry)?;
        self.file.require(
            entry,
            wall_rect.width().max(wall_rect.height()) <= MAX_TILE_SIDE,
            format!("a tile may have {MAX_TILE_SIDE} pixels a side"),
        )?;
        Ok(TileConfig {
            name: tile.name.clone().unwrap_or(default_name),
            wall_rect,
            monitor: tile.monitor.as_ref().map(ToString::to_string),
            position_on_monitor: tile.position_on_monitor,
            gpu: tile.gpu.as_ref().map(ToString::to_string),
            quarter_turns: self.quarter_turns(tile)?,
            // These two depend on the other tiles, and are set when all are arranged.
            display_rank: DisplayRank::default(),
            position_on_desktop: [0; 2],
        })
    }

    fn tile_rect(&self, entry: &Spanned<schema::Tile>) -> Result<Rect> {
        let file = self.file;
        let tile = entry.get_ref();
        match (&tile.rect, &tile.cell) {
            (Some(rect), None) => self.check_rect(rect),
            (None, Some(cell)) => match &self.grid {
                Some(grid) => grid.cell_rect(cell, file),
                None => Err(file.mistake_at(cell, "`cell` needs a [grid]")),
            },
            _ => Err(file.mistake_at(entry, "a tile has either a `rect` or a `cell`")),
        }
    }

    fn check_rect(&self, rect: &Spanned<[i32; 4]>) -> Result<Rect> {
        let [x, y, width, height] = *rect.get_ref();
        let is_coordinate = |value| (-MAX_SIDE..=MAX_SIDE).contains(&value);
        let is_length = |value| (1..=MAX_SIDE).contains(&value);
        self.file.require(
            rect,
            is_coordinate(x) && is_coordinate(y) && is_length(width) && is_length(height),
            "`rect` is x, y, and a width and height of at least 1",
        )?;
        Ok(Rect::at(x, y, width, height))
    }

    fn quarter_turns(&self, tile: &schema::Tile) -> Result<u8> {
        let Some(rotation) = tile.rotate.as_ref().or(self.default_rotation) else {
            return Ok(0);
        };
        let degrees = *rotation.get_ref();
        self.file.require(
            rotation,
            matches!(degrees, 0 | 90 | 180 | 270),
            "`rotate` is 0, 90, 180 or 270",
        )?;
        Ok((degrees / 90) as u8)
    }
}

/// ssh would take a word that starts with a hyphen as an option.
fn is_ssh_destination(host: &str) -> bool {
    !host.is_empty()
        && !host.starts_with('-')
        && !host.contains(char::is_whitespace)
        && !host.contains(is_control)
}

fn is_variable_name(name: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    !name.is_empty() && name.bytes().all(is_allowed)
}

fn fills_a_used_monitor(tile: &TileConfig, earlier_tiles: &[TileConfig]) -> bool {
    tile.position_on_monitor.is_none()
        && tile.monitor.is_some()
        && earlier_tiles
            .iter()
            .any(|other| other.monitor == tile.monitor)
}

/// Equal tiles do not collide: they mirror each other.
fn collide(first: &TileConfig, second: &TileConfig) -> bool {
    first.wall_rect != second.wall_rect && first.wall_rect.overlaps(second.wall_rect)
}
