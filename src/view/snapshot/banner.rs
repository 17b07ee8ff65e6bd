//! What is said at the top of the picture.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::analysis::compare::TreePair;

/// How the trees compare, or what else a layout has to say of itself. All of it is plain text.
#[derive(Default, Serialize, Deserialize)]
pub struct Banner {
    /// The pairs of trees that it speaks of. Their best matches are found in the background.
    #[serde(skip)]
    pub pairs: Vec<Arc<TreePair>>,
    /// For the picture. It may have several lines.
    pub headline: String,
    /// For a terminal.
    pub notes: Vec<String>,
    /// The picture shows the first, above the headline.
    pub warnings: Vec<String>,
}
