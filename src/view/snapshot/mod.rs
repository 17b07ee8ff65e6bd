//! A view with everything that it refers to looked up, and all that is derived from it.
//!
//! A snapshot never changes, so any thread may hold one, and frames are drawn from it while the
//! next command runs. What drawing needs of it can be serialised, which is how a wall's nodes get
//! it.

mod alignment;
mod axes;
mod banner;
mod clades;
pub mod comparing;
pub mod control;
pub mod details;
mod layout_data;
pub mod marks;
mod outline;
mod panel;

use std::sync::Arc;

use anyhow::Result;
use serde::{Deserialize, Serialize};

pub use self::{
    alignment::Aligned,
    axes::{Axes, AxesAnimation, Growth, LeafWidths},
    banner::Banner,
    clades::{ChosenNodes, CladeEdge},
    layout_data::{AnyLayoutData, Handled, LayoutData},
    outline::Outline,
    panel::{FEWEST_IN_FOCUS, Grade, Marks, Panel, READABLE_SHARE, Strength},
};
use self::{
    comparing::changes::{MoveRibbon, ShownChanges},
    control::Control,
    marks::NodeGeometry,
};
use super::{
    library::Reading,
    state::{Clade, PanelIndex, PerPanel, View},
};
use crate::{
    analysis::{
        attachment::Subject,
        classes::Legend,
        compare::{Comparison, TreePair},
        metadata::JoinReport,
        sets::{Consensus, Rogues},
    },
    store::{NodeId, parts::optional_part},
};

/// A resolved view. The fields that serde skips are empty on a wall's nodes, so drawing must not
/// read them.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Snapshot {
    #[serde(with = "as_json")]
    pub view: View,
    /// One for each of the view's panels.
    pub panels: Vec<Panel>,
    /// The title of every tree in the open files.
    #[serde(skip)]
    pub titles: Arc<Vec<String>>,
    /// How each open file was read.
    #[serde(skip)]
    pub readings: Arc<Vec<Reading>>,
    /// How the table of metadata was read, if there is one.
    #[serde(skip)]
    pub metadata_reading: Option<Reading>,
    /// How it joins the shown trees.
    #[serde(skip)]
    pub joins: Arc<JoinReport>,
    /// What each label and attribute of the first rerooted tree is taken to be about.
    #[serde(skip)]
    pub subjects: Arc<Vec<(String, Subject)>>,
    /// The columns that can colour the trees.
    #[serde(skip)]
    pub fields: Arc<Vec<String>>,
    /// There whenever several trees are shown, even with comparing switched off.
    #[serde(skip)]
    pub comparison: Option<Arc<Comparison>>,
    /// There while it is shown.
    #[serde(skip)]
    pub consensus: Option<Arc<Consensus>>,
    /// There while its cells are shown, beside the one panel.
    pub alignment: Option<Aligned>,
    /// There while just two trees are compared clade by clade.
    #[serde(skip)]
    pub changes: Option<ShownChanges>,
    /// There while the leaves that jump about most in a set are listed.
    #[serde(skip)]
    pub rogues: Option<Arc<Rogues>>,
    /// The moves that are drawn, the most important first. While this is there, so is a gap between
    /// the trees.
    #[serde(with = "optional_part")]
    pub ribbons: Option<Arc<Vec<MoveRibbon>>>,
    pub banner: Option<Arc<Banner>>,
    pub layout_data: AnyLayoutData,
    /// The side panel's section for the layout.
    #[serde(skip)]
    pub controls: Vec<Control>,
    /// There while the trees are untangled.
    pub crossings: Option<Crossings>,
    /// Changes whenever the picture does, unless only by the axes or by a selection that is only
    /// framed.
    pub edition: u64,
    pub can_undo: bool,
    pub can_redo: bool,
}

/// How many of the lines between the trees' leaves cross each other, before and after untangling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Crossings {
    pub before: u64,
    pub after: u64,
}

/// A node of one panel's tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PanelNode {
    pub panel: PanelIndex,
    pub geometry: NodeGeometry,
}

impl PanelNode {
    pub fn id(&self) -> NodeId {
        self.geometry.node
    }
}

impl Snapshot {
    /// Without paths, and without the trees that the shown ones were derived from.
    #[cfg(feature = "wall")]
    pub fn for_drawing(&self) -> Snapshot {
        let mut snapshot = self.clone();
        snapshot.view.files.clear();
        snapshot.view.panels.clear();
        snapshot.view.consensus = None;
        for path in snapshot.view.tables() {
            path.clear();
        }
        for panel in &mut snapshot.panels {
            panel.original = panel.tree.clone();
        }
        snapshot
    }

    /// Reads a node's geometry from its tree's file.
    pub fn node(&self, panel: PanelIndex, id: NodeId) -> Result<PanelNode> {
        let geometry = self.panels[panel].geometry_of(id)?;
        Ok(PanelNode { panel, geometry })
    }

    /// The clade below a node, in the form that the view keeps.
    pub fn clade_of(&self, node: PanelNode) -> Clade {
        self.panels[node.panel].clade_of(node.id())
    }

    pub fn selection(&self) -> Option<PanelNode> {
        self.panels.indexed().find_map(|(index, panel)| {
            Some(PanelNode {
                panel: index,
                geometry: panel.selection?,
            })
        })
    }

    /// A column's name as it is listed, which may differ in case from what the user typed.
    pub fn field_name<'a>(&'a self, column: &'a str) -> &'a str {
        let mut panels = self.panels.iter();
        let field = panels.find_map(|panel| panel.fields().named(column).ok());
        field.map_or(column, |field| field.name)
    }

    /// The legend of a column that is drawn.
    pub fn legend_of(&self, column: &str) -> Option<&Legend> {
        let name = self.field_name(column);
        let mut legends = self.panels.first()?.legends();
        legends.find(|legend| legend.field_name == name)
    }

    /// The panel whose axes a panel is drawn with.
    pub fn axes_owner(&self, panel: PanelIndex) -> PanelIndex {
        if self.view.layout.is_joint() {
            PanelIndex::FIRST
        } else {
            panel
        }
    }

    /// The shares of the leaves' axis between which a node and all below it lie, before any growth.
    /// None if the layout leaves the node out.
    pub fn leaf_extent(&self, node: PanelNode) -> Option<[f64; 2]> {
        self.layout_data.leaf_extent(self, node)
    }

    /// Whether two trees face each other across a gap.
    pub fn has_facing_trees(&self) -> bool {
        self.view.layout.abilities().has_links && self.panels.len() == 2
    }

    /// Whether an alignment is shown with no tree beside it.
    pub fn has_lone_alignment(&self) -> bool {
        self.alignment.as_ref().is_some_and(|aligned| aligned.alone)
    }

    /// The pairs that the differences come from.
    pub fn compared_pairs(&self) -> &[Arc<TreePair>] {
        self.banner.as_ref().map_or(&[], |banner| &banner.pairs)
    }

    /// Whether there is a group of that name, be it the user's or the comparison's.
    pub fn has_group(&self, group: &str) -> bool {
        self.panels
            .first()
            .is_some_and(|panel| panel.group(group).is_some())
    }

    /// How much a group has marked in all the panels.
    pub fn count(&self, group: &str) -> u64 {
        self.panels
            .iter()
            .filter_map(|panel| panel.group(group))
            .map(Marks::count)
            .sum()
    }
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
