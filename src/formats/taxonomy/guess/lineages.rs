//! Guesses about a table of lineages or of ranks: where the lineages and the ids are.

use std::collections::HashSet;

use super::{Guesser, taxon_ids::TITLES_OF_TAXON_IDS};
use crate::formats::taxonomy::{
    columns::Role,
    roles::is_rank,
    sample::{Sample, is_number, is_whole_number},
    steps::{LineageStyle, has_rank_prefix, rdp_steps},
};

/// How the titles start of the things that are classified.
const TITLES_OF_CLASSIFIED: [&str; 10] = [
    "otu", "zotu", "asv", "esv", "seq", "contig", "genome", "bin", "feature", "query",
];
/// SINTAX writes a query, its lineage, a strand, and the part of the lineage that is sure enough.
const SINTAX_STRAND_COLUMN: usize = 2;

/// The columns that look like lineages of names.
pub fn lineage_columns(sample: &Sample) -> Vec<usize> {
    let holds_lineages = |&column: &usize| {
        let style = LineageStyle::of(sample, column);
        sample.most(column, |cell| style.fits(cell)) && !holds_ranks(sample, column)
    };
    let mut columns: Vec<usize> = (0..sample.width()).filter(holds_lineages).collect();
    // A sequence's title may have separators too, as in `Otu1;size=9` and `gi|7|ref`.
    if columns.len() > 1 && columns[0] == 0 && !sample.most(0, has_rank_prefix) {
        columns.remove(0);
    }
    columns
}

/// Whether each cell is a rank, or a list of ranks.
pub(super) fn holds_ranks(sample: &Sample, column: usize) -> bool {
    sample.most(column, |cell| cell.split(';').any(is_rank))
}

/// The column at which the steps start, if the rows are those of the RDP Classifier.
pub fn rdp_column(sample: &Sample) -> Option<usize> {
    let first_row = sample.rows.first()?;
    (1..=2).find(|&column| {
        let steps = || rdp_steps(first_row, column);
        steps().filter(|step| is_rank(step.rank)).count() > 1
            && steps().all(|step| is_number(step.confidence))
    })
}

