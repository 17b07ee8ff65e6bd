//! The canopy: the twigs that are too small to be told apart, kept as a bit for each pixel of a
//! band.
//!
//! Thousands of short lines that touch or overlap go in, and a few long runs come out. So the draw
//! list needs a quad for each run, and not one for each line.

use std::ops::Range;

use crate::scene::projection::TreeRect;

/// The columns in one word. The lowest bit is the leftmost.
const WORD_BITS: usize = u64::BITS as usize;

/// A bitmap over an area of tree space.
#[derive(Default)]
pub struct Canopy {
    area: TreeRect,
    words_per_row: usize,
    words: Vec<u64>,
}

impl Canopy {
    /// Covers `area` from now on, with no pixel set.
    pub fn reset(&mut self, area: TreeRect) {
        self.area = area;
        // Each row has at least one spare bit. It is never set, so it ends the row's last run.
        self.words_per_row = area.width().max(0) as usize / WORD_BITS + 1;
        let row_count = area.height().max(0) as usize;
        self.words.clear();
        self.words.resize(self.words_per_row * row_count, 0);
    }

    /// Sets the columns `from..=to` of a row, as far as they are in the area.
    #[inline]
    pub fn set(&mut self, row: i32, from: i32, to: i32) {
        let area = self.area;
        let first_bit = from.max(area.left) - area.left;
        let last_bit = to.min(area.right - 1) - area.left;
        if row < area.top || row >= area.bottom || first_bit > last_bit {
            return;
        }
        let first_bit = first_bit as usize;
        let last_bit = last_bit as usize;

        let row_start = self.row_start(row);
        let words = &mut self.words[row_start..][first_bit / WORD_BITS..=last_bit / WORD_BITS];
        let from_first_bit = u64::MAX << (first_bit % WORD_BITS);
        let up_to_last_bit = u64::MAX >> (WORD_BITS - 1 - last_bit % WORD_BITS);
        match words {
            [only] => *only |= from_first_bit & up_to_last_bit,
            [first, middle @ .., last] => {
                *first |= from_first_bit;
                *last |= up_to_last_bit;
                middle.fill(u64::MAX);
            }
            [] => {}
        }
    }

    pub fn rows(&self) -> Range<i32> {
        self.area.top..self.area.bottom
    }

    /// Gives `visit` each run of set columns in one of [`Canopy::rows`], from left to right.
    pub fn for_each_run(&self, row: i32, mut visit: impl FnMut(Range<i32>)) {
        let words = &self.words[self.row_start(row)..][..self.words_per_row];
        let mut run_start = None;
        let mut bit_before_word = 0;
        for (index, &word) in (0..).zip(words) {
            // These are the bits that differ from the one to their left, where a run starts or
            // ends.
            let mut changes = word ^ (word << 1 | bit_before_word);
            bit_before_word = word >> (WORD_BITS - 1);
            while changes != 0 {
                let word_left = self.area.left + index * WORD_BITS as i32;
                let column = word_left + changes.trailing_zeros() as i32;
                match run_start.take() {
                    Some(start) => visit(start..column),
                    None => run_start = Some(column),
                }
                changes &= changes - 1;
            }
        }
    }

    /// The index of a row's first word.
    #[inline]
    fn row_start(&self, row: i32) -> usize {
        (row - self.area.top) as usize * self.words_per_row
    }
}
