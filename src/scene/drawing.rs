//! What the scene asks of a layout: its areas, its jobs, their coarse forms, and picking.
//!
//! Only [`Drawing::draw`] and [`Drawing::pick`] may read a tree's file. The rest runs on the
//! presenting thread, or for every frame, and must not allocate. The cost of each follows the
//! screen, and not the tree.

use std::{any::Any, ops::Range};

use super::{
    Areas, DrawList, Plan, plan::PlacedPanel, stand_in::StandIn, style::Style, text::Typesetter,
};
use crate::{
    base::Rect,
    layouts::list,
    store::{Damaged, NodeId},
    view::{Marks, Panel, PanelIndex, PanelNode, Snapshot},
};

/// The layout that draws a snapshot.
pub fn of(snapshot: &Snapshot) -> &dyn Drawing {
    list::drawing(&snapshot.layout_data)
}

/// How a layout's data becomes a picture. Where all trees share one picture, the panel that it is
/// given is the first.
pub trait Drawing {
    /// Divides a panel's frame, as if the root were on the left.
    fn areas(&self, frame: Rect, panel: &Panel, snapshot: &Snapshot, style: &Style) -> Areas;

    /// The same for a bare picture, or for a frame too small for anything but the figure.
    fn bare_areas(&self, frame: Rect) -> Areas {
        Areas {
            frame,
            tree: frame,
            ..Areas::default()
        }
    }

    /// Whether each panel has a tree for the scene itself to walk, in bands, with its labels and
    /// tracks.
    fn has_bands(&self, _style: &Style) -> bool {
        false
    }

    /// Whether a faint line leads from each leaf's name to what lies beyond the names.
    fn has_leaders(&self) -> bool {
        false
    }

    /// Names its other jobs, in the order in which they are painted.
    fn parts(&self, _plan: &Plan, _add: &mut dyn FnMut(Part)) {}

    /// Does one of those jobs, on a worker.
    fn draw(&self, _plan: &Plan, _part: &Part, _work: PartWork) -> Result<Progress, Damaged> {
        Ok(Progress::Exact)
    }

    /// Draws the present view, with all its marks, in the place of a part that is late.
    fn stand_in(&self, _plan: &Plan, _part: &Part, _late: &mut StandIn) {}

    /// Draws what goes under all stand-ins for a [`Part::Image`] that is late, since those may not
    /// cover its place.
    fn backdrop(&self, _plan: &Plan, _part: &Part, _list: &mut DrawList) {}

    /// Stands for what the parts are drawn of, besides the trees. An output is carried over only
    /// while it stays the same.
    fn subject(&self) -> usize {
        0
    }

    /// Draws a group in every frame, whatever the workers have done. `lane` is its place among the
    /// visible groups.
    fn marks(&self, _panel: &PlacedPanel, _group: &Marks, _lane: usize, _list: &mut DrawList) {}

    /// Draws the marks that lie in the gap between two facing trees, in every frame and over
    /// [`Part::Between`]. It adds only quads that need no mask.
    fn marks_between(&self, _plan: &Plan, _buffers: &mut PartBuffers, _list: &mut DrawList) {}

    /// Writes the header, and whatever else stands around the figure.
    fn chrome(&self, panel: &PlacedPanel, setter: &mut Typesetter, list: &mut DrawList);

    /// What is at a pixel of the picture.
    fn pick(&self, panel: &PlacedPanel, x: i32, y: i32) -> Option<Picked>;

    /// Shows that a node is pointed at. Gives a box that is to be framed.
    fn hover(&self, panel: &PlacedPanel, node: &PanelNode, list: &mut DrawList) -> Option<Rect>;

    /// The part whose tree is drawn again, in front and unfaded, while a node of that panel is
    /// pointed at.
    fn raised_part(&self, _panel: PanelIndex) -> Option<Part> {
        None
    }
}

/// A job of a layout. Its kind says how the scene schedules it; what it draws is the layout's
/// affair.
#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    /// All that one panel shows. It is drawn even after its frame has gone, so that there is
    /// something to carry over.
    Whole { panel: PanelIndex },
    /// One of many like pieces, such as the planes of a stack. It is dropped if its frame has gone.
    Slice { number: usize },
    /// A band of an image, which is refined over several frames. It is dropped if its frame has
    /// gone.
    Image { rows: Range<i32> },
    /// Marks that are too many for [`Drawing::marks`]. They are drawn before any other job.
    Marks,
    /// Names that lie over the other parts.
    Text,
    /// What lies in the gap between two facing trees, over their bands. If it is costly, it is
    /// drawn only now and then while the picture moves.
    Between,
}

/// How far a job has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// It stopped at its deadline, and goes on when it is run again.
    Coarse,
    Exact,
}

/// What a job keeps from frame to frame, so that it need not allocate. Its type is the layout's
/// choice.
#[derive(Default)]
pub struct PartBuffers(Option<Box<dyn Any + Send>>);

impl PartBuffers {
    /// What the last run left, or a new value if that was of another type.
    pub fn get<T: Any + Default + Send>(&mut self) -> &mut T {
        self.0.take_if(|kept| !kept.is::<T>());
        let kept = self.0.get_or_insert_with(|| Box::new(T::default()));
        kept.downcast_mut()
            .expect("a value of another type has just been dropped")
    }
}

/// What a part is drawn with, and into.
pub struct PartWork<'a> {
    pub buffers: &'a mut PartBuffers,
    /// This is the job's first run for the plan, so nothing in the buffers can be gone on with.
    pub is_first_run: bool,
    pub setter: &'a mut Typesetter,
    pub list: &'a mut DrawList,
    /// A part that can be raised sets this to its tree's quads in the list.
    pub raised_quads: &'a mut Option<Range<usize>>,
    /// Says when to hand in what there is. With none, the part must become exact.
    pub stop: Option<&'a dyn Fn() -> bool>,
}

/// What is at a pixel.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Picked {
    pub panel: PanelIndex,
    pub node: NodeId,
    /// The column, on the cells of an alignment.
    pub column: Option<u32>,
}

impl Picked {
    pub fn node(panel: PanelIndex, node: NodeId) -> Picked {
        Picked {
            panel,
            node,
            column: None,
        }
    }
}

/// What is at a pixel of the picture, apart from its labels.
pub fn pick(plan: &Plan, x: i32, y: i32) -> Option<Picked> {
    plan.drawing().pick(&plan.panel(plan.panel_at(x, y)?), x, y)
}
