//! The cells that a group marks: the hits of motifs, differences, and whole columns.
//!
//! Each row is searched into a bit for each column. It keeps those bits, or only their words that
//! are not zero if that is smaller. So marks never take more than a bit for each cell, and rare
//! ones take much less.

use std::ops::Range;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::{
    AlignmentProfile, CellQuery, MIN_CELLS_FOR_THREADS,
    bits::{WORD_BITS, next_run, no_columns, set_columns},
    differences::{DifferenceFinder, Reference},
    motif::Motif,
};
use crate::{
    base::{Phase, Progress, threads::split_among_cores},
    store::{Cells, Tree},
};

/// The marked cells of an alignment.
#[derive(Default, Serialize, Deserialize)]
pub struct CellSet {
    /// For each row of the alignment. It is empty if only whole columns are marked.
    rows: Vec<RowMarks>,
    /// The columns that are marked in every row.
    pub columns: Vec<Range<u32>>,
    /// The hits, the differing cells and the whole columns, counted together.
    pub count: u64,
}

impl CellSet {
    /// Only the `shown_rows` are searched. There are no differences from a sequence that is gone.
    pub fn new(
        alignment: &Tree,
        shown_rows: &[u32],
        queries: &[CellQuery],
        profile: &AlignmentProfile,
        progress: &Progress,
    ) -> Result<CellSet> {
        let cells = alignment.cells().context("no alignment is open")?;
        let mut set = CellSet::default();
        let mut finders = Vec::new();
        for query in queries {
            if let CellQuery::Columns { range } = query {
                let columns = range.indices_within(cells.columns);
                set.count += columns.len() as u64;
                set.columns.push(columns);
            }
            finders.extend(Finder::new(query, alignment, cells, profile)?);
        }
        progress.begin(Phase::Searching, cells.rows.into());
        if !finders.is_empty() {
            for row in search_rows(cells, shown_rows, &finders, progress) {
                set.rows.push(row.marks);
                set.count += row.hit_count;
            }
        }
        Ok(set)
    }

    /// Whether a row has a marked cell, leaving aside whole columns.
    pub fn has_row(&self, row: u32) -> bool {
        self.rows
            .get(row as usize)
            .is_some_and(|marks| !marks.is_empty())
    }

    /// Sets the bit of each column that is marked in a row, leaving aside whole columns.
    pub fn add_row_to(&self, row: u32, bits: &mut [u64]) {
        if let Some(marks) = self.rows.get(row as usize) {
            marks.add_to(bits);
        }
    }

    /// The first of the columns that is marked in a row, leaving aside whole columns.
    pub fn first_marked_column(&self, row: u32, mut columns: Range<u32>) -> Option<u32> {
        let marks = self.rows.get(row as usize)?;
        if marks.is_empty() {
            return None;
        }
        columns.find(|&column| marks.contains(column as usize))
    }

    /// The runs of columns that are marked in any of the rows, with the whole columns.
    pub fn column_runs(
        &self,
        rows: impl Iterator<Item = u32>,
        column_count: u32,
    ) -> Vec<Range<u32>> {
        let mut bits = no_columns(column_count);
        for row in rows {
            self.add_row_to(row, &mut bits);
        }
        for columns in &self.columns {
            set_columns(&mut bits, columns.start as usize..columns.end as usize);
        }
        std::iter::successors(next_run(&bits, 0), |run| next_run(&bits, run.end)).collect()
    }
}

/// The marked cells of a row, in whichever form is smaller.
#[derive(Serialize, Deserialize)]
enum RowMarks {
    /// The words that are not zero, in order.
    Sparse(Vec<SparseWord>),
    /// A bit for each column.
    Bits(Vec<u64>),
}

/// It takes the room of two plain words.
#[derive(Serialize, Deserialize)]
struct SparseWord {
    index: u32,
    bits: u64,
}

impl RowMarks {
    fn new(words: &[u64]) -> RowMarks {
        let nonzero_count = words.iter().filter(|&&word| word != 0).count();
        if 2 * nonzero_count < words.len() {
            let nonzero = (0..).zip(words).filter(|&(_, &bits)| bits != 0);
            RowMarks::Sparse(
                nonzero
                    .map(|(index, &bits)| SparseWord { index, bits })
                    .collect(),
            )
        } else {
            RowMarks::Bits(words.to_vec())
        }
    }

