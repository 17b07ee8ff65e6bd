//! What a snapshot holds of the merged graph.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::marks::TaxonMarks;
use crate::{analysis::graph::Graph, store::parts::part};

/// The graph as it is laid out, with the colours of its marks.
#[derive(Clone, Serialize, Deserialize)]
pub struct Merged {
    #[serde(with = "part")]
    pub graph: Arc<Graph>,
    /// One for each taxon of the graph.
    #[serde(with = "part")]
    pub marked: Arc<Vec<TaxonMarks>>,
    /// The ranks of all the classifications, for the side panel.
    #[serde(skip)]
    pub ranks: Arc<Vec<String>>,
}
