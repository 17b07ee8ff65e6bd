//! The box whose sides can be dragged to stretch what is in it.
//!
//! It is the selection's frame, or a box that the user has dragged out. It is kept as a rectangle
//! of the data, so it follows every change of the accordions.

use super::{
    X_AXIS,
    effects::{DataRect, HeldSides, WHOLE_BOX},
    surface::Surface,
};
use crate::{
    analysis::cells::Interval, base::Rect, scene::projection::Heading, view::Snapshot,
    viewer::Viewer,
};

/// The least width and height that the box is drawn with, in pixels at scale 1.
const MIN_DRAWN_SIZE: f64 = 8.0;

/// A box can be moved whole while it takes less than this many tenths of the leaves' axis. Inside a
/// larger one a drag slides the surface, since there is little room outside to do that.
const MOVABLE_BELOW_TENTHS: i32 = 7;

/// The selection's box, or one that was dragged out.
#[derive(Clone, Copy)]
pub struct StretchBox {
    pub(super) surface: Surface,
    pub(super) rect: DataRect,
}

impl StretchBox {
    /// None if nothing is selected, or if the layout gives the selected node no box.
    pub fn of_selection(snapshot: &Snapshot) -> Option<StretchBox> {
        let node = snapshot.selection()?;
        let surface;
        let x;
        if snapshot.has_lone_alignment() {
            // With no tree in sight, the box takes all the columns of the node's rows.
            surface = Surface::cells(node.panel);
            x = [0.0, 1.0];
        } else {
            surface = Surface::tree(node.panel);
            x = snapshot.layout_data.depth_extent(node)?;
        }
        let y = snapshot.leaf_extent(node)?;
        Some(StretchBox {
            surface,
            rect: DataRect { x, y },
        })
    }
}

/// A rectangle of an alignment's cells.
pub struct CellBlock {
    pub rows: Interval,
    pub columns: Interval,
}

impl Viewer {
    /// The cells in the stretch box, if it lies on an alignment.
    pub(in crate::viewer) fn boxed_cells(&self) -> Option<CellBlock> {
        let StretchBox { surface, rect } = self.pointer.stretch_box?;
        if !surface.is_cells() {
            return None;
        }
        let alignment = self.snapshot.alignment.as_ref()?;
        Some(CellBlock {
            rows: nearest_interval(rect.y, alignment.rows.len() as u32),
            columns: nearest_interval(rect.x, alignment.columns),
        })
    }

    /// Where the stretch box is drawn in the picture.
    pub(in crate::viewer) fn stretch_box_rect(&self) -> Option<Rect> {
        let StretchBox { surface, rect } = self.pointer.stretch_box?;
        let areas = self.areas_of(surface)?;
        let axes = &self.animations.get(surface.panel.index())?.current;
        // This runs in every frame, where a copy of the axes for the surface would allocate.
        let [mut x, y] = rect.on_screen(axes);
        if surface.is_cells() {
            x = rect.x.map(|share| axes.columns.to_screen(share));
        }
        let exact = areas.box_of(x, y);

        let min_size = (MIN_DRAWN_SIZE * self.canvas.scale) as i32;
        let extra_width = (min_size - exact.width()).max(min_size / 2);
        let extra_height = (min_size - exact.height()).max(0);
        Some(exact.grow(extra_width / 2, extra_height / 2))
    }

    /// The sides of the stretch box that a press at a position would hold, along each accordion.
    /// None if the press would not hold the box.
    pub(super) fn stretch_box_sides_at(&self, [x, y]: [f64; 2]) -> Option<[HeldSides; 2]> {
        let rect = self.stretch_box_rect()?;
        let areas = self.areas_of(self.pointer.stretch_box?.surface)?;
        let horizontal = side_near(x, [rect.left, rect.right], self.tolerance())?;
        let vertical = side_near(y, [rect.top, rect.bottom], self.tolerance())?;

        let mut sides = areas.oriented([horizontal, vertical]);
        if areas.heading() == Heading::Leftward {
            sides[X_AXIS] = sides[X_AXIS].mirrored();
        }
        if sides != [HeldSides::Neither; 2] {
            return Some(sides);
        }

        let box_rows = areas.in_tree(rect).height();
        if box_rows * 10 < areas.tree_size().rows * MOVABLE_BELOW_TENTHS {
            Some(WHOLE_BOX)
        } else {
            None
        }
    }
}

/// Along one axis of the picture, the nearer side of a box if it is within the tolerance, and
/// `Neither` further inside. None if the coordinate is further outside.
fn side_near(coordinate: f64, [start, end]: [i32; 2], tolerance: f64) -> Option<HeldSides> {
    // Both distances are positive inside the box.
    let from_start = coordinate - f64::from(start);
    let from_end = f64::from(end) - coordinate;
    let is_in_reach = from_start.min(from_end) >= -tolerance;
    if !is_in_reach {
        None
    } else if from_start <= tolerance && from_start <= from_end {
        Some(HeldSides::Start)
    } else if from_end <= tolerance && from_end < from_start {
        Some(HeldSides::End)
    } else {
        Some(HeldSides::Neither)
    }
}

/// The whole rows or columns, at least one, that lie between two shares of the `count` that there
/// are.
fn nearest_interval(shares: [f64; 2], count: u32) -> Interval {
    let [start, end] = shares.map(|share| (share * f64::from(count)).round() as u32);
    // An interval counts from 1, and includes its last.
    let first = start + 1;
    let last = end.max(first);
    Interval(first.min(count), last.min(count))
}
