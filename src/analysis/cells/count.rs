//! Counting the symbols in blocks of cells that lie side by side. A block is a range of columns in
//! some rows.
//!
//! Eight symbols are counted at once, in the eight bytes, or *lanes*, of a word. A table gives each
//! cell a word with a one in its symbol's lane, so a cell costs a lookup and an addition, with no
//! branch. An alignment with more symbols takes more *passes*, with its commonest eight first. A
//! lane holds no more than 255, so larger blocks are counted in pieces that are then added up in
//! wider numbers.

use std::ops::Range;

use super::SYMBOL_COUNT;
use crate::store::{
    Alphabet,
    cells::{BLANK, SYMBOLS},
};

pub(super) const LANES: usize = 8;
/// How many cells a lane can count.
pub(super) const LANE_CAPACITY: usize = u8::MAX as usize;
/// So many columns are counted together, so that their words stay in the nearest cache.
const WINDOW_COLUMNS: usize = 2048;

/// The symbols that are counted together.
pub(super) struct Pass {
    /// The symbol of each lane. Lanes that are left over have [`BLANK`].
    pub symbols: [u8; LANES],
    /// For each byte that a cell may hold, a word with a one in its symbol's lane, or zero if it
    /// has none.
    increments: [u64; 256],
}

impl Pass {
    fn new(symbols: [u8; LANES]) -> Pass {
        let mut increments = [0; SYMBOL_COUNT];
        // Backward, so that a symbol that fills several lanes counts in the first.
        for (lane, &symbol) in symbols.iter().enumerate().rev() {
            increments[usize::from(symbol)] = 1 << (8 * lane);
        }
        Pass {
            symbols,
            increments: SYMBOLS.map(|symbol| increments[usize::from(symbol) % SYMBOL_COUNT]),
        }
    }
}

/// The passes that count all the symbols of an alignment, the commonest first. Each is made when it
/// is reached.
pub(super) fn passes(alphabet: &Alphabet) -> impl Iterator<Item = Pass> {
    let mut symbols = alphabet.by_frequency().peekable();
    std::iter::from_fn(move || {
        symbols.peek()?;
        Some(Pass::new(std::array::from_fn(|_| {
            symbols.next().unwrap_or(BLANK)
        })))
    })
}

/// Buffers for counting. In all its methods, the blocks' starts must rise, and so must their ends.
#[derive(Default)]
pub(super) struct SymbolCounter {
    /// A word for each column.
    words: Vec<u64>,
    /// For each block, the count of each lane.
    counts: Vec<[u32; LANES]>,
}

