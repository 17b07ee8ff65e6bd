//! Works out which column of a table has which role: as the user says, or else by its title.

use std::collections::HashSet;

use anyhow::{Result, anyhow, bail};

use super::{
    TaxonomyFormat,
    columns::{ColumnChoices, Role, normalized_title},
};
use crate::{
    base::text::{shortened, suggestion},
    formats::table::RowReader,
};

/// The ranks that a table may have a column for, from the top down.
const RANKS: [&str; 29] = [
    "realm",
    "domain",
    "superkingdom",
    "kingdom",
    "subkingdom",
    "superphylum",
    "phylum",
    "division",
    "subphylum",
    "superclass",
    "class",
    "subclass",
    "infraclass",
    "superorder",
    "order",
    "suborder",
    "infraorder",
    "parvorder",
    "superfamily",
    "family",
    "subfamily",
    "tribe",
    "subtribe",
    "genus",
    "subgenus",
    "species",
    "subspecies",
    "variety",
    "strain",
];
/// One title such as `order` or `class` alone is just a column, and makes no classification.
const MIN_RANK_COLUMNS: usize = 2;
/// A message lists at most so many titles, in at most so many characters.
const LISTED_TITLES: usize = 40;
const LISTING_CHARS: usize = 160;

/// A column that names each row's ancestor of one rank.
pub struct RankColumn {
    pub column: usize,
    pub rank: String,
}

/// What a table's columns mean: for each [`Role`], the column that has it, counted from 0.
pub struct Roles {
    pub format: TaxonomyFormat,
    pub header: Vec<String>,
    pub id: Option<usize>,
    pub parent: Option<usize>,
    pub name: Option<usize>,
    pub rank: Option<usize>,
    pub accepted: Option<usize>,
    pub status: Option<usize>,
    pub author: Option<usize>,
    pub length: Option<usize>,
    /// There is none in a table that has parents.
    pub lineage: Option<usize>,
    /// From the top down.
    pub rank_columns: Vec<RankColumn>,
    /// The columns that become attributes.
    pub attribute_columns: Vec<usize>,
}

impl Roles {
    /// Fails if the user names a column that is not there, or if the table is no taxonomy.
    pub fn find(header: &[String], choices: &ColumnChoices, reader: &RowReader) -> Result<Roles> {
        let finder = ColumnFinder {
            header,
            normalized_titles: header.iter().map(|title| normalized_title(title)).collect(),
            choices,
            reader,
        };
        let mut id = finder.column_for(Role::Id)?;
        let parent = finder.column_for(Role::Parent)?;
        let name = finder.column_for(Role::Name)?;
        let rank = finder.column_for(Role::Rank)?;
        let accepted = finder.column_for(Role::Accepted)?;
        let status = finder.column_for(Role::Status)?;
        let author = finder.column_for(Role::Author)?;
        let length = finder.column_for(Role::Length)?;
        let mut lineage = finder.column_for(Role::Lineage)?;
        let rank_columns = finder.rank_columns()?;

        let plain_format = if let Some(parent) = parent {
            lineage = None;
            // Parents that are given by name are looked up by name, unless the user asks for ids.
            let is_by_name = name.is_some() && finder.normalized_titles[parent] == "parentname";
            if is_by_name && choices.choice_for(Role::Id).is_none() {
                id = None;
            }
            (id.is_some() || name.is_some()).then_some(TaxonomyFormat::Parents)
        } else if lineage.is_some() {
            Some(TaxonomyFormat::Lineages)
        } else {
            (rank_columns.len() >= MIN_RANK_COLUMNS).then_some(TaxonomyFormat::Ranks)
        };
        let Some(plain_format) = plain_format else {
            bail!(
                "{}: this table is no taxonomy: it has no columns for an id and its parent, \
                 a lineage, or ranks, among: {}. Name them with --columns, \
                 or if it describes a tree's leaves, give it with --metadata",
                reader.name(),
                finder.listing()
            );
        };

        let mut roles = Roles {
            format: finder.published_format().unwrap_or(plain_format),
            header: header.into(),
            id,
            parent,
            name,
            rank,
            accepted,
            status,
            author,
            length,
            lineage,
            rank_columns,
            attribute_columns: Vec::new(),
        };
        if roles.format.keeps_other_columns() {
            roles.attribute_columns = roles.other_columns();
        }
        Ok(roles)
    }

