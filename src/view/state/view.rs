//! The view as a whole, and the files that it names.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::{
    Accordion, Camera, Clade, Comparing, ConsensusOf, Display, Group, Layout, LayoutSettings,
    PanelIndex, PanelState, PerPanel, SEARCH, Sample, TreeNumber, Untangle,
};
use crate::{
    analysis::{
        attachment::ChosenSubjects,
        metadata::{ChosenTypes, Header},
        search::Query,
    },
    base::output::same_file,
    formats::ReadOptions,
};

/// Everything that the user has chosen. A new field needs a default, so that saved views still
/// open.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct View {
    /// A table that is joined to the trees.
    pub metadata: Option<PathBuf>,
    /// Its column of leaves' names. With none, that is guessed for each tree.
    pub metadata_key: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub metadata_header: Header,
    /// The column that colours the branches.
    pub color_by: Option<String>,
    /// The columns that stand beside the leaves as coloured strips.
    pub strips: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub column_types: ChosenTypes,
    /// What `attach` has said of the trees' labels and attributes.
    #[serde(skip_serializing_if = "is_default")]
    pub attached: ChosenSubjects,
    pub layout: Layout,
    pub display: Display,
    pub compare: Comparing,
    /// Each step starts from the result of the one before.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub untangle: Vec<Untangle>,
    pub selection: Option<Clade>,
    /// The clade that was last gone into with `focus`. A layout that folds has it at its top.
    pub taxon: Option<Clade>,
    #[serde(flatten)]
    pub layout_settings: LayoutSettings,
    /// With none, the usual one: see [`View::camera`].
    pub camera: Option<Camera>,
    #[serde(skip_serializing_if = "is_default")]
    pub sample: Sample,
    pub consensus: Option<ConsensusOf>,
    /// The files hold more trees than panels can show, and no one has said which are wanted.
    #[serde(skip_serializing_if = "is_default")]
    pub unchosen: bool,
    #[serde(rename = "file")]
    pub files: Vec<File>,
    /// The trees that are shown, in their order.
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
    /// How many trees its files hold.
    pub fn tree_count(&self) -> usize {
        self.files.iter().map(|file| file.trees).sum()
    }

    /// Each file, with the number of its first tree.
    pub fn numbered_files(&self) -> impl Iterator<Item = (TreeNumber, &File)> {
        let mut next = TreeNumber::FIRST;
        self.files.iter().map(move |file| {
            let first = next;
            next.0 += file.trees;
            (first, file)
        })
    }

    /// The paths of its tables.
    pub fn tables(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        [
            &mut self.metadata,
            &mut self.compare.map,
            &mut self.compare.synonyms,
        ]
        .into_iter()
        .flatten()
    }

    /// Whether writing to `target` would replace one of the view's files or tables.
    pub fn reads(&self, target: &Path) -> bool {
        let files = self.files.iter().map(|file| &file.path);
        let tables = [&self.metadata, &self.compare.map, &self.compare.synonyms];
        // A taxonomy may be a folder.
        let holds_target = |folder: &Path| {
            target.exists()
                && target
                    .parent()
                    .is_some_and(|parent| same_file(folder, parent))
        };
        files
            .chain(tables)
            .flatten()
            .any(|path| same_file(path, target) || holds_target(path))
    }

    /// Drops all that refers to the nodes of a tree, which is about to be another.
    pub fn forget_nodes(&mut self, tree: TreeNumber) {
        for group in &mut self.groups {
            group.clades.retain(|clade| clade.tree != tree);
        }
        self.drop_empty_groups();
        self.selection.take_if(|clade| clade.tree == tree);
        self.taxon.take_if(|clade| clade.tree == tree);
        for panel in self.panels.iter_mut().filter(|panel| panel.tree == tree) {
            panel.root = None;
        }
    }

    pub fn group(&self, name: &str) -> Option<&Group> {
        self.groups.iter().find(|group| group.name == name)
    }

    pub fn drop_empty_groups(&mut self) {
        self.groups.retain(|group| !group.is_empty());
    }

    /// The query whose hits are the [`SEARCH`] group.
    pub fn query(&self) -> Option<&Query> {
        self.group(SEARCH)?.queries.first()
    }

    /// The columns that the picture shows: that of the branches' colours, and those of the tracks.
    pub fn drawn_columns(&self) -> impl Iterator<Item = &String> {
        self.color_by.iter().chain(&self.strips)
    }

    /// Every column that it names, with repeats.
    pub fn used_columns(&self) -> impl Iterator<Item = &String> {
        let queries = self.groups.iter().flat_map(|group| &group.queries);
        let searched = queries.flat_map(|query| &query.column);
        self.drawn_columns()
            .chain(&self.compare.column)
            .chain(searched)
    }

    /// Switches off every use of the columns that fail a test.
    pub fn retain_columns(&mut self, is_kept: impl Fn(&String) -> bool) {
        self.color_by.take_if(|column| !is_kept(column));
        self.strips.retain(&is_kept);
        self.compare.column.take_if(|column| !is_kept(column));
        for group in &mut self.groups {
            group
                .queries
                .retain(|query| query.column.as_ref().is_none_or(&is_kept));
        }
        self.drop_empty_groups();
    }

    /// Undoes all stretching, in every panel.
    pub fn reset_axes(&mut self) {
        for panel in &mut self.panels {
            panel.reset();
        }
    }

    /// Puts the trees back in their own orders. What an accordion had stretched is then elsewhere,
    /// so it is evened.
    pub fn end_untangling(&mut self) {
        if self.untangle.is_empty() {
            return;
        }
        self.untangle.clear();
        for panel in &mut self.panels {
            panel.y = Accordion::default();
        }
    }

    /// The panel that shows a tree, or an error for the user.
    pub fn panel_of(&self, tree: TreeNumber) -> Result<PanelIndex> {
        self.panels
            .panel_where(|panel| panel.tree == tree)
            .with_context(|| format!("tree {tree} is not shown"))
    }

    pub fn shows_consensus(&self) -> bool {
        self.panels.iter().any(|panel| panel.tree.is_consensus())
    }

    /// The panels that the layout draws, in rising order: all of them, unless they are too many for
    /// it.
    pub fn drawn_panels(&self) -> Vec<PanelIndex> {
        let shown = self.panels.len();
        let drawn = shown.min(self.layout.abilities().most_drawn);
        (0..drawn)
            .map(|place| PanelIndex(place * (shown - 1) / (drawn - 1).max(1)))
            .collect()
    }

    /// The panel that the others are compared with.
    pub fn reference(&self) -> PanelIndex {
        self.panels
            .panel_where(|panel| Some(panel.tree) == self.compare.reference)
            .unwrap_or(PanelIndex::FIRST)
    }

    /// Whether a clade that is marked in one tree is marked in the others too.
    pub fn marks_cross(&self) -> bool {
        self.compare.on || self.layout.is_joint()
    }

    /// Whether stretching one tree stretches the others.
    pub fn is_linked(&self) -> bool {
        self.compare.on && self.compare.link
    }

    /// The camera that was chosen, or else the usual one for so many planes.
    pub fn camera(&self) -> Camera {
        let usual = if self.panels.len() > 1 {
            Camera::OBLIQUE
        } else {
            Camera::FRONT
        };
        self.camera.unwrap_or(usual)
    }
}

/// A file of trees that the view has open.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct File {
    /// None for the built-in example.
    pub path: Option<PathBuf>,
    /// Of its trees when it was opened. A saved view tells by this that the file has changed.
    pub fingerprint: String,
    /// How many trees it holds.
    pub trees: usize,
    /// What the user said about how to read it.
    #[serde(flatten)]
    pub options: ReadOptions,
    /// It holds nothing but an alignment.
    #[serde(skip)]
    pub alignment: bool,
}

impl File {
    /// The numbers of its trees, if the first has the number `first`.
    pub fn tree_numbers(&self, first: TreeNumber) -> impl Iterator<Item = TreeNumber> + use<> {
        (first.0..first.0 + self.trees).map(TreeNumber)
    }
}
