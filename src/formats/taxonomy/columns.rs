//! The roles that a column of a taxonomy can have, and what the user says of them in `--columns`.

use std::{collections::BTreeMap, str::FromStr};

use serde::{Deserialize, Serialize};

/// What one column can mean.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Id,
    Parent,
    Name,
    Rank,
    /// The id of a synonym's accepted taxon.
    Accepted,
    Status,
    Author,
    Length,
    /// All ancestors in one cell, with semicolons or bars between them.
    Lineage,
}

impl Role {
    pub const ALL: [Role; 9] = [
        Role::Id,
        Role::Parent,
        Role::Name,
        Role::Rank,
        Role::Accepted,
        Role::Status,
        Role::Author,
        Role::Length,
        Role::Lineage,
    ];

    /// What `--columns` calls it.
    fn keyword(self) -> &'static str {
        match self {
            Role::Id => "id",
            Role::Parent => "parent",
            Role::Name => "name",
            Role::Rank => "rank",
            Role::Accepted => "accepted",
            Role::Status => "status",
            Role::Author => "author",
            Role::Length => "length",
            Role::Lineage => "lineage",
        }
    }

    /// In the form that [`normalized_title`] gives, from the most telling down.
    pub fn usual_titles(self) -> &'static [&'static str] {
        match self {
            Role::Id => &[
                "taxonid",
                "id",
                "taxid",
                "uid",
                "tsn",
                "nodeid",
                "node",
                "childid",
                "child",
                "taxonkey",
                "key",
                "featureid",
                "otuid",
                "otu",
                "asv",
                "accession",
                "usergenome",
            ],
            Role::Parent => &[
                "parentnameusageid",
                "parentid",
                "parenttaxid",
                "parenttaxonid",
                "parentuid",
                "parenttsn",
                "parentkey",
                "parent",
                "parentname",
                "pid",
            ],
            Role::Name => &[
                "canonicalname",
                "scientificname",
                "name",
                "taxonname",
                "taxname",
                "completename",
                "label",
                "taxon",
            ],
            Role::Rank => &["taxonrank", "rank", "rankname"],
            Role::Accepted => &[
                "acceptednameusageid",
                "acceptedid",
                "acceptedtaxonid",
                "acceptedkey",
                "accepted",
            ],
            Role::Status => &["taxonomicstatus", "status"],
            Role::Author => &["scientificnameauthorship", "authorship", "authority"],
            Role::Length => &["branchlength", "edgelength", "length"],
            Role::Lineage => &[
                "lineage",
                "gtdbtaxonomy",
                "taxonomy",
                "classification",
                "taxon",
            ],
        }
    }
}

/// A title without case, spaces and punctuation, and without a prefix such as `col:` or a URL.
pub fn normalized_title(title: &str) -> String {
    let without_prefix = title.rsplit([':', '/']).next().unwrap_or(title);
    without_prefix
        .chars()
        .filter(|character| character.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Names the columns of ranks from the top down, with `+` between them.
const RANKS_KEYWORD: &str = "ranks";
/// Its only value is `none`, which says that the first row is data.
const HEADER_KEYWORD: &str = "header";
/// Its only value is `none`, which says that `NA`, `unclassified` and the like are names.
const MISSING_KEYWORD: &str = "missing";
/// Its only value is `none`, which says that an epithet is not to be named with its genus.
const BINOMIALS_KEYWORD: &str = "binomials";
/// Names the column of ids, and says that each is that of the last taxon in its row's lineage.
const TAXID_KEYWORD: &str = "taxid";

/// The roles that the user has given, as in `--columns id=TaxID,parent=2,ranks=Reich+Stamm`.
///
/// It maps each keyword to the text after its `=`. That form is stored, in saved views and in the
/// keys of cached files.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ColumnChoices(BTreeMap<String, String>);

impl FromStr for ColumnChoices {
    type Err = String;

    fn from_str(text: &str) -> Result<ColumnChoices, String> {
        let mut column_keywords = Role::ALL.map(Role::keyword).to_vec();
        column_keywords.extend([RANKS_KEYWORD, TAXID_KEYWORD]);
        let usage = || {
            format!(
                "expected ROLE=COLUMN,..., header=none, missing=none or binomials=none, \
                 with roles from: {}",
                column_keywords.join(", ")
            )
        };
        let mut choices = BTreeMap::new();
        for part in text.split(',') {
            let (keyword, value) = part.split_once('=').ok_or_else(usage)?;
            let keyword = keyword.trim();
            let value = value.trim();
            let says_none = [HEADER_KEYWORD, MISSING_KEYWORD, BINOMIALS_KEYWORD].contains(&keyword)
                && value == "none";
            if !says_none && !column_keywords.contains(&keyword) {
                return Err(usage());
            }
            choices.insert(keyword.to_owned(), value.to_owned());
        }
        Ok(ColumnChoices(choices))
    }
}

impl ColumnChoices {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The title or number that the user gave for a role. An empty one means that no column has it.
    pub(super) fn choice_for(&self, role: Role) -> Option<&str> {
        let taxid = self.0.get(TAXID_KEYWORD).filter(|_| role == Role::Id);
        taxid.or(self.0.get(role.keyword())).map(String::as_str)
    }

    /// The titles or numbers that the user gave for the columns of ranks, from the top down.
    pub(super) fn rank_choices(&self) -> Option<impl Iterator<Item = &str>> {
        let list = self.0.get(RANKS_KEYWORD)?;
        Some(list.split('+').filter(|choice| !choice.is_empty()))
    }

    pub(super) fn says_ids_are_taxa(&self) -> bool {
        self.0.contains_key(TAXID_KEYWORD)
    }

    pub(super) fn says_no_binomials(&self) -> bool {
        self.0.contains_key(BINOMIALS_KEYWORD)
    }

    pub(super) fn says_no_header(&self) -> bool {
        self.0.contains_key(HEADER_KEYWORD)
    }

    pub(super) fn says_nothing_is_missing(&self) -> bool {
        self.0.contains_key(MISSING_KEYWORD)
    }
}
