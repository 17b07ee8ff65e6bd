//! The `[grid]` table: the short form for a regular wall of equal tiles.
//!
//! A grid is expanded into the `[[node]]` entries that it stands for, and these are then checked
//! like written ones. They carry the grid's place in the file, so a mistake in them names its line.

use std::ops::Range;

use anyhow::Result;
use toml::Spanned;

use super::{
    checks::Checks,
    schema::{self, CellOrder, DeviceSelector},
    without_user,
};
use crate::{
    base::{Rect, Size, rect::MAX_SIDE},
    formats::toml_file::TomlFile,
};

const MAX_COLUMNS_OR_ROWS: i32 = 1000;

/// The checked sizes of a grid.
pub struct GridGeometry {
    columns: i32,
    rows: i32,
    tile_size: Size,
    /// The gaps across and down between neighbouring tiles, in pixels.
    bezel: Size,
}

impl GridGeometry {
    pub fn new(grid: &schema::Grid, file: &TomlFile) -> Result<GridGeometry> {
        for count in [&grid.columns, &grid.rows] {
            file.require(
                count,
                (1..=MAX_COLUMNS_OR_ROWS).contains(count.get_ref()),
                "a grid has 1 to 1,000 columns and rows",
            )?;
        }
        let columns = *grid.columns.get_ref();
        let rows = *grid.rows.get_ref();
        file.require_tile_count(&grid.rows, (columns * rows) as usize)?;
        let Some(tile_size) = size_of_at_least(1, *grid.tile.get_ref()) else {
            let cause = "`tile` is a width and a height in pixels, both at least 1";
            return Err(file.mistake_at(&grid.tile, cause));
        };
        Ok(GridGeometry {
            columns,
            rows,
            tile_size,
            bezel: bezel_in_pixels(grid, tile_size, file)?,
        })
    }

    /// The rectangle of a column and a row, which are counted from 1.
    pub fn cell_rect(&self, cell: &Spanned<[i32; 2]>, file: &TomlFile) -> Result<Rect> {
        let GridGeometry { columns, rows, .. } = *self;
        let [column, row] = *cell.get_ref();
        file.require(
            cell,
            (1..=columns).contains(&column) && (1..=rows).contains(&row),
            format!("`cell` is a column from 1 to {columns} and a row from 1 to {rows}"),
        )?;
        let Size { width, height } = self.tile_size;
        let x = (column - 1) * (width + self.bezel.width);
        let y = (row - 1) * (height + self.bezel.height);
        Ok(Rect::at(x, y, width, height))
    }

    /// The nodes that the grid stands for. Each gets an equal run of cells.
    pub fn node_entries(
        &self,
        table: &Spanned<schema::Grid>,
        file: &TomlFile,
    ) -> Result<Vec<Spanned<schema::Node>>> {
        let grid = table.get_ref();
        let cell_count = (self.columns * self.rows) as usize;
        let node_count = count_nodes(grid, cell_count, file)?;
        let tiles_per_node = cell_count / node_count;
        for list in grid.monitors.iter().chain(&grid.gpus) {
            file.require(
                list,
                list.get_ref().len() == tiles_per_node,
                format!("each node has {tiles_per_node} tiles, and needs as many entries here"),
            )?;
        }
        let entries = (0..node_count).map(|node_index| {
            let first_cell = node_index * tiles_per_node;
            let tiles = self.tile_entries(table, first_cell..first_cell + tiles_per_node);
            node_entry(table, node_index, tiles)
        });
        Ok(entries.collect())
    }

    /// The tiles of one node, which has a run of `cells` in the grid's order.
    fn tile_entries(
        &self,
        table: &Spanned<schema::Grid>,
        cells: Range<usize>,
    ) -> Vec<Spanned<schema::Tile>> {
        let grid = table.get_ref();
        let mut tiles = Vec::new();
        for (index_in_node, cell_index) in cells.enumerate() {
            let cell = self.column_and_row(cell_index as i32, grid.order);
            let tile = schema::Tile {
                cell: Some(Spanned::new(table.span(), cell)),
                monitor: device_for_tile(grid.monitors.as_ref(), index_in_node),
                gpu: device_for_tile(grid.gpus.as_ref(), index_in_node),
                ..schema::Tile::default()
            };
            tiles.push(Spanned::new(table.span(), tile));
        }
        tiles
    }