impl SymbolCounter {
    /// A word of counts for each block. None may have more than [`LANE_CAPACITY`] cells.
    ///
    /// A block's word is the difference of two running sums over the columns. Those overflow from
    /// lane to lane, but the difference puts that right, as long as its own lanes fit.
    pub fn count_small_blocks<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [u8]>,
        blocks: &[Range<u32>],
        pass: &Pass,
    ) -> impl Iterator<Item = u64> {
        let first_column = blocks.first().map_or(0, |block| block.start as usize);
        self.fill_running_sums(rows, first_column..end_column(blocks), pass);
        let sums = &self.words[..];
        let sum_before = move |column: u32| sums[column as usize - first_column];
        blocks
            .iter()
            .map(move |block| sum_before(block.end).wrapping_sub(sum_before(block.start)))
    }

    /// Leaves in `words`, for each of the columns and for their end, the sum of those before it.
    fn fill_running_sums<'a>(
        &mut self,
        mut rows: impl Iterator<Item = &'a [u8]>,
        columns: Range<usize>,
        pass: &Pass,
    ) {
        let mut buffer = EMPTY_BATCH;
        let batch = next_batch(&mut rows, &mut buffer);
        self.words.resize(columns.len() + 1, 0);
        self.words[0] = 0;
        let mut sum = 0;
        let windows = self.words[1..].chunks_mut(WINDOW_COLUMNS);
        for (words, first_column) in windows.zip(columns.step_by(WINDOW_COLUMNS)) {
            count_columns(batch, first_column, pass, words);
            for word in words {
                sum = word.wrapping_add(sum);
                *word = sum;
            }
        }
    }

    /// The count of each lane in each block, of any size.
    pub fn count_blocks<'a>(
        &mut self,
        mut rows: impl Iterator<Item = &'a [u8]>,
        blocks: &[Range<u32>],
        pass: &Pass,
    ) -> &[[u32; LANES]] {
        self.counts.clear();
        self.counts.resize(blocks.len(), [0; LANES]);
        self.words.resize(WINDOW_COLUMNS, 0);
        let mut buffer = EMPTY_BATCH;
        loop {
            let batch = next_batch(&mut rows, &mut buffer);
            if batch.is_empty() {
                return &self.counts;
            }
            self.add_batch(batch, blocks, pass);
        }
    }

    /// Adds the cells of a batch of rows to `counts`.
    fn add_batch(&mut self, batch: &[&[u8]], blocks: &[Range<u32>], pass: &Pass) {
        let end_column = end_column(blocks);
        // The words of so many columns can be added up before a lane could overflow.
        let max_piece_columns = LANE_CAPACITY / batch.len();
        // The columns whose words are in `words`.
        let mut window = 0..0;
        for (counts, block) in self.counts.iter_mut().zip(blocks) {
            let block_end = block.end as usize;
            let mut column = block.start as usize;
            while column < block_end {
                if !window.contains(&column) {
                    window = column..(column + WINDOW_COLUMNS).min(end_column).max(column + 1);
                    count_columns(batch, column, pass, &mut self.words[..window.len()]);
                }
                let piece_end = block_end.min(window.end).min(column + max_piece_columns);
                let piece = &self.words[column - window.start..piece_end - window.start];
                let word: u64 = piece.iter().sum();
                for (count, lane) in counts.iter_mut().zip(word.to_le_bytes()) {
                    *count = count.wrapping_add(lane.into());
                }
                column = piece_end;
            }
        }
    }
}

fn end_column(blocks: &[Range<u32>]) -> usize {
    blocks.last().map_or(0, |block| block.end as usize)
}

/// Room for as many rows as one column's word can count.
type BatchBuffer<'a> = [&'a [u8]; LANE_CAPACITY];

const EMPTY_BATCH: BatchBuffer = [&[]; LANE_CAPACITY];

/// Takes as many rows as fit the buffer. The batch is empty if there are none left.
#[inline]
fn next_batch<'a, 'b>(
    rows: &mut impl Iterator<Item = &'a [u8]>,
    buffer: &'b mut BatchBuffer<'a>,
) -> &'b [&'a [u8]] {
    let mut row_count = 0;
    for (slot, row) in buffer.iter_mut().zip(rows) {
        *slot = row;
        row_count += 1;
    }
    &buffer[..row_count]
}

/// Fills `words` with the counts of the columns from `first_column` on.
///
/// Rows are added four at a time, so that a word is read and written once for four cells. The rows
/// that are left over go first and overwrite the words, which saves clearing them.
fn count_columns(rows: &[&[u8]], first_column: usize, pass: &Pass, words: &mut [u64]) {
    let increment = |cell: &u8| pass.increments[usize::from(*cell)];
    let (odd_rows, fours) = rows.as_rchunks::<4>();
    let odd_row = |row: usize| odd_rows[row][first_column..].iter().map(increment);
    match odd_rows.len() {
        0 => words.fill(0),
        1 => {
            for (word, first) in words.iter_mut().zip(odd_row(0)) {
                *word = first;
            }
        }
        2 => {
            for (word, (first, second)) in words.iter_mut().zip(odd_row(0).zip(odd_row(1))) {
                *word = first + second;
            }
        }
        _ => {
            let columns = odd_row(0).zip(odd_row(1)).zip(odd_row(2));
            for (word, ((first, second), third)) in words.iter_mut().zip(columns) {
                *word = first + second + third;
            }
        }
    }
    for four_rows in fours {
        let [first, second, third, fourth] = four_rows.map(|row| &row[first_column..]);
        let columns = first.iter().zip(second).zip(third).zip(fourth);
        for (word, (((first, second), third), fourth)) in words.iter_mut().zip(columns) {
            *word += increment(first) + increment(second) + increment(third) + increment(fourth);
        }
    }
}
