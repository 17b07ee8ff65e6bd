//! What a frame shows in the place of a job that has missed its deadline. It is always of the
//! present view.
//!
//! Where it can be, the job's last output is carried through the change of the accordions, which
//! keeps its detail and does not flicker. Otherwise the layout draws a coarse form. Marks are drawn
//! anew. All of it runs on the presenting thread, so none of it reads a tree's file.

mod warp;

use self::warp::Anchor;
pub use self::warp::{CarryOptions, Warp, WarpedArea};
use super::{DrawList, Plan, job::Output, plan::PlacedPanel, projection::Heading, tasks::Task};

/// Draws stand-ins. It keeps only buffers.
#[derive(Default)]
pub struct StandIns {
    warps: [Warp; 2],
    bit_buffer: Vec<u64>,
}

/// What a late job handed in last, for the same task in the same arrangement of the picture.
#[derive(Clone, Copy)]
pub struct LastOutput<'a> {
    pub output: &'a Output,
    /// How many plans ago it was drawn.
    pub age: u64,
}

/// An earlier output that can be carried over, with the plan that it was drawn for.
#[derive(Clone, Copy)]
pub struct EarlierDrawing<'a> {
    pub list: &'a DrawList,
    pub plan: &'a Plan,
}

/// The place of one late job in a frame, and the ways to fill it.
pub struct StandIn<'a> {
    /// The frame, as far as it has been put together.
    pub list: &'a mut DrawList,
    /// For a layout that needs a bitmap, so that it need not allocate one.
    pub bit_buffer: &'a mut Vec<u64>,
    /// Buffers, for a layout that resamples an image itself.
    pub warps: &'a mut [Warp; 2],
    last: Option<LastOutput<'a>>,
    /// `None` if there is no output that could be carried over.
    pub earlier: Option<EarlierDrawing<'a>>,
}

impl StandIns {
    /// Appends the stand-in for a task to `list`. Bands have their own: see
    /// [`super::tree::band::draw_silhouette`].
    pub fn draw(
        &mut self,
        plan: &Plan,
        task: &Task,
        last: Option<LastOutput>,
        list: &mut DrawList,
    ) {
        let mut stand_in = StandIn {
            list,
            bit_buffer: &mut self.bit_buffer,
            warps: &mut self.warps,
            last,
            earlier: last.and_then(|last| last.to_carry_over(plan)),
        };
        match task {
            Task::Band { .. } => {}
            Task::Chrome => stand_in.repeat(u64::MAX),
            Task::Labels { panel } => stand_in.carry_labels(&plan.panel(*panel)),
            Task::Part(part) => plan.drawing().stand_in(plan, part, &mut stand_in),
        }
    }
}

impl<'a> LastOutput<'a> {
    /// The output with its plan, if a change of the accordions is enough to bring it to
    /// `present_plan`.
    fn to_carry_over(self, present_plan: &Plan) -> Option<EarlierDrawing<'a>> {
        let plan = self.output.plan.as_deref()?;
        if !plan.has_the_shapes_of(present_plan) {
            return None;
        }
        let list = &self.output.list;
        Some(EarlierDrawing { list, plan })
    }
}

impl StandIn<'_> {
    /// The plan of the output that would be carried over.
    pub fn earlier_plan(&self) -> Option<&Plan> {
        self.earlier.map(|earlier| earlier.plan)
    }

    /// Draws the last output as it was, unless that is more than `max_age` plans ago.
    pub fn repeat(&mut self, max_age: u64) {
        if let Some(last) = self.last
            && last.age <= max_age
        {
            self.list.append(&last.output.list);
        }
    }

    /// Draws the last output's rectangles, lines and text in their new places, if it can be carried
    /// over.
    pub fn carry(&mut self, panel: &PlacedPanel, area: WarpedArea, options: CarryOptions) {
        let Some(earlier) = self.earlier else { return };
        let [warp, _] = self.warps;
        warp.set(&earlier.plan.panel(panel.index), panel, area);
        warp.append(earlier.list, options, self.list);
    }

    /// Each label moves with the end that is nearer to the root.
    fn carry_labels(&mut self, panel: &PlacedPanel) {
        let anchor = match panel.areas.heading() {
            Heading::Leftward => Anchor::Right,
            Heading::Rightward | Heading::Downward => Anchor::Left,
        };
        let options = CarryOptions {
            anchor,
            ..CarryOptions::usual(panel)
        };
        self.carry(panel, WarpedArea::Tree, options);
    }
}
