//! Putting a node's label and comments together anew, where an edit has given it another edge.

use std::{borrow::Cow, collections::HashSet};

use super::{Attachments, Subject, keys::is_branch_label};
use crate::store::{
    Label, NodeId,
    note::{attributes, comments, filter_attributes, push_attribute},
    support::is_placeholder,
};

/// The nodes under which the tree's file keeps the values of one edge of an edited tree.
#[derive(Clone, Copy, PartialEq)]
pub struct EdgeSources {
    pub main: NodeId,
    /// A second edge that was merged into it. It gives the values that the main one lacks.
    pub merged: Option<NodeId>,
}

impl EdgeSources {
    /// The edge above `node` in the tree's file, and no other.
    pub fn only(node: NodeId) -> EdgeSources {
        EdgeSources {
            main: node,
            merged: None,
        }
    }

    fn nodes(self) -> impl Iterator<Item = NodeId> {
        std::iter::once(self.main).chain(self.merged)
    }
}

/// All that is written at a node, in the form in which it is stored.
#[derive(Default)]
pub struct NodeTexts {
    pub label: String,
    pub note: String,
}

impl Attachments<'_> {
    /// What is about `node` itself, together with what is about the edge that is now above it.
    pub fn texts(&self, node: NodeId, edge: EdgeSources) -> NodeTexts {
        let mut texts = NodeTexts::default();
        for comment in comments(self.tree.note(node)) {
            texts.note += &self.part_about(Subject::Node, comment, &HashSet::new());
        }
        let mut taken_keys = HashSet::new();
        for source in edge.nodes() {
            let note = self.tree.note(source);
            for comment in comments(note) {
                texts.note += &self.part_about(Subject::Edge, comment, &taken_keys);
            }
            taken_keys.extend(attributes(note).map(|(key, _)| key));
        }
        // A leaf's label is its name alone, and its edge is in every tree.
        if self.tree.is_leaf(node) {
            texts.label += self.tree.raw_label(node);
        } else {
            self.add_inner_label(node, edge, &mut texts);
        }
        texts
    }

    fn add_inner_label(&self, node: NodeId, edge: EdgeSources, texts: &mut NodeTexts) {
        let support_of = |source: NodeId| self.tree.label(source).support;
        let mut support = match self.of_label_support() {
            Subject::Node => support_of(node),
            Subject::Edge => first_text(edge.nodes().map(support_of)),
        };
        let own_name = self.name_about(Subject::Node, node);
        let names_of_edge = edge
            .nodes()
            .map(|source| self.name_about(Subject::Edge, source));
        let mut edge_name = first_text(names_of_edge);

        // What the one label has no room for becomes an attribute.
        let mut overflow = String::new();
        if !edge_name.is_empty() && !own_name.is_empty() {
            push_attribute(&mut overflow, "edge", edge_name);
            edge_name = "";
        }
        if !support.is_empty() && !self.tree.taxon_id(node).is_empty() {
            push_attribute(&mut overflow, "support", support);
            support = "";
        }
        texts.note += &overflow;
        // One half of a merged edge may have `NA` where the other has the value.
        if !support.is_empty() && is_placeholder(edge_name) {
            edge_name = "";
        }
        let tag = first_text(edge.nodes().map(|source| self.tag_of(source)));
        let name = first_text([own_name, edge_name].into_iter()).to_owned() + tag;
        Label {
            name: name.trim_start(),
            support,
        }
        .write(&mut texts.label);
    }

    /// The part of a comment that is about `subject`, without the keys to be skipped.
    fn part_about<'c>(
        &self,
        subject: Subject,
        comment: &'c str,
        skipped_keys: &HashSet<&str>,
    ) -> Cow<'c, str> {
        filter_attributes(comment, |key| match key {
            Some(key) => self.of_key(key) == subject && !skipped_keys.contains(key),
            None => subject_of_remark(comment) == subject,
        })
    }
}

/// The subject of a comment's text that is no attribute. RAxML writes internode certainties as
/// `[0.95,0.90]`, and other remarks are taken to be about their node.
fn subject_of_remark(comment: &str) -> Subject {
    if is_branch_label(comment.trim_matches(['[', ']'])) {
        Subject::Edge
    } else {
        Subject::Node
    }
}

/// The first of the texts that is not empty.
fn first_text<'a>(mut texts: impl Iterator<Item = &'a str>) -> &'a str {
    texts.find(|text| !text.is_empty()).unwrap_or("")
}
