//! What a frame shows in the place of a job that has missed its deadline. It is always of the present view.
//!
//! Where it can be, the job's last output is carried through the change of the accordions, which keeps its detail and
//! does not flicker. Otherwise the layout draws a coarse form. Marks are drawn anew. All of it runs on the presenting
//! thread, so none of it reads a tree's file.

mod images;
mod warp;

use std::ops::Range;

use self::warp::{Anchor, Carry, Sheet, Warp};
use super::{
    DrawList, Plan, alignment, graph, icicle,
    job::{Output, Task},
    parts::Part,
    plan::Panel,
    stack,
    tree::links,
};
use crate::{base::Rect, view::Figure};

/// A stack's names cannot be carried over. They stay for so many views, so that they do not blink.
const STALE_VIEWS: u64 = 2;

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

impl StandIns {
    /// Bands have their own: see [`super::tree::band::silhouette`].
    pub fn draw(&mut self, plan: &Plan, late: Late, list: &mut DrawList) {
        let earlier = late.last.and_then(|last| Some(Earlier { list: &last.list, plan: last.plan.as_deref()? }));
        let earlier = earlier.filter(|earlier| earlier.plan.has_the_shapes_of(plan));
        match late.task {
            Task::Band { .. } => {}
            Task::Chrome => late.last.into_iter().for_each(|last| list.append(&last.list)),
            Task::Links => self.links(plan, earlier, list),
            &Task::Labels { panel } => {
                let panel = plan.panel(panel);
                let anchor = if panel.areas.mirrored { Anchor::Right } else { Anchor::Left };
                self.carry(earlier, &panel, Sheet::Tree, Carry { anchor, ..usual_carry(&panel) }, list);
            }
            Task::Part(Part::Text) if matches!(plan.now.figure, Figure::Stack(_)) => {
                let recent = late.last.filter(|last| last.serial + STALE_VIEWS >= late.serial);
                recent.into_iter().for_each(|last| list.append(&last.list));
            }
            Task::Part(part) => self.part(plan, part, earlier, list),
        }
    }

    fn part(&mut self, plan: &Plan, part: &Part, earlier: Option<Earlier>, list: &mut DrawList) {
        let panel = &plan.panel(part.panel());
        let carry = usual_carry(panel);
        match (&plan.now.figure, part) {
            (Figure::Trees, _) => {}
            (Figure::Icicles(_), _) if earlier.is_some() => self.carry(earlier, panel, Sheet::Tree, carry, list),
            (Figure::Icicles(icicles), _) => icicle::silhouette(panel, icicles, list),
            (Figure::Graph(merged), _) => {
                match earlier {
                    Some(_) => {
                        self.carry(earlier, panel, Sheet::Tree, Carry { rigid: panel.style.px(12), ..carry }, list)
                    }
                    None => graph::sketch(panel, merged, list),
                }
                graph::marks(panel, merged, list);
            }
            (Figure::Stack(stack), &Part::Plane { number }) => {
                stack::silhouette(&stack::Lens::new(panel, stack), number, list)
            }
            (Figure::Stack(stack), _) => stack::traces(&stack::Lens::new(panel, stack), list),
            (Figure::Alignment(_), Part::Cells { .. }) => self.cells(panel, earlier, list),
            // Marked cells can be as many as there are cells, so they are drawn here only if they have changed.
            (Figure::Alignment(aligned), Part::Marks)
                if earlier.is_none_or(|earlier| earlier.plan.now.edition != plan.now.edition) =>
            {
                alignment::marks::draw(panel, aligned, &mut self.bits, list)
            }
            (Figure::Alignment(_), _) => self.carry(earlier, panel, Sheet::Cells, carry, list),
        }
    }

    fn carry(&mut self, earlier: Option<Earlier>, panel: &Panel, sheet: Sheet, carry: Carry, list: &mut DrawList) {
        let Some(earlier) = earlier else { return };
        self.warps[0].set(&earlier.plan.panel(panel.index), panel, sheet);
        self.warps[0].append(earlier.list, carry, list);
    }

    fn cells(&mut self, panel: &Panel, earlier: Option<Earlier>, list: &mut DrawList) {
        let Some(earlier) = earlier else { return };
        let old = earlier.plan.panel(panel.index);
        let [forward, back] = &mut self.warps;
        forward.set(&old, panel, Sheet::Cells);
        back.set(panel, &old, Sheet::Cells);
        images::cells(earlier.list, forward, back, panel.canvas.clip, list);
    }

    fn links(&mut self, plan: &Plan, earlier: Option<Earlier>, list: &mut DrawList) {
        let Some(earlier) = earlier else { return links::sketch(plan, list) };
        for (side, back) in self.warps.iter_mut().enumerate() {
            back.set(&plan.panel(side), &earlier.plan.panel(side), Sheet::Tree);
        }
        images::links(earlier.list, self.warps.each_ref(), plan.page.links, list);
    }
}

/// Goes under all cells where a band of them is late, since what is carried over may not cover that band.
pub fn unknown_cells(plan: &Plan, rows: &Range<i32>, list: &mut DrawList) {
    let area = plan.panel(0).areas.cells;
    list.fill(Rect { top: area.top + rows.start, bottom: area.top + rows.end, ..area }, plan.style.palette.faint);
}

fn usual_carry(panel: &Panel) -> Carry {
    Carry { anchor: Anchor::Centre, rigid: 0, least: panel.style.mark, clip: panel.canvas.clip }
}
