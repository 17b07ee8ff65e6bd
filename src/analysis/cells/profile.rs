//! For each column of an alignment: its consensus, how conserved it is, and how much of it is gaps.
//!
//! This takes a pass over all cells, so the profile of a large alignment is cached on disk. Running
//! sums, kept for every few columns, give the mean over any range of them in constant time.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::{
    MIN_CELLS_FOR_THREADS, SYMBOL_COUNT,
    count::{SymbolCounter, passes},
};
use crate::{
    base::{Phase, Progress, threads::split_among_cores},
    store::{
        Cells,
        cache::{Cache, Key},
        cells::GAP,
    },
};

/// Shares are kept as 16-bit numbers, in which this stands for 1.
const FULL_SHARE: u16 = u16::MAX;
/// How many columns are counted together.
const CHUNK_COLUMNS: usize = 1 << 14;
/// How many columns lie between two running sums.
const COLUMNS_PER_SUM: usize = 64;
const MIN_CELLS_TO_CACHE: u64 = 1 << 24;

/// A summary of each column of an alignment.
#[derive(Serialize, Deserialize)]
pub struct AlignmentProfile {
    columns: Vec<Column>,
    /// The sums over the columns before every multiple of [`COLUMNS_PER_SUM`].
    sums: Vec<ShareSums>,
}

/// Cached files are arrays of these.
#[derive(Clone, Copy, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
struct Column {
    /// The symbol of the commonest known residue, or of a gap if there is none.
    consensus: u16,
    /// The consensus's share of the known residues.
    conservation: u16,
    /// The gaps' share of all the sequences.
    gaps: u16,
}

/// The shares of the sequences that have the consensus and that have a gap, each added up over some
/// columns.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct ShareSums {
    consensus: f64,
    gaps: f64,
}

impl ShareSums {
    fn plus(mut self, columns: &[Column]) -> ShareSums {
        for column in columns {
            let conservation = f64::from(column.conservation) / f64::from(FULL_SHARE);
            let gaps = f64::from(column.gaps) / f64::from(FULL_SHARE);
            self.consensus += conservation * (1.0 - gaps);
            self.gaps += gaps;
        }
        self
    }
}

/// Shares of an alignment's sequences, from 0 to 1, each the mean over some columns.
#[derive(Clone, Copy, Default)]
pub struct MeanShares {
    /// Of those that have the column's consensus.
    pub consensus: f64,
    /// Of those that have a gap.
    pub gaps: f64,
}

impl AlignmentProfile {
    pub fn new(cells: Cells, progress: &Progress) -> AlignmentProfile {
        let columns = read_or_count(cells, progress);
        let mut sum = ShareSums::default();
        let mut sums = vec![sum];
        for chunk in columns.chunks(COLUMNS_PER_SUM) {
            sum = sum.plus(chunk);
            sums.push(sum);
        }
        AlignmentProfile { columns, sums }
    }

    /// The symbol of a column's commonest known residue, or of a gap if it has none.
    pub fn consensus(&self, column: usize) -> u8 {
        self.columns[column].consensus as u8
    }

    /// Whether the consensus is at least this share of the column's known residues.
    pub fn is_conserved(&self, column: usize, share: f64) -> bool {
        self.columns[column].conservation >= (share * f64::from(FULL_SHARE)) as u16
    }

    /// Both shares are 0 for an empty range.
    pub fn mean_shares(&self, columns: Range<u32>) -> MeanShares {
        let start = self.sums_before(columns.start);
        let end = self.sums_before(columns.end);
        let count = columns.len().max(1) as f64;
        MeanShares {
            consensus: (end.consensus - start.consensus) / count,
            gaps: (end.gaps - start.gaps) / count,
        }
    }

    fn sums_before(&self, column: u32) -> ShareSums {
        let end = (column as usize).min(self.columns.len());
        let last_sum = end / COLUMNS_PER_SUM;
        self.sums[last_sum].plus(&self.columns[last_sum * COLUMNS_PER_SUM..end])
    }
}

fn read_or_count(cells: Cells, progress: &Progress) -> Vec<Column> {
    let cell_count = u64::from(cells.rows) * u64::from(cells.columns);
    let key = Key::new("profile", (cells.checksum, cells.rows));
    let cache = (cell_count >= MIN_CELLS_TO_CACHE).then(Cache::of_user);
    if let Some(cache) = &cache
        && let Some(columns) = cache.read_values(key)
        && columns.len() == cells.columns as usize
    {
        return columns;
    }
    progress.begin(Phase::Indexing, cells.columns.into());
    let is_large = cell_count >= MIN_CELLS_FOR_THREADS;
    let columns = split_among_cores(cells.columns as usize, is_large, |part| {
        summarise_columns(cells, part, progress)
    });
    if let Some(cache) = &cache {
        cache.write_values(key, &columns);
    }
    columns
}

/// For each symbol, how many of a column's cells have it.
type SymbolCounts = [u32; SYMBOL_COUNT];

fn summarise_columns(cells: Cells, part: Range<usize>, progress: &Progress) -> Vec<Column> {
    let is_known = cells.alphabet.informative_symbols(cells.kind);
    let residues: Vec<u8> = cells
        .alphabet
        .by_frequency()
        .filter(|&symbol| is_known[usize::from(symbol)])
        .collect();
    let mut counter = SymbolCounter::default();
    let mut columns = Vec::with_capacity(part.len());
    for start in part.clone().step_by(CHUNK_COLUMNS) {
        let end = part.end.min(start + CHUNK_COLUMNS);
        let chunk = count_symbols(cells, start as u32..end as u32, &mut counter);
        columns.extend(
            chunk
                .iter()
                .map(|counts| Column::new(counts, &residues, cells.rows)),
        );
        progress.advance(chunk.len() as u64);
    }
    columns
}

fn count_symbols(
    cells: Cells,
    columns: Range<u32>,
    counter: &mut SymbolCounter,
) -> Vec<SymbolCounts> {
    let blocks: Vec<Range<u32>> = columns.map(|column| column..column + 1).collect();
    let mut column_counts = vec![[0; SYMBOL_COUNT]; blocks.len()];
    for pass in passes(cells.alphabet) {
        let pass_counts = counter.count_blocks(cells.all_rows(), &blocks, &pass);
        for (counts, lanes) in column_counts.iter_mut().zip(pass_counts) {
            for (&symbol, count) in pass.symbols.iter().zip(lanes) {
                counts[usize::from(symbol)] += count;
            }
        }
    }
    column_counts
}

impl Column {
    /// `residues` are the alignment's known residues, the commonest first. Of equals in the column,
    /// the earlier wins.
    fn new(counts: &SymbolCounts, residues: &[u8], row_count: u32) -> Column {
        let mut consensus = GAP;
        let mut consensus_count = 0;
        let mut residue_count = 0;
        for &residue in residues {
            let count = counts[usize::from(residue)];
            residue_count += count;
            if count > consensus_count {
                consensus = residue;
                consensus_count = count;
            }
        }
        Column {
            consensus: consensus.into(),
            conservation: share(consensus_count, residue_count),
            gaps: share(counts[usize::from(GAP)], row_count),
        }
    }
}

fn share(part: u32, whole: u32) -> u16 {
    (u64::from(part) * u64::from(FULL_SHARE) / u64::from(whole.max(1))) as u16
}
