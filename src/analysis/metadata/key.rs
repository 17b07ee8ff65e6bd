//! Choosing the column that holds the leaves' names.
//!
//! Other columns may match leaves too: one that names each row's reference genome, or row numbers
//! beside numbered leaves. So the most matches do not decide. Of the columns that cover many
//! leaves, one that names each once and is titled like a key comes first.

use std::{
    cmp::Reverse,
    collections::{HashMap, HashSet},
};

use foldhash::fast::RandomState;

use crate::{
    base::text::NameKey,
    formats::table::{Column, Table, Title, number_with_exponent},
    store::Tree,
};

/// Columns that match no leaf are ruled out on an even sample of up to so many rows.
const MAX_SAMPLED_ROWS: usize = 20_000;
/// If no column names so many leaves in the sample, all rows are looked at.
const FEWEST_TELLING_MATCHES: usize = 20;

/// A title with one of these is that of a column that points to other rows.
const POINTER_WORDS: &str = "representative rep reference ref parent ancestor mother father \
    nearest closest neighbor neighbour sister match hit centroid donor infector source host";
/// What R, pandas and people call a column of row numbers.
const ROW_NUMBER_WORDS: &str = "x v unnamed index level row no nr number";

/// The names of a tree's leaves.
pub struct LeafNames<'a> {
    all: HashSet<NameKey<'a>, RandomState>,
    /// Those that R would write with an exponent, by their values.
    round_numbers: HashMap<u64, NameKey<'a>>,
}

impl<'a> LeafNames<'a> {
    pub fn of(tree: &'a Tree) -> Self {
        let names = || tree.leaf_nodes().iter().map(|&leaf| tree.name(leaf));
        let round_numbers = names()
            .filter(|name| name.ends_with("00000") && !name.starts_with(['0', '+']))
            .filter_map(|name| Some((name.parse().ok()?, NameKey(name))));
        LeafNames {
            all: names().map(NameKey).collect(),
            round_numbers: round_numbers.collect(),
        }
    }

    /// The name of the leaf that a cell stands for. An empty cell names no leaf, even if some have
    /// no name.
    pub fn leaf_in<'c>(&self, cell: &'c str) -> Option<NameKey<'c>>
    where
        'a: 'c,
    {
        let leaf = |name: &'c str| {
            (!name.is_empty() && self.all.contains(&NameKey(name))).then_some(NameKey(name))
        };
        // ape keeps Newick's quotes in its labels, and pandas writes the id 7 as `7.0`.
        let bare = || match cell.strip_prefix('\'') {
            Some(quoted) => Some(quoted.strip_suffix('\'').unwrap_or(quoted)),
            None => cell
                .strip_suffix(".0")
                .filter(|whole| whole.parse::<u64>().is_ok()),
        };
        let round_number = || {
            self.round_numbers
                .get(&number_with_exponent(cell)?)
                .copied()
        };
        leaf(cell).or_else(|| leaf(bare()?)).or_else(round_number)
    }
}

/// A column as the key, with the rows that it gives the leaves.
pub struct Candidate<'a> {
    pub column: usize,
    /// Of rows with the same name, the first counts.
    pub row_of_name: HashMap<NameKey<'a>, u32, RandomState>,
    /// How many rows name the same leaf as an earlier one.
    pub repeated_rows: usize,
}

impl<'a> Candidate<'a> {
    pub fn new(column: usize, cells: &'a Column, leaf_names: &LeafNames<'a>) -> Self {
        let mut row_of_name = HashMap::default();
        let mut repeated_rows = 0;
        for (row, cell) in (0..).zip(cells.cells()) {
            if let Some(name) = leaf_names.leaf_in(cell) {
                let first_row = *row_of_name.entry(name).or_insert(row);
                repeated_rows += usize::from(first_row != row);
            }
        }
        Candidate {
            column,
            row_of_name,
            repeated_rows,
        }
    }

    fn coverage(&self) -> usize {
        self.row_of_name.len()
    }

