//! What a frame shows in the place of a job that has missed its deadline. It is always of the present view.
//!
//! Where it can be, the job's last output is carried through the change of the accordions, which keeps its detail and
//! does not flicker. Otherwise the layout draws a coarse form. Marks are drawn anew. All of it runs on the presenting
//! thread, so none of it reads a tree's file.

mod warp;

use self::warp::Anchor;
pub use self::warp::{Carry, Sheet, Warp};
use super::{
    DrawList, Plan,
    job::{Output, Task},
    plan::PlacedPanel,
};
use crate::scene::projection::Heading;

/// Draws stand-ins. It keeps only buffers.
#[derive(Default)]
pub struct StandIns {
    warps: [Warp; 2],
    bits: Vec<u64>,
}

/// A job that is late.
pub struct Late<'a> {
    pub task: &'a Task,
    /// What it drew last, if it has had the same task since.
    pub last: Option<&'a Output>,
    /// The number of the present plan.
    pub serial: u64,
}

/// An earlier output, with the plan that it was drawn for.
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    pub list: &'a DrawList,
    pub plan: &'a Plan,
}

/// The place of one late job in a frame, and the ways to fill it.
pub struct StandIn<'a> {
    pub list: &'a mut DrawList,
    pub bits: &'a mut Vec<u64>,
    /// Buffers, for a layout that resamples an image itself.
    pub warps: &'a mut [Warp; 2],
    late: Late<'a>,
    /// None if there is no output that could be carried over.
    pub earlier: Option<Earlier<'a>>,
}

impl StandIns {
    /// Bands have their own: see [`super::tree::band::silhouette`].
    pub fn draw(&mut self, plan: &Plan, late: Late, list: &mut DrawList) {
        let earlier = late.last.and_then(|last| {
            Some(Earlier {
                list: &last.list,
                plan: last.plan.as_deref()?,
            })
        });
        let earlier = earlier.filter(|earlier| earlier.plan.has_the_shapes_of(plan));
        let task = late.task;
        let mut stand_in = StandIn {
            list,
            bits: &mut self.bits,
            warps: &mut self.warps,
            late,
            earlier,
        };
        match task {
            Task::Band { .. } => {}
            Task::Chrome => stand_in.repeat(u64::MAX),

            &Task::Labels { panel } => {
                let panel = plan.panel(panel);
                let anchor = if panel.areas.heading() == Heading::Leftward {
                    Anchor::Right
                } else {
                    Anchor::Left
                };
                stand_in.carry(
                    &panel,
                    Sheet::Tree,
                    Carry {
                        anchor,
                        ..Carry::usual(&panel)
                    },
                );
            }
            Task::Part(part) => plan.drawing().stand_in(plan, part, &mut stand_in),
        }
    }
}

impl StandIn<'_> {
    /// The plan of the output that would be carried over.
    pub fn earlier_plan(&self) -> Option<&Plan> {
        self.earlier.map(|earlier| earlier.plan)
    }

    /// Draws the last output as it was, unless that is more than so many views ago.
    pub fn repeat(&mut self, views: u64) {
        if let Some(last) = self
            .late
            .last
            .filter(|last| self.late.serial - last.serial <= views)
        {
            self.list.append(&last.list);
        }
    }

    /// Draws the last output's rectangles, lines and text in their new places.
    pub fn carry(&mut self, panel: &PlacedPanel, sheet: Sheet, carry: Carry) {
        let Some(earlier) = self.earlier else { return };
        self.warps[0].set(&earlier.plan.panel(panel.index), panel, sheet);
        self.warps[0].append(earlier.list, carry, self.list);
    }
}
