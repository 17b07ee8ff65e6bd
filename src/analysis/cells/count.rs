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
    /// Each symbol below three bits of order, by which the earlier one wins a tie.
    tags: [u8; 8],
    ones: [u64; 256],
}

pub(super) fn passes(alphabet: &Alphabet) -> impl Iterator<Item = Pass> {
    let mut ranked = alphabet.ranked().peekable();
    std::iter::from_fn(move || {
        ranked.peek()?;
        let (symbols, mut ones) = ([(); 8].map(|()| ranked.next().unwrap_or(BLANK)), [0; 32]);
        symbols
            .iter()
            .enumerate()
            .rev()
            .for_each(|(lane, &symbol)| ones[usize::from(symbol)] = 1 << (8 * lane));
        let tags = std::array::from_fn(|lane| (7 - lane as u8) << 5 | symbols[lane]);
        Some(Pass {
            symbols,
            tags,
            ones: SYMBOLS.map(|symbol| ones[usize::from(symbol % 32)]),
        })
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
        let height = rows.clone().count();
        let widest = MOST.checked_div(height).unwrap_or(0) as u32;
        let few = columns.iter().fold(true, |few, columns| {
            few & (columns.end.wrapping_sub(columns.start) <= widest)
        });
        // With eight symbols or fewer, one pass decides every block, and no counts need be kept.
        let mut passes = passes(alphabet).take_while(|_| height > 0).peekable();
        if let Some(pass) =
            passes.next_if(|_| few && alphabet.0.iter().filter(|&&count| count > 0).count() <= 8)
        {
            let words = self.words_of(rows, columns, &pass);
            return pixels
                .iter_mut()
                .zip(words)
                .for_each(|(pixel, word)| *pixel = largest(word, pass.tags) as u8 % 32);
        }
        let mut best = std::mem::take(&mut self.best);
        pixels.fill(BLANK);
        best.clear();
        best.resize(columns.len(), [0; 2]);
        for (number, pass) in passes.enumerate() {
            let settled = |(&[most, counted], columns): (&[u32; 2], &Range<u32>)| {
                most as usize + counted as usize >= height * columns.len()
            };
            if number > 0 && best.iter().zip(columns).all(settled) {
                break;
            }
            let blocks = best.iter_mut().zip(&mut *pixels);
            if few {
                for (word, (best, pixel)) in self.words_of(rows.clone(), columns, &pass).zip(blocks)
                {
                    let sum = (word.wrapping_mul(u64::MAX / 255) >> 56) as u32;
                    offer(largest(word, pass.tags).into(), sum, best, pixel);
                }
            } else {
                for (counts, (best, pixel)) in
                    self.count(rows.clone(), columns, &pass).iter().zip(blocks)
                {
                    let keys = counts
                        .iter()
                        .zip(pass.tags)
                        .map(|(&count, tag)| u64::from(count) << 8 | u64::from(tag));
                    let sum = counts.iter().fold(0, |sum, &count| count.wrapping_add(sum));
                    offer(keys.fold(0, u64::max), sum, best, pixel);
                }
            }
        }
        self.best = best;
    }

    /// The pass's counts in each range of columns, where every count fits a byte.
    fn words_of<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [u8]>,
        columns: &[Range<u32>],
        pass: &Pass,
    ) -> impl Iterator<Item = u64> {
        let (first, sums) = (self.running_sums(rows, columns, pass), &self.words[..]);
        let before = move |column: u32| sums[column as usize - first];
        columns
            .iter()
            .map(move |columns| before(columns.end).wrapping_sub(before(columns.start)))
    }

    /// Leaves in each word the sum of the columns before it, counted from the one that it gives. A byte that overflows
    /// is put right by the difference of two, as long as that fits.
    fn running_sums<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [u8]>,
        columns: &[Range<u32>],
        pass: &Pass,
    ) -> usize {
        let all = columns.first().map_or(0..0, |first| {
            first.start as usize..columns[columns.len() - 1].end as usize
        });
        let mut batch = [&[][..]; MOST];
        let height = batch
            .iter_mut()
            .zip(rows)
            .map(|(slot, row)| *slot = row)
            .count();
        self.words.resize(all.len() + 1, 0);
        let mut sum = 0;
        self.words[0] = 0;
        for (words, from) in self.words[1..]
            .chunks_mut(WINDOW)
            .zip(all.clone().step_by(WINDOW))
        {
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
        let (mut batch, end) = (
            [&[][..]; MOST],
            columns.last().map_or(0, |last| last.end as usize),
        );
        loop {
            let height = batch
                .iter_mut()
                .zip(&mut rows)
                .map(|(slot, row)| *slot = row)
                .count();
            if height == 0 {
                return &self.counts;
            }
            let (mut window, together) = (0..0, MOST / height);
            for (counts, columns) in self.counts.iter_mut().zip(columns) {
                let (mut from, to) = (columns.start as usize, columns.end as usize);
                while from < to {
                    if !window.contains(&from) {
                        window = from..(from + WINDOW).min(end).max(from + 1);
                        sum_columns(
                            &batch[..height],
                            from,
                            pass,
                            &mut self.words[..window.len()],
                        );
                    }
                    let until = to.min(window.end).min(from + together);
                    let word: u64 = self.words[from - window.start..until - window.start]
                        .iter()
                        .sum();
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

/// `key` is a count above a symbol's tag, and `sum` the cells that the pass has counted.
#[inline]
fn offer(key: u64, sum: u32, best: &mut [u32; 2], pixel: &mut u8) {
    let count = (key >> 8) as u32;
    *pixel = if count > best[0] {
        key as u8 % 32
    } else {
        *pixel
    };
    *best = [best[0].max(count), best[1].wrapping_add(sum)];
}

/// The largest of eight keys, each a byte of `counts` above its tag.
#[cfg(target_arch = "x86_64")]
#[inline]
fn largest(counts: u64, tags: [u8; 8]) -> u16 {
    use safe_arch::*;
    // Only signed numbers can be compared at once, so each top bit is flipped.
    let [tags, counts] =
        [u64::from_le_bytes(tags), counts ^ 0x8080_8080_8080_8080].map(|word| word as i64);
    let keys = unpack_low_i8_m128i(set_i64_m128i_s(tags), set_i64_m128i_s(counts));
    let keys = max_i16_m128i(keys, byte_shr_imm_u128_m128i::<8>(keys));
    let keys = max_i16_m128i(keys, byte_shr_imm_u128_m128i::<4>(keys));
    get_i32_from_m128i_s(max_i16_m128i(keys, byte_shr_imm_u128_m128i::<2>(keys))) as u16 ^ 0x8000
}

#[cfg(not(target_arch = "x86_64"))]
#[inline]
fn largest(counts: u64, tags: [u8; 8]) -> u16 {
    counts
        .to_le_bytes()
        .into_iter()
        .zip(tags)
        .map(|(count, tag)| u16::from_be_bytes([count, tag]))
        .fold(0, u16::max)
}

/// A word for each column from one on.
fn sum_columns(rows: &[&[u8]], from: usize, pass: &Pass, words: &mut [u64]) {
    let (one, (rest, fours)) = (
        |cell: &u8| pass.ones[usize::from(*cell)],
        rows.as_rchunks::<4>(),
    );
    let cells = |row: usize| rest[row][from..].iter().map(one);
    match rest.len() {
        0 => words.fill(0),
        1 => words
            .iter_mut()
            .zip(cells(0))
            .for_each(|(word, a)| *word = a),
        2 => words
            .iter_mut()
            .zip(cells(0).zip(cells(1)))
            .for_each(|(word, (a, b))| *word = a + b),
        _ => (words.iter_mut().zip(cells(0).zip(cells(1)).zip(cells(2))))
            .for_each(|(word, ((a, b), c))| *word = a + b + c),
    }
    for [a, b, c, d] in fours.iter().map(|four| four.map(|row| &row[from..])) {
        let cells = a.iter().zip(b).zip(c).zip(d);
        words
            .iter_mut()
            .zip(cells)
            .for_each(|(word, (((a, b), c), d))| *word += one(a) + one(b) + one(c) + one(d));
    }
}