    fn is_empty(&self) -> bool {
        matches!(self, RowMarks::Sparse(words) if words.is_empty())
    }

    fn contains(&self, column: usize) -> bool {
        let index = column / WORD_BITS;
        let word = match self {
            RowMarks::Bits(words) => words[index],
            RowMarks::Sparse(words) => words
                .binary_search_by_key(&index, |word| word.index as usize)
                .map_or(0, |entry| words[entry].bits),
        };
        word >> (column % WORD_BITS) & 1 == 1
    }

    fn add_to(&self, target: &mut [u64]) {
        match self {
            RowMarks::Bits(words) => {
                for (target_word, word) in target.iter_mut().zip(words) {
                    *target_word |= word;
                }
            }
            RowMarks::Sparse(words) => {
                for word in words {
                    target[word.index as usize] |= word.bits;
                }
            }
        }
    }
}

/// A query that is ready to search rows.
#[derive(Clone)]
enum Finder {
    Motif(Motif),
    Differences(DifferenceFinder),
}

impl Finder {
    /// None if the query needs no search: it marks whole columns, or its reference is gone.
    fn new(
        query: &CellQuery,
        alignment: &Tree,
        cells: Cells,
        profile: &AlignmentProfile,
    ) -> Result<Option<Finder>> {
        let finder = match query {
            CellQuery::Columns { .. } => None,
            CellQuery::Motif { text, regex: true } => Some(Finder::Motif(Motif::from_regex(text)?)),
            CellQuery::Motif { text, regex: false } => {
                Some(Finder::Motif(Motif::from_codes(text, cells.kind)?))
            }
            CellQuery::Differences {
                from,
                row,
                threshold,
                gaps,
            } => {
                let reference = match from {
                    Some(name) => Reference::named(alignment, cells, name, *row),
                    None => Some(Reference::Consensus),
                };
                reference
                    .map(|reference| {
                        DifferenceFinder::new(cells, profile, reference, *threshold, *gaps)
                    })
                    .map(Finder::Differences)
            }
        };
        Ok(finder)
    }

    /// Sets the bits of the columns that it finds in a row, and returns the number of hits.
    fn mark(&mut self, row: &[u8], bits: &mut [u64]) -> u64 {
        match self {
            Finder::Differences(finder) => finder.mark(row, bits),
            Finder::Motif(motif) => {
                let mut hit_count = 0;
                motif.find(row, |columns| {
                    set_columns(bits, columns);
                    hit_count += 1;
                });
                hit_count
            }
        }
    }
}

struct SearchedRow {
    marks: RowMarks,
    hit_count: u64,
}

/// A result for every row of the alignment, which is empty for those that are not shown.
fn search_rows(
    cells: Cells,
    shown_rows: &[u32],
    finders: &[Finder],
    progress: &Progress,
) -> Vec<SearchedRow> {
    let mut is_shown = vec![false; cells.rows as usize];
    for &row in shown_rows {
        // A leaf with no sequence has a row past the end.
        if let Some(is_shown) = is_shown.get_mut(row as usize) {
            *is_shown = true;
        }
    }
    let is_large = u64::from(cells.rows) * u64::from(cells.columns) >= MIN_CELLS_FOR_THREADS;
    split_among_cores(cells.rows as usize, is_large, |part| {
        search_part(cells, part, &is_shown, finders.to_vec(), progress)
    })
}

/// One thread's share of the rows.
fn search_part(
    cells: Cells,
    part: Range<usize>,
    is_shown: &[bool],
    mut finders: Vec<Finder>,
    progress: &Progress,
) -> Vec<SearchedRow> {
    let mut bits = no_columns(cells.columns);
    let mut results = Vec::with_capacity(part.len());
    for (row, &is_shown) in cells.all_rows().skip(part.start).zip(&is_shown[part]) {
        bits.fill(0);
        let mut hit_count = 0;
        if is_shown {
            for finder in &mut finders {
                hit_count += finder.mark(row, &mut bits);
            }
        }
        let marks = RowMarks::new(&bits);
        results.push(SearchedRow { marks, hit_count });
        progress.advance(1);
    }
    results
}
