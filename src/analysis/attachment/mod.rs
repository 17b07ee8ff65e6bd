//! Whether a label or an attribute is about its node, or about the edge above it.
//!
//! A file keeps both with the node, and does not say which is which. An edit that turns or merges
//! edges must know, or a support value ends up on another split (Czech, Huerta-Cepas and
//! Stamatakis, 2017). The user's word counts first, then what well-known programs mean by a key,
//! and lastly what the values look like.

mod carry;
mod keys;
mod report;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::{Result, ensure};

use serde::{Deserialize, Serialize};

pub use self::{
    carry::EdgeSources,
    report::{assumptions, rerooting_report},
};
use crate::{
    base::text::{shortened, suggestion},
    store::{
        NodeId, Tree, attributes,
        support::{is_placeholder, is_score_list, is_support},
    },
};

/// What the user calls the names of inner nodes.
pub const NAME_FIELD: &str = "name";
/// What the user calls the numbers in the labels of inner nodes.
pub const SUPPORT_FIELD: &str = "support";

/// Guesses are made from so many nodes at each end of a tree, so that they cost little at any size.
const SAMPLED_AT_EACH_END: u32 = 2500;
/// Fewer numbers than this may be all different by chance.
const FEWEST_NODE_NUMBERS: usize = 3;

/// What a value is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Subject {
    /// It stays with its node, as a date does.
    Node,
    /// It stays with its split, as a support value does.
    Edge,
}

/// The subjects that the user has given, by the field's name.
pub type ChosenSubjects = BTreeMap<String, Subject>;

/// The subject of every label and attribute of one tree.
pub struct Attachments<'a> {
    tree: &'a Tree,
    chosen: &'a ChosenSubjects,
    /// What the sampled nodes hold under each key.
    samples: BTreeMap<&'a str, ValueSample>,
    /// Whether any sampled label has a support value.
    has_supports_in_labels: bool,
    /// Whether the numbers in the labels count the nodes.
    labels_are_node_numbers: bool,
}

/// What was seen of one attribute.
#[derive(Default)]
struct ValueSample {
    is_on_a_leaf: bool,
    /// Some value could not be a support: it is a text, or a number beyond 100.
    has_other_values: bool,
}

impl ValueSample {
    fn add(&mut self, value: &str, is_leaf: bool) {
        self.is_on_a_leaf |= is_leaf;
        let is_in_range = |part: &str| !part.parse().is_ok_and(|number: f64| number.abs() > 100.0);
        let could_be_support = is_placeholder(value)
            || is_score_list(value)
            || (is_support(value) && value.split('/').all(is_in_range));
        self.has_other_values |= !could_be_support;
    }

    fn looks_like_support(&self) -> bool {
        !self.is_on_a_leaf && !self.has_other_values
    }
}

impl<'a> Attachments<'a> {
    pub fn new(tree: &'a Tree, chosen: &'a ChosenSubjects) -> Self {
        let mut samples: BTreeMap<&str, ValueSample> = BTreeMap::new();
        for node in sampled_nodes(tree) {
            for (key, value) in attributes(tree.note(node)) {
                let sample = samples.entry(key).or_default();
                sample.add(value, tree.is_leaf(node));
            }
        }
        Attachments {
            tree,
            chosen,
            samples,
            has_supports_in_labels: sampled_nodes(tree)
                .any(|node| !tree.label(node).support.is_empty()),
            labels_are_node_numbers: labels_are_node_numbers(tree),
        }
    }

    /// The fields whose subject can be chosen, with the subject that each now has.
    pub fn fields(&self) -> Vec<(&'a str, Subject)> {
        let mut fields = Vec::new();
        let mut inner_names = sampled_nodes(self.tree)
            .filter(|&node| !self.tree.is_leaf(node))
            .map(|node| self.tree.name(node));
        if let Some(name) = inner_names.find(|name| !name.is_empty()) {
            fields.push((NAME_FIELD, self.of_inner_name(name)));
        }
        if self.has_supports_in_labels && !self.samples.contains_key(SUPPORT_FIELD) {
            fields.push((SUPPORT_FIELD, self.of_label_support()));
        }
        fields.extend(self.samples.keys().map(|&key| (key, self.of_key(key))));
        fields
    }

    fn of_key(&self, key: &str) -> Subject {
        self.chosen
            .get(key)
            .copied()
            .or_else(|| keys::known_subject(key))
            .unwrap_or_else(|| self.guess_from_values(key))
    }

