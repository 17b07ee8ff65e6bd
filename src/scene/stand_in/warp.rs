//! Carrying what was drawn for one view over to another, through the change of the accordions.
//!
//! Both axes are monotone maps, so the change is a table for each: where every pixel's edge has gone.

use crate::{
    base::Rect,
    scene::{DrawList, Line, Quad, plan::PlacedPanel, projection::Heading},
};

/// The part of a panel that a pair of accordions spans.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sheet {
    Tree,
    /// Of an alignment.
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
pub struct Carry {
    pub anchor: Anchor,
    /// A rectangle's side of up to this length is moved, and not stretched.
    pub rigid: i32,
    /// No side shrinks below this, so that no mark is lost.
    pub least: i32,
    pub clip: Rect,
}

impl Carry {
    pub fn usual(panel: &PlacedPanel) -> Carry {
        Carry {
            anchor: Anchor::Centre,
            rigid: 0,
            least: panel.style.mark,
            clip: panel.canvas.clip,
        }
    }
}

/// One axis of the picture.
#[derive(Default)]
pub struct AxisMap {
    start: i32,
    /// For each pixel's edge from `start` on.
    edges: Vec<i32>,
}

impl AxisMap {
    /// `map` takes and gives shares of the length.
    fn set(&mut self, start: i32, length: i32, map: impl Fn(f64) -> f64) {
        let pixels = f64::from(length.max(1));
        self.start = start;
        self.edges.clear();
        self.edges.extend(
            (0..=length)
                .map(|edge| start + (map(f64::from(edge) / pixels) * pixels).round() as i32),
        );
    }

    /// What lies outside the sheet stays.
    pub fn at(&self, edge: i32) -> i32 {
        self.edges
            .get((edge - self.start) as usize)
            .copied()
            .unwrap_or(edge)
    }

    fn shift(&self, edge: i32) -> i32 {
        self.at(edge) - edge
    }

    fn side(&self, from: i32, to: i32, carry: Carry) -> [i32; 2] {
        if to - from <= carry.rigid {
            let shift = self.shift(from.midpoint(to));
            return [from + shift, to + shift];
        }
        let start = self.at(from);
        [start, self.at(to).max(start + carry.least.min(to - from))]
    }
}

/// From the pixels of a panel in one view to those in another. Both have the same areas.
#[derive(Default)]
pub struct Warp {
    pub x: AxisMap,
    pub y: AxisMap,
}

impl Warp {
    pub fn set(&mut self, from: &PlacedPanel, to: &PlacedPanel, sheet: Sheet) {
        let along_leaves = |share: f64| to.axes.screen_y(from.axes.data_y(share));
        let from_root = |share: f64| to.axes.x.screen(from.axes.x.data(share));
        let area = if sheet == Sheet::Cells {
            to.areas.cells
        } else {
            to.areas.tree
        };
        if to.areas.heading() == Heading::Downward {
            self.x.set(area.left, area.width(), along_leaves);
            self.y.set(area.top, area.height(), from_root);
            return;
        }
        self.y.set(area.top, area.height(), along_leaves);
        self.x.set(area.left, area.width(), |share| match sheet {
            Sheet::Cells => to.axes.columns.screen(from.axes.columns.data(share)),
            Sheet::Tree if to.areas.heading() == Heading::Leftward => 1.0 - from_root(1.0 - share),
            Sheet::Tree => from_root(share),
        });
    }

    /// Adds the rectangles, lines and text of `old` to `list`, each in its new place.
    pub fn append(&self, old: &DrawList, carry: Carry, list: &mut DrawList) {
        let first_mask = list.masks.len() as u32;
        list.masks.extend_from_slice(&old.masks);
        let mut glyph_shifts = old.texts.iter().flat_map(|run| {
            std::iter::repeat_n(self.text_shift(run.rect, carry.anchor), run.quads)
        });
        for quad in &old.quads {
            if let Some(line) = Line::of(quad) {
                let [from, to] = line.ends(quad.rect).map(|point| self.point(point));
                list.line(from, to, line.width(quad.rect), quad.color, carry.clip);
            } else if quad.mask == Quad::SOLID {
                let [left, right] = self.x.side(quad.rect.left, quad.rect.right, carry);
                let [top, bottom] = self.y.side(quad.rect.top, quad.rect.bottom, carry);
                list.fill(
                    Rect {
                        left,
                        top,
                        right,
                        bottom,
                    },
                    quad.color,
                );
            } else if let Some([x, y]) = glyph_shifts.next() {
                list.quads.push(Quad {
                    rect: quad.rect.shift(x, y),
                    mask: first_mask + quad.mask,
                    ..*quad
                });
            }
        }
    }

    fn point(&self, [x, y]: [f32; 2]) -> [f32; 2] {
        [
            x + self.x.shift(x as i32) as f32,
            y + self.y.shift(y as i32) as f32,
        ]
    }

    fn text_shift(&self, line: Rect, anchor: Anchor) -> [i32; 2] {
        let x = match anchor {
            Anchor::Left => line.left,
            Anchor::Centre => line.left.midpoint(line.right),
            Anchor::Right => line.right,
        };
        [
            self.x.shift(x),
            self.y.shift(line.top.midpoint(line.bottom)),
        ]
    }
}
