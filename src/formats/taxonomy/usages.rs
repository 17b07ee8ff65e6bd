//! From the rows of a table to taxa and synonyms.
//!
//! Each row is a name usage, as Darwin Core and ColDP call it: a name that is either an accepted
//! taxon or a synonym of one. A row that is neither is left out, and counted for a warning.

use std::{borrow::Cow, collections::HashSet};

use anyhow::Result;

use super::{
    TaxonomyFormat,
    checklist::{Checklist, Taxon},
    header::is_qiime_directive,
    keys::{Key, TaxonIndex},
    lineage,
    roles::Roles,
    sample::{Sample, with_digits_for_exponent, without_zero_fraction},
    steps::is_missing,
};
use crate::{
    formats::{
        source::ReadContext,
        table::{Row, RowReader},
    },
    store::note::push_attribute,
};

/// A status that has one of these words is not that of an accepted taxon.
const UNACCEPTED_STATUS_WORDS: [&str; 3] = ["synonym", "misapplied", "bare"];

/// The attribute for a classifier's confidence in the lowest taxon of a row's lineage.
const CONFIDENCE_KEY: &str = "confidence";

/// Adds all further rows of `reader` to the checklist.
pub fn read(
    reader: &mut RowReader,
    roles: &Roles,
    checklist: &mut Checklist,
    reading: &ReadContext,
) -> Result<()> {
    // A Darwin Core descriptor need not list every column, and RDP's lineages differ in length.
    let max_cells = if roles.format == TaxonomyFormat::DarwinCore || roles.rdp_column.is_some() {
        usize::MAX
    } else {
        roles.header.len()
    };
    checklist.zero_may_be_root = roles.zero_may_be_root;
    checklist.has_support_labels = roles.has_support_labels;
    let sample = Sample::below_cursor(reader);
    if sample
        .rows
        .iter()
        .any(|row| lineage::has_padding(row, roles))
    {
        reading.guess(
            "ranks that are filled with \"unclassified\" are no taxa; \
             --columns missing=none keeps them",
        );
    }
    let is_confidence = |title: &String| title.eq_ignore_ascii_case(CONFIDENCE_KEY);
    let has_confidences = roles.style.has_confidences || roles.rdp_column.is_some();
    let mut importer = UsageImporter {
        adds_confidence: has_confidences && !roles.header.iter().any(is_confidence),
        described: HashSet::new(),
        described_again: 0,
        has_met_na_name: false,
        roles,
        checklist,
        note: String::new(),
        left_out: LeftOutRows::default(),
    };
    reader.for_each_row(max_cells, |row| importer.add_row(row))?;
    importer.left_out.warn(reading);
    reading.warn_counted(
        importer.described_again,
        "row gives",
        "rows give",
        "values to a taxon that an earlier row has given some; \
         --columns id=COLUMN makes each row a leaf",
    );
    if importer.checklist.has_made_binomials {
        reading.guess(
            "a species that is one word in lower case is named with its genus; \
             --columns binomials=none leaves it",
        );
    }
    if importer.has_met_na_name {
        reading.guess("NA stands for no name; --columns missing=none keeps it as one");
    }
    Ok(())
}

#[derive(Default)]
struct LeftOutRows {
    remarks: u64,
    nameless: u64,
    /// Synonyms that point to no other taxon.
    unplaced: u64,
}

impl LeftOutRows {
    fn warn(&self, reading: &ReadContext) {
        reading.warn_counted(
            self.remarks,
            "row is",
            "rows are",
            "left out as a remark after # or a repeated header",
        );
        reading.warn_counted(
            self.nameless,
            "row is",
            "rows are",
            "left out, having no id and no name",
        );
        reading.warn_counted(
            self.unplaced,
            "name is",
            "names are",
            "left out, being not accepted and of no accepted taxon",
        );
    }
}

