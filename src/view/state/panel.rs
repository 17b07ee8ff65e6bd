//! What the view says of each tree that it shows: its root, its order and its accordions.

use serde::{Deserialize, Serialize};

use super::{Accordion, TreeNumber};
use crate::analysis::reshape::{Order, Rooting};

/// The settings of one shown tree. Resolving makes a snapshot's `Panel` of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PanelState {
    pub tree: TreeNumber,
    pub order: Order,
    /// From the root to the tips.
    pub x: Accordion,
    /// Along the leaves.
    pub y: Accordion,
    /// Along the columns of an alignment.
    #[serde(skip_serializing_if = "Accordion::is_even")]
    pub columns: Accordion,
    /// With none, the root is that of the file.
    pub root: Option<Root>,
    pub grow: Option<Grow>,
}

impl PanelState {
    /// The tree as its file has it, with nothing stretched.
    pub fn new(tree: TreeNumber) -> PanelState {
        PanelState {
            tree,
            ..PanelState::default()
        }
    }

    /// Whether a group has given up its room.
    pub fn shrinks_a_group(&self) -> bool {
        self.grow.as_ref().is_some_and(|grow| grow.shrinks)
    }

    /// Undoes all stretching.
    pub fn reset(&mut self) {
        self.x = Accordion::default();
        self.y = Accordion::default();
        self.columns = Accordion::default();
        self.grow = None;
    }
}

/// Where a tree is rerooted, in terms of the tree in the file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Root {
    #[serde(flatten)]
    pub at: Rooting,
    /// Finds the node again if the file has changed.
    pub name: String,
}

/// A group whose leaves are given a share of the height, wherever they lie.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grow {
    pub group: String,
    pub share: f64,
    /// Whether the share is the most that they get. Otherwise it is the least.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub shrinks: bool,
}