    /// How many of its names get another row from `other`, or none.
    pub fn disagreements_with(&self, other: &Candidate) -> usize {
        let rows = self.row_of_name.iter();
        rows.filter(|&(name, row)| other.row_of_name.get(name) != Some(row))
            .count()
    }

    /// How much speaks for it, besides its coverage.
    fn merit(&self, column: &Column) -> i32 {
        let title = Title::new(&column.title);
        let may_number_rows = column.title.is_empty() || title.ends_in_any(ROW_NUMBER_WORDS);
        let of_title = if title.has_any(POINTER_WORDS) {
            -1
        } else if may_number_rows && column.cells().all(|cell| cell.parse::<u64>().is_ok()) {
            0
        } else if column.title.is_empty() || title.is_like_a_key() {
            2
        } else {
            0
        };
        let of_uniqueness = if self.repeated_rows == 0 { 2 } else { 0 };
        of_title + of_uniqueness
    }
}

/// The columns that cover at least half as many leaves as any does, the likeliest key first.
pub fn candidates<'a>(table: &'a Table, leaf_names: &LeafNames<'a>) -> Vec<Candidate<'a>> {
    let mut candidates: Vec<Candidate> = columns_worth_trying(table, leaf_names)
        .into_iter()
        .map(|index| Candidate::new(index, &table.columns[index], leaf_names))
        .collect();
    let widest = candidates.iter().map(Candidate::coverage).max();
    let least_coverage = widest.unwrap_or(0).div_ceil(2).max(1);
    candidates.retain(|candidate| candidate.coverage() >= least_coverage);
    candidates.sort_by_cached_key(|candidate| {
        let column = &table.columns[candidate.column];
        let best_first = Reverse((candidate.merit(column), candidate.coverage()));
        (best_first, candidate.repeated_rows, counts_rows(column))
    });

    // A column that gives the same rows, and more, loses nothing.
    let extends_first = |other: &Candidate| {
        other.coverage() > candidates[0].coverage()
            && other.repeated_rows <= candidates[0].repeated_rows
            && !counts_rows(&table.columns[other.column])
            && candidates[0].disagreements_with(other) == 0
    };
    if let Some(wider) = candidates.iter().position(extends_first) {
        candidates[..=wider].rotate_right(1);
    }
    candidates
}

/// Whether the cells count up from 0 or from 1.
fn counts_rows(column: &Column) -> bool {
    let counts_from = |first: u64| {
        let mut numbered = (first..).zip(column.cells());
        numbered.all(|(number, cell)| cell.parse() == Ok(number))
    };
    counts_from(0) || counts_from(1)
}

fn columns_worth_trying(table: &Table, leaf_names: &LeafNames) -> Vec<usize> {
    let stride = table.row_count / MAX_SAMPLED_ROWS + 1;
    let sampled_leaves = |column: &Column| {
        let sample = (0..table.row_count).step_by(stride);
        let names = sample.filter_map(|row| leaf_names.leaf_in(column.cell(row)));
        names.collect::<HashSet<_, RandomState>>().len()
    };
    let counts: Vec<usize> = table.columns.iter().map(sampled_leaves).collect();
    let may_have_missed = stride > 1 && counts.iter().all(|&count| count < FEWEST_TELLING_MATCHES);
    let is_worth_trying = |&index: &usize| {
        counts[index] > 0
            || may_have_missed
            || Title::new(&table.columns[index].title).is_like_a_key()
    };
    (0..counts.len()).filter(is_worth_trying).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::parse;

    #[test]
    fn a_round_id_may_have_an_exponent() {
        let tree = parse("(100000,12000000,2e+05,200000);");
        let names = LeafNames::of(&tree);
        let leaf_in = |cell| names.leaf_in(cell).map(|name| name.0);
        assert_eq!(leaf_in("1e+05"), Some("100000"));
        assert_eq!(leaf_in("1.2e+07"), Some("12000000"));
        assert_eq!(leaf_in("2e+05"), Some("2e+05"));
        assert_eq!(leaf_in("3e+05"), None);
    }
}
