//! A Catalogue of Life Data Package (ColDP).
//!
//! It has either one table, `NameUsage`, or three: `Name`, and `Taxon` and `Synonym`, which point
//! to names by id. The names are then held in memory while the other two are read.

use std::collections::HashMap;

use anyhow::Result;

use super::{
    TaxonomyFormat,
    checklist::{Checklist, TaxonRecord},
    columns::ColumnChoices,
    release::{Header, MainTable, open_table, read_main_table},
};
use crate::{
    formats::{
        source::{Bundle, ReadContext},
        table::RowReader,
    },
    store::AliasKind,
};

struct Name {
    scientific_name: String,
    rank: String,
}

type NamesById = HashMap<String, Name>;

/// Returns `None` if the bundle has neither a `NameUsage` nor a `Taxon` table.
pub fn read(
    bundle: &mut Bundle,
    columns: &ColumnChoices,
    checklist: &mut Checklist,
    reading: &ReadContext,
) -> Result<Option<MainTable>> {
    let format = TaxonomyFormat::Coldp;
    if let Some(usages) = open_table(bundle, "NameUsage", reading)? {
        let name = read_main_table(usages, columns, checklist, reading)?.name;
        return Ok(Some(MainTable { format, name }));
    }

    let names = match open_table(bundle, "Name", reading)? {
        Some(reader) => read_names(reader, reading)?,
        None => NamesById::new(),
    };
    let Some(taxa) = open_table(bundle, "Taxon", reading)? else {
        return Ok(None);
    };
    if names.is_empty() {
        // This is a Darwin Core table that has come without its meta.xml.
        return read_main_table(taxa, columns, checklist, reading).map(Some);
    }
    let name = taxa.name().to_owned();
    read_taxa(taxa, &names, checklist, reading)?;
    if let Some(synonyms) = open_table(bundle, "Synonym", reading)? {
        read_synonyms(synonyms, &names, checklist, reading)?;
    }
    Ok(Some(MainTable { format, name }))
}

fn read_names(mut reader: RowReader, reading: &ReadContext) -> Result<NamesById> {
    let header = Header::read(&mut reader, reading)?;
    let id_column = header.require("ID", &reader)?;
    let name_column = header.require("scientificName", &reader)?;
    let rank_column = header.find("rank");
    let mut names = NamesById::new();
    while reader.advance()? {
        let row = reader.row();
        let name = Name {
            scientific_name: row.cell(name_column).into(),
            rank: row.optional_cell(rank_column).into(),
        };
        names.insert(row.cell(id_column).into(), name);
    }
    Ok(names)
}

fn read_taxa(
    mut reader: RowReader,
    names: &NamesById,
    checklist: &mut Checklist,
    reading: &ReadContext,
) -> Result<()> {
    let header = Header::read(&mut reader, reading)?;
    let id_column = header.require("ID", &reader)?;
    let name_id_column = header.require("nameID", &reader)?;
    let parent_id_column = header.find("parentID");
    while reader.advance()? {
        let row = reader.row();
        let name = names.get(row.cell(name_id_column));
        let record = TaxonRecord {
            id: row.cell(id_column),
            parent_id: row.optional_cell(parent_id_column),
            rank: name.map_or("", |name| &name.rank),
            name: name.map_or("", |name| &name.scientific_name),
            line: row.line as u32,
        };
        checklist
            .add_record(record)
            .map_err(|cause| reader.error(cause))?;
    }
    Ok(())
}

fn read_synonyms(
    mut reader: RowReader,
    names: &NamesById,
    checklist: &mut Checklist,
    reading: &ReadContext,
) -> Result<()> {
    let header = Header::read(&mut reader, reading)?;
    let taxon_id_column = header.require("taxonID", &reader)?;
    let name_id_column = header.require("nameID", &reader)?;
    while reader.advance()? {
        let row = reader.row();
        let accepted = checklist.keys.of_id(row.cell(taxon_id_column));
        if let Some(name) = names.get(row.cell(name_id_column)) {
            checklist.add_alias(accepted, AliasKind::Synonyms, &name.scientific_name);
        }
    }
    Ok(())
}
