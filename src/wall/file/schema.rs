//! The wall file as it is written, before any check. It is a released format: keys may be added,
//! and none may change its meaning.
//!
//! Each struct is named after its table, because serde puts that name in the message for a value of
//! the wrong type. Other modules therefore write them with their path, as `schema::Node`. A value
//! is `Spanned` if a later check may have to name its line.

use std::{collections::BTreeMap, fmt, path::PathBuf};

use serde::Deserialize;
use toml::Spanned;

/// The one key that a file of any version has.
#[derive(Deserialize)]
pub struct Head {
    pub version: Option<Spanned<u32>>,
}

/// A whole file of version 1.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    /// It has been checked through [`Head`], and is here only to be a known key.
    #[serde(rename = "version")]
    _version: u32,
    pub scale: Option<Spanned<f64>>,
    /// In frames a second.
    pub rate: Option<Spanned<f64>>,
    #[serde(default)]
    pub coordinator: Coordinator,
    pub grid: Option<Spanned<Grid>>,
    #[serde(default, rename = "node")]
    pub nodes: Vec<Spanned<Node>>,
}

/// The `[coordinator]` table.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Coordinator {
    pub listen: Option<Spanned<String>>,
    /// Where other hosts reach `listen`.
    pub address: Option<Spanned<String>>,
    /// Relative to the wall file.
    pub secret_file: Option<PathBuf>,
    pub ssh: Option<Spanned<Vec<String>>>,
    pub program: Option<String>,
    /// In seconds.
    pub linger: Option<Spanned<f64>>,
}

/// The `[grid]` table. Each pair of numbers is across and then down.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Grid {
    pub columns: Spanned<i32>,
    pub rows: Spanned<i32>,
    /// One tile's size in pixels.
    pub tile: Spanned<[i32; 2]>,
    /// The gaps between tiles in pixels.
    pub bezel: Option<Spanned<[i32; 2]>>,
    pub tile_mm: Option<Spanned<[f64; 2]>>,
    pub bezel_mm: Option<Spanned<[f64; 2]>>,
    /// In degrees, clockwise.
    pub rotate: Option<Spanned<u16>>,
    #[serde(default)]
    pub order: CellOrder,
    pub hosts: Option<Spanned<Vec<String>>>,
    /// A number of local nodes, in place of `hosts`.
    pub nodes: Option<Spanned<usize>>,
    /// This and `gpus` have an entry for each tile of a node, the same for all nodes.
    pub monitors: Option<Spanned<Vec<DeviceSelector>>>,
    pub gpus: Option<Spanned<Vec<DeviceSelector>>>,
    #[serde(default)]
    pub manual: bool,
    #[serde(default)]
    pub env: BTreeMap<String, String>,
}

impl Grid {
    /// Whether it has any key that would conflict with `[[node]]` entries.
    pub fn describes_nodes(&self) -> bool {
        self.hosts.is_some()
            || self.monitors.is_some()
            || self.gpus.is_some()
            || self.nodes.is_some()
            || self.manual
            || !self.env.is_empty()
    }
}

/// The direction in which a grid's cells are dealt to its nodes.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "kebab-case", expecting = "enum Order")]
pub enum CellOrder {
    #[default]
    Rows,
    Columns,
}

/// A `[[node]]` entry.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Node {
    pub name: Spanned<String>,
    pub host: Option<Spanned<String>>,
    #[serde(default)]
    pub manual: bool,
    pub program: Option<String>,
    #[serde(default)]
    pub env: BTreeMap<String, String>,
    #[serde(default, rename = "tile")]
    pub tiles: Vec<Spanned<Tile>>,
}

/// A `[[node.tile]]` entry.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tile {
    pub name: Option<String>,
    /// The x, y, width and height, in pixels from an origin of the writer's choice.
    pub rect: Option<Spanned<[i32; 4]>>,
    /// A column and a row of the grid, from 1.
    pub cell: Option<Spanned<[i32; 2]>>,
    pub monitor: Option<DeviceSelector>,
    #[serde(rename = "at")]
    pub position_on_monitor: Option<[i32; 2]>,
    pub gpu: Option<DeviceSelector>,
    /// In degrees, clockwise.
    pub rotate: Option<Spanned<u16>>,
}

/// Names one of a host's monitors or GPUs.
#[derive(Clone, Deserialize)]
#[serde(untagged, expecting = "expected a number from 0, or a name in quotes")]
pub enum DeviceSelector {
    Index(usize),
    Name(String),
}

impl fmt::Display for DeviceSelector {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            DeviceSelector::Index(index) => index.fmt(formatter),
            DeviceSelector::Name(name) => name.fmt(formatter),
        }
    }
}
