//! Marked cells: the hits of motifs, differences, and ranges of columns.

use std::{ops::Range, str::FromStr};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::{MANY_CELLS, Profile, in_parts, motif::Motif};
use crate::{
    analysis::find::find,
    base::{Phase, Progress},
    store::{
        NodeId, Tree,
        cells::{BLANK, GAP, letter, symbol},
    },
};

/// Rows or columns from the first to the last, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Interval(pub u32, pub u32);

impl FromStr for Interval {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        let ends = first.trim().parse().ok().zip(last.trim().parse().ok());
        let ends = ends.filter(|&(first, last)| 0 < first && first <= last);
        ends.map(|(first, last)| Interval(first, last))
            .ok_or("expected numbers from 1, such as 7 or 100-250")
    }
}

impl Interval {
    /// Counted from 0, and cut to fit.
    pub fn within(self, count: u32) -> Range<u32> {
        self.0.saturating_sub(1).min(count)..self.1.min(count)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum CellQuery {
    Motif {
        text: String,
        regex: bool,
    },
    /// From a sequence, or else the consensus, in the columns that are at least so conserved.
    Differences {
        from: Option<String>,
        /// Tells namesakes apart.
        row: Option<u32>,
        threshold: f64,
        gaps: bool,
    },
    Columns {
        range: Interval,
    },
}

/// The marked cells of a row, in whichever form is smaller.
#[derive(Serialize, Deserialize)]
enum Row {
    /// The words of the bits that are not zero, with their places.
    Sparse(Vec<(u32, u64)>),
    Bits(Vec<u64>),
}

#[derive(Default, Serialize, Deserialize)]
pub struct CellSet {
    /// For each row of the alignment.
    rows: Vec<Row>,
    /// They are marked in every row.
    pub columns: Vec<Range<u32>>,
    /// Hits, differing cells and columns.
    pub count: u64,
}

#[derive(Clone)]
enum Finder {
    Motif(Motif),
    /// For each column a letter, in lower case, or 0 where nothing differs; and the symbols that can differ.
    Differences(Vec<u8>, [bool; 32]),
}

impl CellSet {
    /// Only the rows that are `shown` are searched. There are no differences from a sequence that is gone.
    pub fn new(
        alignment: &Tree,
        shown: &[u32],
        queries: &[CellQuery],
        profile: &Profile,
        progress: &Progress,
    ) -> Result<CellSet> {
        let (cells, mut set, mut finders) = (
            alignment.cells().context("no alignment is open")?,
            CellSet::default(),
            Vec::new(),
        );
        for query in queries {
            match query {
                CellQuery::Motif { text, regex } => finders.push(Finder::Motif(Motif::new(
                    text,
                    *regex,
                    cells.alphabet.is_protein(),
                )?)),
                CellQuery::Columns { range } => set.columns.push(range.within(cells.columns)),
                CellQuery::Differences {
                    from,
                    row,
                    threshold,
                    gaps,
                } => {
                    let named = |name: &String| {
                        let same =
                            row.filter(|&row| alignment.name(NodeId(row.wrapping_add(1))) == name);
                        cells.row(same.or_else(|| find(alignment, name)?.node.0.checked_sub(1))?)
                    };
                    let (model, mut counts) =
                        (from.as_ref().and_then(named), cells.alphabet.known());
                    if model.is_none() && from.is_some() {
                        continue;
                    }
                    counts[usize::from(GAP)] = *gaps;
                    let ambiguous: &[u8] = if cells.alphabet.is_protein() {
                        b"BJZ"
                    } else {
                        b"RYSWKMBDHV"
                    };
                    ambiguous
                        .iter()
                        .for_each(|&code| counts[usize::from(symbol(code))] = false);
                    let expected = |column: usize| {
                        let own =
                            model.map_or(profile.consensus(column), |row| symbol(row[column]));
                        let counted =
                            counts[usize::from(own)] && profile.is_conserved(column, *threshold);
                        if counted { letter(own) as u8 | 32 } else { 0 }
                    };
                    finders.push(Finder::Differences(
                        (0..cells.columns as usize).map(expected).collect(),
                        counts,
                    ));
                }
            }
        }
        set.count = set.columns.iter().map(|range| range.len() as u64).sum();
        let mut wanted = vec![false; cells.rows as usize];
        shown.iter().for_each(|&row| {
            wanted
                .get_mut(row as usize)
                .into_iter()
                .for_each(|wanted| *wanted = true)
        });
        progress.begin(Phase::Searching, cells.rows.into());
        let search = |part: Range<usize>| {
            let (mut finders, mut bits) = (
                finders.clone(),
                vec![0; cells.columns.div_ceil(64) as usize],
            );
            let row = |(row, &wanted): (&[u8], &bool)| {
                bits.fill(0);
                let count: u64 = finders
                    .iter_mut()
                    .filter(|_| wanted)
                    .map(|finder| finder.mark(row, &mut bits))
                    .sum();
                let words = || (0..).zip(bits.iter().copied()).filter(|word| word.1 != 0);
                progress.advance(1);
                (
                    if 2 * words().count() < bits.len() {
                        Row::Sparse(words().collect())
                    } else {
                        Row::Bits(bits.clone())
                    },
                    count,
                )
            };
            cells
                .all()
                .zip(&wanted)
                .take(part.end)
                .skip(part.start)
                .map(row)
                .collect()
        };
        let rows = if finders.is_empty() {
            0
        } else {
            cells.rows as usize
        };
        for (row, count) in in_parts(
            rows,
            rows as u64 * u64::from(cells.columns) >= MANY_CELLS,
            search,
        ) {
            set.rows.push(row);
            set.count += count;
        }
        Ok(set)
    }

    /// Leaving aside whole columns.
    pub fn has_row(&self, row: u32) -> bool {
        self.rows
            .get(row as usize)
            .is_some_and(|row| !matches!(row, Row::Sparse(words) if words.is_empty()))
    }

    /// Sets the bit of each column that is marked in the row, leaving aside whole columns.
    pub fn add_row(&self, row: u32, bits: &mut [u64]) {
        match self.rows.get(row as usize) {
            Some(Row::Bits(own)) => bits.iter_mut().zip(own).for_each(|(all, own)| *all |= own),
            Some(Row::Sparse(words)) => words
                .iter()
                .for_each(|&(at, word)| bits[at as usize] |= word),
            None => {}
        }
    }

    /// The first of the columns that is marked in the row.
    pub fn first_in(&self, row: u32, columns: Range<u32>) -> Option<u32> {
        let word = |column: u32| match &self.rows[row as usize] {
            Row::Bits(words) => words[column as usize / 64],
            Row::Sparse(words) => words
                .binary_search_by_key(&(column / 64), |word| word.0)
                .map_or(0, |at| words[at].1),
        };
        columns
            .into_iter()
            .take_while(|_| self.has_row(row))
            .find(|&column| word(column) >> (column % 64) & 1 == 1)
    }

    /// The runs of columns that are marked in any of the rows.
    pub fn columns_in(&self, rows: impl Iterator<Item = u32>, columns: u32) -> Vec<Range<u32>> {
        let mut bits = vec![0; columns.div_ceil(64) as usize];
        rows.for_each(|row| self.add_row(row, &mut bits));
        self.columns
            .iter()
            .for_each(|range| set(&mut bits, range.start as usize..range.end as usize));
        let mut from = 0;
        std::iter::from_fn(|| runs(&bits, from).inspect(|run| from = run.end)).collect()
    }
}

/// The first run of set bits from a place on.
#[inline]
pub fn runs(bits: &[u64], from: u32) -> Option<Range<u32>> {
    let next = |from: u32, flip: u64| {
        let mut words = bits
            .iter()
            .enumerate()
            .skip(from as usize / 64)
            .map(|(at, word)| (at as u32, word ^ flip));
        let first = words
            .next()
            .map(|(at, word)| (at, word & u64::MAX << (from % 64)));
        first
            .into_iter()
            .chain(words)
            .find(|word| word.1 != 0)
            .map(|(at, word)| 64 * at + word.trailing_zeros())
    };
    let start = next(from, 0)?;
    Some(start..next(start, u64::MAX).unwrap_or((64 * bits.len()).min(u32::MAX as usize) as u32))
}

fn as_dna(own: u8) -> u8 {
    if own == symbol(b'U') {
        symbol(b'T')
    } else {
        own
    }
}

fn set(bits: &mut [u64], columns: Range<usize>) {
    columns.for_each(|column| bits[column / 64] |= 1 << (column % 64));
}

impl Finder {
    /// Gives the hits.
    fn mark(&mut self, row: &[u8], bits: &mut [u64]) -> u64 {
        let mut count = 0;
        match self {
            Finder::Motif(motif) => motif.find(row, |columns| {
                set(bits, columns);
                count += 1;
            }),
            Finder::Differences(expected, counts) => {
                for ((cells, expected), word) in row.chunks(64).zip(expected.chunks(64)).zip(bits) {
                    let pairs = || {
                        cells
                            .iter()
                            .zip(expected)
                            .map(|(&cell, &expected)| (cell, expected))
                    };
                    if pairs().fold(false, |any, (cell, expected)| {
                        any | (expected != 0) & (cell | 32 != expected)
                    }) {
                        let differs = |(cell, expected): (u8, u8)| {
                            let (own, other) = (symbol(cell), symbol(expected));
                            counts[usize::from(own % 32)]
                                & (other != BLANK)
                                & (as_dna(own) != as_dna(other))
                        };
                        let found = pairs()
                            .rev()
                            .fold(0, |word, pair| word << 1 | u64::from(differs(pair)));
                        (*word, count) = (*word | found, count + u64::from(found.count_ones()));
                    }
                }
            }
        }
        count
    }
}