    /// A cell as the file would give it, so counted from 1.
    fn column_and_row(&self, cell_index: i32, order: CellOrder) -> [i32; 2] {
        match order {
            CellOrder::Rows => [cell_index % self.columns + 1, cell_index / self.columns + 1],
            CellOrder::Columns => [cell_index / self.rows + 1, cell_index % self.rows + 1],
        }
    }
}

/// None if a side is shorter than `min_side`, or longer than a wall can be.
fn size_of_at_least(min_side: i32, [width, height]: [i32; 2]) -> Option<Size> {
    let allowed = min_side..=MAX_SIDE;
    if allowed.contains(&width) && allowed.contains(&height) {
        Some(Size::new(width, height))
    } else {
        None
    }
}

fn bezel_in_pixels(grid: &schema::Grid, tile_size: Size, file: &TomlFile) -> Result<Size> {
    match (&grid.bezel, &grid.bezel_mm) {
        (None, None) => Ok(Size::new(0, 0)),
        (Some(bezel), None) => size_of_at_least(0, *bezel.get_ref())
            .ok_or_else(|| file.mistake_at(bezel, "`bezel` is two gaps in pixels, 0 or more")),
        (None, Some(bezel_mm)) => bezel_from_millimetres(grid, bezel_mm, tile_size, file),
        (Some(bezel), Some(_)) => {
            Err(file.mistake_at(bezel, "give `bezel` or `bezel-mm`, not both"))
        }
    }
}

fn bezel_from_millimetres(
    grid: &schema::Grid,
    bezel_mm: &Spanned<[f64; 2]>,
    tile_size: Size,
    file: &TomlFile,
) -> Result<Size> {
    let Some(tile_mm) = &grid.tile_mm else {
        let cause = "`bezel-mm` needs `tile-mm`, the size of a tile's picture";
        return Err(file.mistake_at(bezel_mm, cause));
    };
    let [tile_width_mm, tile_height_mm] = *tile_mm.get_ref();
    file.require(
        tile_mm,
        tile_width_mm >= 1.0 && tile_height_mm >= 1.0,
        "`tile-mm` must be at least 1",
    )?;
    let [across_mm, down_mm] = *bezel_mm.get_ref();
    let across = across_mm / tile_width_mm * f64::from(tile_size.width);
    let down = down_mm / tile_height_mm * f64::from(tile_size.height);
    let allowed = 0.0..=f64::from(MAX_SIDE);
    file.require(
        bezel_mm,
        allowed.contains(&across) && allowed.contains(&down),
        "`bezel-mm` is two gaps in millimetres, 0 or more",
    )?;
    Ok(Size::new(across.round() as i32, down.round() as i32))
}

/// The number of nodes, which must divide the number of cells.
fn count_nodes(grid: &schema::Grid, cell_count: usize, file: &TomlFile) -> Result<usize> {
    let count = match (&grid.hosts, &grid.nodes) {
        (None, None) => return Ok(1),
        (Some(hosts), None) => Spanned::new(hosts.span(), hosts.get_ref().len()),
        (None, Some(nodes)) => nodes.clone(),
        (Some(_), Some(nodes)) => {
            return Err(file.mistake_at(nodes, "give `hosts` or `nodes`, not both"));
        }
    };
    let node_count = *count.get_ref();
    file.require(
        &count,
        node_count > 0 && cell_count.is_multiple_of(node_count),
        format!("{cell_count} tiles cannot be dealt evenly to {node_count} nodes"),
    )?;
    Ok(node_count)
}

fn device_for_tile(
    list: Option<&Spanned<Vec<DeviceSelector>>>,
    index_in_node: usize,
) -> Option<DeviceSelector> {
    list.map(|list| list.get_ref()[index_in_node].clone())
}

/// A node is named after its host, or by its number if it has none.
fn node_entry(
    table: &Spanned<schema::Grid>,
    node_index: usize,
    tiles: Vec<Spanned<schema::Tile>>,
) -> Spanned<schema::Node> {
    let grid = table.get_ref();
    let host = grid
        .hosts
        .as_ref()
        .map(|hosts| Spanned::new(hosts.span(), hosts.get_ref()[node_index].clone()));
    let name = match &host {
        Some(host) => Spanned::new(host.span(), without_user(host.get_ref()).into()),
        None => Spanned::new(table.span(), format!("node{}", node_index + 1)),
    };
    let node = schema::Node {
        name,
        host,
        manual: grid.manual,
        program: None,
        env: grid.env.clone(),
        tiles,
    };
    Spanned::new(table.span(), node)
}
