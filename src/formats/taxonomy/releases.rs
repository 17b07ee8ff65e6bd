//! The taxonomies that come as several tables: NCBI's dump, ColDP and Open Tree.

use std::collections::HashMap;

use anyhow::Result;

use super::{
    checklist::{Checklist, Taxon},
    columns::{Columns, Roles, folded},
    usages,
};
use crate::{
    formats::{
        source::{Bundle, Reading},
        table::rows::{Dialect, Rows},
    },
    store::{Aliases, note::push_attribute},
};

/// The format and the main table's name, or none if the bundle is of another kind.
pub type Found = Result<Option<(&'static str, String)>>;

const DUMP: Dialect = Dialect {
    separator: b'\t',
    quoting: false,
    piped: true,
};
/// The classes of NCBI's names that are other scientific names.
const SYNONYMS: [&str; 8] = [
    "synonym",
    "equivalent name",
    "genbank synonym",
    "anamorph",
    "genbank anamorph",
    "teleomorph",
    "misspelling",
    "misnomer",
];

fn table<'a>(bundle: &'a mut Bundle, stem: &str, reading: &'a Reading) -> Result<Option<Rows<'a>>> {
    let dump = stem.ends_with(".dmp").then_some(DUMP);
    let found = if dump.is_some() {
        bundle.find(stem)
    } else {
        ["tsv", "csv", "txt", "tab"]
            .iter()
            .find_map(|end| bundle.find(&format!("{stem}.{end}")))
    };
    found
        .map(|index| {
            Rows::new(
                bundle.open(index, reading.progress)?.text(reading, None)?,
                dump,
            )
        })
        .transpose()
}

/// Gives the cells of the named columns for each row. Only the first `needed` of them must be there.
fn each_row<const N: usize>(
    rows: Option<Rows>,
    (titles, needed): ([&str; N], usize),
    reading: &Reading,
    mut take: impl FnMut([&str; N], u32) -> Result<()>,
) -> Result<()> {
    let Some(mut rows) = rows else { return Ok(()) };
    let header: Vec<String> = rows
        .header(reading)?
        .iter()
        .map(|title| folded(title))
        .collect();
    let columns = titles.map(|title| header.iter().position(|own| *own == folded(title)));
    if let Some(missing) = columns[..needed].iter().position(Option::is_none) {
        return Err(rows.error(format!("there is no column \"{}\"", titles[missing])));
    }
    while rows.advance()? {
        let cells = columns.map(|column| column.map_or("", |column| rows.row.cell(column)));
        take(cells, rows.row.line as u32).map_err(|error| rows.error(error))?;
    }
    Ok(())
}

fn add(list: &mut Checklist, [id, parent, rank, name]: [&str; 4], line: u32) -> Result<()> {
    let (key, parent, rank) = (
        list.key(id),
        (!parent.is_empty()).then(|| list.key(parent)),
        list.draft.rank_number(rank),
    );
    let id = list.draft.keep(id.as_bytes());
    let name = if name.is_empty() {
        id
    } else {
        list.draft.keep(name.as_bytes())
    };
    list.add(
        Some(key),
        Taxon {
            id,
            name,
            parent,
            rank,
            line,
        },
    )
    .map(drop)
}

pub fn ncbi(bundle: &mut Bundle, _: &Columns, list: &mut Checklist, reading: &Reading) -> Found {
    let Some(mut nodes) = table(bundle, "nodes.dmp", reading)? else {
        return Ok(None);
    };
    while nodes.advance()? {
        if nodes.row.len() < 2 {
            return Err(
                nodes.error("expected an id and its parent, with tab, bar, tab between them")
            );
        }
        let cells = [nodes.row.cell(0), nodes.row.cell(1), nodes.row.cell(2), ""];
        add(list, cells, nodes.row.line as u32).map_err(|error| nodes.error(error))?;
    }
    let (file, mut named) = (nodes.name().to_owned(), 0);
    drop(nodes);
    if let Some(mut names) = table(bundle, "names.dmp", reading)? {
        while names.advance()? {
            let (key, name) = (list.key(names.row.cell(0)), names.row.cell(1));
            match (names.row.cell(3), list.find(key)) {
                ("scientific name", Some(index)) => {
                    (list.taxa[index].name, named) = (list.draft.keep(name.as_bytes()), named + 1)
                }
                ("genbank common name", Some(index)) => {
                    let mut note = String::new();
                    push_attribute(&mut note, "common_name", name);
                    list.notes.push((index, list.draft.keep(note.as_bytes())));
                }
                (class, Some(_)) if SYNONYMS.contains(&class) => {
                    list.add_alias(key, Aliases::Synonyms, name)
                }
                _ => {}
            }
        }
    }
    reading.warn_of(
        list.taxa.len().saturating_sub(named),
        "taxon has",
        "taxa have",
        "no scientific name in names.dmp, and the id instead",
    );
    if let Some(mut merged) = table(bundle, "merged.dmp", reading)? {
        while merged.advance()? {
            let key = list.key(merged.row.cell(1));
            list.add_alias(key, Aliases::FormerIds, merged.row.cell(0));
        }
    }
    Ok(Some(("ncbi", file)))
}

fn main_table(
    rows: Option<Rows>,
    columns: &Columns,
    list: &mut Checklist,
    reading: &Reading,
) -> Found {
    let Some(mut rows) = rows else {
        return Ok(None);
    };
    let roles = Roles::find(&columns.header(&mut rows, reading)?, columns, &rows)?;
    usages::read(&mut rows, &roles, list, reading)
        .map(|()| Some((roles.format, rows.name().into())))
}

pub fn open_tree(
    bundle: &mut Bundle,
    columns: &Columns,
    list: &mut Checklist,
    reading: &Reading,
) -> Found {
    let found = main_table(table(bundle, "taxonomy", reading)?, columns, list, reading)?;
    let lists = [
        ("synonyms", ["uid", "name"], Aliases::Synonyms),
        ("forwards", ["replacement", "id"], Aliases::FormerIds),
    ];
    for (stem, titles, kind) in lists
        .into_iter()
        .filter(|_| found.as_ref().is_some_and(|found| found.0 == "ott"))
    {
        each_row(
            table(bundle, stem, reading)?,
            (titles, 2),
            reading,
            |[id, alias], _| {
                let key = list.key(id);
                list.add_alias(key, kind, alias);
                Ok(())
            },
        )?;
    }
    Ok(found)
}

/// One table of usages, or else three: names, taxa and synonyms.
pub fn coldp(
    bundle: &mut Bundle,
    columns: &Columns,
    list: &mut Checklist,
    reading: &Reading,
) -> Found {
    if let Some((_, file)) =
        main_table(table(bundle, "NameUsage", reading)?, columns, list, reading)?
    {
        return Ok(Some(("coldp", file)));
    }
    let mut names: HashMap<String, [String; 2]> = HashMap::new();
    each_row(
        table(bundle, "Name", reading)?,
        (["ID", "scientificName", "rank"], 2),
        reading,
        |[id, name, rank], _| {
            names.insert(id.into(), [name.into(), rank.into()]);
            Ok(())
        },
    )?;
    let taxa = table(bundle, "Taxon", reading)?;
    let (Some(file), false) = (
        taxa.as_ref().map(|rows| rows.name().to_owned()),
        names.is_empty(),
    ) else {
        // A Darwin Core table that has come without its meta.xml.
        return main_table(taxa, columns, list, reading);
    };
    let name = |id: &str| {
        names
            .get(id)
            .map_or([""; 2], |found| [&*found[0], &*found[1]])
    };
    each_row(
        taxa,
        (["ID", "nameID", "parentID"], 2),
        reading,
        |[id, of, parent], line| add(list, [id, parent, name(of)[1], name(of)[0]], line),
    )?;
    each_row(
        table(bundle, "Synonym", reading)?,
        (["taxonID", "nameID"], 2),
        reading,
        |[id, of], _| {
            let key = list.key(id);
            list.add_alias(key, Aliases::Synonyms, name(of)[0]);
            Ok(())
        },
    )?;
    Ok(Some(("coldp", file)))
}
