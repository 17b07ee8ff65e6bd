//! Which pixels of a panel hold something, as a grid of bits.
//!
//! A name tries dozens of places, so each must be quick to judge: here that is a few words for each
//! of its rows, however much lies in them. On a large picture a bit stands for a square of pixels,
//! which bounds the memory that every frame clears.

use std::ops::Range;

use crate::scene::projection::{TreeRect, TreeSize};

/// The most cells along either side.
const MOST_CELLS: u32 = 2048;
const WORD_BITS: usize = u64::BITS as usize;

/// A set of pixels of tree space.
#[derive(Default)]
pub struct Coverage {
    bounds: TreeRect,
    /// The side of a cell, in pixels.
    cell_size: usize,
    words_per_row: usize,
    /// Row after row. It is empty until something is added.
    words: Vec<u64>,
}

/// The cells that a box touches.
struct Cells {
    rows: Range<usize>,
    columns: Range<usize>,
}

impl Cells {
    /// Which words of a row hold the columns.
    fn words(&self) -> Range<usize> {
        self.columns.start / WORD_BITS..self.columns.end.div_ceil(WORD_BITS)
    }

    /// The columns' bits in one of those words.
    fn mask(&self, word: usize) -> u64 {
        let before = self.columns.start.saturating_sub(word * WORD_BITS);
        let after = ((word + 1) * WORD_BITS).saturating_sub(self.columns.end);
        (u64::MAX << before) & (u64::MAX >> after)
    }
}

impl Coverage {
    /// Empties it, for a tree of some size. It keeps its memory.
    pub fn clear(&mut self, size: TreeSize) {
        let longer_side = size.columns.max(size.rows).max(1) as u32;
        self.bounds = TreeRect::new(0, 0, size.columns, size.rows);
        self.cell_size = longer_side.div_ceil(MOST_CELLS) as usize;
        self.words_per_row = (size.columns.max(0) as usize).div_ceil(self.cell_size * WORD_BITS);
        self.words.clear();
    }

    /// What lies outside the tree is dropped.
    pub fn add(&mut self, rect: TreeRect) {
        let Some(cells) = self.cells_of(rect) else {
            return;
        };
        if self.words.is_empty() {
            let row_count = (self.bounds.bottom as usize).div_ceil(self.cell_size);
            self.words.resize(row_count * self.words_per_row, 0);
        }
        for word in cells.words() {
            let mask = cells.mask(word);
            for row in cells.rows.clone() {
                self.words[row * self.words_per_row + word] |= mask;
            }
        }
    }

    /// How many pixels of a box are in the set. Cells count whole, so it may be too many, but is
    /// never too few.
    pub fn pixels_in(&self, rect: TreeRect) -> i32 {
        if self.words.is_empty() {
            return 0;
        }
        let Some(cells) = self.cells_of(rect) else {
            return 0;
        };
        let mut count = 0;
        for word in cells.words() {
            let mask = cells.mask(word);
            for row in cells.rows.clone() {
                count += (self.words[row * self.words_per_row + word] & mask).count_ones();
            }
        }
        count as i32 * self.cell_size.pow(2) as i32
    }

    fn cells_of(&self, rect: TreeRect) -> Option<Cells> {
        let inside = rect.intersect(self.bounds);
        if inside.is_empty() {
            return None;
        }
        let touched = |start: i32, end: i32| {
            start as usize / self.cell_size..(end as usize).div_ceil(self.cell_size)
        };
        Some(Cells {
            rows: touched(inside.top, inside.bottom),
            columns: touched(inside.left, inside.right),
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};

    use super::*;
    use crate::testing::property::for_all;

    fn any_rect() -> impl Strategy<Value = TreeRect> {
        (-20..220, -5..45, 0..150, 0..20)
            .prop_map(|(left, top, width, height)| TreeRect::at(left, top, width, height))
    }

    #[test]
    fn the_count_is_that_of_testing_every_pixel_or_on_a_large_picture_no_less() {
        for_all(
            200,
            (vec(any_rect(), 0..6), any_rect()),
            |(added, asked)| {
                let pixels = (0..200).flat_map(|x| (0..40).map(move |y| TreeRect::at(x, y, 1, 1)));
                let expected = pixels
                    .filter(|&pixel| asked.encloses(pixel))
                    .filter(|&pixel| added.iter().any(|rect| rect.encloses(pixel)))
                    .count() as i32;
                let count_with = |columns| {
                    let mut coverage = Coverage::default();
                    coverage.clear(TreeSize { columns, rows: 40 });
                    for &rect in &added {
                        coverage.add(rect);
                    }
                    coverage.pixels_in(asked)
                };
                assert_eq!(count_with(200), expected);
                assert!(count_with(5000) >= expected);
            },
        );
    }
}
