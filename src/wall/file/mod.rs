//! The wall file, checked and with its defaults filled in. `docs/wall-file.md` gives the format.

mod grid;
mod schema;
pub mod starter;
#[cfg(test)]
mod tests;

use std::{
    collections::BTreeMap,
    fmt::Display,
    ops::RangeInclusive,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::Result;
use serde::{Deserialize, Serialize};
use toml::Spanned;

use self::grid::Cells;
use crate::{
    base::{Progress, Rect, Size, rect::MAX_SIDE, text::is_control},
    formats::settings::Settings,
    scene::{Bezels, Canvas},
};

const VERSION: u32 = 1;
const MOST_TILES: usize = 1024;
/// No GPU has larger windows.
const LARGEST_TILE: i32 = 32_768;
const PORT: u16 = 7447;
pub const LINGER: f64 = 60.0;

pub struct Wall {
    pub size: Size,
    pub scale: f64,
    /// Between frames.
    pub interval: Duration,
    pub listen: String,
    /// Where other hosts reach the coordinator, if the file says.
    pub address: Option<String>,
    pub secret_file: Option<PathBuf>,
    pub ssh: Vec<String>,
    /// In seconds.
    pub linger: f64,
    pub nodes: Vec<Node>,
}

pub struct Node {
    pub name: String,
    pub host: Option<String>,
    /// Someone else starts it.
    pub manual: bool,
    pub program: Option<String>,
    pub env: BTreeMap<String, String>,
    pub tiles: Vec<Tile>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tile {
    pub name: String,
    pub rect: Rect,
    pub monitor: Option<String>,
    pub at: Option<[i32; 2]>,
    pub gpu: Option<String>,
    /// Quarter turns of the picture, clockwise.
    pub turns: u8,
    /// Its rank among the tiles of its display, by rows, and how many those are.
    pub rank: [usize; 2],
    /// From the corner of those tiles.
    pub offset: [i32; 2],
}

impl Tile {
    pub fn window(&self) -> Size {
        let (width, height) = (self.rect.width(), self.rect.height());
        if self.turns % 2 == 1 {
            Size::new(height, width)
        } else {
            Size::new(width, height)
        }
    }
}

trait Checks {
    fn at<T>(&self, value: &Spanned<T>, cause: impl Display) -> anyhow::Error;

    fn require<'a, T>(
        &self,
        value: &'a Spanned<T>,
        holds: impl Fn(&T) -> bool,
        cause: impl Display,
    ) -> Result<&'a T> {
        if holds(value.get_ref()) {
            Ok(value.get_ref())
        } else {
            Err(self.at(value, cause))
        }
    }

    fn number(
        &self,
        value: &Option<Spanned<f64>>,
        name: &str,
        range: RangeInclusive<f64>,
    ) -> Result<Option<f64>> {
        let cause = format!("`{name}` must be from {} to {}", range.start(), range.end());
        value
            .as_ref()
            .map(|value| {
                self.require(value, |value| range.contains(value), cause)
                    .copied()
            })
            .transpose()
    }
}

impl Checks for Settings {
    fn at<T>(&self, value: &Spanned<T>, cause: impl Display) -> anyhow::Error {
        self.mistake(value.span().start, cause)
    }
}

pub fn host_and_port(address: &str) -> Option<(&str, u16)> {
    address
        .rsplit_once(':')
        .and_then(|(host, port)| Some((host, port.parse().ok().filter(|&port| port > 0)?)))
}

fn is_loopback(host: &str) -> bool {
    let host = host
        .rsplit('@')
        .next()
        .unwrap_or(host)
        .trim_matches(['[', ']']);
    host == "localhost"
        || host
            .parse()
            .is_ok_and(|ip: std::net::IpAddr| ip.is_loopback())
}

impl Wall {
    pub fn read(path: &Path) -> Result<Wall> {
        let mut wall = Wall::parse(&Settings::read(path, &Progress::default())?)?;
        wall.secret_file = wall
            .secret_file
            .map(|secret| path.with_file_name("").join(secret));
        Ok(wall)
    }

