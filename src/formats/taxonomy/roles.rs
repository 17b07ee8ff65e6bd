//! Works out which column of a table has which role: as the user says, or else by its title, or
//! else as [`guess`] finds from its content.

use std::collections::HashSet;

use anyhow::{Result, anyhow, bail};

use super::{
    TaxonomyFormat,
    attributes::AttributeColumn,
    columns::{ColumnChoices, Role, normalized_title},
    guess, infrageneric,
    sample::Sample,
    steps::LineageStyle,
};
use crate::{
    base::text::{shortened, suggestion},
    formats::{source::ReadContext, table::RowReader},
};

/// The ranks that a table may have a column for, from the top down.
const RANKS: [&str; 31] = [
    "realm",
    "domain",
    "superkingdom",
    "kingdom",
    "supergroup",
    "subkingdom",
    "superphylum",
    "phylum",
    "division",
    "subdivision",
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
/// With a number after them, these title the ranks' columns in phyloseq, QIIME and others.
const NUMBERED_RANK_TITLES: [&str; 5] = ["rank", "ta", "level", "taxlevel", "taxonomy"];
/// One title such as `order` or `class` alone is just a column, and makes no classification.
const MIN_RANK_COLUMNS: usize = 2;
/// A message lists at most so many titles, in at most so many characters.
const LISTED_TITLES: usize = 40;
const LISTING_CHARS: usize = 160;

/// Whether the word is one of the usual ranks, or NCBI's word for none.
pub fn is_rank(word: &str) -> bool {
    RANKS.contains(&word) || matches!(word, "no rank" | "clade")
}

/// A column that names each row's ancestor of one rank.
pub struct RankColumn {
    pub column: usize,
    /// It is empty if the title does not tell.
    pub rank: String,
}

/// What a table's columns mean: for each [`Role`], the column that has it, counted from 0.
#[derive(Default)]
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
    /// Where the steps start in a row of the RDP Classifier.
    pub rdp_column: Option<usize>,
    /// A list that has the rank of each step of the lineage.
    pub step_ranks: Option<usize>,
    pub attribute_columns: Vec<AttributeColumn>,
    pub style: LineageStyle,
    /// A row is the last taxon of its lineage, and not a leaf below that.
    pub ids_are_taxa: bool,
    /// Ids may be written as `7.0`.
    pub has_float_ids: bool,
    /// The parent of `0.2.1` is `0.2`.
    pub has_outline_ids: bool,
    /// The table may be a list of edges, where a root is only ever a parent.
    pub roots_may_lack_rows: bool,
    /// Its nodes may be numbered from 0, which other tables give as the parent of a root.
    pub zero_may_be_root: bool,
    /// The ids only number the nodes, and do not stand in for missing names.
    pub has_unnamed_nodes: bool,
    /// `NA` in the column of names means that there is no name.
    pub has_na_names: bool,
    /// `NA`, `unclassified` and the like are names wherever they stand.
    pub keeps_placeholders: bool,
    /// A species that is only an epithet is not named with its genus.
    pub keeps_epithets: bool,
    /// An inner node's name that reads as a support is one.
    pub has_support_labels: bool,
}

impl Roles {
    /// The reader stands at the header, if there is one. This fails if the user names a column that
    /// is not there, or if the table is no taxonomy.
    pub fn find(
        header: &[String],
        choices: &ColumnChoices,
        reader: &RowReader,
        reading: &ReadContext,
    ) -> Result<Roles> {
        let sample = Sample::below_cursor(reader);
        let finder = ColumnFinder {
            header,
            normalized_titles: header.iter().map(|title| normalized_title(title)).collect(),
            choices,
            reader,
            sample: &sample,
        };
        let mut roles = finder.roles_by_titles()?;
        let published_format = finder.published_format();
        if published_format.is_none() {
            if choices.rank_choices().is_none() {
                infrageneric::add_rank_columns(&mut roles, reading);
            }
            guess::complete(&mut roles, &sample, choices, reading);
        }
        let Some(plain_format) = roles.plain_format() else {
            bail!(
                "{}: this table is no taxonomy: it has no columns for an id and its parent, \
                 a lineage, or ranks, among: {}. Name them with --columns \
                 (and header=none if the first row is data), \
                 or if it describes a tree's leaves, give it with --metadata",
                reader.name(),
                finder.listing()
            );
        };
        roles.format = published_format.unwrap_or(plain_format);
        if roles.format.keeps_other_columns() {
            roles.attribute_columns = roles.other_columns(&sample, reader.dialect().separator);
        }
        Ok(roles)
    }

    pub fn has_header(&self) -> bool {
        self.header.iter().any(|title| !title.is_empty())
    }

