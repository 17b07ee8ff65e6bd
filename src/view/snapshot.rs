//! A view with everything it refers to looked up. It never changes, so any thread may hold one.
//!
//! What drawing needs of it can be serialised, which is how a wall's nodes get it.

use std::{ops::Range, sync::Arc};

use serde::{Deserialize, Serialize};

use super::{
    Axes, LayoutData, View,
    comparing::{Banner, Links},
    control::Control,
    layouts::{graph::Merged, widths::Widths},
    marks::{Cover, MarkSet, NodeGeometry},
};
use crate::{
    analysis::{
        cells::CellSet,
        classes::{Classes, Legend},
        compare::{Comparison, Pair},
        metadata::{Fields, Join},
        reshape::Rooting,
        sets::Consensus,
    },
    base::Color,
    store::{
        LeafRank, NodeId, Peaks, Tree,
        parts::{optional_part, part, tree_part},
    },
};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Snapshot {
    #[serde(with = "as_json")]
    pub view: View,
    pub panels: Vec<Panel>,
    /// The title of every tree in the open files.
    #[serde(skip)]
    pub titles: Arc<Vec<String>>,
    /// The fields that can colour the trees.
    #[serde(skip)]
    pub fields: Arc<Vec<String>>,
    /// There whenever several trees are shown, even with comparing switched off.
    #[serde(skip)]
    pub comparison: Option<Arc<Comparison>>,
    /// There while it is shown.
    #[serde(skip)]
    pub consensus: Option<Arc<Consensus>>,
    /// What is said at the top of the picture.
    pub banner: Option<Arc<Banner>>,
    pub layout_data: LayoutData,
    /// Those of the layout.
    #[serde(skip)]
    pub controls: Vec<Control>,
    /// There in a tanglegram.
    #[serde(with = "optional_part")]
    pub links: Option<Arc<[Links; 2]>>,
    /// Before and after untangling.
    pub crossings: Option<[u64; 2]>,
    /// Changes whenever anything changes but the axes, and a selection that is only framed.
    pub edition: u64,
    pub can_undo: bool,
    pub can_redo: bool,
}

/// The view leaves out what is empty, which only a format that names its fields can read back.
mod as_json {
    use serde::{Deserialize, Deserializer, Serializer, de, ser};

    use super::View;

    pub fn serialize<S: Serializer>(view: &View, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(&serde_json::to_string(view).map_err(ser::Error::custom)?)
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<View, D::Error> {
        serde_json::from_str(&String::deserialize(from)?).map_err(de::Error::custom)
    }
}

impl Snapshot {
    /// Without paths, and without the trees that the shown ones were derived from.
    #[cfg(feature = "wall")]
    pub fn for_drawing(&self) -> Snapshot {
        let mut now = self.clone();
        (now.view.files, now.view.panels, now.view.consensus) = Default::default();
        now.view.tables().for_each(|path| path.clear());
        now.panels
            .iter_mut()
            .for_each(|shown| shown.original = shown.tree.clone());
        now
    }

    /// The selected node, and the panel it is in.
    pub fn selection(&self) -> Option<(usize, NodeGeometry)> {
        self.panels
            .iter()
            .enumerate()
            .find_map(|(index, shown)| Some((index, shown.selection?)))
    }

    /// The panel whose axes a panel is drawn with.
    pub fn axes_owner(&self, panel: usize) -> usize {
        if self.view.layout.is_joint() {
            0
        } else {
            panel
        }
    }

    /// The part of the leaves' axis that a node and all below it take, before any growth.
    pub fn extent(&self, panel: usize, spot: NodeGeometry) -> Option<[f64; 2]> {
        match &self.layout_data {
            LayoutData::Graph(Merged { graph, .. }) => graph
                .taxon(panel, spot.node)
                .map(|taxon| graph.extent(taxon)),
            _ => Some(
                [spot.first_leaf, spot.end_leaf]
                    .map(|leaf| f64::from(leaf) / self.panels[panel].leaf_count()),
            ),
        }
    }

    /// The pairs that the differences come from.
    pub fn compared_pairs(&self) -> &[Arc<Pair>] {
        self.banner.as_ref().map_or(&[], |verdict| &verdict.pairs)
    }

    /// The marked nodes of a group in all the panels.
    pub fn count(&self, group: &str) -> u64 {
        self.panels
            .iter()
            .filter_map(|shown| shown.group(group))
            .map(Marks::count)
            .sum()
    }
}

/// The tree of one panel.
#[derive(Clone, Serialize, Deserialize)]
pub struct Panel {
    /// Counted from 1 across the files.
    pub number: usize,
    pub title: String,
    #[serde(with = "tree_part")]
    pub tree: Arc<Tree>,
    #[serde(with = "tree_part")]
    pub original: Arc<Tree>,
    #[serde(skip)]
    pub rooting: Option<Rooting>,
    #[serde(with = "part")]
    pub outline: Arc<Outline>,
    #[serde(skip)]
    pub axes: Axes,
    /// In an icicle whose leaves are not all as wide.
    #[serde(skip)]
    pub widths: Option<Arc<Widths>>,
    /// The highest priority first.
    pub marks: Vec<Marks>,
    #[serde(skip)]
    pub join: Option<Arc<Join>>,
    pub coloring: Option<Coloring>,
    pub strips: Vec<Coloring>,
    pub selection: Option<NodeGeometry>,
}

impl Panel {
    #[inline]
    pub fn color_of(&self, id: NodeId) -> Option<Color> {
        self.coloring
            .as_ref()
            .and_then(|by| by.legend.color(by.classes.of(id)))
    }

