//! What a gesture acts on: a panel's tree, or the cells of the alignment beside it.
//!
//! The cells share the tree's y accordion, and have the columns' accordion in place of its x.
//! Putting that accordion and the cells' area where the tree's are lets every gesture be written
//! once.

use std::mem;

use crate::{
    scene::Areas,
    view::{Axes, PanelIndex},
    viewer::Viewer,
};

/// A part of a panel that two accordions stretch.
#[derive(Clone, Copy, PartialEq)]
pub struct Surface {
    pub panel: PanelIndex,
    content: Content,
}

#[derive(Clone, Copy, PartialEq)]
enum Content {
    Tree,
    AlignmentCells,
}

impl Surface {
    pub fn tree(panel: PanelIndex) -> Surface {
        Surface {
            panel,
            content: Content::Tree,
        }
    }

    pub fn cells(panel: PanelIndex) -> Surface {
        Surface {
            panel,
            content: Content::AlignmentCells,
        }
    }

    pub fn is_cells(self) -> bool {
        self.content == Content::AlignmentCells
    }

    /// From the panel's axes to axes whose x and y are this surface's accordions.
    pub fn surface_axes(self, mut panel_axes: Axes) -> Axes {
        if self.is_cells() {
            mem::swap(&mut panel_axes.x, &mut panel_axes.columns);
        }
        panel_axes
    }

    /// The reverse of [`Surface::surface_axes`], which is the same exchange.
    pub fn panel_axes(self, surface_axes: Axes) -> Axes {
        self.surface_axes(surface_axes)
    }
}

impl Viewer {
    /// The areas of a surface's panel in the last frame, with the surface's own area as `tree`.
    /// None if the surface is not shown.
    pub(super) fn areas_of(&self, surface: Surface) -> Option<Areas> {
        let index = surface.panel.index();
        // The last frame may have had more panels than the snapshot has now.
        if index >= self.animations.len() {
            return None;
        }
        let mut areas = *self.scene.plan()?.panels().nth(index)?.areas;
        if surface.is_cells() {
            areas.tree = areas.cells;
        }
        if areas.tree.is_empty() {
            return None;
        }
        Some(areas)
    }

    /// The surface that a gesture at a position would act on. A panel's margins count too.
    pub(super) fn surface_at(&self, [x, y]: [f64; 2]) -> Option<Surface> {
        let panel = self.scene.plan()?.panel_at(x as i32, y as i32)?;
        let cells_left = self.areas_of(Surface::tree(panel))?.cells.left;
        if let Some(alignment) = &self.snapshot.alignment
            && (alignment.alone || x >= f64::from(cells_left))
        {
            Some(Surface::cells(panel))
        } else {
            Some(Surface::tree(panel))
        }
    }
}
