//! What the scene asks of a layout. Each answers in the `drawing.rs` of its own folder, and [`of`] lists them.
//!
//! Only [`Drawing::draw`] and [`Drawing::pick`] may read a tree's file. The rest runs on the presenting thread, or for
//! every frame, and must not allocate. The cost of each follows the screen, and not the tree.

use std::ops::Range;

use super::{
    Areas, DrawList, Plan,
    alignment::cells::CellWork,
    icicle,
    plan::PlacedPanel,
    stand_in::StandIn,
    style::Style,
    text::{Taken, Typesetter},
    tree::drawing::Trees,
};
use crate::{
    base::Rect,
    store::{Damaged, NodeId},
    view::{LayoutData, Marks, Panel, Snapshot, marks::NodeGeometry},
};

pub fn of(figure: &LayoutData) -> &dyn Drawing {
    match figure {
        LayoutData::Trees => &Trees,
        LayoutData::Icicles(icicles) => icicles,
        LayoutData::Graph(merged) => merged,
        LayoutData::Stack(stack) => stack,
        LayoutData::Alignment(aligned) => aligned,
    }
}

/// A layout's geometry, its jobs, its coarse form and its picking.
pub trait Drawing {
    /// Divides a panel's frame.
    fn areas(&self, frame: Rect, shown: &Panel, now: &Snapshot, style: &Style) -> Areas;

    /// The same for a bare picture, or a frame too small for anything but the figure.
    fn bare_areas(&self, frame: Rect) -> Areas {
        Areas {
            frame,
            tree: frame,
            ..Areas::default()
        }
    }

    /// Whether each panel has a rectangular tree, which is drawn in bands and has a job for its labels.
    fn has_bands(&self, _style: &Style) -> bool {
        false
    }

    /// Names its other jobs, in the order they are painted.
    fn parts(&self, _plan: &Plan, _add: &mut dyn FnMut(Part)) {}

    /// Does one of them, on a worker. Gives false if it has stopped before the part was exact.
    fn draw(&self, _panel: &PlacedPanel, _part: &Part, _work: PartWork) -> Result<bool, Damaged> {
        Ok(true)
    }

    /// Draws the present view in the place of a part that is late, with all marks.
    fn stand_in(&self, _panel: &PlacedPanel, _part: &Part, _late: &mut StandIn) {}

    /// What a part was drawn of, besides the trees. An output is carried over only while this stays the same.
    fn subject(&self) -> usize {
        0
    }

    /// Draws a group in every frame, whatever the workers have done. `lane` is its place among the visible groups.
    fn marks(&self, _panel: &PlacedPanel, _group: &Marks, _lane: usize, _list: &mut DrawList) {}

    /// Writes the header, and whatever else stands around the figure.
    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList);

    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked>;

    /// Shows that a node of the tree in panel `home` is pointed at. Gives a box that is to be framed.
    fn hover(
        &self,
        panel: &PlacedPanel,
        home: usize,
        spot: &NodeGeometry,
        list: &mut DrawList,
    ) -> Option<Rect>;

    /// The part whose tree is drawn again, in front and unfaded, while a node of panel `home` is pointed at.
    fn raised_part(&self, _home: usize) -> Option<Part> {
        None
    }
}

/// A job of a layout.
#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    /// All that one panel shows.
    Whole {
        panel: usize,
    },
    /// Of a stack, counted from the front.
    Plane {
        number: usize,
    },
    /// A band of an alignment's cells.
    Cells {
        rows: Range<i32>,
    },
    /// This and the next lie over the other parts.
    Marks,
    Text,
}

impl Part {
    /// The panel whose areas and axes it is drawn with.
    pub fn panel(&self) -> usize {
        if let Part::Whole { panel } = self {
            *panel
        } else {
            0
        }
    }
}

/// What a job keeps from frame to frame, so that it need not allocate.
#[derive(Default)]
pub struct PartBuffers {
    pub cells: CellWork,
    pub icicle: icicle::Buffers,
    pub nodes: Vec<NodeId>,
    pub taken: Taken,
    pub bits: Vec<u64>,
}

/// What a part is drawn with, and into.
pub struct PartWork<'a> {
    pub buffers: &'a mut PartBuffers,
    pub setter: &'a mut Typesetter,
    pub list: &'a mut DrawList,
    /// For a part that can be raised: where its tree's quads start, and where they end.
    pub ends: &'a mut Vec<usize>,
    /// Says when to hand in what there is. With none, the part must become exact.
    pub stop: Option<&'a dyn Fn() -> bool>,
}

/// What is at a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Picked {
    pub panel: usize,
    pub node: NodeId,
    /// Of an alignment.
    pub column: Option<u32>,
}

impl Picked {
    pub fn node(panel: usize, node: NodeId) -> Picked {
        Picked {
            panel,
            node,
            column: None,
        }
    }
}

pub fn pick(plan: &Plan, x: i32, y: i32) -> Option<Picked> {
    plan.drawing().pick(&plan.panel(plan.panel_at(x, y)?), x, y)
}
