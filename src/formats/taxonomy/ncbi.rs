//! NCBI's taxonomy dump: the tree in `nodes.dmp`, the names in `names.dmp`, and former ids in
//! `merged.dmp`. The tables have no headers, so their columns go by position.

use anyhow::Result;

use super::{
    TaxonomyFormat,
    checklist::{Checklist, TaxonRecord},
    release::MainTable,
};
use crate::{
    formats::{
        source::{Bundle, ReadContext},
        table::{Dialect, RowReader},
    },
    store::{AliasKind, note::push_attribute},
};

const DUMP_DIALECT: Dialect = Dialect {
    separator: b'\t',
    quoting: false,
    piped: true,
};
/// The classes of names that are other scientific names.
const SYNONYM_CLASSES: [&str; 8] = [
    "synonym",
    "equivalent name",
    "genbank synonym",
    "anamorph",
    "genbank anamorph",
    "teleomorph",
    "misspelling",
    "misnomer",
];

/// Returns `None` if the bundle has no `nodes.dmp`.
pub fn read(
    bundle: &mut Bundle,
    checklist: &mut Checklist,
    reading: &ReadContext,
) -> Result<Option<MainTable>> {
    let Some(nodes) = open_dump(bundle, "nodes.dmp", reading)? else {
        return Ok(None);
    };
    let main_table = MainTable {
        format: TaxonomyFormat::Ncbi,
        name: nodes.name().into(),
    };
    read_nodes(nodes, checklist)?;

    let scientific_names = match open_dump(bundle, "names.dmp", reading)? {
        Some(names) => read_names(names, checklist)?,
        None => 0,
    };
    reading.warn_counted(
        checklist.taxon_count().saturating_sub(scientific_names),
        "taxon has",
        "taxa have",
        "no scientific name in names.dmp, and the id instead",
    );

    if let Some(merged) = open_dump(bundle, "merged.dmp", reading)? {
        read_merged_ids(merged, checklist)?;
    }
    Ok(Some(main_table))
}

fn open_dump<'a>(
    bundle: &'a mut Bundle,
    file_name: &str,
    reading: &'a ReadContext,
) -> Result<Option<RowReader<'a>>> {
    let Some(member) = bundle.find(file_name) else {
        return Ok(None);
    };
    let scanner = bundle
        .open(member, reading.progress)?
        .into_scanner(reading, None)?;
    RowReader::new(scanner, Some(DUMP_DIALECT)).map(Some)
}

fn read_nodes(mut reader: RowReader, checklist: &mut Checklist) -> Result<()> {
    while reader.advance()? {
        let row = reader.row();
        if row.len() < 2 {
            let cause = "expected an id and its parent, with tab, bar, tab between them";
            return Err(reader.error(cause));
        }
        let record = TaxonRecord {
            id: row.cell(0),
            parent_id: row.cell(1),
            rank: row.cell(2),
            name: "",
            line: row.line as u32,
        };
        checklist
            .add_record(record)
            .map_err(|cause| reader.error(cause))?;
    }
    Ok(())
}

/// Returns the number of scientific names that found their taxon.
fn read_names(mut reader: RowReader, checklist: &mut Checklist) -> Result<usize> {
    let mut scientific_names = 0;
    while reader.advance()? {
        let row = reader.row();
        let key = checklist.keys.of_id(row.cell(0));
        let name = row.cell(1);
        let name_class = row.cell(3);
        let Some(index) = checklist.keys.find(key) else {
            continue;
        };
        match name_class {
            "scientific name" => {
                checklist[index].name = checklist.keep(name);
                scientific_names += 1;
            }
            "genbank common name" => {
                let mut note = String::new();
                push_attribute(&mut note, "common_name", name);
                checklist.add_note(index, &note);
            }
            _ if SYNONYM_CLASSES.contains(&name_class) => {
                checklist.add_alias(key, AliasKind::Synonyms, name);
            }
            _ => {}
        }
    }
    Ok(scientific_names)
}

fn read_merged_ids(mut reader: RowReader, checklist: &mut Checklist) -> Result<()> {
    while reader.advance()? {
        let former_id = reader.row().cell(0);
        let current_key = checklist.keys.of_id(reader.row().cell(1));
        checklist.add_alias(current_key, AliasKind::FormerIds, former_id);
    }
    Ok(())
}
