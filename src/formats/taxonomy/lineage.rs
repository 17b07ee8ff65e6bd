//! Places a taxon that names no parent by its lineage: a cell such as `d__Bacteria;p__...`, or a
//! column for each rank.
//!
//! The ancestors in a lineage have no ids. Each is known by its place, which is its parent, rank
//! and name, so that namesakes in different branches stay apart. An ancestor is implied by the
//! first row that mentions it, and a row of its own may later fill it in.

use std::borrow::Cow;

use anyhow::Result;

use super::{
    checklist::{Checklist, Taxon},
    epithets::SpeciesNamer,
    keys::{Key, Target, TaxonIndex},
    roles::Roles,
    steps::{Step, is_missing, rdp_steps},
};
use crate::formats::table::Row;

/// The rank number of a taxon that has no rank.
const NO_RANK: u32 = 0;

/// All steps of a row's lineage, from the top down. The columns of ranks count only in a table
/// that has no column of lineages.
fn written_steps<'a>(row: &'a Row, roles: &'a Roles) -> impl Iterator<Item = Step<'a>> {
    let style = roles.style;
    let mut ranks = row.optional_cell(roles.step_ranks).split(';');
    let from_lineage = row
        .optional_cell(roles.lineage)
        .split(style.separator)
        .map(move |text| Step::parse(text, ranks.next().unwrap_or(""), style));
    let rank_columns = match roles.lineage {
        Some(_) => &[][..],
        None => &roles.rank_columns[..],
    };
    let from_columns = rank_columns
        .iter()
        .map(move |rank| Step::parse(row.cell(rank.column), &rank.rank, style));
    let from_rdp = rdp_steps(row, roles.rdp_column.unwrap_or(row.len()));
    from_lineage.chain(from_columns).chain(from_rdp)
}

/// The steps that name a taxon.
fn steps_of<'a>(row: &'a Row, roles: &'a Roles) -> impl Iterator<Item = Step<'a>> {
    // A row with no id is about the end of its lineage, even if that is called unclassified.
    let drops_padding = roles.id.is_some() && !roles.ids_are_taxa;
    let mut above = "";
    written_steps(row, roles).filter(move |step| {
        let is_placeholder =
            || is_missing(step.name) || (drops_padding && step.is_padding_below(above));
        let is_named = !step.name.is_empty()
            && !step.is_only_prefix()
            && (roles.keeps_placeholders || !is_placeholder());
        if is_named {
            above = step.name;
        }
        is_named
    })
}

/// How sure the classifier was of the lowest taxon that it names. It is empty if it does not say.
pub fn confidence<'a>(row: &'a Row, roles: &'a Roles) -> &'a str {
    let last_step = steps_of(row, roles).last();
    last_step.map_or("", |step| step.confidence)
}

/// Whether the lineage has a step that only fills a rank, and is left out.
pub fn has_padding(row: &Row, roles: &Roles) -> bool {
    let is_unclassified = |step: &Step| step.name.ends_with("unclassified");
    let written = written_steps(row, roles).filter(is_unclassified).count();
    written > steps_of(row, roles).filter(is_unclassified).count()
}

/// The rank number and the name under which the lineages of other rows mention a taxon.
struct Mention<'a> {
    rank: u32,
    name: Cow<'a, str>,
}

/// What a row's lineage says of the row's own taxon.
struct Ancestry<'a> {
    /// The place of the lowest ancestor.
    parent: Option<Key>,
    /// The step that is the taxon itself, if the lineage goes that far.
    own_step: Option<Mention<'a>>,
    /// Whether the lowest ancestor has a rank.
    has_ranks: bool,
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
    let Ancestry {
        parent,
        own_step,
        has_ranks,
    } = add_ancestors(row, roles, checklist, &taxon, name)?;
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
    let mut taxon = Taxon { parent, ..taxon };
    if let Some(step) = &own_step {
        if taxon.rank == NO_RANK {
            taxon.rank = step.rank;
        }
        let is_bare_epithet = matches!(&step.name, Cow::Owned(full) if full.ends_with(name));
        if name.is_empty() || is_bare_epithet {
            taxon.name = checklist.keep(&step.name);
        }
    }
    // Lineages with no ranks mention a taxon without its own.
    let is_mentioned_without_rank = roles.ids_are_taxa && !has_ranks;
    let mention = own_step.unwrap_or(Mention {
        rank: if is_mentioned_without_rank {
            NO_RANK
        } else {
            taxon.rank
        },
        name: bare_name.into(),
    });
    if mention.name.is_empty() {
        return checklist.add(key, taxon);
    }
    let place = checklist.keys.of_place(parent, mention.rank, &mention.name);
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
    let mut has_ranks = false;
    let mut namer = SpeciesNamer::default();
    let mut steps = steps_of(row, roles).peekable();
    while let Some(step) = steps.next() {
        let rank = checklist.rank_number(step.rank);
        let full_name = if roles.keeps_epithets {
            step.name.into()
        } else {
            namer.full_name(step)
        };
        checklist.has_made_binomials |= full_name.len() > step.name.len();
        let has_own_name = name == step.name || name == full_name;
        // The row's own taxon ends its lineage. It is known by its rank, or else by its name.
        let is_own_step = if roles.ids_are_taxa && (name.is_empty() || has_own_name) {
            let ranks_agree = rank == taxon.rank || rank == NO_RANK || taxon.rank == NO_RANK;
            // A row with neither an id nor a name only implies its last taxon.
            ranks_agree && steps.peek().is_none() && !taxon.name.is_empty()
        } else if taxon.rank == NO_RANK {
            has_own_name && roles.lineage.is_none()
        } else {
            rank == taxon.rank && !name.is_empty() && roles.step_ranks.is_none()
        };
        has_ranks = rank != NO_RANK;
        if is_own_step {
            let own_step = Some(Mention {
                rank,
                name: full_name,
            });
            return Ok(Ancestry {
                parent,
                own_step,
                has_ranks,
            });
        }
        let place = checklist.keys.of_place(parent, rank, &full_name);
        if checklist.keys.find(place).is_none() {
            let implied = Taxon {
                name: checklist.keep(&full_name),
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
        has_ranks,
    })
}

/// Whether the table has a column for the rank, before any for species.
fn is_above_species(rank: u32, roles: &Roles, checklist: &mut Checklist) -> bool {
    for rank_column in &roles.rank_columns {
        if matches!(&*rank_column.rank, "species" | "") {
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
