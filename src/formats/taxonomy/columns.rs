//! Which column of a table is what: by its usual names, or as the user says.

use std::{collections::BTreeMap, str::FromStr};

use anyhow::{Result, anyhow, bail};
use serde::{Deserialize, Serialize};

use crate::{
    base::text::{shortened, suggestion},
    formats::{source::Reading, table::rows::Rows},
};

/// Each role, with its usual titles from the most telling down.
const ROLES: [(&str, &[&str]); 9] = [
    (
        "id",
        &[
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
    ),
    (
        "parent",
        &[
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
    ),
    (
        "name",
        &[
            "canonicalname",
            "scientificname",
            "name",
            "taxonname",
            "taxname",
            "completename",
            "label",
            "taxon",
        ],
    ),
    ("rank", &["taxonrank", "rank", "rankname"]),
    (
        "accepted",
        &[
            "acceptednameusageid",
            "acceptedid",
            "acceptedtaxonid",
            "acceptedkey",
            "accepted",
        ],
    ),
    ("status", &["taxonomicstatus", "status"]),
    (
        "author",
        &["scientificnameauthorship", "authorship", "authority"],
    ),
    ("length", &["branchlength", "length"]),
    (
        "lineage",
        &[
            "lineage",
            "gtdbtaxonomy",
            "taxonomy",
            "classification",
            "taxon",
        ],
    ),
];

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

/// `--columns id=TaxID,parent=2,ranks=Reich+Stamm`
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Columns(BTreeMap<String, String>);

impl FromStr for Columns {
    type Err = String;

    fn from_str(text: &str) -> Result<Columns, String> {
        let known = || ROLES.iter().map(|role| role.0).chain(["ranks", "header"]);
        let pair = |part: &str| {
            let (role, column) = part
                .split_once('=')
                .filter(|pair| known().any(|role| role == pair.0.trim()))?;
            Some((role.trim().to_owned(), column.trim().to_owned()))
                .filter(|pair| pair.0 != "header" || pair.1 == "none")
        };
        let wrong = || {
            format!(
                "expected ROLE=COLUMN,... or header=none, with roles from: {}",
                known()
                    .filter(|&role| role != "header")
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        text.split(',')
            .map(pair)
            .collect::<Option<_>>()
            .map(Columns)
            .ok_or_else(wrong)
    }
}

/// Without a prefix such as `col:` or a URL, case, spaces or punctuation.
pub fn folded(title: &str) -> String {
    let own = title.rsplit([':', '/']).next().unwrap_or(title);
    own.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// As GTDB and QIIME write one: `d__Bacteria;p__...`.
fn is_lineage(cell: &str) -> bool {
    cell.contains(';') && cell.get(1..3) == Some("__")
}

impl Columns {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Reads the header. A table of lineages may have none.
    pub fn header(&self, rows: &mut Rows, reading: &Reading) -> Result<Vec<String>> {
        let width = rows.sample.iter().map(|row| row.len()).max().unwrap_or(0);
        match rows.sample.first() {
            _ if self.0.contains_key("header") => Ok(vec![String::new(); width]),
            Some(first) if first.len() > 1 && is_lineage(first.cell(1)) => Ok(["id", "lineage"]
                .into_iter()
                .chain(std::iter::repeat(""))
                .take(width)
                .map(String::from)
                .collect()),
            _ => rows.header(reading),
        }
    }
}

#[derive(Default)]
pub struct Roles {
    pub format: &'static str,
    pub header: Vec<String>,
    pub id: Option<usize>,
    pub parent: Option<usize>,
    pub name: Option<usize>,
    pub rank: Option<usize>,
    pub accepted: Option<usize>,
    pub status: Option<usize>,
    pub author: Option<usize>,
    pub length: Option<usize>,
    pub lineage: Option<usize>,
    /// The column and name of each rank, from the top down.
    pub ranks: Vec<(usize, String)>,
    /// The columns that become attributes.
    pub others: Vec<usize>,
}

impl Roles {
    pub fn find(header: &[String], columns: &Columns, rows: &Rows) -> Result<Roles> {
        let titles: Vec<String> = header.iter().map(|title| folded(title)).collect();
        let listing = || shortened(&header[..header.len().min(40)].join(", "), 160);
        let given = |column: &str| {
            let numbered = || {
                column
                    .parse::<usize>()
                    .ok()?
                    .checked_sub(1)
                    .filter(|&at| at < header.len())
            };
            let titled = header
                .iter()
                .position(|title| title == column)
                .or_else(|| titles.iter().position(|title| *title == folded(column)));
            titled.or_else(numbered).ok_or_else(|| {
                let near = suggestion(column, header.iter().map(String::as_str));
                anyhow!(
                    "{}: there is no column \"{}\" among: {}{near}",
                    rows.name(),
                    shortened(column, 40),
                    listing()
                )
            })
        };
        let has_lineages = |at: usize| rows.sample.iter().any(|row| row.cell(at).contains(';'));
        let mut found = [None; ROLES.len()];
        for (slot, (role, usual)) in found.iter_mut().zip(ROLES) {
            let fits = |&at: &usize| {
                titles[at] != "taxon" && role != "lineage"
                    || has_lineages(at) == (role == "lineage")
            };
            *slot = match columns.0.get(role) {
                Some(column) if column.is_empty() => None,
                Some(column) => Some(given(column)?),
                None => usual
                    .iter()
                    .find_map(|usual| titles.iter().position(|title| title == usual).filter(fits)),
            };
        }
        let [
            id,
            parent,
            name,
            rank,
            accepted,
            status,
            author,
            length,
            lineage,
        ] = found;
        let ranks: Vec<(usize, String)> = match columns.0.get("ranks") {
            Some(list) => list
                .split('+')
                .filter(|column| !column.is_empty())
                .map(|column| given(column).map(|at| (at, header[at].clone())))
                .collect::<Result<_>>()?,
            None => RANKS
                .iter()
                .filter_map(|&rank| {
                    Some((titles.iter().position(|title| title == rank)?, rank.into()))
                })
                .collect(),
        };
        // One such title alone, as `order` or `class`, is just a column.
        let ranks = if ranks.len() < 2 && !columns.0.contains_key("ranks") {
            Vec::new()
        } else {
            ranks
        };
        // Parents that are given by name are looked up by name.
        let by_name = name.is_some() && parent.is_some_and(|at| titles[at] == "parentname");
        let id = id.filter(|_| !by_name || columns.0.contains_key("id"));
        let lineage = lineage.filter(|_| parent.is_none());
        if parent.is_some() && id.or(name).is_none()
            || parent.or(lineage).is_none() && ranks.len() < 2
        {
            bail!(
                "{}: this table is no taxonomy: it has no columns for an id and its parent, a lineage, or ranks, \
                 among: {}. \
                 Name them with --columns, or if it describes a tree's leaves, give it with --metadata",
                rows.name(),
                listing()
            );
        }
        let has = |title: &str| titles.iter().any(|own| own == title);
        let format = match () {
            _ if rows.dialect.piped => "ott",
            _ if has("parentnameusageid") || has("acceptednameusageid") => "dwca",
            _ if header.iter().any(|title| title.ends_with("parentID"))
                && has("scientificname")
                && has("status") =>
            {
                "coldp"
            }
            _ if lineage.is_some() => "lineages",
            _ if parent.is_some() => "parents",
            _ => "ranks",
        };
        let mut roles = Roles {
            format,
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
            ranks,
            others: Vec::new(),
        };
        // The published formats have dozens of columns, mostly of long text.
        if !["ott", "dwca", "coldp"].contains(&format) {
            let taken: std::collections::HashSet<usize> =
                [id, parent, name, rank, accepted, author, length, lineage]
                    .into_iter()
                    .flatten()
                    .chain(roles.ranks.iter().map(|rank| rank.0))
                    .collect();
            roles.others = (0..header.len())
                .filter(|at| !taken.contains(at) && !header[*at].is_empty())
                .collect();
        }
        Ok(roles)
    }
}
