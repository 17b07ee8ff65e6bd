//! From the rows of a table to taxa and synonyms.

use anyhow::Result;

use super::{
    checklist::{Checklist, Key, Taxon},
    columns::Roles,
};
use crate::{
    formats::{
        source::Reading,
        table::rows::{Row, Rows},
    },
    store::note::push_attribute,
};

/// What the prefixes of a lineage stand for.
const PREFIXES: [(&str, &str); 9] = [
    ("d__", "domain"),
    ("k__", "kingdom"),
    ("p__", "phylum"),
    ("c__", "class"),
    ("o__", "order"),
    ("f__", "family"),
    ("g__", "genus"),
    ("s__", "species"),
    ("t__", "strain"),
];

fn get(row: &Row, column: Option<usize>) -> &str {
    column.map_or("", |column| row.cell(column))
}

/// The id that a cell points to. R and databases have words for none.
fn link(row: &Row, column: Option<usize>) -> &str {
    Some(get(row, column))
        .filter(|id| !matches!(*id, "NA" | "NULL" | "null" | "\\N"))
        .unwrap_or("")
}

pub fn read(rows: &mut Rows, roles: &Roles, list: &mut Checklist, reading: &Reading) -> Result<()> {
    let (mut note, mut remarks, mut unplaced, mut nameless) = (String::new(), 0, 0, 0);
    // A Darwin Core descriptor need not list every column.
    rows.for_each(
        if roles.format == "dwca" {
            usize::MAX
        } else {
            roles.header.len()
        },
        |row| {
            let (id, author, line) = (get(row, roles.id), get(row, roles.author), row.line as u32);
            let written = get(row, roles.name);
            let name = written
                .strip_suffix(author)
                .filter(|name| name.ends_with(' '))
                .map_or(written, str::trim_end);
            if row.cell(0).starts_with(['#', '`'])
                || row.len() == roles.header.len() && row.cells().eq(&roles.header)
            {
                remarks += 1;
                return Ok(());
            }
            let own = if roles.id.is_none() && roles.parent.is_some() {
                name
            } else {
                id
            };
            if own.is_empty() && name.is_empty() && roles.parent.is_some() {
                nameless += 1;
                return Ok(());
            }
            let (key, parent) = (
                (!own.is_empty()).then(|| list.key(own)),
                link(row, roles.parent),
            );
            let (status, accepted) = (
                roles.status.map(|column| row.cell(column).to_lowercase()),
                link(row, roles.accepted),
            );
            if !accepted.is_empty() && accepted != own
                || status.is_some_and(|status| {
                    ["synonym", "misapplied", "bare"]
                        .iter()
                        .any(|word| status.contains(word))
                })
            {
                // In ColDP a synonym's parent is its accepted taxon.
                match if roles.accepted.is_some() {
                    accepted
                } else {
                    parent
                } {
                    target if target.is_empty() || target == own => unplaced += 1,
                    target => {
                        let target = list.key(target);
                        list.add_synonym(key, target, name, line);
                    }
                }
                return Ok(());
            }
            let taxon = Taxon {
                id: list.draft.keep(id.as_bytes()),
                name: list
                    .draft
                    .keep(if name.is_empty() { id } else { name }.as_bytes()),
                parent: (!parent.is_empty()).then(|| list.key(parent)),
                rank: list.draft.rank_number(get(row, roles.rank)),
                line,
            };
            let added = if taxon.parent.is_some() {
                list.add(key, taxon)
            } else {
                classify(row, roles, list, key, taxon, name)
            };
            let Some(index) = added? else { return Ok(()) };
            list.lengths.extend(
                roles
                    .length
                    .map(|column| row.length(column))
                    .transpose()?
                    .flatten()
                    .map(|length| (index, length)),
            );
            note.clear();
            let others = roles
                .others
                .iter()
                .map(|&column| (&*roles.header[column], row.cell(column)));
            others
                .chain([("author", author)])
                .filter(|pair| !pair.1.is_empty())
                .for_each(|(key, value)| push_attribute(&mut note, key, value));
            if !note.is_empty() {
                list.notes.push((index, list.draft.keep(note.as_bytes())));
            }
            Ok(())
        },
    )?;
    reading.warn_of(
        remarks,
        "row is",
        "rows are",
        "left out as a remark after # or a repeated header",
    );
    reading.warn_of(
        nameless,
        "row is",
        "rows are",
        "left out, having no id and no name",
    );
    reading.warn_of(
        unplaced,
        "name is",
        "names are",
        "left out, being not accepted and of no accepted taxon",
    );
    Ok(())
}

/// Adds a taxon that names no parent under its lineage or its ranks' columns, as far as it has any.
fn classify(
    row: &Row,
    roles: &Roles,
    list: &mut Checklist,
    key: Option<Key>,
    taxon: Taxon,
    name: &str,
) -> Result<Option<usize>> {
    let prefixed = |part: &str| {
        PREFIXES
            .iter()
            .find(|prefix| part.starts_with(prefix.0))
            .map_or("", |prefix| prefix.1)
    };
    let lineage = get(row, roles.lineage)
        .split(';')
        .map(str::trim)
        .map(|part| (prefixed(part), part));
    let ranks = roles
        .ranks
        .iter()
        .filter(|_| roles.lineage.is_none())
        .map(|(column, rank)| (&**rank, row.cell(*column)));
    let is_named = |step: &(&str, &str)| {
        !(matches!(step.1, "" | "NA" | "-") || step.1.len() == 3 && step.1.ends_with("__"))
    };
    let (mut parent, mut last) = (None, None);
    for (rank, step) in lineage.chain(ranks).filter(is_named) {
        let rank = list.draft.rank_number(rank);
        // The row's own taxon ends its lineage.
        if rank == taxon.rank && rank > 0 && !name.is_empty()
            || step == name && taxon.rank == 0 && roles.lineage.is_none()
        {
            last = Some((rank, step));
            break;
        }
        let place = list.place(parent, rank, step);
        if list.find(place).is_none() {
            let name = list.draft.keep(step.as_bytes());
            list.add(
                Some(place),
                Taxon {
                    name,
                    parent,
                    rank,
                    line: taxon.line,
                    ..Taxon::default()
                },
            )?;
        }
        parent = Some(place);
    }
    if taxon.name.is_empty() {
        return Ok(parent.and_then(|place| list.find(place)));
    }
    // A higher taxon's row and its members' columns mean one node, though the row may have an author in its name.
    let higher = roles
        .ranks
        .iter()
        .take_while(|rank| rank.1 != "species")
        .any(|rank| list.draft.rank_number(&rank.1) == taxon.rank);
    let (rank, called) = last.unwrap_or((
        taxon.rank,
        if higher {
            name.split(' ').next().unwrap_or(name)
        } else {
            name
        },
    ));
    let (place, taxon) = (
        list.place(parent, rank, called),
        Taxon {
            parent,
            rank,
            ..taxon
        },
    );
    match list.find(place).filter(|_| !called.is_empty()) {
        Some(implied) if list.taxa[implied].id.is_empty() => {
            let free = key.is_none_or(|key| list.share(key, implied, taxon.line));
            list.taxa[implied] = if free { taxon } else { list.taxa[implied] };
            Ok(free.then_some(implied))
        }
        Some(_) => list.add(key, taxon),
        None => list.add(key, taxon).inspect(|added| {
            _ = added
                .filter(|_| !called.is_empty())
                .map(|index| list.share(place, index, taxon.line))
        }),
    }
}