impl Guesser<'_> {
    /// Looks for lineages in a table whose titles show none.
    pub(super) fn find_lineages(&mut self) {
        if self.roles.has_lineages() || !self.is_open(Role::Lineage) {
            return;
        }
        // QIIME's first rows may all be `Unassigned`.
        if self.title(self.roles.id) == "featureid" && self.title(self.roles.name) == "taxon" {
            self.roles.lineage = self.roles.name;
            return;
        }
        if !self.roles.has_header() {
            self.roles.rdp_column = rdp_column(self.sample);
        }
        let mut columns = lineage_columns(self.sample);
        if self.roles.has_header() {
            columns.retain(|&column| self.is_hierarchy(column));
        }
        let is_strand = |cell: &str| cell == "+" || cell == "-";
        if columns.contains(&(SINTAX_STRAND_COLUMN + 1))
            && self.sample.cells(SINTAX_STRAND_COLUMN).any(is_strand)
        {
            columns = vec![SINTAX_STRAND_COLUMN + 1];
        }
        let (Some(&column), None) = (columns.first(), self.roles.rdp_column) else {
            return;
        };
        self.roles.lineage = Some(column);
        // Ids and lineages with prefixes, and nothing else, can be read in only one way.
        if self.roles.header.len() > 2 || !self.sample.most(column, has_rank_prefix) {
            self.reading.guess(format!(
                "{} holds the lineages; --columns lineage=COLUMN names another",
                self.describe(column)
            ));
        }
    }

    /// Tells lineages from other lists: they have prefixes, or several start alike.
    fn is_hierarchy(&self, column: usize) -> bool {
        let style = LineageStyle::of(self.sample, column);
        let tops = self
            .sample
            .values(column)
            .map(|cell| style.names(cell).next());
        let top_count = tops.collect::<HashSet<_>>().len();
        self.sample.most(column, has_rank_prefix)
            || self.title(Some(column)) == "taxonname"
            || 2 * top_count <= self.sample.values(column).count()
            || Role::Lineage
                .usual_titles()
                .contains(&self.title(Some(column)).as_str())
    }

    pub(super) fn complete_lineages(&mut self) {
        let lineage = self.roles.lineage;
        // MetaPhlAn's lineages may be titled `ID`, and others `name`.
        if lineage.is_some() && self.is_open(Role::Id) && self.roles.id == lineage {
            self.roles.id = None;
        }
        if lineage.is_some() && self.is_open(Role::Name) && self.roles.name == lineage {
            self.roles.name = None;
        }
        if let Some(&top) = self.lineage_cells().first() {
            self.roles.style = LineageStyle::of(self.sample, top);
        }
        self.roles.has_na_names = !self.roles.keeps_placeholders;
        if self.is_open(Role::Id) && self.roles.has_header() {
            self.find_ids_under_titles();
        } else if self.is_open(Role::Id) {
            self.find_ids_without_titles();
        }
        if let Some(id) = self.roles.id {
            self.find_whether_ids_are_taxa(id);
        }
    }

    /// The columns that make up a row's lineage, from the top down.
    pub(super) fn lineage_cells(&self) -> Vec<usize> {
        match self.roles.lineage {
            Some(column) => vec![column],
            None => self
                .roles
                .rank_columns
                .iter()
                .map(|rank| rank.column)
                .collect(),
        }
    }

    /// The first column holds the ids if it is R's row names, or if rows would be lost without it.
    fn find_ids_under_titles(&mut self) {
        let present = self.roles.id.or(self.roles.name);
        let has_shared_taxids = self.roles.id.is_some_and(|id| {
            TITLES_OF_TAXON_IDS.contains(&self.title(Some(id)).as_str())
                && !self.sample.is_distinct(id)
        });
        let has_row_numbers = self.has_row_numbers();
        let is_row_names = self.has_row_names() && !has_row_numbers;
        let lacks_ids = present.is_none() || (self.roles.id.is_none() && is_row_names);
        if !lacks_ids && !has_shared_taxids {
            return;
        }
        let column = usize::from(has_row_numbers);
        let has_repeats = self.sample.has_repeats_in(&self.lineage_cells());
        let title = self.title(Some(column));
        let is_classified = TITLES_OF_CLASSIFIED
            .iter()
            .any(|start| title.starts_with(start));
        let is_text = !self.sample.most(column, is_number);
        let names_rows = is_row_names
            || (is_classified && (is_text || title.ends_with("id")))
            || (is_text && (has_repeats || self.roles.lineage.is_some()));
        let is_free =
            column < self.roles.header.len() && !self.roles.used_columns().contains(&column);
        if is_free && names_rows && self.sample.is_distinct(column) {
            self.roles.id = Some(column);
            self.reading.guess(format!(
                "{} names the leaves; --columns id=COLUMN names another, and id= none",
                self.describe(column)
            ));
        } else if has_row_numbers && has_repeats {
            self.reading.warn(
                "column 1 is taken for row numbers, so rows with one lineage are one taxon; \
                 --columns id=1 makes each row a leaf",
            );
        }
    }

    fn find_ids_without_titles(&mut self) {
        let Some(lineage) = self.roles.lineage.or(self.roles.rdp_column) else {
            return;
        };
        if lineage == 0 {
            // SILVA lists paths, ids and ranks. After any other lineage a number is a count.
            let has_ids = self.sample.all(1, is_whole_number) && holds_ranks(self.sample, 2);
            self.roles.id = has_ids.then_some(1);
            return;
        }
        let first_distinct = (0..lineage).find(|&column| self.sample.is_distinct(column));
        let column = first_distinct.unwrap_or(0);
        self.roles.id = Some(column);
        if lineage > 1 && self.roles.rdp_column.is_none() {
            self.reading.guess(format!(
                "{} holds the ids; --columns id=COLUMN names another",
                self.describe(column)
            ));
        }
    }
}
