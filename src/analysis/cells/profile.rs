//! For each column of an alignment: its consensus, how conserved it is, and how much of it is gaps.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{MANY_CELLS, Tally, count::passes, in_parts};
use crate::{
    base::{Phase, Progress},
    store::{
        Cells,
        cache::{Cache, Key},
        cells::GAP,
    },
};

const WHOLE: u16 = u16::MAX;
/// Columns that are counted together, and that share a running sum.
const CHUNK: usize = 1 << 14;
const BLOCK: usize = 64;
const WORTH_CACHING: u64 = 1 << 24;

#[derive(Serialize, Deserialize)]
pub struct Profile {
    /// The commonest known residue, or a gap; its share of the known residues; and the share of gaps.
    columns: Vec<[u16; 3]>,
    /// Of [`Profile::shares`], before each block.
    sums: Vec<[f64; 2]>,
}

impl Profile {
    pub fn new(cells: Cells, progress: &Progress) -> Profile {
        let size = u64::from(cells.rows) * u64::from(cells.columns);
        let key = Key::new("profile", (cells.checksum, cells.rows));
        let cache = (size >= WORTH_CACHING).then(Cache::of_user);
        let kept = cache
            .as_ref()
            .and_then(|cache| cache.read(key))
            .filter(|kept| kept.len() == cells.columns as usize);
        let columns = kept.unwrap_or_else(|| {
            progress.begin(Phase::Indexing, cells.columns.into());
            let columns = in_parts(cells.columns as usize, size >= MANY_CELLS, |part| {
                count(cells, part, progress)
            });
            cache.iter().for_each(|cache| cache.write(key, &columns));
            columns
        });
        let mut sums = vec![[0.0; 2]];
        columns
            .chunks(BLOCK)
            .for_each(|block| sums.push(add(sums[sums.len() - 1], block)));
        Profile { columns, sums }
    }

    pub fn consensus(&self, column: usize) -> u8 {
        self.columns[column][0] as u8
    }

    /// Whether the consensus is at least this share of the column's known residues.
    pub fn is_conserved(&self, column: usize, share: f64) -> bool {
        self.columns[column][1] >= (share * f64::from(WHOLE)) as u16
    }

    /// The mean share of the sequences that have the consensus, and that have a gap.
    pub fn shares(&self, columns: Range<u32>) -> [f64; 2] {
        let before = |end: u32| {
            let end = (end as usize).min(self.columns.len());
            add(
                self.sums[end / BLOCK],
                &self.columns[end / BLOCK * BLOCK..end],
            )
        };
        let (start, end) = (before(columns.start), before(columns.end));
        [0, 1].map(|at| (end[at] - start[at]) / columns.len().max(1) as f64)
    }
}

fn add(sums: [f64; 2], columns: &[[u16; 3]]) -> [f64; 2] {
    let shares = columns
        .iter()
        .map(|column| column.map(|part| f64::from(part) / f64::from(WHOLE)));
    shares.fold(sums, |sums, [_, same, gaps]| {
        [sums[0] + same * (1.0 - gaps), sums[1] + gaps]
    })
}

fn count(cells: Cells, part: Range<usize>, progress: &Progress) -> Vec<[u16; 3]> {
    let (known, mut tally, mut columns) = (
        cells.alphabet.known(),
        Tally::default(),
        Vec::with_capacity(part.len()),
    );
    let residues: Vec<u8> = cells
        .alphabet
        .ranked()
        .filter(|&symbol| known[usize::from(symbol)])
        .collect();
    let share =
        |count: u32, of: u32| (u64::from(count) * u64::from(WHOLE) / u64::from(of.max(1))) as u16;
    for start in part.clone().step_by(CHUNK) {
        let ranges = Vec::from_iter(
            (start..part.end.min(start + CHUNK)).map(|column| column as u32..column as u32 + 1),
        );
        let mut counts = vec![[0u32; 32]; ranges.len()];
        for pass in passes(cells.alphabet) {
            for (counts, found) in counts
                .iter_mut()
                .zip(tally.count(cells.all(), &ranges, &pass))
            {
                pass.symbols
                    .iter()
                    .zip(found)
                    .for_each(|(&symbol, count)| counts[usize::from(symbol)] += count);
            }
        }
        columns.extend(counts.iter().map(|counts| {
            let of = |symbol: &u8| counts[usize::from(*symbol)];
            let best = residues
                .iter()
                .copied()
                .rev()
                .max_by_key(of)
                .filter(|best| of(best) > 0);
            let same = share(best.as_ref().map_or(0, of), residues.iter().map(of).sum());
            [
                best.unwrap_or(GAP).into(),
                same,
                share(of(&GAP), cells.rows),
            ]
        }));
        progress.advance(counts.len() as u64);
    }
    columns
}