    /// Whether nothing but its values speaks for an attribute's subject.
    fn is_guessed(&self, key: &str) -> bool {
        !self.chosen.contains_key(key) && keys::known_subject(key).is_none()
    }

    fn guess_from_values(&self, key: &str) -> Subject {
        // A mean must not part from its range.
        let samples = self.samples.iter();
        let mut of_family = samples.filter(|(other, _)| keys::family(other) == keys::family(key));
        if self.samples.contains_key(key)
            && of_family.all(|(_, sample)| sample.looks_like_support())
        {
            Subject::Edge
        } else {
            Subject::Node
        }
    }

    /// The subject of the part of a label that is not its name.
    fn of_label_support(&self) -> Subject {
        match self.chosen.get(SUPPORT_FIELD) {
            Some(&subject) => subject,
            None if self.labels_are_node_numbers => Subject::Node,
            None => Subject::Edge,
        }
    }

    fn of_inner_name(&self, name: &str) -> Subject {
        if let Some(&subject) = self.chosen.get(NAME_FIELD) {
            return subject;
        }
        let stands_for_a_support = self.has_supports_in_labels && is_placeholder(name);
        let (untagged, _) = keys::split_tag(name);
        if stands_for_a_support || keys::is_branch_label(name) || keys::is_branch_label(untagged) {
            Subject::Edge
        } else {
            Subject::Node
        }
    }

    /// The node's name, if it has one that is about `subject`. That of a leaf or a taxon is always
    /// about the node.
    pub fn name_about(&self, subject: Subject, node: NodeId) -> &'a str {
        let name = self.tree.name(node);
        let is_fixed = self.tree.is_leaf(node) || !self.tree.taxon_id(node).is_empty();
        let actual = if is_fixed {
            Subject::Node
        } else {
            self.of_inner_name(name)
        };
        if actual != subject {
            ""
        } else if subject == Subject::Node {
            &name[..name.len() - self.tag_of(node).len()]
        } else {
            name
        }
    }

    /// The tag of the branch above an inner node, where that is joined to the node's own name.
    fn tag_of(&self, node: NodeId) -> &'a str {
        let name = self.tree.name(node);
        let is_own_name =
            !self.chosen.contains_key(NAME_FIELD) && self.of_inner_name(name) == Subject::Node;
        if self.tree.is_leaf(node) || !self.tree.taxon_id(node).is_empty() || !is_own_name {
            return "";
        }
        let (_, tag) = keys::split_tag(name);
        tag
    }
}

/// Fails unless one of the trees has a field whose subject can be chosen under that name.
pub fn check_field<'a>(trees: impl Iterator<Item = &'a Tree>, field: &str) -> Result<()> {
    let mut keys = BTreeSet::from([NAME_FIELD, SUPPORT_FIELD]);
    for tree in trees {
        for &node in tree.nodes_with_notes() {
            if keys.contains(field) {
                return Ok(());
            }
            keys.extend(attributes(tree.note(node)).map(|(key, _)| key));
        }
    }
    ensure!(
        keys.contains(field),
        "no attribute is called \"{}\"{}",
        shortened(field, 60),
        suggestion(field, keys.iter().copied())
    );
    Ok(())
}

/// The nodes at the two ends of the preorder. They lie together in the file, and have leaves and
/// inner nodes among them in a tree of any shape.
fn sampled_nodes(tree: &Tree) -> impl Iterator<Item = NodeId> + use<> {
    let count = tree.summary().nodes;
    let head_end = count.min(SAMPLED_AT_EACH_END);
    let tail_start = count.saturating_sub(SAMPLED_AT_EACH_END).max(head_end);
    (0..head_end).chain(tail_start..count).map(NodeId)
}

/// Whether every inner node, the root too, has a whole number of its own that is no larger than
/// the count of nodes. PAML and others number ancestors so. Supports repeat, and a root has none.
fn labels_are_node_numbers(tree: &Tree) -> bool {
    let mut numbers = HashSet::new();
    for node in sampled_nodes(tree).filter(|&node| !tree.is_leaf(node)) {
        let Ok(number) = tree.label(node).support.parse::<u32>() else {
            return false;
        };
        if number > tree.summary().nodes || !numbers.insert(number) {
            return false;
        }
    }
    numbers.len() >= FEWEST_NODE_NUMBERS
}