    fn parse(file: &Settings) -> Result<Wall> {
        let first = "a wall file comes first, and starts with `version = 1`";
        let head = file.parse::<schema::Head>();
        let head = if file.text.contains("version") {
            head?
        } else {
            return Err(file.mistake(0, first));
        };
        let version = head.version.ok_or_else(|| file.mistake(0, first))?;
        let newer = format!(
            "this treewall reads wall files of version {VERSION}; a later version needs a newer treewall"
        );
        file.require(&version, |&version| version == VERSION, newer)?;
        let schema::File {
            scale,
            rate,
            coordinator,
            grid,
            node: mut written,
            ..
        } = file.parse()?;
        let cells = grid
            .as_ref()
            .map(|grid| Cells::new(grid.get_ref(), file))
            .transpose()?;
        if let Some((grid, cells)) = grid.as_ref().zip(cells.as_ref()) {
            let deals = |grid: &schema::Grid| {
                let lists = grid.hosts.is_some() || grid.monitors.is_some() || grid.gpus.is_some();
                lists || grid.nodes.is_some() || grid.manual || !grid.env.is_empty()
            };
            let cause = "with [[node]] entries, a grid gives only its sizes and `rotate`";
            file.require(grid, |grid| written.is_empty() || !deals(grid), cause)?;
            written = if written.is_empty() {
                cells.nodes(grid, file)?
            } else {
                written
            };
        }
        let rotate = grid
            .as_ref()
            .and_then(|grid| grid.get_ref().rotate.as_ref());
        let mut nodes = check_nodes(&written, cells.as_ref(), rotate, file)?;
        let size = arrange(&mut nodes)
            .ok_or_else(|| file.at(&version, "there is no [[node]] and no [grid]"))?;
        let fits = |_: &_| size.width.max(size.height) <= MAX_SIDE;
        file.require(
            &written[0],
            fits,
            format!("the wall is {size}, and may have {MAX_SIDE} pixels a side"),
        )?;
        nodes
            .iter_mut()
            .for_each(|node| node.program = node.program.take().or(coordinator.program.clone()));
        let afar = nodes
            .iter()
            .find(|node| node.host.as_deref().is_some_and(|host| !is_loopback(host)));
        for address in coordinator.listen.iter().chain(&coordinator.address) {
            let whole =
                |address: &String| host_and_port(address).is_some_and(|parts| !parts.0.is_empty());
            file.require(
                address,
                whole,
                format!("expected HOST:PORT, such as \"0.0.0.0:{PORT}\""),
            )?;
        }
        if let (Some(listen), Some(node), None) = (&coordinator.listen, afar, &coordinator.address)
        {
            let reachable =
                |listen: &String| host_and_port(listen).is_some_and(|parts| !is_loopback(parts.0));
            let cause = format!(
                "node {} is on another host, and cannot reach loopback; listen on \"0.0.0.0:{PORT}\"",
                node.name
            );
            file.require(listen, reachable, cause)?;
        }
        let open = afar.is_some() || nodes.iter().any(|node| node.manual);
        let ssh = coordinator.ssh.as_ref().map(|ssh| {
            file.require(
                ssh,
                |ssh| !ssh.is_empty(),
                "`ssh` is a program and its options",
            )
        });
        let usual_listen = || format!("{}:{PORT}", if open { "0.0.0.0" } else { "127.0.0.1" });
        Ok(Wall {
            size,
            scale: file
                .number(&scale, "scale", 0.5..=16.0)?
                .unwrap_or(Canvas::new(size).scale),
            interval: Duration::from_secs_f64(
                file.number(&rate, "rate", 1.0..=1000.0)?
                    .unwrap_or(60.0)
                    .recip(),
            ),
            listen: coordinator
                .listen
                .map_or_else(usual_listen, Spanned::into_inner),
            address: coordinator.address.map(Spanned::into_inner),
            secret_file: coordinator.secret_file,
            ssh: ssh.transpose()?.cloned().unwrap_or(vec!["ssh".into()]),
            linger: file
                .number(&coordinator.linger, "linger", 1.0..=86_400.0)?
                .unwrap_or(LINGER),
            nodes,
        })
    }

    pub fn rects(&self) -> Vec<Rect> {
        self.nodes
            .iter()
            .flat_map(|node| &node.tiles)
            .map(|tile| tile.rect)
            .collect()
    }

    pub fn canvas(&self) -> Canvas {
        Canvas {
            scale: self.scale,
            bezels: Bezels::between(&self.rects(), self.size),
            ..Canvas::new(self.size)
        }
    }
}

