//! Places a taxon that names no parent by its lineage: a cell such as `d__Bacteria;p__...`, or a
//! column for each rank.
//!
//! The ancestors in a lineage have no ids. Each is known by its place, which is its parent, rank
//! and name, so that namesakes in different branches stay apart. An ancestor is implied by the
//! first row that mentions it, and a row of its own may later fill it in.

use anyhow::Result;

use super::{
    checklist::{Checklist, Taxon},
    keys::{Key, Target, TaxonIndex},
    roles::Roles,
};
use crate::formats::table::Row;

/// The rank number of a taxon that has no rank.
const NO_RANK: u32 = 0;

/// One ancestor in a lineage, as it is written.
struct Step<'a> {
    rank: &'a str,
    name: &'a str,
}

impl<'a> Step<'a> {
    /// A prefix such as `g__` gives the rank, and stays part of the name.
    fn with_rank_from_prefix(name: &'a str) -> Self {
        let rank = match name.as_bytes().get(..3) {
            Some(b"d__") => "domain",
            Some(b"k__") => "kingdom",
            Some(b"p__") => "phylum",
            Some(b"c__") => "class",
            Some(b"o__") => "order",
            Some(b"f__") => "family",
            Some(b"g__") => "genus",
            Some(b"s__") => "species",
            Some(b"t__") => "strain",
            _ => "",
        };
        Step { rank, name }
    }

    fn is_named(&self) -> bool {
        let is_only_prefix = self.name.len() == 3 && self.name.ends_with("__");
        !matches!(self.name, "" | "NA" | "-") && !is_only_prefix
    }
}

/// The named steps of a row's lineage, from the top down. The columns of ranks count only in a
/// table that has no column of lineages.
fn steps_of<'a>(row: &'a Row, roles: &'a Roles) -> impl Iterator<Item = Step<'a>> {
    let from_lineage = row
        .optional_cell(roles.lineage)
        .split(';')
        .map(|name| Step::with_rank_from_prefix(name.trim()));
    let rank_columns = match roles.lineage {
        Some(_) => &[][..],
        None => &roles.rank_columns[..],
    };
    let from_columns = rank_columns.iter().map(|rank_column| Step {
        rank: &rank_column.rank,
        name: row.cell(rank_column.column),
    });
    from_lineage.chain(from_columns).filter(Step::is_named)
}

/// The rank number and the name under which the lineages of other rows mention a taxon.
struct Mention<'a> {
    rank: u32,
    name: &'a str,
}

/// What a row's lineage says of the row's own taxon.
struct Ancestry<'a> {
    /// The place of the lowest ancestor.
    parent: Option<Key>,
    /// The step that is the taxon itself, if the lineage goes that far.
    own_step: Option<Mention<'a>>,
}

/// Adds `taxon` under its lineage, as far as it has one. `name` is its name, without the id
/// standing in for a missing one.
///
/// Returns the taxon that the row describes, unless the row is left out. A row with neither a name
/// nor an id describes the end of its lineage.
pub fn add_under_lineage(
    row: &Row,
    roles: &Roles,
    checklist: &mut Checklist,
    key: Option<Key>,
    taxon: Taxon,
    name: &str,
) -> Result<Option<TaxonIndex>> {
    let Ancestry { parent, own_step } = add_ancestors(row, roles, checklist, &taxon, name)?;
    if taxon.name.is_empty() {
        return Ok(parent.and_then(|place| checklist.keys.find(place)));
    }

    // A higher taxon's row and its members' columns mean one node, though the row may have an
    // author after the one word of its name.
    let bare_name = if is_above_species(taxon.rank, roles, checklist) {
        name.split(' ').next().unwrap_or(name)
    } else {
        name
    };
    let mention = own_step.unwrap_or(Mention {
        rank: taxon.rank,
        name: bare_name,
    });
    let taxon = Taxon {
        parent,
        rank: mention.rank,
        ..taxon
    };
    if mention.name.is_empty() {
        return checklist.add(key, taxon);
    }
    let place = checklist.keys.of_place(parent, mention.rank, mention.name);
    add_at_place(checklist, place, key, taxon)
}

/// Adds those ancestors of `taxon` that no earlier row has implied.
fn add_ancestors<'a>(
    row: &'a Row,
    roles: &'a Roles,
    checklist: &mut Checklist,
    taxon: &Taxon,
    name: &str,
) -> Result<Ancestry<'a>> {
    let mut parent = None;
    for step in steps_of(row, roles) {
        let rank = checklist.rank_number(step.rank);
        // The row's own taxon ends its lineage. It is known by its rank, or else by its name.
        let is_own_step = if taxon.rank == NO_RANK {
            step.name == name && roles.lineage.is_none()
        } else {
            rank == taxon.rank && !name.is_empty()
        };
        if is_own_step {
            let own_step = Some(Mention {
                rank,
                name: step.name,
            });
            return Ok(Ancestry { parent, own_step });
        }
        let place = checklist.keys.of_place(parent, rank, step.name);
        if checklist.keys.find(place).is_none() {
            let implied = Taxon {
                name: checklist.keep(step.name),
                parent,
                rank,
                line: taxon.line,
                ..Taxon::default()
            };
            checklist.add(Some(place), implied)?;
        }
        parent = Some(place);
    }
    Ok(Ancestry {
        parent,
        own_step: None,
    })
}

/// Whether the table has a column for the rank, before any for species.
fn is_above_species(rank: u32, roles: &Roles, checklist: &mut Checklist) -> bool {
    for rank_column in &roles.rank_columns {
        if rank_column.rank == "species" {
            break;
        }
        if checklist.rank_number(&rank_column.rank) == rank {
            return true;
        }
    }
    false
}

/// Adds a taxon that other rows may mention in their lineages, before or after its own.
fn add_at_place(
    checklist: &mut Checklist,
    place: Key,
    key: Option<Key>,
    taxon: Taxon,
) -> Result<Option<TaxonIndex>> {
    match checklist.keys.find(place) {
        // The taxon there has no id, so it was only implied, and this row fills it in.
        Some(implied) if checklist[implied].id.is_empty() => {
            if let Some(key) = key
                && !checklist
                    .keys
                    .claim(key, Target::Taxon(implied), taxon.line)
            {
                return Ok(None);
            }
            checklist[implied] = taxon;
            Ok(Some(implied))
        }
        // A namesake with another id keeps the place, and this one stands beside it.
        Some(_) => checklist.add(key, taxon),
        None => {
            let added = checklist.add(key, taxon)?;
            if let Some(index) = added {
                checklist
                    .keys
                    .claim(place, Target::Taxon(index), taxon.line);
            }
            Ok(added)
        }
    }
}