    /// The titled columns whose values would otherwise be lost. The status is one of them, since it
    /// only tells synonyms from taxa.
    fn other_columns(&self) -> Vec<usize> {
        let single_columns = [
            self.id,
            self.parent,
            self.name,
            self.rank,
            self.accepted,
            self.author,
            self.length,
            self.lineage,
        ];
        let mut used: HashSet<usize> = single_columns.into_iter().flatten().collect();
        used.extend(self.rank_columns.iter().map(|rank| rank.column));
        (0..self.header.len())
            .filter(|column| !used.contains(column) && !self.header[*column].is_empty())
            .collect()
    }
}

struct ColumnFinder<'a, 'b> {
    header: &'a [String],
    normalized_titles: Vec<String>,
    choices: &'a ColumnChoices,
    reader: &'a RowReader<'b>,
}

impl ColumnFinder<'_, '_> {
    fn column_for(&self, role: Role) -> Result<Option<usize>> {
        match self.choices.choice_for(role) {
            Some("") => Ok(None),
            Some(choice) => self.chosen_column(choice).map(Some),
            None => Ok(self.usual_column(role)),
        }
    }

    fn usual_column(&self, role: Role) -> Option<usize> {
        role.usual_titles()
            .iter()
            .filter_map(|title| self.column_titled(title))
            .find(|&column| self.cells_suit(column, role))
    }

    /// A lineage must have semicolons. They also tell whether `taxon` is a lineage or a name.
    fn cells_suit(&self, column: usize, role: Role) -> bool {
        let has_semicolons = || {
            let sample = self.reader.sample();
            sample.iter().any(|row| row.cell(column).contains(';'))
        };
        if role == Role::Lineage {
            has_semicolons()
        } else {
            self.normalized_titles[column] != "taxon" || !has_semicolons()
        }
    }

    fn column_titled(&self, normalized: &str) -> Option<usize> {
        self.normalized_titles
            .iter()
            .position(|title| title == normalized)
    }

    /// The column that the user means: by its exact title, by a like one, or by its number from 1.
    fn chosen_column(&self, choice: &str) -> Result<usize> {
        let by_number = || {
            let column = choice.parse::<usize>().ok()?.checked_sub(1)?;
            (column < self.header.len()).then_some(column)
        };
        let column = self
            .header
            .iter()
            .position(|title| title == choice)
            .or_else(|| self.column_titled(&normalized_title(choice)))
            .or_else(by_number);
        column.ok_or_else(|| {
            anyhow!(
                "{}: there is no column \"{}\" among: {}{}",
                self.reader.name(),
                shortened(choice, 40),
                self.listing(),
                suggestion(choice, self.header.iter().map(String::as_str))
            )
        })
    }

    fn rank_columns(&self) -> Result<Vec<RankColumn>> {
        let mut rank_columns = Vec::new();
        if let Some(choices) = self.choices.rank_choices() {
            for choice in choices {
                let column = self.chosen_column(choice)?;
                let rank = self.header[column].clone();
                rank_columns.push(RankColumn { column, rank });
            }
            return Ok(rank_columns);
        }
        for rank in RANKS {
            if let Some(column) = self.column_titled(rank) {
                let rank = rank.to_owned();
                rank_columns.push(RankColumn { column, rank });
            }
        }
        if rank_columns.len() < MIN_RANK_COLUMNS {
            rank_columns.clear();
        }
        Ok(rank_columns)
    }

    /// The published format whose marks the table has, if any.
    fn published_format(&self) -> Option<TaxonomyFormat> {
        let has = |normalized: &str| self.column_titled(normalized).is_some();
        // The exact spelling tells ColDP from a plain table with a `parent_id`.
        let has_coldp_parent = self.header.iter().any(|title| title.ends_with("parentID"));
        if self.reader.dialect().piped {
            Some(TaxonomyFormat::OpenTree)
        } else if has("parentnameusageid") || has("acceptednameusageid") {
            Some(TaxonomyFormat::DarwinCore)
        } else if has_coldp_parent && has("scientificname") && has("status") {
            Some(TaxonomyFormat::Coldp)
        } else {
            None
        }
    }

    /// The first titles, for a message.
    fn listing(&self) -> String {
        let first_titles = &self.header[..self.header.len().min(LISTED_TITLES)];
        shortened(&first_titles.join(", "), LISTING_CHARS)
    }
}