/// The ids in a row, each in one spelling. Those that it lacks are empty.
struct RowIds<'a> {
    own: Cow<'a, str>,
    parent: Cow<'a, str>,
    accepted: Cow<'a, str>,
}

impl<'a> RowIds<'a> {
    #[inline]
    fn of(row: &'a Row, roles: &Roles) -> Self {
        let in_digits = |id: &'a str| match roles.id {
            Some(_) => with_digits_for_exponent(id),
            None => id.into(),
        };
        let own = id_in(row, roles.id, roles);
        // Kaiju gives `NA` as the id of what it could not classify.
        let has_none = roles.ids_are_taxa && is_missing(own);
        RowIds {
            own: in_digits(if has_none { "" } else { own }),
            parent: in_digits(link_in(row, roles.parent, roles)),
            accepted: in_digits(link_in(row, roles.accepted, roles)),
        }
    }
}

/// The cells of a row that say what it is. Those that it lacks are empty.
struct Usage<'a> {
    id: &'a str,
    /// The name without its author.
    name: &'a str,
    /// The name is empty because its cell says `NA`.
    has_na_name: bool,
    author: &'a str,
    /// What other rows call this one: its id, or in a table of parents with no ids, its name.
    reference: &'a str,
    parent: &'a str,
    accepted: &'a str,
    line: u32,
}

impl<'a> Usage<'a> {
    #[inline]
    fn of(row: &'a Row, ids: &'a RowIds, roles: &Roles) -> Self {
        let id = &*ids.own;
        let author = row.optional_cell(roles.author);
        let written_name = without_author(row.optional_cell(roles.name), author);
        let has_na_name = roles.has_na_names && written_name == "NA";
        let name = if has_na_name { "" } else { written_name };
        let parent = if roles.has_outline_ids {
            id.rsplit_once('.').map_or("", |(parent, _)| parent)
        } else {
            &ids.parent
        };
        let links_by_name = roles.id.is_none() && roles.parent.is_some();
        Usage {
            id,
            name,
            author,
            reference: if links_by_name { name } else { id },
            has_na_name,
            parent,
            accepted: &ids.accepted,
            line: row.line as u32,
        }
    }
}

#[inline]
fn without_author<'a>(name: &'a str, author: &str) -> &'a str {
    match name.strip_suffix(author) {
        Some(bare_name) if bare_name.ends_with(' ') => bare_name.trim_end(),
        _ => name,
    }
}

#[inline]
fn id_in<'a>(row: &'a Row, column: Option<usize>, roles: &Roles) -> &'a str {
    let id = row.optional_cell(column);
    if roles.has_float_ids {
        without_zero_fraction(id)
    } else {
        id
    }
}

/// The reference to another row that a cell holds. R and databases have words for none.
#[inline]
fn link_in<'a>(row: &'a Row, column: Option<usize>, roles: &Roles) -> &'a str {
    match id_in(row, column, roles) {
        "NA" | "NULL" | "null" | "\\N" if !roles.keeps_placeholders => "",
        reference => reference,
    }
}

struct UsageImporter<'a> {
    roles: &'a Roles,
    checklist: &'a mut Checklist,
    /// Scratch space for a row's attributes.
    note: String,
    left_out: LeftOutRows,
    adds_confidence: bool,
    /// The taxa that have attributes from a row with neither an id nor a name.
    described: HashSet<u32>,
    /// How many such rows were not the first for their taxon.
    described_again: u64,
    has_met_na_name: bool,
}

