//! Groups of marks, kept as what was asked for. The nodes that this comes to are found when the
//! view is resolved.

use serde::{Deserialize, Serialize};

use super::Clade;
use crate::{
    analysis::{cells::CellQuery, search::Query},
    base::Color,
};

/// The name of the group that holds the hits of the current search.
pub const SEARCH: &str = "search";

/// Clades, searches and cells of an alignment that are marked in one colour.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Group {
    pub name: String,
    pub color: Color,
    #[serde(default)]
    pub hidden: bool,
    #[serde(default, rename = "clade", skip_serializing_if = "Vec::is_empty")]
    pub clades: Vec<Clade>,
    #[serde(default, rename = "query", skip_serializing_if = "Vec::is_empty")]
    pub queries: Vec<Query>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cells: Vec<CellQuery>,
}

impl Group {
    pub fn new(name: &str, color: Color) -> Group {
        Group {
            name: name.into(),
            color,
            hidden: false,
            clades: Vec::new(),
            queries: Vec::new(),
            cells: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.clades.is_empty() && self.queries.is_empty() && self.cells.is_empty()
    }
}
