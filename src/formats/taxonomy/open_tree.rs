//! The Open Tree Taxonomy: the tree in `taxonomy.tsv`, with `synonyms.tsv` and `forwards.tsv`.

use anyhow::Result;

use super::{
    TaxonomyFormat,
    checklist::Checklist,
    columns::ColumnChoices,
    release::{Header, MainTable, open_table, read_main_table},
};
use crate::{
    formats::source::{Bundle, ReadContext},
    store::AliasKind,
};

/// A table in which each row gives a taxon one more name or id.
struct AliasTable {
    stem: &'static str,
    taxon_id_title: &'static str,
    alias_title: &'static str,
    kind: AliasKind,
}

const ALIAS_TABLES: [AliasTable; 2] = [
    AliasTable {
        stem: "synonyms",
        taxon_id_title: "uid",
        alias_title: "name",
        kind: AliasKind::Synonyms,
    },
    AliasTable {
        stem: "forwards",
        taxon_id_title: "replacement",
        alias_title: "id",
        kind: AliasKind::FormerIds,
    },
];

/// Returns `None` if the bundle has no table called `taxonomy`. One of that name that is not Open
/// Tree's is read as well, but alone.
pub fn read(
    bundle: &mut Bundle,
    columns: &ColumnChoices,
    checklist: &mut Checklist,
    reading: &ReadContext,
) -> Result<Option<MainTable>> {
    let Some(reader) = open_table(bundle, "taxonomy", reading)? else {
        return Ok(None);
    };
    let main_table = read_main_table(reader, columns, checklist, reading)?;
    if main_table.format == TaxonomyFormat::OpenTree {
        for table in &ALIAS_TABLES {
            read_aliases(bundle, table, checklist, reading)?;
        }
    }
    Ok(Some(main_table))
}

fn read_aliases(
    bundle: &mut Bundle,
    table: &AliasTable,
    checklist: &mut Checklist,
    reading: &ReadContext,
) -> Result<()> {
    let Some(mut reader) = open_table(bundle, table.stem, reading)? else {
        return Ok(());
    };
    let header = Header::read(&mut reader, reading)?;
    let taxon_id_column = header.require(table.taxon_id_title, &reader)?;
    let alias_column = header.require(table.alias_title, &reader)?;
    while reader.advance()? {
        let row = reader.row();
        let key = checklist.keys.of_id(row.cell(taxon_id_column));
        checklist.add_alias(key, table.kind, row.cell(alias_column));
    }
    Ok(())
}
