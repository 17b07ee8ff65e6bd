//! Counting the symbols in blocks of cells that lie side by side.
//!
//! Eight symbols are counted at once, in the bytes of one word for each column. The commonest eight of the alignment
//! come first, and nearly always settle which is commonest in a block, so that a cell costs a lookup and an addition.

use std::ops::Range;

use crate::store::{
    Alphabet,
    cells::{BLANK, SYMBOLS},
};

/// Columns that are counted together, so that their words stay in the nearest cache.
const WINDOW: usize = 2048;
/// What a byte can count.
const MOST: usize = u8::MAX as usize;

/// Eight symbols, and for each byte a word with a one in the place of its symbol.
pub(super) struct Pass {
    pub symbols: [u8; 8],
    ones: [u64; 256],
}

pub(super) fn passes(alphabet: &Alphabet) -> impl Iterator<Item = Pass> {
    let mut ranked = alphabet.ranked().peekable();
    std::iter::from_fn(move || {
        ranked.peek()?;
        let (symbols, mut ones) = ([(); 8].map(|()| ranked.next().unwrap_or(BLANK)), [0; 32]);
        symbols.iter().enumerate().rev().for_each(|(lane, &symbol)| ones[usize::from(symbol)] = 1 << (8 * lane));
        Some(Pass { symbols, ones: SYMBOLS.map(|symbol| ones[usize::from(symbol % 32)]) })
    })
}

#[derive(Default)]
pub struct Tally {
    words: Vec<u64>,
    /// For each block, this pass's counts.
    counts: Vec<[u32; 8]>,
    /// For each block, the count of its best symbol so far, and the cells that have been counted.
    best: Vec<[u32; 2]>,
}

impl Tally {
    /// The commonest symbol in each range of columns. Their starts and their ends rise.
    pub fn commonest<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [u8]> + Clone,
        columns: &[Range<u32>],
        alphabet: &Alphabet,
        pixels: &mut [u8],
    ) {
        let (height, widest) = (rows.clone().count(), columns.iter().map(Range::len).max().unwrap_or(0));
        pixels.fill(BLANK);
        self.best.clear();
        self.best.resize(columns.len(), [0; 2]);
        for pass in passes(alphabet).take_while(|_| height > 0) {
            let mut settled = true;
            // Of equal counts, the symbol that comes first has the largest key.
            let mut offer = |key: u64, sum: u32, ((best, pixel), columns): ((&mut [u32; 2], &mut u8), &Range<u32>)| {
                let (count, symbol) = ((key >> 3) as u32, pass.symbols[7 - (key & 7) as usize]);
                (*pixel, *best) =
                    (if count > best[0] { symbol } else { *pixel }, [best[0].max(count), best[1].wrapping_add(sum)]);
                settled &= best[0] as usize + best[1] as usize >= height * columns.len();
            };
            if height * widest <= MOST {
                let first = self.running_sums(rows.clone(), columns, &pass);
                for block in self.best.iter_mut().zip(&mut *pixels).zip(columns) {
                    let [start, end] = [block.1.start, block.1.end].map(|column| self.words[column as usize - first]);
                    let word = end.wrapping_sub(start);
                    let keys: [i16; 8] =
                        std::array::from_fn(|lane| i16::from(word.to_le_bytes()[lane]) << 3 | (7 - lane as i16));
                    offer(
                        keys.into_iter().fold(0, i16::max) as u64,
                        (word.wrapping_mul(u64::MAX / 255) >> 56) as u32,
                        block,
                    );
                }
            } else {
                self.count(rows.clone(), columns, &pass);
                for (counts, block) in self.counts.iter().zip(self.best.iter_mut().zip(&mut *pixels).zip(columns)) {
                    let keys = counts.iter().zip((0..8).rev()).map(|(&count, order)| u64::from(count) << 3 | order);
                    offer(keys.fold(0, u64::max), counts.iter().fold(0, |sum, &count| count.wrapping_add(sum)), block);
                }
            }
            if settled {
                return;
            }
        }
    }

    /// Leaves in each word the sum of the columns before it, counted from the one that it gives. A byte that overflows
    /// is put right by the difference of two, as long as that fits.
    fn running_sums<'a>(&mut self, rows: impl Iterator<Item = &'a [u8]>, columns: &[Range<u32>], pass: &Pass) -> usize {
        let all = columns.first().map_or(0..0, |first| first.start as usize..columns[columns.len() - 1].end as usize);
        let mut batch = [&[][..]; MOST];
        let height = batch.iter_mut().zip(rows).map(|(slot, row)| *slot = row).count();
        self.words.resize(all.len() + 1, 0);
        let mut sum = 0;
        self.words[0] = 0;
        for (words, from) in self.words[1..].chunks_mut(WINDOW).zip(all.clone().step_by(WINDOW)) {
            sum_columns(&batch[..height], from, pass, words);
            for word in words {
                sum = word.wrapping_add(sum);
                *word = sum;
            }
        }
        all.start
    }

    /// The pass's symbols in each range of columns.
    pub(super) fn count<'a>(
        &mut self,
        mut rows: impl Iterator<Item = &'a [u8]>,
        columns: &[Range<u32>],
        pass: &Pass,
    ) -> &[[u32; 8]] {
        self.counts.clear();
        self.counts.resize(columns.len(), [0; 8]);
        self.words.resize(WINDOW, 0);
        let (mut batch, end) = ([&[][..]; MOST], columns.last().map_or(0, |last| last.end as usize));
        loop {
            let height = batch.iter_mut().zip(&mut rows).map(|(slot, row)| *slot = row).count();
            if height == 0 {
                return &self.counts;
            }
            let (mut window, together) = (0..0, MOST / height);
            for (counts, columns) in self.counts.iter_mut().zip(columns) {
                let (mut from, to) = (columns.start as usize, columns.end as usize);
                while from < to {
                    if !window.contains(&from) {
                        window = from..(from + WINDOW).min(end).max(from + 1);
                        sum_columns(&batch[..height], from, pass, &mut self.words[..window.len()]);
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

/// A word for each column from one on.
fn sum_columns(rows: &[&[u8]], from: usize, pass: &Pass, words: &mut [u64]) {
    let (one, (fours, rest)) = (|cell: &u8| pass.ones[usize::from(*cell)], rows.as_chunks::<4>());
    words.fill(0);
    for [a, b, c, d] in fours.iter().map(|four| four.map(|row| &row[from..])) {
        let cells = a.iter().zip(b).zip(c).zip(d);
        words.iter_mut().zip(cells).for_each(|(word, (((a, b), c), d))| *word += one(a) + one(b) + one(c) + one(d));
    }
    for row in rest {
        words.iter_mut().zip(&row[from..]).for_each(|(word, cell)| *word += one(cell));
    }
}
