//! What a gesture acts on: a sheet with two accordions, and the box on it that can be dragged.

use super::{
    Viewer,
    controls::SLACK,
    gestures::{ALL_SIDES, Extent, Sides},
};
use crate::{
    analysis::cells::Interval,
    base::Rect,
    scene::{Areas, projection::Heading},
    view::{Axes, PanelIndex, Snapshot},
};

/// A panel's tree, or the cells of the alignment beside it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Sheet {
    pub panel: PanelIndex,
    pub cells: bool,
}

impl Sheet {
    /// Between a panel's axes and the sheet's, either way: the columns of cells are their x.
    pub fn swapped(self, axes: &Axes) -> Axes {
        let mut axes = axes.clone();
        if self.cells {
            std::mem::swap(&mut axes.x, &mut axes.columns);
        }
        axes
    }
}

/// The selection's box, or one that was dragged out.
#[derive(Clone, Copy)]
pub(super) struct Grip {
    pub sheet: Sheet,
    pub extent: Extent,
}

impl Grip {
    pub fn of_selection(now: &Snapshot) -> Option<Grip> {
        let node = now.selection()?;
        let panel = node.panel;
        let cells = now.has_lone_alignment();
        let x = if cells {
            [0.0, 1.0]
        } else {
            now.layout_data.depth_extent(node)?
        };
        Some(Grip {
            sheet: Sheet { panel, cells },
            extent: Extent {
                x,
                y: now.leaf_extent(node)?,
            },
        })
    }
}

impl Viewer {
    /// The rows and the columns of the box, if it lies on an alignment's cells.
    pub fn block(&self) -> Option<[Interval; 2]> {
        let (extent, aligned) = (
            self.controls.grip.filter(|grip| grip.sheet.cells)?.extent,
            self.snapshot.alignment.as_ref()?,
        );
        Some(
            [
                (extent.y, aligned.rows.len() as u32),
                (extent.x, aligned.columns),
            ]
            .map(|(shares, count)| {
                let [before, last] = shares.map(|share| (share * f64::from(count)).round() as u32);
                Interval((before + 1).min(count), last.max(before + 1).min(count))
            }),
        )
    }

    pub(super) fn frame_to_draw(&self) -> Option<Rect> {
        let Grip { sheet, extent } = self.controls.grip?;
        let (areas, axes) = (
            self.areas(sheet)?,
            &self.motions.get(sheet.panel.index())?.current,
        );
        let [mut x, y] = extent.on_screen(axes);
        if sheet.cells {
            x = extent.x.map(|at| axes.columns.screen(at));
        }
        let (rect, least) = (areas.box_of(x, y), (8.0 * self.canvas.scale) as i32);
        Some(rect.grow(
            (least - rect.width()).max(least / 2) / 2,
            (least - rect.height()).max(0) / 2,
        ))
    }

    pub(super) fn areas(&self, Sheet { panel, cells }: Sheet) -> Option<Areas> {
        let areas = *self
            .scene
            .plan()?
            .panels()
            .nth(panel.index())
            .filter(|_| panel.index() < self.motions.len())?
            .areas;
        Some(if cells {
            Areas {
                tree: areas.cells,
                ..areas
            }
        } else {
            areas
        })
        .filter(|areas| !areas.tree.is_empty())
    }

    pub(super) fn sheet_at(&self, [x, y]: [f64; 2]) -> Option<Sheet> {
        let panel = self.scene.plan()?.panel_at(x as i32, y as i32)?;
        let left = self
            .areas(Sheet {
                panel,
                cells: false,
            })?
            .cells
            .left;
        Some(Sheet {
            panel,
            cells: self
                .snapshot
                .alignment
                .as_ref()
                .is_some_and(|aligned| aligned.alone || x >= f64::from(left)),
        })
    }

    /// The sides of the grip that a press here would take hold of.
    pub(super) fn sides_at(&self, at: [f64; 2]) -> Option<Sides> {
        let (rect, areas, slack) = (
            self.frame_to_draw()?,
            self.areas(self.controls.grip?.sheet)?,
            SLACK * self.canvas.scale,
        );
        let near = |at: f64, ends: [i32; 2]| {
            let [before, after] = [at - f64::from(ends[0]), f64::from(ends[1]) - at];
            (before.min(after) >= -slack).then_some([
                before <= slack && before <= after,
                after <= slack && after < before,
            ])
        };
        let mut sides = areas.oriented([
            near(at[0], [rect.left, rect.right])?,
            near(at[1], [rect.top, rect.bottom])?,
        ]);
        if areas.heading() == Heading::Leftward {
            sides[0].reverse();
        }
        // Inside a box that takes nearly all the leaves' axis, a drag slides the sheet.
        let small = areas.in_tree(rect).height() * 10 < areas.tree_size().rows * 7;
        if sides == [[false; 2]; 2] {
            small.then_some(ALL_SIDES)
        } else {
            Some(sides)
        }
    }
}
