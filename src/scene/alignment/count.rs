//! The commonest symbol of each block of cells in a row of pixels.
//!
//! Eight symbols are counted at once, in the bytes of one word for each column. The commonest eight of the alignment
//! come first, and nearly always settle it, so that a cell costs one lookup and one addition.

use std::ops::Range;

use crate::store::{
    Alphabet,
    cells::{BLANK, SYMBOLS},
};

/// Columns that are counted together, so that their words stay in the nearest cache.
const WINDOW: usize = 2048;
/// What a byte can count.
const MOST: usize = u8::MAX as usize;

#[derive(Default)]
pub struct Tally {
    words: Vec<u64>,
    /// For each pixel, this pass's counts.
    counts: Vec<[u32; 8]>,
    /// For each pixel, the count of its best symbol so far, and the cells that have been counted.
    best: Vec<[u32; 2]>,
}

impl Tally {
    pub fn commonest<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [u8]> + Clone,
        columns: &[Range<u32>],
        alphabet: &Alphabet,
        pixels: &mut [u8],
    ) {
        let (height, mut ranked) = (rows.clone().count() as u64, alphabet.ranked().peekable());
        pixels.fill(BLANK);
        self.best.clear();
        self.best.resize(columns.len(), [0; 2]);
        while ranked.peek().is_some() {
            let (symbols, mut ones) = ([(); 8].map(|()| ranked.next().unwrap_or(BLANK)), [0; 32]);
            symbols.iter().enumerate().rev().for_each(|(lane, &symbol)| ones[usize::from(symbol)] = 1 << (8 * lane));
            self.count(rows.clone(), columns, &SYMBOLS.map(|symbol| ones[usize::from(symbol % 32)]));
            let mut settled = true;
            for (((counts, best), pixel), columns) in
                self.counts.iter().zip(&mut self.best).zip(&mut *pixels).zip(columns)
            {
                let keys = counts.iter().zip((0..8).rev()).map(|(&count, order)| u64::from(count) << 3 | order);
                let key = keys.fold(0, u64::max);
                if (key >> 3) as u32 > best[0] {
                    (best[0], *pixel) = ((key >> 3) as u32, symbols[7 - (key & 7) as usize]);
                }
                best[1] = counts.iter().fold(best[1], |sum, &count| sum.wrapping_add(count));
                settled &= u64::from(best[0]) + u64::from(best[1]) >= height * u64::from(columns.end - columns.start);
            }
            if settled {
                return;
            }
        }
    }

    fn count<'a>(&mut self, mut rows: impl Iterator<Item = &'a [u8]>, columns: &[Range<u32>], ones: &[u64; 256]) {
        self.counts.clear();
        self.counts.resize(columns.len(), [0; 8]);
        let (mut batch, end) = ([&[][..]; MOST], columns.last().map_or(0, |last| last.end as usize));
        loop {
            let height = batch.iter_mut().zip(&mut rows).map(|(slot, row)| *slot = row).count();
            if height == 0 {
                return;
            }
            let (mut window, together) = (0..0, MOST / height);
            for (counts, columns) in self.counts.iter_mut().zip(columns) {
                let (mut from, to) = (columns.start as usize, columns.end as usize);
                while from < to {
                    if !window.contains(&from) {
                        window = from..(from + WINDOW).min(end).max(from + 1);
                        sum_columns(&batch[..height], window.clone(), ones, &mut self.words);
                    }
                    let until = to.min(window.end).min(from + together);
                    let word: u64 = self.words[from - window.start..until - window.start].iter().sum();
                    counts
                        .iter_mut()
                        .zip(word.to_le_bytes())
                        .for_each(|(count, more)| *count = count.wrapping_add(more.into()));
                    from = until;
                }
            }
        }
    }
}

fn sum_columns(rows: &[&[u8]], window: Range<usize>, ones: &[u64; 256], words: &mut Vec<u64>) {
    let (one, (fours, rest)) = (|cell: &u8| ones[usize::from(*cell)], rows.as_chunks::<4>());
    words.clear();
    words.resize(window.len(), 0);
    for [a, b, c, d] in fours.iter().map(|four| four.map(|row| &row[window.clone()])) {
        let cells = a.iter().zip(b).zip(c).zip(d);
        words.iter_mut().zip(cells).for_each(|(word, (((a, b), c), d))| *word += one(a) + one(b) + one(c) + one(d));
    }
    for row in rest {
        words.iter_mut().zip(&row[window.clone()]).for_each(|(word, cell)| *word += one(cell));
    }
}
