//! The parts of one panel in the picture, and the projection that its tree is drawn through.

use std::ops::Range;

use super::{
    Quad,
    projection::{Heading, Projection, ROOT_AT_LEFT, TreeQuad, TreeRect, TreeSize},
};
use crate::base::{Color, Rect};

/// Where a panel's parts are in the picture. Any but `frame` and `tree` may be empty.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Areas {
    /// All of the panel.
    pub frame: Rect,
    pub header: Rect,
    /// What the accordions span.
    pub tree: Rect,
    /// The width of the margin for names, beyond the tree.
    pub names: i32,
    /// The lanes of all tracks.
    pub tracks: Rect,
    /// A lane for each group, in which its marks always show.
    pub gutter: Rect,
    /// For the scale, and the titles of the tracks.
    pub footer: Rect,
    /// An alignment's cells, level with the tree.
    pub cells: Rect,
    /// Over the cells, for their key and their conservation.
    pub cells_header: Rect,
    pub projection: ChosenProjection,
}

/// One of the projections, which are statics.
#[derive(Clone, Copy)]
pub struct ChosenProjection(pub &'static dyn Projection);

impl Default for ChosenProjection {
    fn default() -> Self {
        ChosenProjection(&ROOT_AT_LEFT)
    }
}

impl PartialEq for ChosenProjection {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::addr_eq(self.0, other.0)
    }
}

impl Areas {
    pub fn tree_size(&self) -> TreeSize {
        self.projection.0.size(self.tree)
    }

    pub fn heading(&self) -> Heading {
        self.projection.0.heading()
    }

    /// See [`Projection::bounds_in_picture`].
    pub fn in_picture(&self, rect: TreeRect) -> Rect {
        self.projection.0.bounds_in_picture(self.tree, rect)
    }

    /// See [`Projection::bounds_in_tree`].
    pub fn in_tree(&self, rect: Rect) -> TreeRect {
        self.projection.0.bounds_in_tree(self.tree, rect)
    }

    /// See [`Projection::shares`].
    pub fn shares(&self, point: [f64; 2]) -> [f64; 2] {
        self.projection.0.shares(self.tree, point)
    }

    /// See [`Projection::draw`].
    pub fn draw(&self, boxes: &[TreeQuad], out: &mut Vec<Quad>) {
        self.projection.0.draw(self.tree, boxes, out);
    }

    /// Draws one box of tree space, unless it is empty.
    pub fn fill(&self, rect: TreeRect, color: Color, out: &mut Vec<Quad>) {
        if !rect.is_empty() {
            self.draw(&[TreeQuad { rect, color }], out);
        }
    }

    /// The rectangle of the picture between two shares of the x accordion, and two of the y
    /// accordion.
    pub fn box_of(&self, x: [f64; 2], y: [f64; 2]) -> Rect {
        let size = self.tree_size();
        let [left, right] = x.map(|share| (share * f64::from(size.columns)) as i32);
        let [top, bottom] = y.map(|share| (share * f64::from(size.rows)) as i32);
        self.in_picture(TreeRect::new(left, top, right, bottom))
    }

    /// From something along the picture's x and y to the same along the two accordions, or back.
    pub fn oriented<T>(&self, [x, y]: [T; 2]) -> [T; 2] {
        match self.heading() {
            Heading::Rightward | Heading::Leftward => [x, y],
            Heading::Downward => [y, x],
        }
    }
}

/// One of several upright lanes that share the width of an area.
#[derive(Clone, Copy)]
pub struct Lane {
    pub rect: Rect,
}

impl Lane {
    /// The lane that takes the parts `own` of `parts`, less a gap to the next where there is room
    /// for one.
    pub fn within(area: Rect, own: Range<usize>, parts: usize) -> Lane {
        let edge = |part: usize| area.left + (area.width() as usize * part / parts.max(1)) as i32;
        let left = edge(own.start);
        let width = (edge(own.end) - left).max(1);
        let gap = width / 8;
        Lane {
            rect: Rect {
                left,
                right: left + width - gap,
                ..area
            }
            .intersect(area),
        }
    }

    /// The box of tree space for some pixels across the lane, and some rows. A lane reads from left
    /// to right even beside a mirrored tree.
    pub fn part(self, areas: &Areas, across: Range<i32>, rows: Range<i32>) -> TreeRect {
        let in_picture = Rect {
            left: self.rect.left + across.start,
            right: self.rect.left + across.end,
            ..self.rect
        };
        TreeRect {
            top: rows.start,
            bottom: rows.end,
            ..areas.in_tree(in_picture)
        }
    }
}
