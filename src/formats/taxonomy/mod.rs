//! Taxonomies: tables of ids and parents or of ranks, alone or with the files that come with them.

mod checklist;
mod columns;
mod darwin_core;
mod releases;
mod usages;

use anyhow::{Result, bail};

pub use self::columns::Columns;
use self::{checklist::Checklist, columns::Roles};
use super::{intake::Intake, node_table, scanner::Scanner, source::Bundle, table::rows::Rows};

/// Reads a table that stands alone, and gives its format.
pub fn import_table(
    scanner: Scanner,
    columns: &Columns,
    intake: &mut Intake,
) -> Result<&'static str> {
    let (mut rows, mut list) = (Rows::new(scanner, None)?, Checklist::new());
    let header = columns.header(&mut rows, intake.reading)?;
    if columns.is_empty()
        && header
            .iter()
            .take(node_table::FIXED.len())
            .eq(node_table::FIXED)
    {
        return node_table::import(&mut rows, &header, intake).map(|()| "nodes");
    }
    let roles = Roles::find(&header, columns, &rows)?;
    usages::read(&mut rows, &roles, &mut list, intake.reading)?;
    list.finish(rows.name(), intake).map(|()| roles.format)
}

/// Reads a folder or an archive, and gives its format.
pub fn import_bundle(
    mut bundle: Bundle,
    columns: &Columns,
    intake: &mut Intake,
) -> Result<&'static str> {
    let (mut list, reading) = (Checklist::new(), intake.reading);
    let mut readers = [
        releases::ncbi,
        darwin_core::read,
        releases::coldp,
        releases::open_tree,
    ]
    .into_iter();
    let found = readers
        .find_map(|read| read(&mut bundle, columns, &mut list, reading).transpose())
        .transpose()?;
    let Some((format, name)) = found else {
        bail!(
            "{}: it has no nodes.dmp, meta.xml, NameUsage.tsv or taxonomy.tsv, so it is no taxonomy; \
             name one of its files ({})",
            bundle.name,
            bundle.listing()
        );
    };
    list.finish(&name, intake).map(|()| format)
}

/// Whether a file is read together with the others in its folder.
pub fn has_companions(name: &str, head: &[u8]) -> bool {
    let (name, holds) = (name.to_lowercase(), |text: &[u8]| {
        memchr::memmem::find(head, text).is_some()
    });
    match name
        .trim_end_matches(".gz")
        .trim_end_matches(".zst")
        .trim_end_matches(".xz")
        .trim_end_matches(".bz2")
    {
        "nodes.dmp" | "names.dmp" => true,
        "meta.xml" => holds(b"<archive"),
        "taxonomy.tsv" => holds(b"\t|\tparent_uid"),
        _ => false,
    }
}
