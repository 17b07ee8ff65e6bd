//! Taxonomies: tables of ids and parents, of lineages or of ranks, alone or with the files that
//! come with them.
//!
//! Every reader adds its taxa to a [`Checklist`], in the order of the file, and that makes the tree
//! at the end. A table whose columns go by their titles is first given its [`Roles`], which
//! [`guess`] completes from its first rows, and is then read by [`usages`].

mod attributes;
mod checklist;
mod coldp;
mod columns;
mod darwin_core;
mod epithets;
mod guess;
mod header;
mod infrageneric;
mod keys;
mod kraken;
mod lineage;
mod ncbi;
mod open_tree;
mod release;
mod roles;
mod sample;
mod spaces;
mod steps;
mod usages;

use anyhow::{Result, bail};

use self::{checklist::Checklist, release::MainTable, roles::Roles};
pub use self::{columns::ColumnChoices, spaces::has_spaced_header};
use super::{
    node_table,
    scanner::Scanner,
    sink::TreeSink,
    source::{Bundle, ReadContext},
    table::RowReader,
};

#[derive(Clone, Copy, Default, PartialEq)]
enum TaxonomyFormat {
    Ncbi,
    DarwinCore,
    /// The Catalogue of Life Data Package.
    Coldp,
    OpenTree,
    /// Any table with a column such as `d__Bacteria;p__...`.
    Lineages,
    /// Any table of ids or names and their parents.
    #[default]
    Parents,
    /// Any table with a column for each rank.
    Ranks,
    /// A report whose names are indented by their depth.
    Kraken,
}

impl TaxonomyFormat {
    /// The name that is stored in a `.twt` file, and shown to the user.
    fn name(self) -> &'static str {
        match self {
            TaxonomyFormat::Ncbi => "ncbi",
            TaxonomyFormat::DarwinCore => "dwca",
            TaxonomyFormat::Coldp => "coldp",
            TaxonomyFormat::OpenTree => "ott",
            TaxonomyFormat::Lineages => "lineages",
            TaxonomyFormat::Parents => "parents",
            TaxonomyFormat::Ranks => "ranks",
            TaxonomyFormat::Kraken => "kraken",
        }
    }

    /// Whether columns that have no role become attributes. The published formats have dozens of
    /// them, mostly of long text.
    fn keeps_other_columns(self) -> bool {
        matches!(
            self,
            TaxonomyFormat::Lineages | TaxonomyFormat::Parents | TaxonomyFormat::Ranks
        )
    }
}

/// Reads a table that stands alone, and returns the name of its format.
pub fn import_table(
    scanner: Scanner,
    columns: &ColumnChoices,
    sink: &mut TreeSink,
) -> Result<&'static str> {
    let mut scanner = spaces::with_tabs(scanner)?;
    let mut checklist = Checklist::default();
    if columns.is_empty() && kraken::is_report(&mut scanner)? {
        kraken::read(&mut scanner, &mut checklist)?;
        checklist.finish(&scanner.name, sink)?;
        return Ok(TaxonomyFormat::Kraken.name());
    }
    let dialect = header::dialect_of_bare_lineages(&mut scanner)?;
    let mut reader = RowReader::new(scanner, dialect)?;
    let header = header::read(&mut reader, columns, sink.reading)?;
    if columns.is_empty() && node_table::is_header(&header) {
        node_table::import(&mut reader, &header, sink)?;
        return Ok("nodes");
    }
    let roles = Roles::find(&header, columns, &reader, sink.reading)?;
    usages::read(&mut reader, &roles, &mut checklist, sink.reading)?;
    checklist.finish(reader.name(), sink)?;
    Ok(roles.format.name())
}

/// Reads a folder or an archive, and returns the name of its format.
pub fn import_bundle(
    mut bundle: Bundle,
    columns: &ColumnChoices,
    sink: &mut TreeSink,
) -> Result<&'static str> {
    let mut checklist = Checklist::default();
    let Some(main_table) = read_release(&mut bundle, columns, &mut checklist, sink.reading)? else {
        bail!(
            "{}: it has no nodes.dmp, meta.xml, NameUsage.tsv or taxonomy.tsv, \
             so it is no taxonomy; name one of its files ({})",
            bundle.name,
            bundle.listing()
        );
    };
    checklist.finish(&main_table.name, sink)?;
    Ok(main_table.format.name())
}

/// Tries each kind of release in turn. A reader returns `None` if its files are not there.
fn read_release(
    bundle: &mut Bundle,
    columns: &ColumnChoices,
    checklist: &mut Checklist,
    reading: &ReadContext,
) -> Result<Option<MainTable>> {
    if let Some(main_table) = ncbi::read(bundle, checklist, reading)? {
        return Ok(Some(main_table));
    }
    if let Some(main_table) = darwin_core::read(bundle, columns, checklist, reading)? {
        return Ok(Some(main_table));
    }
    if let Some(main_table) = coldp::read(bundle, columns, checklist, reading)? {
        return Ok(Some(main_table));
    }
    open_tree::read(bundle, columns, checklist, reading)
}

/// Whether a file is read together with the others in its folder. `head` is its first bytes.
pub fn has_companions(file_name: &str, head: &[u8]) -> bool {
    let head_contains = |text: &[u8]| memchr::memmem::find(head, text).is_some();
    let file_name = file_name.to_lowercase();
    let unpacked_name = file_name
        .trim_end_matches(".gz")
        .trim_end_matches(".zst")
        .trim_end_matches(".xz")
        .trim_end_matches(".bz2");
    match unpacked_name {
        "nodes.dmp" | "names.dmp" => true,
        "meta.xml" => head_contains(b"<archive"),
        "taxonomy.tsv" => head_contains(b"\t|\tparent_uid"),
        _ => false,
    }
}
