//! Projections: how a place in a tree becomes a place in the picture, and back.
//!
//! The walk, marks, labels, picking and tracks all work in tree space, where the root is on the
//! left and the first leaf at the top. Its columns come from the x accordion and its rows from the
//! y accordion. Only a projection knows how that lies in the picture, and a [`TreeRect`] cannot be
//! drawn without one.

mod rectangular;
mod tree_rect;

pub use self::{
    rectangular::{ROOT_AT_LEFT, ROOT_AT_RIGHT, ROOT_AT_TOP},
    tree_rect::TreeRect,
};
use super::Quad;
use crate::base::{Color, Rect};

/// The extent of tree space, in its own pixels.
#[derive(Clone, Copy)]
pub struct TreeSize {
    /// From the root to the deepest tip.
    pub columns: i32,
    /// Along the leaves.
    pub rows: i32,
}

/// A box of one colour in tree space.
#[derive(Clone, Copy)]
pub struct TreeQuad {
    pub rect: TreeRect,
    pub color: Color,
}

/// The way in the picture from the root toward the tips. Text, cursors and stand-ins are turned by
/// it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heading {
    Rightward,
    Leftward,
    Downward,
}

/// One way to lay tree space into an `area` of the picture. Tree space goes on beyond its size,
/// where the names and the tracks are.
///
/// The result must depend on nothing but the arguments, since the tiles of a wall have to agree on
/// every pixel.
pub trait Projection: Sync {
    fn size(&self, area: Rect) -> TreeSize;

    fn heading(&self) -> Heading;

    /// The smallest rectangle of the picture that holds a box of tree space.
    fn bounds_in_picture(&self, area: Rect, rect: TreeRect) -> Rect;

    /// The smallest box of tree space that holds a rectangle of the picture.
    fn bounds_in_tree(&self, area: Rect, rect: Rect) -> TreeRect;

    /// A point of the picture as shares of the x and the y accordion. Outside the tree they are not
    /// within 0 to 1.
    fn shares(&self, area: Rect, point: [f64; 2]) -> [f64; 2];

    /// Adds what paints some boxes, in their order. They come many at once, so that the call costs
    /// nothing for each.
    fn draw(&self, area: Rect, boxes: &[TreeQuad], out: &mut Vec<Quad>);
}
