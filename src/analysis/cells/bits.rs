//! Sets of columns, as a bit for each in a slice of words. The lowest bit of the first word is
//! column 0.

use std::ops::Range;

pub(super) const WORD_BITS: usize = 64;

/// The empty set of so many columns.
pub(super) fn no_columns(column_count: u32) -> Vec<u64> {
    vec![0; (column_count as usize).div_ceil(WORD_BITS)]
}

pub(super) fn set_columns(bits: &mut [u64], columns: Range<usize>) {
    for column in columns {
        bits[column / WORD_BITS] |= 1 << (column % WORD_BITS);
    }
}

/// The first run of set bits from a column on.
#[inline]
pub fn next_run(bits: &[u64], from: u32) -> Option<Range<u32>> {
    let start = first_one(bits, from, |word| word)?;
    let bit_count = (WORD_BITS * bits.len()).min(u32::MAX as usize) as u32;
    let end = first_one(bits, start, |word| !word).unwrap_or(bit_count);
    Some(start..end)
}

/// The first column from `from` on whose bit is one after each word has gone through `transform`.
#[inline]
fn first_one(bits: &[u64], from: u32, transform: impl Fn(u64) -> u64) -> Option<u32> {
    let mut index = from as usize / WORD_BITS;
    let from_on = u64::MAX << (from as usize % WORD_BITS);
    let mut word = transform(*bits.get(index)?) & from_on;
    while word == 0 {
        index += 1;
        word = transform(*bits.get(index)?);
    }
    Some((index * WORD_BITS) as u32 + word.trailing_zeros())
}
