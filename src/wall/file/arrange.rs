//! What follows from all tiles together: the wall's origin and size, and each tile's place on its
//! display. A node cannot work out the last for itself, since several nodes may share a display.

use std::collections::BTreeMap;

use super::{DisplayRank, NodeConfig, TileConfig, all_tiles, bounding_box};
use crate::base::Size;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Machine<'a> {
    Coordinator,
    Host(&'a str),
    /// Where a node that is started by hand runs is not known, so it counts as alone there.
    Unknown {
        node_name: &'a str,
    },
}

/// Tells one X or Wayland display from another.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct DisplayKey<'a> {
    machine: Machine<'a>,
    x11_display: Option<&'a String>,
    wayland_display: Option<&'a String>,
}

/// Moves the top left corner of the tiles' bounding box to the origin, and finds each tile's place
/// on its display. Gives the wall's size, or none if there is no tile.
pub fn arrange_tiles(nodes: &mut [NodeConfig]) -> Option<Size> {
    let wall_bounds = bounding_box(all_tiles(nodes))?;
    for mut tiles in tiles_by_display(nodes).into_values() {
        tiles.sort_by_key(|tile| (tile.wall_rect.top, tile.wall_rect.left));
        let display_bounds = bounding_box(tiles.iter().map(|tile| &**tile))?;
        let tile_count = tiles.len();
        for (index, tile) in tiles.into_iter().enumerate() {
            tile.display_rank = DisplayRank { index, tile_count };
            tile.position_on_desktop = [
                tile.wall_rect.left - display_bounds.left,
                tile.wall_rect.top - display_bounds.top,
            ];
            tile.wall_rect = tile.wall_rect.shift(-wall_bounds.left, -wall_bounds.top);
        }
    }
    Some(Size::new(wall_bounds.width(), wall_bounds.height()))
}

fn tiles_by_display(nodes: &mut [NodeConfig]) -> BTreeMap<DisplayKey<'_>, Vec<&mut TileConfig>> {
    let mut displays: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for node in nodes {
        let machine = match &node.host {
            Some(host) => Machine::Host(host),
            None if node.manual => Machine::Unknown {
                node_name: &node.name,
            },
            None => Machine::Coordinator,
        };
        let display = DisplayKey {
            machine,
            x11_display: node.env.get("DISPLAY"),
            wayland_display: node.env.get("WAYLAND_DISPLAY"),
        };
        displays.entry(display).or_default().extend(&mut node.tiles);
    }
    displays
}
