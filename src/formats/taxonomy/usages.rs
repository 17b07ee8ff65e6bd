//! From the rows of a table to taxa and synonyms.
//!
//! Each row is a name usage, as Darwin Core and ColDP call it: a name that is either an accepted
//! taxon or a synonym of one. A row that is neither is left out, and counted for a warning.

use anyhow::Result;

use super::{
    TaxonomyFormat,
    checklist::{Checklist, Taxon},
    keys::{Key, TaxonIndex},
    lineage,
    roles::Roles,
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

/// Adds all further rows of `reader` to the checklist.
pub fn read(
    reader: &mut RowReader,
    roles: &Roles,
    checklist: &mut Checklist,
    reading: &ReadContext,
) -> Result<()> {
    // A Darwin Core descriptor need not list every column.
    let max_cells = if roles.format == TaxonomyFormat::DarwinCore {
        usize::MAX
    } else {
        roles.header.len()
    };
    let mut importer = UsageImporter {
        roles,
        checklist,
        note: String::new(),
        left_out: LeftOutRows::default(),
    };
    reader.for_each_row(max_cells, |row| importer.add_row(row))?;
    importer.left_out.warn(reading);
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

/// The cells of a row that say what it is. Those that it lacks are empty.
struct Usage<'a> {
    id: &'a str,
    /// The name without its author.
    name: &'a str,
    author: &'a str,
    /// What other rows call this one: its id, or in a table of parents with no ids, its name.
    reference: &'a str,
    parent: &'a str,
    accepted: &'a str,
    line: u32,
}

impl<'a> Usage<'a> {
    #[inline]
    fn of(row: &'a Row, roles: &Roles) -> Self {
        let id = row.optional_cell(roles.id);
        let author = row.optional_cell(roles.author);
        let name = without_author(row.optional_cell(roles.name), author);
        let links_by_name = roles.id.is_none() && roles.parent.is_some();
        Usage {
            id,
            name,
            author,
            reference: if links_by_name { name } else { id },
            parent: link_in(row, roles.parent),
            accepted: link_in(row, roles.accepted),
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

/// The reference to another row that a cell holds. R and databases have words for none.
#[inline]
fn link_in(row: &Row, column: Option<usize>) -> &str {
    match row.optional_cell(column) {
        "NA" | "NULL" | "null" | "\\N" => "",
        reference => reference,
    }
}

struct UsageImporter<'a> {
    roles: &'a Roles,
    checklist: &'a mut Checklist,
    /// Scratch space for a row's attributes.
    note: String,
    left_out: LeftOutRows,
}

impl UsageImporter<'_> {
    #[inline]
    fn add_row(&mut self, row: &Row) -> Result<()> {
        if self.is_remark_or_header(row) {
            self.left_out.remarks += 1;
            return Ok(());
        }
        let usage = Usage::of(row, self.roles);
        if usage.reference.is_empty() && usage.name.is_empty() && self.roles.parent.is_some() {
            self.left_out.nameless += 1;
            return Ok(());
        }
        let key = self.checklist.keys.of_optional_id(usage.reference);
        if self.is_synonym(row, &usage) {
            self.add_synonym(&usage, key);
        } else if let Some(index) = self.add_taxon(row, &usage, key)? {
            self.add_length(row, index)?;
            self.add_attributes(row, usage.author, index);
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
        let shown_name = if usage.name.is_empty() {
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
        if taxon.parent.is_some() {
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
    fn add_attributes(&mut self, row: &Row, author: &str, taxon: TaxonIndex) {
        self.note.clear();
        for &column in &self.roles.attribute_columns {
            let value = row.cell(column);
            if !value.is_empty() {
                push_attribute(&mut self.note, &self.roles.header[column], value);
            }
        }
        if !author.is_empty() {
            push_attribute(&mut self.note, "author", author);
        }
        if !self.note.is_empty() {
            self.checklist.add_note(taxon, &self.note);
        }
    }
}