impl UsageImporter<'_> {
    #[inline]
    fn add_row(&mut self, row: &Row) -> Result<()> {
        if self.is_remark_or_header(row) {
            self.left_out.remarks += u64::from(!is_qiime_directive(row));
            return Ok(());
        }
        let ids = RowIds::of(row, self.roles);
        let usage = Usage::of(row, &ids, self.roles);
        if usage.reference.is_empty() && usage.name.is_empty() && self.roles.parent.is_some() {
            self.left_out.nameless += 1;
            return Ok(());
        }
        self.has_met_na_name |= usage.has_na_name;
        let key = self.checklist.keys.of_optional_id(usage.reference);
        if self.is_synonym(row, &usage) {
            self.add_synonym(&usage, key);
        } else if let Some(index) = self.add_taxon(row, &usage, key)? {
            self.add_length(row, index)?;
            self.add_attributes(row, &usage, index);
        }
        Ok(())
    }

    #[inline]
    fn is_remark_or_header(&self, row: &Row) -> bool {
        let header = &self.roles.header;
        row.cell(0).starts_with(['#', '`']) || (row.len() == header.len() && row.cells().eq(header))
    }

    #[inline]
    fn is_synonym(&self, row: &Row, usage: &Usage) -> bool {
        // An accepted taxon may point to itself.
        if !usage.accepted.is_empty() && usage.accepted != usage.reference {
            return true;
        }
        let Some(status_column) = self.roles.status else {
            return false;
        };
        let status = row.cell(status_column).to_lowercase();
        UNACCEPTED_STATUS_WORDS
            .iter()
            .any(|word| status.contains(word))
    }

    fn add_synonym(&mut self, usage: &Usage, key: Option<Key>) {
        // ColDP has no column for it, and gives a synonym's accepted taxon as its parent.
        let accepted = if self.roles.accepted.is_some() {
            usage.accepted
        } else {
            usage.parent
        };
        if accepted.is_empty() || accepted == usage.reference {
            self.left_out.unplaced += 1;
            return;
        }
        let accepted = self.checklist.keys.of_id(accepted);
        self.checklist
            .add_synonym(key, accepted, usage.name, usage.line);
    }

    /// Returns the taxon that the row's length and attributes belong to, unless it is left out.
    #[inline]
    fn add_taxon(
        &mut self,
        row: &Row,
        usage: &Usage,
        key: Option<Key>,
    ) -> Result<Option<TaxonIndex>> {
        let checklist = &mut *self.checklist;
        let shown_name = if usage.name.is_empty() && !self.roles.has_unnamed_nodes {
            usage.id
        } else {
            usage.name
        };
        let taxon = Taxon {
            id: checklist.keep(usage.id),
            name: checklist.keep(shown_name),
            parent: checklist.keys.of_optional_id(usage.parent),
            rank: checklist.rank_number(row.optional_cell(self.roles.rank)),
            line: usage.line,
        };
        if let Some(parent) = taxon.parent {
            if self.roles.roots_may_lack_rows {
                checklist.remember_parent(parent, usage.parent);
            }
            checklist.add(key, taxon)
        } else if self.roles.has_unnamed_nodes {
            checklist.add(key, taxon)
        } else {
            lineage::add_under_lineage(row, self.roles, checklist, key, taxon, usage.name)
        }
    }

    #[inline]
    fn add_length(&mut self, row: &Row, taxon: TaxonIndex) -> Result<()> {
        if let Some(column) = self.roles.length
            && let Some(length) = row.branch_length(column)?
        {
            self.checklist.set_length(taxon, length);
        }
        Ok(())
    }

    #[inline]
    fn add_attributes(&mut self, row: &Row, usage: &Usage, taxon: TaxonIndex) {
        self.note.clear();
        for column in &self.roles.attribute_columns {
            column.push_value(row, &mut self.note);
        }
        if !usage.author.is_empty() {
            push_attribute(&mut self.note, "author", usage.author);
        }
        if self.adds_confidence {
            let confidence = lineage::confidence(row, self.roles);
            if !confidence.is_empty() {
                push_attribute(&mut self.note, CONFIDENCE_KEY, confidence);
            }
        }
        if self.note.is_empty() {
            return;
        }
        if usage.id.is_empty() && usage.name.is_empty() && !self.described.insert(taxon.0) {
            self.described_again += 1;
        }
        self.checklist.add_note(taxon, &self.note);
    }
}
