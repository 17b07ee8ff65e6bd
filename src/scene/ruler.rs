//! An accordion turned into a table: where in the data each row or column of pixels starts.
//!
//! Every later question is then an integer comparison. So all workers and tiles agree on each node's pixel, and a
//! lookup costs the same however many knots there are.

use std::ops::Range;

use crate::{
    store::{Node, X_ONE},
    view::{Accordion, Axes},
};

const BUCKET_BITS: u32 = 13;
/// One leaf, in the units of [`Node::y`].
const LEAF: f64 = (1u64 << 32) as f64;

#[derive(Default)]
pub struct Ruler {
    /// The least value in each cell, and then a sentinel.
    starts: Vec<u64>,
    /// The cell of each multiple of `1 << shift`.
    buckets: Vec<u32>,
    shift: u32,
    largest: u64,
}

impl Ruler {
    pub fn set_rows(&mut self, axes: &Axes, leaves: u32, height: i32) {
        let (end, count) = (u64::from(leaves) << 32, f64::from(leaves));
        let ungrown = |at: f64| {
            if axes.growth.is_some() {
                axes.ungrown(at / count) * count
            } else {
                at
            }
        };
        self.set(
            inverse(&axes.y, height, count).map(|at| ungrown(at) * LEAF),
            end,
            end - 1,
        );
    }

    /// The columns of an alignment, which then count as leaves.
    pub fn set_cells(&mut self, accordion: &Accordion, columns: u32, width: i32) {
        let end = u64::from(columns) << 32;
        self.set(
            inverse(accordion, width, columns.into()).map(|at| at * LEAF),
            end,
            end - 1,
        );
    }

    pub fn set_columns(&mut self, accordion: &Accordion, width: i32) {
        self.set(
            inverse(accordion, width - 1, X_ONE.into()),
            if width > 1 { X_ONE.into() } else { u64::MAX },
            X_ONE.into(),
        );
    }

    fn set(&mut self, inner: impl Iterator<Item = f64>, end: u64, largest: u64) {
        let mut last = 0;
        self.starts.clear();
        self.starts.push(0);
        self.starts.extend(inner.map(|exact| {
            let floor = exact as i64;
            last = ((floor + i64::from((floor as f64) < exact)).max(0) as u64).clamp(last, end);
            last
        }));
        self.starts.extend([end, u64::MAX]);
        (self.largest, self.shift) = (
            largest,
            (u64::BITS - largest.leading_zeros()).saturating_sub(BUCKET_BITS),
        );
        self.buckets.clear();
        let count = (largest >> self.shift) as usize + 2;
        for (cell, &next) in (0..).zip(&self.starts[1..]) {
            self.buckets
                .resize((next.div_ceil(1 << self.shift) as usize).min(count), cell);
        }
    }

    #[inline]
    pub fn cell(&self, value: impl Into<u64>) -> i32 {
        let value = value.into().min(self.largest);
        let bucket = (value >> self.shift) as usize;
        let mut cell = self.buckets[bucket] as usize;
        cell += usize::from(self.starts[cell + 1] <= value);
        if self.starts[cell + 1] <= value {
            cell += self.starts[cell + 1..=self.buckets[bucket + 1] as usize]
                .partition_point(|&start| start <= value);
        }
        cell as i32
    }

    /// The least value in this cell or a later one. Any cell may be asked for.
    #[inline]
    pub fn start(&self, cell: i32) -> u64 {
        self.starts[(cell.max(0) as usize).min(self.starts.len() - 1)].min(self.largest + 1)
    }

    #[inline]
    pub fn leaf_row(&self, leaf: u32) -> i32 {
        self.cell(Node::leaf_y(leaf))
    }

    /// The rows of the first and the last of the leaves.
    #[inline]
    pub fn span(&self, leaves: Range<u32>) -> (i32, i32) {
        (
            self.leaf_row(leaves.start),
            self.leaf_row(leaves.end.saturating_sub(1)),
        )
    }

