//! A clade as the view keeps it: in terms of the tree in the file, so that it outlasts rerooting
//! and reordering.

use serde::{Deserialize, Serialize};

use super::TreeNumber;
use crate::store::NodeId;

/// One side of the edge above a node of the original tree. A snapshot's panel says which of its own
/// nodes that is.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Clade {
    pub tree: TreeNumber,
    pub node: NodeId,
    /// It is the side away from the node's own subtree, which is a clade only after rerooting.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub outside: bool,
    /// Finds the node again if the file has changed.
    pub name: String,
}
