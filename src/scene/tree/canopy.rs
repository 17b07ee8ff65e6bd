//! A bit for each pixel of a band. Thousands of short lines go in, and a few long runs come out.

use std::ops::Range;

use crate::scene::projection::TreeRect;

#[derive(Default)]
pub struct Canopy {
    area: TreeRect,
    /// Words in a row.
    stride: usize,
    bits: Vec<u64>,
}

impl Canopy {
    pub fn reset(&mut self, area: TreeRect) {
        // A spare bit at the end closes the last run.
        (self.area, self.stride) = (area, area.width().max(0) as usize / 64 + 1);
        self.bits.clear();
        self.bits
            .resize(self.stride * area.height().max(0) as usize, 0);
    }

    /// Both ends are included.
    #[inline]
    pub fn set(&mut self, row: i32, from: i32, to: i32) {
        let TreeRect {
            left,
            top,
            right,
            bottom,
        } = self.area;
        let (from, to) = (from.max(left) - left, to.min(right - 1) - left);
        if row < top || row >= bottom || from > to {
            return;
        }
        let words = &mut self.bits[(row - top) as usize * self.stride..]
            [from as usize / 64..=to as usize / 64];
        let (head, tail) = (u64::MAX << (from % 64), u64::MAX >> (63 - to % 64));
        match words {
            [only] => *only |= head & tail,
            [first, middle @ .., last] => {
                (*first, *last) = (*first | head, *last | tail);
                middle.fill(u64::MAX);
            }
            [] => {}
        }
    }

    pub fn rows(&self) -> Range<i32> {
        self.area.top..self.area.bottom
    }

    /// The runs of set columns in a row.
    pub fn runs(&self, row: i32, mut each: impl FnMut(Range<i32>)) {
        let (mut start, mut carry) = (None, 0);
        for (index, &word) in
            (0..).zip(&self.bits[(row - self.area.top) as usize * self.stride..][..self.stride])
        {
            let mut changes = word ^ (word << 1 | carry);
            carry = word >> 63;
            while changes != 0 {
                let column = self.area.left + index * 64 + changes.trailing_zeros() as i32;
                match start.take() {
                    Some(start) => each(start..column),
                    None => start = Some(column),
                }
                changes &= changes - 1;
            }
        }
    }
}