    /// The rows that the leaves have to themselves, with the room around their centres.
    pub fn room(&self, leaves: Range<u32>) -> Range<i32> {
        let edge = |leaf: u32| {
            self.cell(u64::from(leaf) << 32) + i32::from(u64::from(leaf) << 32 > self.largest)
        };
        edge(leaves.start)..edge(leaves.end)
    }

    /// At least `least` rows from the first of the leaves, and the first leaf that lies after those rows.
    pub fn block(&self, leaves: Range<u32>, least: i32) -> (Range<i32>, u32) {
        let room = self.room(leaves.clone());
        let end = room.end.max(room.start + least);
        (
            room.start..end,
            leaves.end.max((self.start(end) >> 32) as u32),
        )
    }

    /// The first leaf whose centre is in this row or a later one.
    #[inline]
    pub fn first_leaf(&self, row: i32) -> u32 {
        ((self.start(row) + (1 << 31) - 1) >> 32) as u32
    }

    /// The leaves whose centres are in the row, or else the one whose room it is.
    pub fn leaves_at(&self, row: i32) -> Range<u32> {
        let (centred, around) = (
            self.first_leaf(row)..self.first_leaf(row + 1),
            (self.start(row).min(self.largest) >> 32) as u32,
        );
        if centred.is_empty() {
            around..around + 1
        } else {
            centred
        }
    }

    /// Leaves for each row, at this row.
    pub fn density(&self, row: i32) -> f64 {
        (self.start(row + 1) - self.start(row)) as f64 / LEAF
    }
}

/// The data at each inner boundary of `steps` equal parts of the screen, with all the data being `extent`.
fn inverse(accordion: &Accordion, steps: i32, extent: f64) -> impl Iterator<Item = f64> {
    let (mut knots, total) = (accordion.knots(), f64::from(steps));
    (1..steps).map(f64::from).map(move |step| {
        while knots.len() > 2 && knots[1][1] * total <= step {
            knots = &knots[1..];
        }
        // Multiplying first keeps the even map exact where a node lies on a boundary.
        let [[d0, s0], [d1, s1]] = [knots[0], knots[1]];
        d0 * extent + (step - s0 * total) * ((d1 - d0) * extent) / ((s1 - s0) * total)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_the_floors_of_the_map() {
        let mut ruler = Ruler::default();
        for (leaves, height) in [(1, 1), (1, 7), (97, 1201), (100_003, 64)] {
            let axes = Axes {
                y: Accordion::default().stretched([0.31, 0.3102], 0.613),
                ..Axes::default()
            };
            ruler.set_rows(&axes, leaves, height);
            for leaf in 0..leaves {
                let row = (axes.screen_y((f64::from(leaf) + 0.5) / f64::from(leaves))
                    * f64::from(height)) as i32;
                assert_eq!(ruler.leaf_row(leaf), row);
                assert!((ruler.first_leaf(row)..ruler.first_leaf(row + 1)).contains(&leaf));
            }
        }
        for width in [1, 2, 1921] {
            ruler.set_columns(&Accordion::default(), width);
            assert_eq!(
                [0, X_ONE / 2, X_ONE].map(|x| ruler.cell(x)),
                [0, (width - 1) / 2, width - 1]
            );
        }
    }

    #[test]
    fn one_leaf_of_a_hundred_million_fills_the_height_evenly() {
        let (leaves, leaf, mut ruler) = (100_000_000, 87_654_321, Ruler::default());
        let y = Accordion::default().stretched(
            [leaf, leaf + 1].map(|at| f64::from(at) / f64::from(leaves)),
            0.999,
        );
        ruler.set_rows(
            &Axes {
                y,
                ..Axes::default()
            },
            leaves,
            4320,
        );
        assert!(ruler.room(leaf..leaf + 1).len() > 4310);
        assert!((10..4310).all(|row| (ruler.density(row) * 4320.0 * 0.999 - 1.0).abs() < 1e-3));
    }
}