    /// Whether rows can be placed without parents.
    pub fn has_lineages(&self) -> bool {
        self.lineage.or(self.rdp_column).is_some() || self.rank_columns.len() >= MIN_RANK_COLUMNS
    }

    fn plain_format(&self) -> Option<TaxonomyFormat> {
        if self.parent.is_some() {
            self.id.or(self.name).map(|_| TaxonomyFormat::Parents)
        } else if self.lineage.or(self.rdp_column).is_some() {
            Some(TaxonomyFormat::Lineages)
        } else {
            self.has_lineages().then_some(TaxonomyFormat::Ranks)
        }
    }

    /// The columns whose values the tree holds in some other form than an attribute. The status is
    /// not one of them, since it only tells synonyms from taxa.
    pub fn used_columns(&self) -> HashSet<usize> {
        let single_columns = [
            self.id,
            self.parent,
            self.name,
            self.rank,
            self.accepted,
            self.author,
            self.length,
            self.lineage,
            self.step_ranks,
        ];
        let mut used: HashSet<usize> = single_columns.into_iter().flatten().collect();
        used.extend(self.rank_columns.iter().map(|rank| rank.column));
        used.extend(self.rdp_column.unwrap_or(self.header.len())..self.header.len());
        used
    }

    /// The columns whose values would otherwise be lost. Under a header they must have a title.
    fn other_columns(&self, sample: &Sample, separator: u8) -> Vec<AttributeColumn> {
        let used = self.used_columns();
        let needs_title = self.has_header();
        let mut columns = Vec::new();
        for (column, title) in self.header.iter().enumerate() {
            let lacks_title = needs_title && title.is_empty();
            if !used.contains(&column) && !lacks_title {
                columns.push(AttributeColumn::new(column, title, sample, separator));
            }
        }
        columns
    }
}

struct ColumnFinder<'a, 'b> {
    header: &'a [String],
    normalized_titles: Vec<String>,
    choices: &'a ColumnChoices,
    reader: &'a RowReader<'b>,
    sample: &'a Sample<'a>,
}

impl ColumnFinder<'_, '_> {
    /// The format and the attributes are still to be settled.
    fn roles_by_titles(&self) -> Result<Roles> {
        let mut roles = Roles {
            header: self.header.into(),
            id: self.column_for(Role::Id)?,
            parent: self.column_for(Role::Parent)?,
            name: self.column_for(Role::Name)?,
            rank: self.column_for(Role::Rank)?,
            accepted: self.column_for(Role::Accepted)?,
            status: self.column_for(Role::Status)?,
            author: self.column_for(Role::Author)?,
            length: self.column_for(Role::Length)?,
            lineage: self.column_for(Role::Lineage)?,
            rank_columns: self.rank_columns()?,
            keeps_placeholders: self.choices.says_nothing_is_missing(),
            keeps_epithets: self.choices.says_no_binomials(),
            ..Roles::default()
        };
        if let Some(parent) = roles.parent {
            roles.lineage = None;
            // Parents that are given by name are looked up by name, unless the user asks for ids.
            let is_by_name = roles.name.is_some() && self.normalized_titles[parent] == "parentname";
            if is_by_name && self.choices.choice_for(Role::Id).is_none() {
                roles.id = None;
            }
        }
        Ok(roles)
    }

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
        // The rows of a very wide table may all lie beyond the sample.
        let has_semicolons = || {
            self.sample.rows.is_empty() || self.sample.cells(column).any(|cell| cell.contains(';'))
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
            // DADA2 writes `tax.Genus` beside `boot.Genus`.
            let with_prefix = || self.column_titled(&format!("tax{rank}"));
            if let Some(column) = self.column_titled(rank).or_else(with_prefix) {
                let rank = rank.to_owned();
                rank_columns.push(RankColumn { column, rank });
            }
        }
        if rank_columns.len() < MIN_RANK_COLUMNS {
            rank_columns = self.numbered_rank_columns();
        }
        if rank_columns.len() < MIN_RANK_COLUMNS {
            rank_columns.clear();
        }
        Ok(rank_columns)
    }

    /// Columns such as `Rank1` and `Rank2`, as far as their numbers run on. Beside a column of
    /// parents they are more likely something else.
    fn numbered_rank_columns(&self) -> Vec<RankColumn> {
        if self.usual_column(Role::Parent).is_some() {
            return Vec::new();
        }
        let columns_of = |stem: &str| -> Vec<RankColumn> {
            let first = usize::from(self.column_titled(&format!("{stem}0")).is_none());
            (first..=RANKS.len())
                .map_while(|number| self.column_titled(&format!("{stem}{number}")))
                .map(|column| RankColumn {
                    column,
                    rank: String::new(),
                })
                .collect()
        };
        let candidates = NUMBERED_RANK_TITLES.map(columns_of).into_iter();
        candidates.max_by_key(Vec::len).unwrap_or_default()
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
