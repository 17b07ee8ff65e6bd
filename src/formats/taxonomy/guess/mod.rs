//! Gives roles to a plain table's columns by what they hold, where their titles do not tell.
//!
//! Only the first rows are looked at. What the user has said in `--columns` is never changed, and
//! each guess is reported with the words that overrule it.

mod edges;
mod lineages;
mod taxon_ids;

pub use self::lineages::{lineage_columns, rdp_column};
use super::{
    columns::{ColumnChoices, Role, normalized_title},
    roles::Roles,
    sample::{Sample, is_number, is_whole_number},
};
use crate::{base::text::shortened, formats::source::ReadContext};

/// What a column of row names is called once R or pandas has read it and written it again.
const TITLES_OF_ROW_NAMES: [&str; 7] = [
    "",
    "X",
    "...1",
    "Unnamed: 0",
    "index",
    "Row.names",
    "rowname",
];
/// Whole numbers that reach this are more likely to count bases than to be branch lengths.
const MIN_SEQUENCE_LENGTH: f64 = 1000.0;

/// Completes `roles`, which the titles and the user have given.
pub fn complete(
    roles: &mut Roles,
    sample: &Sample,
    choices: &ColumnChoices,
    reading: &ReadContext,
) {
    let mut guesser = Guesser {
        roles,
        sample,
        choices,
        reading,
    };
    if guesser.roles.parent.is_none() {
        guesser.find_lineages();
    }
    if guesser.roles.parent.is_none() && guesser.roles.has_lineages() {
        guesser.complete_lineages();
    } else {
        guesser.complete_edges();
    }
    guesser.doubt_length();
}

struct Guesser<'a> {
    roles: &'a mut Roles,
    sample: &'a Sample<'a>,
    choices: &'a ColumnChoices,
    reading: &'a ReadContext<'a>,
}

impl Guesser<'_> {
    /// Whether the user has said nothing of the role.
    fn is_open(&self, role: Role) -> bool {
        self.choices.choice_for(role).is_none()
    }

    /// The normalized title, which is empty if there is no such column.
    fn title(&self, column: Option<usize>) -> String {
        let title = column.and_then(|column| self.roles.header.get(column));
        title.map_or(String::new(), |title| normalized_title(title))
    }

    /// How a message names a column.
    fn describe(&self, column: usize) -> String {
        match self.roles.header.get(column) {
            Some(title) if !title.is_empty() => format!("column \"{}\"", shortened(title, 30)),
            _ => format!("column {}", column + 1),
        }
    }

    fn has_row_names(&self) -> bool {
        let first_title = self.roles.header.first().map_or("", String::as_str);
        self.roles.has_header() && TITLES_OF_ROW_NAMES.contains(&first_title)
    }

    fn has_row_numbers(&self) -> bool {
        self.has_row_names() && self.sample.is_row_numbers(0)
    }

    /// A column that is just called `length` may be that of a contig, a genome or a body.
    fn doubt_length(&mut self) {
        let Some(column) = self.roles.length else {
            return;
        };
        if !self.is_open(Role::Length) || self.title(Some(column)) != "length" {
            return;
        }
        let is_long = |cell: &str| cell.parse().is_ok_and(|x: f64| x >= MIN_SEQUENCE_LENGTH);
        let counts_bases =
            self.sample.all(column, is_whole_number) && self.sample.values(column).any(is_long);
        let is_taxonomy = self.roles.parent.is_none() || self.roles.rank.is_some();
        let column_name = self.describe(column);
        if self.sample.all(column, |cell| !is_number(cell)) {
            self.roles.length = None;
        } else if is_taxonomy || counts_bases {
            self.roles.length = None;
            self.reading.guess(format!(
                "{column_name} is an attribute; --columns length={} makes it the branch length",
                column + 1
            ));
        } else {
            self.reading.guess(format!(
                "{column_name} is the branch length; --columns length= makes it an attribute"
            ));
        }
    }
}