    pub fn fields(&self) -> Fields<'_> {
        Fields {
            tree: &self.tree,
            join: self.join.as_deref(),
        }
    }

    pub fn group(&self, name: &str) -> Option<&Marks> {
        self.marks.iter().find(|marks| marks.name == name)
    }

    pub fn visible_marks(&self) -> impl DoubleEndedIterator<Item = &Marks> {
        self.marks.iter().filter(|marks| !marks.hidden)
    }

    /// The leaves that are marked or selected.
    pub fn chosen_leaves(&self) -> Cover {
        Cover::union(
            self.visible_marks()
                .filter(|marks| marks.is_chosen())
                .map(|marks| &marks.set.leaves),
        )
    }

    /// From a share of the leaves to what the y accordion takes while no group is grown.
    pub fn widened(&self, share: f64) -> f64 {
        self.widths
            .as_ref()
            .map_or(share, |widths| widths.map(0, share))
    }

    pub fn leaf_count(&self) -> f64 {
        f64::from(self.tree.summary().leaves)
    }

    /// Where the wheel stops along x and y: one level across, and a dozen leaves high.
    pub fn limits(&self) -> [f64; 2] {
        let summary = self.tree.summary();
        [
            if summary.levels == 1 {
                summary.span.min(1e5)
            } else {
                1e5
            },
            (self.leaf_count() / 12.0).max(4.0),
        ]
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Marks {
    pub name: String,
    pub color: Color,
    pub hidden: bool,
    /// Made by the comparison, and not a group of the view.
    pub automatic: bool,
    #[serde(with = "part")]
    pub set: Arc<MarkSet>,
    /// In an alignment. The set then has the leaves whose rows hold them.
    #[serde(with = "optional_part")]
    pub cells: Option<Arc<CellSet>>,
}

impl Marks {
    pub fn automatic(
        name: &str,
        color: Color,
        tree: &Tree,
        nodes: Vec<NodeId>,
    ) -> anyhow::Result<Marks> {
        let set = Arc::new(MarkSet::new(tree, nodes, Vec::new()).map_err(|e| tree.explain(e))?);
        Ok(Marks {
            name: name.into(),
            color,
            hidden: false,
            automatic: true,
            set,
            cells: None,
        })
    }

    /// Marked cells that are in many rows would bury the tree beside them.
    pub fn colors_nodes(&self) -> bool {
        self.cells.is_none() || self.set.count <= 30
    }

    /// Marked or selected by someone.
    pub fn is_chosen(&self) -> bool {
        !self.automatic || self.name == super::comparing::SELECTION
    }

    pub fn count(&self) -> u64 {
        self.cells
            .as_ref()
            .map_or(self.set.count, |cells| cells.count)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Coloring {
    pub legend: Arc<Legend>,
    #[serde(with = "part")]
    pub classes: Arc<Classes>,
}

/// Enough of a tree to lay it out and draw it coarsely without touching its file.
#[derive(Default, Serialize, Deserialize)]
pub struct Outline {
    /// How far each block of `1 << shift` leaves reaches.
    pub reach: Peaks,
    pub shift: u32,
    /// In characters; few leaves have longer names.
    pub name_length: usize,
}

impl Outline {
    /// Gives a function from some leaves to the largest x in the blocks that hold them.
    pub fn reach_of(&self) -> impl Fn(Range<LeafRank>) -> u32 {
        let reach = self.reach.reach();
        move |leaves| {
            let first_block = leaves.start.0 >> self.shift;
            let last_block = (leaves.end.0 - 1) >> self.shift;
            reach.max(first_block..last_block + 1)
        }
    }
    pub fn new(tree: &Tree) -> Outline {
        let tree = tree.for_drawing();
        let (values, shift) = tree.geometry().reach.coarse(1 << 15);
        // Each sample can cost a read from disk, so a large tree gives a few runs of neighbours.
        let (leaves, runs) = (tree.leaf_nodes(), 16);
        let sample = leaves
            .chunks(leaves.len().div_ceil(runs))
            .flat_map(|run| run.iter().take(32));
        let mut lengths = Vec::with_capacity(leaves.len().min(32 * runs));
        let names = sample.map(|&leaf| tree.raw_label(leaf));
        lengths.extend(names.map(|name| {
            if name.is_ascii() {
                name.len()
            } else {
                name.chars().count()
            }
        }));
        let usual = if lengths.len() == leaves.len() {
            lengths.len() - 1
        } else {
            lengths.len() * 9 / 10
        };
        Outline {
            reach: Peaks::new(values.iter().copied()),
            shift,
            name_length: *lengths.select_nth_unstable(usual).1,
        }
    }
}
