//! One shown tree, with its axes, marks, colours and tracks.

use std::{ops::Range, sync::Arc};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{
    Axes, LeafWidths, Outline,
    comparing::SELECTION,
    marks::{LeafCover, MarkSet, NodeGeometry},
};
use crate::{
    analysis::{
        cells::CellSet,
        classes::Legend,
        metadata::{Fields, TableJoin},
        reshape::Rooting,
    },
    base::Color,
    store::{
        LeafRank, NodeId, Tree, X_ONE,
        parts::{optional_part, part, tree_part},
    },
    view::{
        coloring::Coloring,
        state::{Accordion, TreeNumber},
        tracks::AnyTrack,
    },
};

/// A focus shows at least this many leaves, so that a small clade comes with its neighbours.
pub const FEWEST_IN_FOCUS: u32 = 30;

/// With less than this share of the leaves' axis, a node is too squeezed to be read.
pub const READABLE_SHARE: f64 = 1.0 / 70.0;

/// One tree of a snapshot.
#[derive(Clone, Serialize, Deserialize)]
pub struct Panel {
    pub number: TreeNumber,
    pub title: String,
    /// The tree as it is shown: rerooted and reordered. Every node and leaf of the panel is one of
    /// this.
    #[serde(with = "tree_part")]
    pub tree: Arc<Tree>,
    /// The tree as its file has it.
    #[serde(with = "tree_part")]
    pub original: Arc<Tree>,
    /// Where the original was rerooted.
    #[serde(skip)]
    pub rooting: Option<Rooting>,
    #[serde(with = "part")]
    pub outline: Arc<Outline>,
    /// Where the accordions come to rest. A viewer animates its own toward these.
    #[serde(skip)]
    pub axes: Axes,
    /// There if the layout does not give every leaf the same room.
    #[serde(skip)]
    pub widths: Option<Arc<LeafWidths>>,
    /// The highest priority first. All panels have the same groups in the same order.
    pub marks: Vec<Marks>,
    /// The rows of the metadata that belong to the original's nodes.
    #[serde(skip)]
    pub join: Option<Arc<TableJoin>>,
    /// The colours of the branches.
    pub coloring: Option<Coloring>,
    pub tracks: Vec<AnyTrack>,
    pub selection: Option<NodeGeometry>,
}

impl Panel {
    pub fn geometry_of(&self, id: NodeId) -> Result<NodeGeometry> {
        NodeGeometry::of(&self.tree, id).map_err(|damaged| self.tree.explain(damaged))
    }

    /// The colour of a node's branch, if it has a value in the column that colours the tree.
    #[inline]
    pub fn color_of(&self, id: NodeId) -> Option<Color> {
        let coloring = self.coloring.as_ref()?;
        coloring.legend.color(coloring.classes.class_of(id))
    }

    /// The keys to its colours: that of the branches, and then those of the tracks that do not
    /// repeat it.
    pub fn legends(&self) -> impl Iterator<Item = &Legend> + Clone {
        let of_branches = self.coloring.as_ref().map(|coloring| &*coloring.legend);
        let is_repeat = move |legend: &Legend| {
            of_branches.is_some_and(|first| first.field_name == legend.field_name)
        };
        let of_tracks = self.tracks.iter().filter_map(|track| track.legend());
        of_branches
            .into_iter()
            .chain(of_tracks.filter(move |legend| !is_repeat(legend)))
    }

    /// The tree's attributes, together with the metadata.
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

    /// The leaves that the user has marked or selected.
    pub fn chosen_leaves(&self) -> LeafCover {
        let chosen = self.visible_marks().filter(|marks| marks.is_chosen());
        LeafCover::union(chosen.map(|marks| &*marks.set.leaves))
    }

    /// As a float, since it mostly divides a position.
    pub fn leaf_count(&self) -> f64 {
        f64::from(self.tree.summary().leaves)
    }

    /// From a share of the leaves to what the y accordion takes while no group is grown.
    pub fn widened(&self, share: f64) -> f64 {
        self.widths
            .as_ref()
            .map_or(share, |widths| widths.room_before(share))
    }

    /// The magnification from the root to the tips at which the wheel stops: one level across.
    pub fn zoom_limit_x(&self) -> f64 {
        const MOST: f64 = 1e5;
        let summary = self.tree.summary();
        if summary.is_placed_by_level() {
            summary.span.min(MOST)
        } else {
            MOST
        }
    }

    /// The magnification along the leaves at which the wheel stops: a dozen leaves high.
    pub fn zoom_limit_y(&self) -> f64 {
        (self.leaf_count() / 12.0).max(4.0)
    }