fn check_nodes(
    written: &[Spanned<schema::Node>],
    cells: Option<&Cells>,
    rotate: Option<&Spanned<u16>>,
    file: &Settings,
) -> Result<Vec<Node>> {
    let (mut nodes, mut count): (Vec<Node>, usize) = (Vec::new(), 0);
    for entry in written {
        let schema::Node {
            name,
            host,
            manual,
            program,
            env,
            tile,
        } = entry.get_ref();
        file.require(
            name,
            |name| nodes.iter().all(|node| node.name != *name),
            format!("two nodes are named \"{name}\""),
        )?;
        let name = file.require(
            name,
            |name| !name.is_empty() && !name.contains(is_control),
            "a node's name is one line of text",
        )?;
        let usable = |host: &String| {
            !host.is_empty()
                && !host.starts_with('-')
                && !host.contains(|c: char| c.is_whitespace() || is_control(c))
        };
        let host = host.as_ref().map(|host| {
            file.require(
                host,
                usable,
                "a host is NAME or USER@NAME; options go in `ssh`",
            )
        });
        let variable = |key: &String| {
            !key.is_empty()
                && key
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        };
        file.require(
            entry,
            |_| env.keys().all(variable),
            "a name in `env` has letters, digits and underscores",
        )?;
        file.require(
            entry,
            |_| !tile.is_empty(),
            format!("node {name} has no [[node.tile]]"),
        )?;
        count += tile.len();
        file.require(
            entry,
            |_| count <= MOST_TILES,
            "a wall has at most 1,024 tiles",
        )?;
        let mut tiles: Vec<Tile> = Vec::new();
        for (number, own) in (1..).zip(tile) {
            let name = if tile.len() == 1 {
                name.clone()
            } else {
                format!("{name}/{number}")
            };
            let tile = check_tile(own, name, cells, rotate, file)?;
            let free = |_: &_| {
                tile.at.is_some()
                    || tiles
                        .iter()
                        .all(|other| other.monitor.is_none() || other.monitor != tile.monitor)
            };
            file.require(
                own,
                free,
                "another tile of this node is on that monitor; `at` places a tile within one",
            )?;
            let others = || nodes.iter().flat_map(|node| &node.tiles).chain(&tiles);
            // Equal tiles mirror each other.
            if let Some(other) =
                others().find(|other| other.rect != tile.rect && other.rect.overlaps(tile.rect))
            {
                return Err(file.at(
                    own,
                    format!(
                        "tile {} overlaps tile {}; a rect is x, y, width and height",
                        tile.name, other.name
                    ),
                ));
            }
            tiles.push(tile);
        }
        let (name, host, program, env) = (
            name.clone(),
            host.transpose()?.cloned(),
            program.clone(),
            env.clone(),
        );
        nodes.push(Node {
            name,
            host,
            manual: *manual,
            program,
            env,
            tiles,
        });
    }
    Ok(nodes)
}

fn check_tile(
    entry: &Spanned<schema::Tile>,
    name: String,
    cells: Option<&Cells>,
    rotate: Option<&Spanned<u16>>,
    file: &Settings,
) -> Result<Tile> {
    let tile = entry.get_ref();
    let rect = match (&tile.rect, &tile.cell, cells) {
        (Some(rect), None, _) => {
            let fits = |&[x, y, width, height]: &[i32; 4]| {
                [x, y].iter().all(|at| (-MAX_SIDE..=MAX_SIDE).contains(at))
                    && [width, height]
                        .iter()
                        .all(|side| (1..=MAX_SIDE).contains(side))
            };
            let &[x, y, width, height] = file.require(
                rect,
                fits,
                "`rect` is x, y, and a width and height of at least 1",
            )?;
            Rect::at(x, y, width, height)
        }
        (None, Some(cell), Some(cells)) => cells.rect(cell, file)?,
        (None, Some(cell), None) => return Err(file.at(cell, "`cell` needs a [grid]")),
        _ => return Err(file.at(entry, "a tile has either a `rect` or a `cell`")),
    };
    let large = format!("a tile may have {LARGEST_TILE} pixels a side");
    file.require(
        entry,
        |_| rect.width().max(rect.height()) <= LARGEST_TILE,
        large,
    )?;
    let square = |degrees| {
        file.require(
            degrees,
            |degrees| [0, 90, 180, 270].contains(degrees),
            "`rotate` is 0, 90, 180 or 270",
        )
    };
    Ok(Tile {
        name: tile.name.clone().unwrap_or(name),
        rect,
        monitor: tile.monitor.as_ref().map(ToString::to_string),
        at: tile.at,
        gpu: tile.gpu.as_ref().map(ToString::to_string),
        turns: tile
            .rotate
            .as_ref()
            .or(rotate)
            .map(square)
            .transpose()?
            .map_or(0, |degrees| (degrees / 90) as u8),
        rank: [0; 2],
        offset: [0; 2],
    })
}

/// Moves the tiles' corner to 0, 0, and finds each one's place on its display. Gives the wall's size.
fn arrange(nodes: &mut [Node]) -> Option<Size> {
    let whole = nodes
        .iter()
        .flat_map(|node| &node.tiles)
        .map(|tile| tile.rect)
        .reduce(Rect::union)?;
    let mut displays: BTreeMap<_, Vec<&mut Tile>> = BTreeMap::new();
    for (
        index,
        Node {
            host,
            manual,
            env,
            tiles,
            ..
        },
    ) in nodes.iter_mut().enumerate()
    {
        // Where a node that is started by hand runs is not known.
        let place = (
            host.as_ref().ok_or(manual.then_some(index)),
            env.get("DISPLAY"),
            env.get("WAYLAND_DISPLAY"),
        );
        displays.entry(place).or_default().extend(tiles);
    }
    for tiles in displays.values_mut() {
        tiles.sort_by_key(|tile| (tile.rect.top, tile.rect.left));
        let (own, count) = (
            tiles.iter().map(|tile| tile.rect).reduce(Rect::union)?,
            tiles.len(),
        );
        for (rank, tile) in tiles.iter_mut().enumerate() {
            (tile.rank, tile.offset) = (
                [rank, count],
                [tile.rect.left - own.left, tile.rect.top - own.top],
            );
            tile.rect = tile.rect.shift(-whole.left, -whole.top);
        }
    }
    Some(Size::new(whole.width(), whole.height()))
}
