//! The view: a small value which, with its files, determines every pixel. Saved views are this value as TOML.

use std::{
    ops::RangeInclusive,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::{
    Accordion, Layout,
    clade::Clade,
    layouts::{
        alignment, graph, icicle,
        sets::{ConsensusOf, Sample},
        stack::Camera,
    },
};
use crate::{
    analysis::{
        cells::CellQuery,
        compare::MatchBy,
        reshape::{Order, Rooting},
        search::Query,
    },
    base::{Color, output::same_file},
    formats::Columns,
};

/// The group that holds the hits of the current search.
pub const SEARCH: &str = "search";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct View {
    pub metadata: Option<PathBuf>,
    pub color_by: Option<String>,
    pub strips: Vec<String>,
    pub layout: Layout,
    pub display: Display,
    pub compare: Comparing,
    /// Each starts from the result of the one before.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub untangle: Vec<Untangle>,
    pub selection: Option<Clade>,
    /// The last that was gone into with `focus`. It is the top of a merged graph.
    pub taxon: Option<Clade>,
    #[serde(skip_serializing_if = "is_default")]
    pub icicle: icicle::Look,
    #[serde(skip_serializing_if = "is_default")]
    pub dag: graph::Look,
    /// With none, the usual one for so many planes.
    pub camera: Option<Camera>,
    #[serde(skip_serializing_if = "is_default")]
    pub sample: Sample,
    pub consensus: Option<ConsensusOf>,
    #[serde(skip_serializing_if = "is_default")]
    pub alignment: alignment::Look,
    /// The files hold more trees than panels can show, and no one has said which are wanted.
    #[serde(skip_serializing_if = "is_default")]
    pub unchosen: bool,
    #[serde(rename = "file")]
    pub files: Vec<File>,
    #[serde(rename = "panel")]
    pub panels: Vec<PanelState>,
    /// The highest priority first.
    #[serde(rename = "group")]
    pub groups: Vec<Group>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl View {
    pub fn tree_count(&self) -> usize {
        self.files.iter().map(|file| file.trees).sum()
    }

    pub fn tables(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.metadata
            .iter_mut()
            .chain(&mut self.compare.map)
            .chain(&mut self.compare.synonyms)
    }

    /// Drops all that refers to the nodes of a tree, which is about to be another.
    pub fn forget_nodes(&mut self, tree: usize) {
        self.groups
            .iter_mut()
            .for_each(|group| group.clades.retain(|clade| clade.tree != tree));
        self.groups.retain(|group| !group.is_empty());
        for clade in [&mut self.selection, &mut self.taxon] {
            clade.take_if(|clade| clade.tree == tree);
        }
        self.panels
            .iter_mut()
            .filter(|panel| panel.tree == tree)
            .for_each(|panel| panel.root = None);
    }

    pub fn group(&self, name: &str) -> Option<&Group> {
        self.groups.iter().find(|group| group.name == name)
    }

    /// Whether writing to `target` would replace one of the view's files or tables.
    pub fn reads(&self, target: &Path) -> bool {
        let tables = [&self.metadata, &self.compare.map, &self.compare.synonyms];
        let mut open = self
            .files
            .iter()
            .flat_map(|file| &file.path)
            .chain(tables.into_iter().flatten());
        // A taxonomy may be a folder.
        let holds = |folder: &PathBuf| {
            target.exists() && target.parent().is_some_and(|own| same_file(folder, own))
        };
        open.any(|path| same_file(path, target) || holds(path))
    }

    /// Puts the trees back in their own orders. What an accordion had stretched is then elsewhere.
    pub fn end_untangling(&mut self) {
        if !std::mem::take(&mut self.untangle).is_empty() {
            self.panels
                .iter_mut()
                .for_each(|panel| panel.y = Accordion::default());
        }
    }

    pub fn panel_of(&self, tree: usize) -> Result<usize> {
        self.panels
            .iter()
            .position(|panel| panel.tree == tree)
            .with_context(|| format!("tree {tree} is not shown"))
    }

    /// Whether marks cross over to the other trees.
    pub fn marks_cross(&self) -> bool {
        self.compare.on || self.layout.is_joint()
    }

    /// The panel that the others are compared with.
    pub fn reference(&self) -> usize {
        self.panels
            .iter()
            .position(|panel| Some(panel.tree) == self.compare.reference)
            .unwrap_or(0)
    }

    /// The query whose hits are the [`SEARCH`] group.
    pub fn query(&self) -> Option<&Query> {
        self.group(SEARCH)?.queries.first()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct File {
    /// None for the built-in example.
    pub path: Option<PathBuf>,
    /// Of its trees, when it was opened.
    pub fingerprint: String,
    pub trees: usize,
    #[serde(default, skip_serializing_if = "Columns::is_empty")]
    pub columns: Columns,
    /// It holds nothing but an alignment.
    #[serde(skip)]
    pub alignment: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PanelState {
    /// Counted from 1 across the files. 0 is the consensus.
    pub tree: usize,
    pub order: Order,
    pub x: Accordion,
    pub y: Accordion,
    /// Of an alignment.
    #[serde(skip_serializing_if = "Accordion::is_even")]
    pub columns: Accordion,
    pub root: Option<Root>,
    pub grow: Option<Grow>,
}

impl PanelState {
    pub fn reset(&mut self) {
        (self.x, self.y, self.columns, self.grow) = Default::default();
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Root {
    #[serde(flatten)]
    pub at: Rooting,
    /// Finds the node again if the file has changed.
    pub name: String,
}

/// A group's leaves, given a share of the height wherever they lie.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grow {
    pub group: String,
    pub share: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Group {
    pub name: String,
    pub color: Color,
    #[serde(default)]
    pub hidden: bool,
    #[serde(default, rename = "clade", skip_serializing_if = "Vec::is_empty")]
    pub clades: Vec<Clade>,
    #[serde(default, rename = "query", skip_serializing_if = "Vec::is_empty")]
    pub queries: Vec<Query>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cells: Vec<CellQuery>,
}

impl Group {
    pub fn new(name: &str, color: Color) -> Group {
        Group {
            name: name.into(),
            color,
            hidden: false,
            clades: Vec::new(),
            queries: Vec::new(),
            cells: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.clades.is_empty() && self.queries.is_empty() && self.cells.is_empty()
    }
}

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Display {
    pub theme: Theme,
    pub lengths: bool,
    pub support: bool,
    pub abbreviate: bool,
    pub label_density: f64,
    /// In pixels at scale 1, as is the line width.
    pub label_size: f64,
    pub line_width: f64,
    /// A wall shows its test pattern.
    #[serde(skip)]
    pub pattern: bool,
}

impl Display {
    pub const LABEL_DENSITY: RangeInclusive<f64> = 0.0..=1.0;
    pub const LABEL_SIZE: RangeInclusive<f64> = 6.0..=48.0;
    pub const LINE_WIDTH: RangeInclusive<f64> = 0.5..=8.0;
}

impl Default for Display {
    fn default() -> Self {
        Display {
            theme: Theme::Light,
            lengths: true,
            support: false,
            abbreviate: false,
            label_density: 0.5,
            label_size: 12.0,
            line_width: 1.0,
            pattern: false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Comparing {
    pub on: bool,
    /// A tree's number. With none, or one that is not shown, the first that is.
    pub reference: Option<usize>,
    pub all_pairs: bool,
    pub differences: bool,
    pub unshared: bool,
    pub scores: bool,
    /// A node differs if its score is below this.
    pub threshold: f64,
    pub unrooted: bool,
    pub count_unshared: bool,
    pub link: bool,
    pub by: MatchBy,
    pub map: Option<PathBuf>,
    pub synonyms: Option<PathBuf>,
    pub column: Option<String>,
}

impl Default for Comparing {
    fn default() -> Self {
        Comparing {
            on: true,
            reference: None,
            all_pairs: false,
            differences: true,
            unshared: true,
            scores: false,
            threshold: 1.0,
            unrooted: false,
            count_unshared: false,
            link: true,
            by: MatchBy::Name,
            map: None,
            synonyms: None,
            column: None,
        }
    }
}

/// The trees are reordered to cross less, after their own roots and orders have been applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Untangle {
    /// The number of a tree that stays as it is.
    pub fixed: Option<usize>,
}
