//! A column for each rank, out of a column of lineages such as `k__Bacteria; p__Firmicutes`.

use super::missing::Literals;
use crate::formats::table::Column;

/// The ranks, each of which has its first letter as its prefix.
const RANKS: [&str; 8] = [
    "domain", "kingdom", "phylum", "class", "order", "family", "genus", "species",
];
const GENUS: usize = 6;
const SPECIES: usize = 7;
/// The ranks of a lineage that gives only their order, as SILVA's and mothur's do.
const RANKS_BY_PLACE: [usize; 7] = [0, 2, 3, 4, 5, GENUS, SPECIES];
/// So many values show whether a column holds lineages.
const SAMPLED_VALUES: usize = 200;

/// How the steps of a column's lineages tell their ranks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RankSign {
    Prefix,
    Place,
}

impl RankSign {
    /// None unless most of the column's values are lineages.
    pub fn of(column: &Column) -> Option<RankSign> {
        let values = column.cells();
        let values = values.filter_map(|cell| Literals::default().unless_missing(cell));
        let sample: Vec<&str> = values.clone().take(SAMPLED_VALUES).collect();
        let holds_mostly = |is_lineage: fn(&str) -> bool| {
            let count = sample.iter().filter(|value| is_lineage(value)).count();
            count > 0 && 2 * count >= sample.len()
        };
        if holds_mostly(|value| steps(value).filter_map(with_prefix).count() > 1) {
            return Some(RankSign::Prefix);
        }
        // In a longer lineage, such as NCBI's, a place says nothing of the rank.
        let is_short = |value| steps(value).count() <= RANKS_BY_PLACE.len();
        (holds_mostly(starts_with_prokaryotes) && values.clone().all(is_short))
            .then_some(RankSign::Place)
    }

    /// A column for each rank that some row has, named after the rank.
    pub fn split(self, lineages: &Column) -> Vec<Column> {
        let mut columns = RANKS.map(|rank| Column::named(rank.into()));
        for lineage in lineages.cells() {
            let mut names = self.names_by_rank(lineage);
            // Greengenes gives only the epithet, which species of other genera share.
            let binomial;
            let epithet = names[SPECIES];
            if epithet.starts_with(char::is_lowercase) && !epithet.contains([' ', '_']) {
                binomial = format!("{} {epithet}", names[GENUS]);
                names[SPECIES] = binomial.trim_start();
            }
            for (column, name) in columns.iter_mut().zip(names) {
                column.push(name);
            }
        }
        let has_a_name = |column: &Column| column.cells().any(|cell| !cell.is_empty());
        columns.into_iter().filter(has_a_name).collect()
    }

    fn names_by_rank(self, lineage: &str) -> [&str; RANKS.len()] {
        let mut names = [""; RANKS.len()];
        for (place, written) in steps(lineage).enumerate() {
            let step = match self {
                RankSign::Prefix => with_prefix(written),
                RankSign::Place => RANKS_BY_PLACE.get(place).map(|&rank| Step {
                    rank,
                    name: written,
                }),
            };
            if let Some(Step { rank, name }) = step {
                names[rank] = without_confidence(name);
            }
        }
        names
    }
}

struct Step<'a> {
    /// An index of [`RANKS`].
    rank: usize,
    name: &'a str,
}

fn steps(lineage: &str) -> impl Iterator<Item = &str> {
    let separator = [';', '|'].into_iter().find(|&any| lineage.contains(any));
    let steps = lineage.split_terminator(separator.unwrap_or(','));
    steps.map(str::trim)
}

fn starts_with_prokaryotes(lineage: &str) -> bool {
    let first = steps(lineage).next().map(without_confidence);
    lineage.contains(';') && matches!(first, Some("Bacteria" | "Archaea"))
}

/// A step such as `p__X`, SILVA's `D_1__X`, or SINTAX's `p:X`.
fn with_prefix(step: &str) -> Option<Step<'_>> {
    let (prefix, name) = step.split_once("__").or_else(|| step.split_once(':'))?;
    let rank = match prefix.as_bytes() {
        b"sk" => 0,
        [b'D', b'_', place @ b'0'..=b'6'] => RANKS_BY_PLACE[usize::from(place - b'0')],
        [_] => RANKS.iter().position(|rank| rank.starts_with(prefix))?,
        _ => return None,
    };
    Some(Step { rank, name })
}

/// mothur and SINTAX write a confidence after each name, as in `Bacilli(98)`.
fn without_confidence(name: &str) -> &str {
    match name
        .strip_suffix(')')
        .and_then(|open| open.rsplit_once('('))
    {
        Some((bare, confidence)) if confidence.parse::<f64>().is_ok() => bare,
        _ => name,
    }
}
