//! What there is to read about a node, for tooltips and the side panel.
//!
//! A file may hold names and values of any length, and paths of any depth, so everything here is
//! cut to a limit.

mod hits;

use serde::Serialize;

pub use self::hits::{Hit, ListedHit, first_hits};
use super::Panel;
use crate::{
    base::text::{Count, rounded, shortened},
    store::{LeafRank, NodeId, Tree},
};

/// The most characters of a name that is a title by itself.
const TITLE_LENGTH: usize = 200;
/// The most characters of a name or a label that stands among others.
const SHORT_LENGTH: usize = 40;
/// The most characters of an attribute's value.
const VALUE_LENGTH: usize = 120;
const MOST_ATTRIBUTES: usize = 200;

/// A path with more named clades than this has some left out.
const LONGEST_WHOLE_PATH: usize = 40;
/// How many clades such a path keeps at the root's end.
const KEPT_NEAR_ROOT: usize = 8;
/// How many it keeps at the node's end.
const KEPT_NEAR_NODE: usize = 30;

/// The node's name as it is shown, or else its first and last leaf.
pub fn title(tree: &Tree, id: NodeId) -> String {
    let name = tree.name(id);
    if !name.is_empty() {
        return shortened(name, TITLE_LENGTH);
    }
    if id == NodeId::ROOT {
        return "the root".into();
    }
    let leaf_name = |rank: LeafRank| tree.leaf_node(rank).map_or("", |leaf| tree.name(leaf));
    match tree.node(id) {
        Ok(node) if !leaf_name(node.first_leaf).is_empty() => {
            let first = shortened(leaf_name(node.first_leaf), SHORT_LENGTH);
            let last = shortened(leaf_name(node.end_leaf - 1), SHORT_LENGTH);
            format!("{first} to {last}")
        }
        _ => format!("node {}", id.0),
    }
}

/// What a command calls the node, such as `2#12`.
pub fn reference(panel: &Panel, id: NodeId) -> String {
    format!("{}#{}", panel.number, id.0)
}

/// One line of a tooltip or of the side panel. A page gets it as a pair.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(into = "(String, String)")]
pub struct Fact {
    pub label: String,
    pub text: String,
}

impl Fact {
    pub fn new(label: impl ToString, text: impl ToString) -> Fact {
        Fact {
            label: label.to_string(),
            text: text.to_string(),
        }
    }
}

impl From<Fact> for (String, String) {
    fn from(fact: Fact) -> (String, String) {
        (fact.label, fact.text)
    }
}

/// The description of one node. All of it is plain text.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Details {
    /// What a command calls the node.
    pub reference: String,
    pub title: String,
    /// Its size, and its place in the tree.
    pub facts: Vec<Fact>,
    /// The named clades from the root down, with an ellipsis for those left out.
    pub path: Vec<String>,
    /// What the tree's file and the metadata say of it.
    pub attributes: Vec<Fact>,
}

impl Details {
    /// Reads the tree's file, all the way up to the root.
    pub fn of(panel: &Panel, id: NodeId) -> Details {
        let tree = &*panel.tree;
        let ancestry = Ancestry::of(tree, id);
        Details {
            reference: reference(panel, id),
            title: title(tree, id),
            facts: facts(tree, id, &ancestry),
            path: path_from_root(tree, &ancestry.named),
            attributes: attributes(panel, id),
        }
    }
}

/// What one walk from a node up to the root finds.
struct Ancestry {
    /// How many ancestors the node has.
    level: u64,
    /// The sum of the branch lengths on the way.
    distance_from_root: f64,
    /// The ancestors that have names, the nearest first.
    named: Vec<NodeId>,
}

impl Ancestry {
    fn of(tree: &Tree, id: NodeId) -> Ancestry {
        let mut ancestry = Ancestry {
            level: 0,
            distance_from_root: tree.length(id).unwrap_or(0.0),
            named: Vec::new(),
        };
        for ancestor in tree.ancestors(id) {
            ancestry.level += 1;
            // A file may give the root a length, but that edge lies above it.
            ancestry.distance_from_root += match tree.length(ancestor) {
                Some(length) if ancestor != NodeId::ROOT => length,
                _ => 0.0,
            };
            if !tree.name(ancestor).is_empty() {
                ancestry.named.push(ancestor);
            }
        }
        ancestry
    }
}

fn facts(tree: &Tree, id: NodeId, ancestry: &Ancestry) -> Vec<Fact> {
    let mut facts = Vec::new();
    if let Ok(node) = tree.node(id)
        && !node.is_leaf(id)
    {
        facts.push(Fact::new("leaves", Count(node.leaf_count().into())));
    }
    if let Some(length) = tree.length(id) {
        facts.push(Fact::new("length", rounded(length)));
    }
    if let Some(support) = tree.support(id) {
        facts.push(Fact::new("support", shortened(support, SHORT_LENGTH)));
    }
    if tree.summary().edges_with_length > 0 && ancestry.level > 0 {
        facts.push(Fact::new("from root", rounded(ancestry.distance_from_root)));
    }
    facts.push(Fact::new("level", Count(ancestry.level)));
    facts
}

/// `ancestors` has the nearest first, and the result has it last.
fn path_from_root(tree: &Tree, ancestors: &[NodeId]) -> Vec<String> {
    let short_title = |&ancestor: &NodeId| shortened(&title(tree, ancestor), SHORT_LENGTH);
    if ancestors.len() <= LONGEST_WHOLE_PATH {
        return ancestors.iter().rev().map(short_title).collect();
    }
    let near_root = &ancestors[ancestors.len() - KEPT_NEAR_ROOT..];
    let near_node = &ancestors[..KEPT_NEAR_NODE];
    let mut path: Vec<String> = near_root.iter().rev().map(short_title).collect();
    path.push("…".into());
    path.extend(near_node.iter().rev().map(short_title));
    path
}

fn attributes(panel: &Panel, id: NodeId) -> Vec<Fact> {
    panel
        .fields()
        .values_of(id)
        .take(MOST_ATTRIBUTES)
        .map(|(key, value)| {
            Fact::new(
                shortened(key, SHORT_LENGTH),
                shortened(&value, VALUE_LENGTH),
            )
        })
        .collect()
}
