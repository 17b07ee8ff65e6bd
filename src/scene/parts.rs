//! The jobs of the layouts other than the plain tree, and picking in any layout.
//!
//! Each job's cost is bounded by the screen. [`super::stand_in`] has what is shown while one is late.

use std::ops::Range;

use super::{
    DrawList, Plan,
    alignment::{self, cells::CellWork},
    graph, icicle,
    stack::{self, Lens},
    text::{Taken, Typesetter},
    tree,
};
use crate::{
    store::{Damaged, NodeId},
    view::Figure,
};

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Icicle {
        panel: usize,
    },
    Graph,
    Plane {
        number: usize,
    },
    Cells {
        rows: Range<i32>,
    },
    /// Of a stack or an alignment, as is the next.
    Marks,
    Text,
}

impl Part {
    /// The panel whose areas and axes it is drawn with.
    pub fn panel(&self) -> usize {
        if let Part::Icicle { panel } = self { *panel } else { 0 }
    }
}

/// In the order they are painted. `bands` are those of the first panel.
pub fn of(plan: &Plan, bands: impl Iterator<Item = Range<i32>>) -> impl Iterator<Item = Part> {
    let figure = &plan.now.figure;
    let (icicles, planes, cells) = match figure {
        Figure::Icicles(icicles) => (icicles.strata.len(), 0, false),
        Figure::Stack(stack) => (0, stack.planes.len(), false),
        figure => (0, 0, matches!(figure, Figure::Alignment(_))),
    };
    let seen = |&panel: &usize| plan.panel(panel).areas.frame.overlaps(plan.canvas.clip);
    let icicles = (0..icicles).filter(seen).map(|panel| Part::Icicle { panel });
    let over = [Part::Marks, Part::Text].into_iter().take(if cells || planes > 0 {
        2 - usize::from(plan.style.bare)
    } else {
        0
    });
    let under = (0..planes)
        .rev()
        .map(|number| Part::Plane { number })
        .chain(bands.filter(move |_| cells).map(|rows| Part::Cells { rows }));
    icicles.chain(matches!(figure, Figure::Graph(_)).then_some(Part::Graph)).chain(under).chain(over)
}

#[derive(Default)]
pub struct PartWork {
    pub cells: CellWork,
    icicle: icicle::Buffers,
    stack: Vec<NodeId>,
    taken: Taken,
    bits: Vec<u64>,
}

impl PartWork {
    /// Gives true if the part is exact. For a plane, `ends` gets the first and the last of its tree's quads.
    pub fn run(
        &mut self,
        (plan, part): (&Plan, &Part),
        stop: Option<impl Fn() -> bool>,
        setter: &mut Typesetter,
        list: &mut DrawList,
        ends: &mut Vec<usize>,
    ) -> Result<bool, Damaged> {
        let panel = &plan.panel(part.panel());
        match (&plan.now.figure, part) {
            (Figure::Trees, _) => {}
            (Figure::Icicles(icicles), _) => icicle::draw(panel, icicles, &mut self.icicle, setter, list)?,
            (Figure::Graph(merged), _) => graph::draw(panel, merged, &mut self.taken, setter, list),
            (Figure::Stack(stack), &Part::Plane { number }) => {
                let Range { start, end } = stack::plane(&Lens::new(panel, stack), number, &mut self.stack, list)?;
                ends.extend([start, end]);
            }
            (Figure::Stack(stack), Part::Marks) => stack::traces(&Lens::new(panel, stack), list),
            (Figure::Stack(stack), _) => {
                stack::names::draw(&Lens::new(panel, stack), (&mut self.stack, &mut self.taken), setter, list)?
            }
            (Figure::Alignment(aligned), Part::Cells { rows }) => {
                return Ok(self.cells.run(panel, aligned, rows.clone(), stop, list));
            }
            (Figure::Alignment(aligned), Part::Marks) => alignment::marks::draw(panel, aligned, &mut self.bits, list),
            (Figure::Alignment(aligned), _) => alignment::letters(panel, aligned, setter, list),
        }
        Ok(true)
    }
}

/// What is at a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Picked {
    pub panel: usize,
    pub node: NodeId,
    /// Of an alignment.
    pub column: Option<u32>,
}

pub fn pick(plan: &Plan, x: i32, y: i32) -> Option<Picked> {
    let own = &plan.panel(plan.panel_at(x, y)?);
    let (panel, node) = match &plan.now.figure {
        Figure::Alignment(aligned) if let Some((leaf, column)) = alignment::pick(own, aligned, x, y) => {
            let node = *own.shown.tree.leaf_nodes().get(leaf as usize)?;
            return Some(Picked { panel: own.index, node, column: Some(column) });
        }
        Figure::Trees | Figure::Alignment(_) => (own.index, tree::pick(own, x, y)?),
        Figure::Icicles(icicles) => (own.index, icicle::pick(own, icicles, x, y)?),
        Figure::Graph(merged) => graph::pick(own, &merged.graph, x, y)?,
        Figure::Stack(stack) => stack::pick(&Lens::new(own, stack), x, y)?,
    };
    Some(Picked { panel, node, column: None })
}
