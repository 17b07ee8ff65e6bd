//! A table as metadata: whether its first row is a header, and the columns that it then has.
//!
//! This is settled once for all trees, so that a column has the same name beside each.

use std::{
    collections::HashSet,
    sync::{Arc, OnceLock},
};

use anyhow::{Result, anyhow};
use serde::{Deserialize, Serialize};

use super::{
    MAX_LIST_CHARACTERS, Notation,
    key::{LeafNames, candidates},
    lineage::RankSign,
    missing::Literals,
    number::DecimalMark,
    position_of_name, quoted,
};
use crate::{
    base::text::{NameKey, shortened},
    formats::table::{Column, Table, Title},
    store::Tree,
};

/// Of a large set of trees, only so many are asked whether the first row names one of their leaves.
const MOST_TREES_ASKED: usize = 64;
/// So many of a column's cells show how it is written.
const SAMPLED_CELLS: usize = 20;

/// Whether a table's first row is a header. Users type these names, and saved views hold them.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub enum Header {
    /// Unless it names a leaf
    #[default]
    Auto,
    Yes,
    No,
}

/// A table that is ready to be joined to trees.
pub struct Metadata {
    pub(super) table: Arc<Table>,
    /// The ranks of the table's lineages. They are numbered after its own columns.
    rank_columns: Vec<Column>,
    /// For each column, what is found out when it is first used.
    literals: Vec<OnceLock<Literals>>,
    notations: Vec<OnceLock<Notation>>,
    decimal_commas: OnceLock<bool>,
    pub has_header: bool,
    /// The user has not said whether it has one.
    pub(super) header_is_guessed: bool,
    pub guesses: Vec<String>,
}

impl Metadata {
    pub fn new<'a>(
        mut table: Arc<Table>,
        header: Header,
        trees: impl Iterator<Item = &'a Tree>,
    ) -> Metadata {
        let mut trees = trees.take(MOST_TREES_ASKED);
        let has_header = match header {
            Header::Auto => !trees.any(|tree| first_row_names_a_leaf(&table, tree)),
            Header::Yes => true,
            Header::No => false,
        };
        let mut guesses = Vec::new();
        if !has_header {
            table = Arc::new(table.without_header());
            if header == Header::Auto {
                guesses.push(
                    "the first row names a leaf, so it is data, and the columns are \"column 1\" \
                     and up; `--header yes` overrules"
                        .into(),
                );
            }
        }
        let rank_columns = rank_columns(&table, &mut guesses);
        let column_count = table.columns.len() + rank_columns.len();
        Metadata {
            table,
            rank_columns,
            literals: vec![OnceLock::new(); column_count],
            notations: vec![OnceLock::new(); column_count],
            decimal_commas: OnceLock::new(),
            has_header,
            header_is_guessed: header == Header::Auto,
            guesses,
        }
    }

    pub fn row_count(&self) -> usize {
        self.table.row_count
    }

    /// The table's own columns, and then the ranks of its lineages.
    pub fn columns(&self) -> impl Iterator<Item = &Column> + Clone {
        self.table.columns.iter().chain(&self.rank_columns)
    }

    #[inline]
    pub(super) fn column(&self, index: usize) -> &Column {
        let own = &self.table.columns;
        own.get(index)
            .unwrap_or_else(|| &self.rank_columns[index - own.len()])
    }

    /// The index of the column that `--key` gives by its name, or else by its number from 1.
    pub(super) fn key_column(&self, key: &str) -> Result<usize> {
        let names = self.columns().map(|column| column.name.as_str());
        let by_number = || {
            let index = key.parse::<usize>().ok()?.checked_sub(1)?;
            (index < self.table.columns.len()).then_some(index)
        };
        let index = position_of_name(names.clone(), key).or_else(by_number);
        index.ok_or_else(|| {
            let list = shortened(&names.collect::<Vec<_>>().join(", "), MAX_LIST_CHARACTERS);
            anyhow!(
                "the table has no column {} to be its key; there are: {list}",
                quoted(key)
            )
        })
    }

    pub(super) fn literals(&self, index: usize) -> Literals {
        *self.literals[index].get_or_init(|| Literals::of(self.column(index).cells()))
    }

    pub(super) fn notation(&self, index: usize) -> Notation {
        *self.notations[index].get_or_init(|| {
            let column = self.column(index);
            let others_have_commas = !column.had_decimal_commas && self.has_decimal_commas();
            Notation::of(column.cells(), others_have_commas)
        })
    }

    /// Whether the table was saved where the comma is the decimal mark.
    fn has_decimal_commas(&self) -> bool {
        let needs_comma = |cell: &str| {
            DecimalMark::Comma.parse(cell).is_some() && DecimalMark::Point.parse(cell).is_none()
        };
        let has_them = |column: &Column| {
            column.had_decimal_commas || column.cells().take(SAMPLED_CELLS).any(needs_comma)
        };
        let is_any = || self.table.separator == b';' && self.table.columns.iter().any(has_them);
        *self.decimal_commas.get_or_init(is_any)
    }
}

/// Whether the title of the column that holds the names is one more of them.
fn first_row_names_a_leaf(table: &Table, tree: &Tree) -> bool {
    let titles = table.columns.iter().map(|column| NameKey(&column.title));
    let titles: HashSet<NameKey, foldhash::fast::RandomState> = titles.collect();
    let mut names = tree.leaf_nodes().iter().map(|&leaf| tree.name(leaf));
    if !names.any(|name| !name.is_empty() && titles.contains(&NameKey(name))) {
        return false;
    }
    let leaf_names = LeafNames::of(tree);
    let is_one_more_name = |column: &Column| {
        let title = NameKey(&column.title);
        leaf_names.leaf_in(&column.title).is_some()
            && !column.cells().any(|cell| NameKey(cell) == title)
    };
    match candidates(table, &leaf_names).first() {
        Some(key) => is_one_more_name(&table.columns[key.column]),
        None => table.columns.first().is_some_and(is_one_more_name),
    }
}

/// Whether a key's title has the form of the names under it, as `S17` has over `S18` and `S20`.
pub(super) fn is_title_like_cells(key: &Column) -> bool {
    let form = |text: &str| text.replace(|character: char| character.is_ascii_digit(), "");
    let title_form = form(&key.title);
    let has_digits = title_form.len() < key.title.len();
    let is_binomial = |text: &str| {
        let words = text.split_once([' ', '_']);
        words.is_some_and(|(genus, epithet)| {
            genus.starts_with(char::is_uppercase) && epithet.starts_with(char::is_lowercase)
        })
    };
    let mut cells = key.cells().take(SAMPLED_CELLS);
    if has_digits {
        return cells.any(|cell| form(cell) == title_form);
    }
    is_binomial(&key.title) && !Title::new(&key.title).is_like_a_key() && cells.all(is_binomial)
}

/// A rank whose name is taken has that of its column of lineages before it.
fn rank_columns(table: &Table, guesses: &mut Vec<String>) -> Vec<Column> {
    let names = table.columns.iter().map(|own| own.name.to_lowercase());
    let mut taken: HashSet<String> = names.collect();
    let mut columns = Vec::new();
    for lineages in &table.columns {
        let Some(sign) = RankSign::of(lineages) else {
            continue;
        };
        if sign == RankSign::Place {
            guesses.push(format!(
                "the lineages in {} name no ranks, and are read as domain, phylum, class and so on",
                quoted(&lineages.name)
            ));
        }
        for mut column in sign.split(lineages) {
            if !taken.insert(column.name.clone()) {
                column.name = format!("{} {}", lineages.name, column.name);
            }
            columns.push(column);
        }
    }
    columns
}
