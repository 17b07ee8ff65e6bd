//! The ways in which programs write a lineage, and how one is split into its steps.

use super::sample::{Sample, is_number};
use crate::{
    formats::table::Row,
    store::{rank_of_letter, rank_of_prefix},
};

/// The longest of the prefixes that end in two underscores is SILVA's `D_14__`.
const MAX_PREFIX_BYTES: usize = 6;

/// Whether a cell is empty, or holds what R, pandas, a spreadsheet or a database writes for that.
#[inline]
pub fn is_missing(cell: &str) -> bool {
    matches!(
        cell,
        "" | "NA" | "-" | "nan" | "NaN" | "<NA>" | "N/A" | "#N/A" | "NULL" | "None" | "\\N"
    )
}

/// One ancestor in a lineage.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub rank: &'a str,
    pub name: &'a str,
    /// How sure a classifier was of it, or empty.
    pub confidence: &'a str,
}

impl<'a> Step<'a> {
    /// A prefix gives the rank if `rank` is empty. One such as `g__` stays part of the name.
    #[inline]
    pub fn parse(text: &'a str, rank: &'a str, style: LineageStyle) -> Self {
        let mut step = Step {
            rank,
            name: text.trim(),
            confidence: "",
        };
        if style.has_confidences
            && let Some((name, confidence)) = split_confidence(step.name)
        {
            step.name = name;
            step.confidence = confidence;
        }
        if style.separator == SINTAX_SEPARATOR && has_sintax_prefix(step.name) {
            step.rank = rank_of_letter(step.name.as_bytes()[0]);
            step.name = &step.name[2..];
        } else if rank.is_empty() {
            step.rank = rank_of_prefix(step.name);
        }
        step
    }

    /// Whether it is no more than `__` or `g__`, as QIIME writes a rank that it cannot tell.
    #[inline]
    pub fn is_only_prefix(&self) -> bool {
        self.name.len() <= MAX_PREFIX_BYTES && self.name.ends_with("__")
    }

    /// Whether it only fills a rank below the step called `above`, as mothur does.
    #[inline]
    pub fn is_padding_below(&self, above: &str) -> bool {
        match self.name.strip_suffix("unclassified") {
            Some("") => !above.is_empty(),
            Some(stem) => stem.strip_suffix('_') == Some(above),
            None => false,
        }
    }
}

/// The name and the number of `Bacilli(97)`.
fn split_confidence(text: &str) -> Option<(&str, &str)> {
    let (name, number) = text.strip_suffix(')')?.rsplit_once('(')?;
    let number = number.trim_end_matches('%');
    let is_confidence = number.parse::<f64>().is_ok();
    is_confidence.then_some((name.trim_end(), number))
}

fn has_sintax_prefix(text: &str) -> bool {
    matches!(text.as_bytes(), [b'a'..=b'z', b':', ..])
}

/// Whether the text starts as `k__Bacteria` does.
pub fn has_rank_prefix(text: &str) -> bool {
    !rank_of_prefix(text).is_empty() || text.starts_with("D_0__")
}

/// SINTAX writes `d:Bacteria(1.00),p:Bacillota(0.97)`.
const SINTAX_SEPARATOR: char = ',';

/// How a table writes the steps of its lineages.
#[derive(Clone, Copy)]
pub struct LineageStyle {
    pub separator: char,
    /// Whether a number in brackets after a name is a confidence, and no part of the name.
    pub has_confidences: bool,
}

impl Default for LineageStyle {
    fn default() -> Self {
        LineageStyle {
            separator: ';',
            has_confidences: false,
        }
    }
}

impl LineageStyle {
    /// The style of a column of lineages, or of the column of the highest rank.
    pub fn of(sample: &Sample, column: usize) -> LineageStyle {
        let has = |separator| sample.values(column).any(|cell| cell.contains(separator));
        let separator = if sample.most(column, has_sintax_prefix) {
            SINTAX_SEPARATOR
        } else if has('|') && !has(';') {
            '|'
        } else {
            ';'
        };
        let starts_with_confidence = |cell: &str| {
            let first_step = cell.split(separator).next().unwrap_or(cell);
            split_confidence(first_step.trim()).is_some()
        };
        LineageStyle {
            separator,
            has_confidences: sample.most(column, starts_with_confidence),
        }
    }

    /// The names in a lineage, from the top down.
    pub fn names(self, lineage: &str) -> impl Iterator<Item = &str> {
        lineage
            .split(self.separator)
            .map(move |text| Step::parse(text, "", self).name)
            .filter(|name| !name.is_empty())
    }

    /// Whether a cell looks like a lineage of names, and not of ids.
    pub fn fits(self, cell: &str) -> bool {
        let is_divided = cell.contains(self.separator) && !self.names(cell).all(is_number);
        let is_sintax = self.separator == SINTAX_SEPARATOR && has_sintax_prefix(cell);
        is_divided || is_sintax || has_rank_prefix(cell)
    }
}

/// The cells of one step in the output of the RDP Classifier: a name, a rank and a confidence.
const RDP_CELLS: usize = 3;

/// The steps of a row of the RDP Classifier, which start at `first_column`.
pub fn rdp_steps(row: &Row, first_column: usize) -> impl Iterator<Item = Step<'_>> {
    let columns = (first_column..row.len()).step_by(RDP_CELLS);
    columns.map(|column| Step {
        name: row.cell(column),
        rank: row.cell(column + 1),
        confidence: row.cell(column + 2),
    })
}
