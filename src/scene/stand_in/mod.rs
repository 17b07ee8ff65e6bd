//! What a frame shows in the place of a job that has missed its deadline. It is always of the present view.
//!
//! Where it can be, the job's last output is carried through the change of the accordions, which keeps its detail and
//! does not flicker. Otherwise the layout draws a coarse form. Marks are drawn anew. All of it runs on the presenting
//! thread, so none of it reads a tree's file.

mod images;
mod warp;

use std::ops::Range;

use self::warp::{Anchor, Warp};
pub use self::warp::{Carry, Sheet};
use super::{
    DrawList, Plan,
    job::{Output, Task},
    plan::PlacedPanel,
    tree::links,
};
use crate::base::Rect;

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
struct Earlier<'a> {
    list: &'a DrawList,
    plan: &'a Plan,
}

/// The place of one late job in a frame, and the ways to fill it.
pub struct StandIn<'a> {
    pub list: &'a mut DrawList,
    pub bits: &'a mut Vec<u64>,
    warps: &'a mut [Warp; 2],
    late: Late<'a>,
    /// None if there is no output that could be carried over.
    earlier: Option<Earlier<'a>>,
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
            Task::Links => stand_in.carry_links(plan),
            &Task::Labels { panel } => {
                let panel = plan.panel(panel);
                let anchor = if panel.areas.mirrored {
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
            Task::Part(part) => {
                plan.drawing()
                    .stand_in(&plan.panel(part.panel()), part, &mut stand_in)
            }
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

    /// The same for an alignment's cells.
    pub fn carry_cells(&mut self, panel: &PlacedPanel) {
        let Some(earlier) = self.earlier else { return };
        let old = earlier.plan.panel(panel.index);
        let [forward, back] = self.warps;
        forward.set(&old, panel, Sheet::Cells);
        back.set(panel, &old, Sheet::Cells);
        images::cells(earlier.list, forward, back, panel.canvas.clip, self.list);
    }

    fn carry_links(&mut self, plan: &Plan) {
        let Some(earlier) = self.earlier else {
            return links::sketch(plan, self.list);
        };
        for (side, back) in self.warps.iter_mut().enumerate() {
            back.set(&plan.panel(side), &earlier.plan.panel(side), Sheet::Tree);
        }
        images::links(
            earlier.list,
            self.warps.each_ref(),
            plan.page.links,
            self.list,
        );
    }
}

/// Goes under all cells where a band of them is late, since what is carried over may not cover that band.
pub fn unknown_cells(plan: &Plan, rows: &Range<i32>, list: &mut DrawList) {
    let area = plan.panel(0).areas.cells;
    list.fill(
        Rect {
            top: area.top + rows.start,
            bottom: area.top + rows.end,
            ..area
        },
        plan.style.palette.faint,
    );
}