    /// A node's leaves or, if they are fewer than `least`, so many around them.
    pub fn neighbourhood(&self, node: &NodeGeometry, least: u32) -> Range<LeafRank> {
        let all = self.tree.leaf_ranks().end;
        let count = node.leaf_count().max(least).min(all.0);
        let neighbours_above = (count - node.leaf_count()) / 2;
        let first = node
            .first_leaf
            .saturating_sub(neighbours_above)
            .min(all - count);
        first..first + count
    }

    /// The y accordion that spreads some leaves evenly over a share of the axis.
    pub fn y_focused_on(&self, leaves: Range<LeafRank>, share: f64) -> Accordion {
        let position = |leaf: LeafRank| self.widened(f64::from(leaf) / self.leaf_count());
        Accordion::focused([position(leaves.start), position(leaves.end)], share)
    }

    /// The x accordion that spreads out a node, with those of its ancestors that lie inside its
    /// neighbourhood.
    pub fn x_focused_on(&self, node: &NodeGeometry) -> Accordion {
        const MOST_ANCESTORS: usize = 3;
        const SHARE: f64 = 0.6;
        let leaves = self.neighbourhood(node, FEWEST_IN_FOCUS);
        let top = self
            .tree
            .ancestors(node.node)
            .map_while(|id| NodeGeometry::of(&self.tree, id).ok())
            .take_while(|ancestor| ancestor.leaf_count() <= leaves.end - leaves.start)
            .take(MOST_ANCESTORS)
            .last()
            .unwrap_or(*node);
        let right = self
            .tree
            .geometry()
            .leaf_max_x
            .max_of_leaves(leaves)
            .max(top.x);
        // A long stem would otherwise take the room that the clade needs.
        let stem = top.x.saturating_sub(top.parent_x);
        let shown_stem = (right - top.x).max(stem / 4);
        let left = top.parent_x.max(top.x.saturating_sub(shown_stem));
        if left >= right {
            return Accordion::default();
        }
        Accordion::focused(
            [left, right].map(|x| f64::from(x) / f64::from(X_ONE)),
            SHARE,
        )
    }
}

/// What one group has marked in one panel.
#[derive(Clone, Serialize, Deserialize)]
pub struct Marks {
    pub name: String,
    pub color: Color,
    pub hidden: bool,
    /// It is made by the comparison or the selection, and is not a group of the view.
    pub automatic: bool,
    #[serde(with = "part")]
    pub set: Arc<MarkSet>,
    /// The same nodes by their strength, from the faintest. Empty where all are drawn alike.
    pub grades: Vec<Grade>,
    /// Marked cells of an alignment. `set` then has the leaves whose rows hold them.
    #[serde(with = "optional_part")]
    pub cells: Option<Arc<CellSet>>,
}

impl Marks {
    /// A group of the comparison, which marks single nodes.
    pub fn automatic(name: &str, color: Color, tree: &Tree, nodes: Vec<NodeId>) -> Result<Marks> {
        let set = MarkSet::new(tree, nodes, Vec::new()).map_err(|damaged| tree.explain(damaged))?;
        Ok(Marks {
            name: name.into(),
            color,
            hidden: false,
            automatic: true,
            set: Arc::new(set),
            grades: Vec::new(),
            cells: None,
        })
    }

    /// Whether its nodes are drawn in its colour. Marked cells that are in many rows would bury the
    /// tree beside them.
    pub fn colors_nodes(&self) -> bool {
        const MOST_ROWS: u64 = 30;
        self.cells.is_none() || self.set.count <= MOST_ROWS
    }

    /// Whether the user marked or selected it.
    pub fn is_chosen(&self) -> bool {
        !self.automatic || self.name == SELECTION
    }

    /// Its cells if it marks cells, and otherwise its nodes.
    pub fn count(&self) -> u64 {
        self.cells
            .as_ref()
            .map_or(self.set.count, |cells| cells.count)
    }
}

/// How much some marks of a comparison matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Strength {
    /// It is no difference among the shared leaves.
    Incidental,
    /// Neither tree supports the difference.
    Unsupported,
    Slight,
    Moderate,
    Large,
}

impl Strength {
    /// From the faintest.
    pub const OF_DIFFERENCES: [Strength; 4] = [
        Strength::Unsupported,
        Strength::Slight,
        Strength::Moderate,
        Strength::Large,
    ];
}

/// Those of a group's nodes that have one strength.
#[derive(Clone, Serialize, Deserialize)]
pub struct Grade {
    pub strength: Strength,
    #[serde(with = "part")]
    pub set: Arc<MarkSet>,
}
