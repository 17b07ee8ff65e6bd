//! The wall file as it is written. Keys may be added, and none may change its meaning.

use std::{collections::BTreeMap, path::PathBuf};

use serde::{Deserialize, Serialize};
use toml::Spanned;

#[derive(Deserialize)]
pub struct Head {
    pub version: Option<Spanned<u32>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    #[serde(rename = "version")]
    _version: u32,
    pub scale: Option<Spanned<f64>>,
    pub rate: Option<Spanned<f64>>,
    #[serde(default)]
    pub coordinator: Coordinator,
    pub grid: Option<Spanned<Grid>>,
    #[serde(default)]
    pub node: Vec<Spanned<Node>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Coordinator {
    pub listen: Option<Spanned<String>>,
    pub address: Option<Spanned<String>>,
    pub secret_file: Option<PathBuf>,
    pub ssh: Option<Spanned<Vec<String>>>,
    pub program: Option<String>,
    pub linger: Option<Spanned<f64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Grid {
    pub columns: Spanned<i32>,
    pub rows: Spanned<i32>,
    pub tile: Spanned<[i32; 2]>,
    pub bezel: Option<Spanned<[i32; 2]>>,
    pub tile_mm: Option<Spanned<[f64; 2]>>,
    pub bezel_mm: Option<Spanned<[f64; 2]>>,
    pub rotate: Option<Spanned<u16>>,
    #[serde(default)]
    pub order: Order,
    pub hosts: Option<Spanned<Vec<String>>>,
    pub nodes: Option<Spanned<usize>>,
    pub monitors: Option<Spanned<Vec<Pick>>>,
    pub gpus: Option<Spanned<Vec<Pick>>>,
    #[serde(default)]
    pub manual: bool,
    #[serde(default)]
    pub env: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Order {
    #[default]
    Rows,
    Columns,
}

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
    #[serde(default)]
    pub tile: Vec<Spanned<Tile>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tile {
    pub name: Option<String>,
    pub rect: Option<Spanned<[i32; 4]>>,
    pub cell: Option<Spanned<[i32; 2]>>,
    pub monitor: Option<Pick>,
    pub at: Option<[i32; 2]>,
    pub gpu: Option<Pick>,
    pub rotate: Option<Spanned<u16>>,
}

/// One of a host's monitors or GPUs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number from 0, or a name in quotes")]
pub enum Pick {
    Index(usize),
    Name(String),
}

impl std::fmt::Display for Pick {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Pick::Index(index) => index.fmt(f),
            Pick::Name(name) => name.fmt(f),
        }
    }
}
