//! Guesses whether a row's id is that of the last taxon in its lineage, or of a leaf below that.
//!
//! taxonkit, SILVA, Kaiju and Emu write the former. Greengenes numbers its leaves, in a table that
//! looks much the same.

use super::{Guesser, lineages::holds_ranks};
use crate::formats::taxonomy::{
    columns::Role,
    sample::{is_whole_number, with_digits_for_exponent},
    steps::has_rank_prefix,
};

pub(super) const TITLES_OF_TAXON_IDS: [&str; 3] = ["", "taxid", "taxonid"];
/// A lineage that starts so is NCBI's whole one, and so ends in the taxon that was asked for.
const NCBI_TOP: &str = "cellular organisms";

impl Guesser<'_> {
    pub(super) fn find_whether_ids_are_taxa(&mut self, id: usize) {
        let is_said = self.choices.says_ids_are_taxa();
        if !is_said && !self.may_hold_taxon_ids(id) {
            return;
        }
        let lineage = self.roles.lineage;
        let is_shown = lineage.is_some_and(|lineage| self.find_columns_of_last_taxon(lineage));
        let has_title = !self.title(Some(id)).is_empty();
        let is_unnamed = self.roles.name.is_none();
        let is_likely = is_unnamed && (has_title || self.looks_like_taxonkit(id));
        self.roles.ids_are_taxa = is_said || is_shown || is_likely;
        let number = id + 1;
        if self.roles.ids_are_taxa && !is_said {
            self.reading.guess(format!(
                "each id is that of the last taxon in its lineage; \
                 --columns name={number} makes it a leaf below that"
            ));
        } else if is_unnamed && !is_said {
            self.reading.guess(format!(
                "each id is a leaf below its lineage; \
                 --columns taxid={number} makes it the id of the last taxon in that"
            ));
        }
    }

    /// Emu ends its numbers with a row called `unassigned`.
    fn may_hold_taxon_ids(&self, id: usize) -> bool {
        let title = self.title(Some(id));
        let is_number = |cell: &str| is_whole_number(&with_digits_for_exponent(cell));
        let has_numbers = if title.is_empty() {
            self.sample.all(id, is_number)
        } else {
            self.sample.most(id, is_number)
        };
        TITLES_OF_TAXON_IDS.contains(&title.as_str())
            && has_numbers
            && !(id == 0 && self.has_row_names())
            && self.roles.name != Some(id)
            && self.roles.rdp_column.is_none()
    }

    /// Numbered leaves count the rows, share lineages, or have Greengenes' prefixes.
    fn looks_like_taxonkit(&self, id: usize) -> bool {
        let Some(lineage) = self.roles.lineage else {
            return false;
        };
        let counts_from = |first: u64| {
            let mut numbered = (first..).zip(self.sample.cells(id));
            numbered.all(|(number, cell)| cell.parse() == Ok(number))
        };
        let counts_rows = counts_from(0) || counts_from(1);
        self.is_open(Role::Id)
            && !counts_rows
            && !self.sample.has_repeats_in(&[lineage])
            && !self.sample.most(lineage, has_rank_prefix)
    }

    /// If the table shows that a row is the last taxon of its lineage, this takes the columns of
    /// that taxon's name and ranks, and returns true.
    fn find_columns_of_last_taxon(&mut self, lineage: usize) -> bool {
        let sample = self.sample;
        let style = self.roles.style;
        let is_list = |column: usize| sample.values(column).any(|cell| cell.contains(';'));
        let mut columns = 0..self.roles.header.len();
        let step_ranks = columns.find(|&column| holds_ranks(sample, column) && is_list(column));
        let mut rank = self.roles.rank;
        if !self.roles.has_header() && self.is_open(Role::Rank) {
            let mut columns = 0..self.roles.header.len();
            rank = columns.find(|&column| holds_ranks(sample, column) && !is_list(column));
        }
        let repeats_last_step = |&column: &usize| {
            sample.rows.iter().all(|row| {
                let last_name = style.names(row.cell(lineage)).last();
                last_name.is_none_or(|name| name == row.cell(column))
            })
        };
        let mut other_columns = (0..self.roles.header.len()).filter(|&column| column != lineage);
        let name = other_columns.find(repeats_last_step);

        let is_whole_lineage = sample
            .values(lineage)
            .any(|cell| cell.starts_with(NCBI_TOP));
        let has_a_row_per_taxon = rank.is_some() && !sample.has_repeats_in(&[lineage]);
        if !is_whole_lineage && !has_a_row_per_taxon && name.is_none() && step_ranks.is_none() {
            return false;
        }
        self.roles.step_ranks = step_ranks;
        self.roles.rank = rank;
        if self.roles.name.is_none() && self.is_open(Role::Name) {
            self.roles.name = name;
        }
        true
    }
}
