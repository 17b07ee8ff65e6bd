//! The short form: a regular grid of equal tiles, dealt out to nodes.

use anyhow::Result;
use toml::Spanned;

use super::{
    Checks, MOST_TILES,
    schema::{Grid, Node, Order, Pick, Tile},
};
use crate::{
    base::{Rect, rect::MAX_SIDE},
    formats::settings::Settings,
};

pub struct Cells {
    counts: [i32; 2],
    tile: [i32; 2],
    bezel: [i32; 2],
}

impl Cells {
    pub fn new(grid: &Grid, file: &Settings) -> Result<Cells> {
        for count in [&grid.columns, &grid.rows] {
            file.require(
                count,
                |&count| (1..=1000).contains(&count),
                "a grid has 1 to 1,000 columns and rows",
            )?;
        }
        let (counts, tile) = (
            [*grid.columns.get_ref(), *grid.rows.get_ref()],
            *grid.tile.get_ref(),
        );
        file.require(
            &grid.rows,
            |_| counts[0] * counts[1] <= MOST_TILES as i32,
            "a wall has at most 1,024 tiles",
        )?;
        let within = |least: i32| {
            move |sides: &[i32; 2]| sides.iter().all(|side| (least..=MAX_SIDE).contains(side))
        };
        file.require(
            &grid.tile,
            within(1),
            "`tile` is a width and a height in pixels, both at least 1",
        )?;
        let bezel = match (&grid.bezel, &grid.bezel_mm, &grid.tile_mm) {
            (Some(both), Some(_), _) => {
                return Err(file.at(both, "give `bezel` or `bezel-mm`, not both"));
            }
            (_, Some(alone), None) => {
                return Err(file.at(
                    alone,
                    "`bezel-mm` needs `tile-mm`, the size of a tile's picture",
                ));
            }
            (Some(pixels), ..) => *file.require(
                pixels,
                within(0),
                "`bezel` is two gaps in pixels, 0 or more",
            )?,
            (_, Some(gaps), Some(sides)) => {
                file.require(
                    sides,
                    |sides| sides.iter().all(|&side| side >= 1.0),
                    "`tile-mm` must be at least 1",
                )?;
                let pixels = |axis: usize| {
                    gaps.get_ref()[axis] / sides.get_ref()[axis] * f64::from(tile[axis])
                };
                let fits =
                    |_: &_| (0..2).all(|axis| (0.0..=f64::from(MAX_SIDE)).contains(&pixels(axis)));
                file.require(
                    gaps,
                    fits,
                    "`bezel-mm` is two gaps in millimetres, 0 or more",
                )?;
                [0, 1].map(|axis| pixels(axis).round() as i32)
            }
            (None, None, _) => [0; 2],
        };
        Ok(Cells {
            counts,
            tile,
            bezel,
        })
    }

    /// Counted from 1.
    pub fn rect(&self, cell: &Spanned<[i32; 2]>, file: &Settings) -> Result<Rect> {
        let [columns, rows] = self.counts;
        let inside = |&[column, row]: &[i32; 2]| {
            (1..=columns).contains(&column) && (1..=rows).contains(&row)
        };
        let cell = file.require(
            cell,
            inside,
            format!("`cell` is a column from 1 to {columns} and a row from 1 to {rows}"),
        )?;
        let [x, y] = [0, 1].map(|axis| (cell[axis] - 1) * (self.tile[axis] + self.bezel[axis]));
        Ok(Rect::at(x, y, self.tile[0], self.tile[1]))
    }

    /// The nodes that the grid stands for. Each gets an equal run of cells.
    pub fn nodes(&self, grid: &Spanned<Grid>, file: &Settings) -> Result<Vec<Spanned<Node>>> {
        let (span, grid, [columns, rows]) = (grid.span(), grid.get_ref(), self.counts);
        let cells = (columns * rows) as usize;
        let uneven =
            |count: usize| format!("{cells} tiles cannot be dealt evenly to {count} nodes");
        let divides = |count: usize| count > 0 && cells.is_multiple_of(count);
        let count = match (&grid.hosts, &grid.nodes) {
            (Some(_), Some(both)) => return Err(file.at(both, "give `hosts` or `nodes`, not both")),
            (Some(hosts), _) => file
                .require(
                    hosts,
                    |hosts| divides(hosts.len()),
                    uneven(hosts.get_ref().len()),
                )?
                .len(),
            (_, Some(nodes)) => {
                *file.require(nodes, |&count| divides(count), uneven(*nodes.get_ref()))?
            }
            (None, None) => 1,
        };
        let each = cells / count;
        for list in grid.monitors.iter().chain(&grid.gpus) {
            file.require(
                list,
                |list| list.len() == each,
                format!("each node has {each} tiles, and needs as many entries here"),
            )?;
        }
        let tile = |at: usize| {
            let pick = |list: &Option<Spanned<Vec<Pick>>>| {
                list.as_ref().map(|list| list.get_ref()[at % each].clone())
            };
            let at = at as i32;
            let cell = if grid.order == Order::Rows {
                [at % columns, at / columns]
            } else {
                [at / rows, at % rows]
            };
            let cell = Some(Spanned::new(span.clone(), cell.map(|at| at + 1)));
            Spanned::new(
                span.clone(),
                Tile {
                    cell,
                    monitor: pick(&grid.monitors),
                    gpu: pick(&grid.gpus),
                    ..Tile::default()
                },
            )
        };
        let node = |index: usize| {
            let host = grid
                .hosts
                .as_ref()
                .map(|hosts| Spanned::new(hosts.span(), hosts.get_ref()[index].clone()));
            let named = |host: &Spanned<String>| {
                Spanned::new(
                    host.span(),
                    host.get_ref().rsplit('@').next().unwrap_or("").into(),
                )
            };
            let name = host.as_ref().map_or_else(
                || Spanned::new(span.clone(), format!("node{}", index + 1)),
                named,
            );
            let tile = (index * each..(index + 1) * each).map(tile).collect();
            Spanned::new(
                span.clone(),
                Node {
                    name,
                    host,
                    manual: grid.manual,
                    program: None,
                    env: grid.env.clone(),
                    tile,
                },
            )
        };
        Ok((0..count).map(node).collect())
    }
}
