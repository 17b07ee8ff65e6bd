//! Carrying what was drawn for one view over to another, through the change of the accordions.
//!
//! Both axes are monotone maps, so the change is a table for each: where every pixel's edge has
//! gone.

use std::ops::Range;

use crate::{
    base::Rect,
    scene::{DrawList, Line, Quad, plan::PlacedPanel, projection::Heading},
};

/// The part of a panel that a pair of accordions spans.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WarpedArea {
    Tree,
    /// The cells of an alignment.
    Cells,
}

/// The point of a line of text that stays with its node.
#[derive(Clone, Copy)]
pub enum Anchor {
    Left,
    Centre,
    Right,
}

/// How a list is carried over.
#[derive(Clone, Copy)]
pub struct CarryOptions {
    pub anchor: Anchor,
    /// A rectangle's side of up to so many pixels is moved, and not stretched.
    pub max_rigid_length: i32,
    /// No side shrinks below so many pixels, so that no mark is lost.
    pub min_length: i32,
    /// The part of the picture in which lines are wanted.
    pub clip: Rect,
}

impl CarryOptions {
    /// Text moves with its centre, and every rectangle is stretched.
    pub fn usual(panel: &PlacedPanel) -> CarryOptions {
        CarryOptions {
            anchor: Anchor::Centre,
            max_rigid_length: 0,
            min_length: panel.style.mark_thickness,
            clip: panel.canvas.clip,
        }
    }
}

/// Where the edges of the pixels along one axis of the picture have gone.
#[derive(Default)]
pub struct AxisMap {
    first_edge: i32,
    /// The new place of each edge from `first_edge` on.
    moved_edges: Vec<i32>,
}

impl AxisMap {
    /// `move_share` takes and gives shares of the length.
    fn set(&mut self, first_edge: i32, length: i32, move_share: impl Fn(f64) -> f64) {
        let pixels = f64::from(length.max(1));
        let moved = |offset: i32| {
            let share = move_share(f64::from(offset) / pixels);
            first_edge + (share * pixels).round() as i32
        };
        self.first_edge = first_edge;
        self.moved_edges.clear();
        self.moved_edges.extend((0..=length).map(moved));
    }

    /// Where an edge has gone. One outside the warped area stays.
    pub fn moved_edge(&self, edge: i32) -> i32 {
        // An edge before the first wraps round to an index that is too large.
        let index = (edge - self.first_edge) as usize;
        self.moved_edges.get(index).copied().unwrap_or(edge)
    }

    /// How far an edge has moved.
    fn shift(&self, edge: i32) -> i32 {
        self.moved_edge(edge) - edge
    }

    /// Where one side of a rectangle has gone.
    fn moved_side(&self, side: Range<i32>, options: CarryOptions) -> Range<i32> {
        let length = side.end - side.start;
        if length <= options.max_rigid_length {
            let shift = self.shift(side.start.midpoint(side.end));
            return side.start + shift..side.end + shift;
        }
        let start = self.moved_edge(side.start);
        let min_length = options.min_length.min(length);
        start..self.moved_edge(side.end).max(start + min_length)
    }
}

/// From the pixels of a panel in one view to those in another. Both have the same areas.
#[derive(Default)]
pub struct Warp {
    pub x: AxisMap,
    pub y: AxisMap,
}

impl Warp {
    /// Fills both tables, in the memory that they have.
    pub fn set(&mut self, from: &PlacedPanel, to: &PlacedPanel, area: WarpedArea) {
        let along_leaves = |share: f64| to.axes.screen_y(from.axes.data_y(share));
        let from_root = |share: f64| to.axes.x.to_screen(from.axes.x.to_data(share));
        let along_cells = |share: f64| to.axes.columns.to_screen(from.axes.columns.to_data(share));
        let rect = match area {
            WarpedArea::Tree => to.areas.tree,
            WarpedArea::Cells => to.areas.cells,
        };
        let heading = to.areas.heading();
        if heading == Heading::Downward {
            self.x.set(rect.left, rect.width(), along_leaves);
            self.y.set(rect.top, rect.height(), from_root);
            return;
        }
        self.y.set(rect.top, rect.height(), along_leaves);
        self.x.set(rect.left, rect.width(), |share| match area {
            WarpedArea::Cells => along_cells(share),
            WarpedArea::Tree if heading == Heading::Leftward => 1.0 - from_root(1.0 - share),
            WarpedArea::Tree => from_root(share),
        });
    }

    /// Adds the rectangles, lines and text of `earlier` to `list`, each in its new place.
    pub fn append(&self, earlier: &DrawList, options: CarryOptions, list: &mut DrawList) {
        let first_mask = list.masks.len() as u32;
        list.masks.extend_from_slice(&earlier.masks);
        // The glyphs come in the order of their lines of text, and those of one line move together.
        let mut glyph_shifts = earlier.texts.iter().flat_map(|run| {
            std::iter::repeat_n(self.text_shift(run.rect, options.anchor), run.quad_count)
        });
        for quad in &earlier.quads {
            if let Some(line) = Line::from_quad(quad) {
                let [from, to] = line.endpoints(quad.rect).map(|end| self.moved_point(end));
                list.line(from, to, line.width(quad.rect), quad.color, options.clip);
            } else if quad.mask == Quad::SOLID {
                list.fill(self.moved_rect(quad.rect, options), quad.color);
            } else if let Some([x, y]) = glyph_shifts.next() {
                list.quads.push(Quad {
                    rect: quad.rect.shift(x, y),
                    mask: first_mask + quad.mask,
                    ..*quad
                });
            }
        }
    }

    fn moved_rect(&self, rect: Rect, options: CarryOptions) -> Rect {
        let across = self.x.moved_side(rect.left..rect.right, options);
        let down = self.y.moved_side(rect.top..rect.bottom, options);
        Rect::new(across.start, down.start, across.end, down.end)
    }

    /// A point keeps its place within its pixel.
    fn moved_point(&self, [x, y]: [f32; 2]) -> [f32; 2] {
        [
            x + self.x.shift(x as i32) as f32,
            y + self.y.shift(y as i32) as f32,
        ]
    }

    /// How far a line of text moves, along x and y.
    fn text_shift(&self, line: Rect, anchor: Anchor) -> [i32; 2] {
        let x = match anchor {
            Anchor::Left => line.left,
            Anchor::Centre => line.left.midpoint(line.right),
            Anchor::Right => line.right,
        };
        let y = line.top.midpoint(line.bottom);
        [self.x.shift(x), self.y.shift(y)]
    }
}
