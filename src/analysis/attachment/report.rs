//! Sentences that tell the user what was assumed of a tree's labels, attributes and root.

use std::collections::BTreeSet;

use super::{Attachments, ChosenSubjects, SUPPORT_FIELD, Subject, keys, sampled_nodes};
use crate::{
    analysis::reshape::{Rooting, UnrootedSign, first_fork},
    base::text::{counted, shortened},
    store::{NodeId, Tree, Twt, attributes},
};

/// The most characters of a quoted name, and of a list of keys.
const NAME_LENGTH: usize = 40;
const LIST_LENGTH: usize = 120;

/// What a file's reader has guessed, and what is taken for the supports and the root of its first
/// tree.
pub fn assumptions(file: &Twt) -> Vec<String> {
    let tree = &file.trees[0];
    let none_chosen = ChosenSubjects::new();
    let attachments = Attachments::new(tree, &none_chosen);
    let mut sentences = file.about.guesses.clone();
    sentences.extend(attachments.assumption_about_support());
    sentences.extend(assumption_about_root(tree));
    sentences
}

fn assumption_about_root(tree: &Tree) -> Option<String> {
    let reason = match UnrootedSign::of(tree)? {
        UnrootedSign::Flag => "the file calls it unrooted",
        UnrootedSign::ThreeBranches => "a root of three branches often stands for none",
    };
    Some(format!(
        "the tree is rooted as it is written, though {reason}; `reroot` roots it, and \
         --unrooted compares splits"
    ))
}

/// What a rerooting has done that the user might not expect.
#[derive(Default)]
pub struct RerootingReport {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// Looks at the nodes whose edges the rooting turns or merges.
pub fn rerooting_report(tree: &Tree, rooting: Rooting, chosen: &ChosenSubjects) -> RerootingReport {
    let attachments = Attachments::new(tree, chosen);
    let old_root = first_fork(tree);
    let ancestors = tree.ancestors(rooting.node);
    let turned: Vec<NodeId> = ancestors.take_while(|&node| node > old_root).collect();
    let mut report = RerootingReport::default();
    if turned.is_empty() && tree.children(old_root).count() == 2 {
        // The root has only moved along its edge.
        return report;
    }
    let mut keys = BTreeSet::new();
    for &node in turned.iter().chain([&rooting.node]) {
        keys.extend(attributes(tree.note(node)).map(|(key, _)| key));
    }
    report.notes.extend(attachments.guessed_subjects(&keys));
    report.warnings.extend(attachments.displaced_names(&turned));
    report.warnings.extend(attachments.clash_at(old_root));
    let directed = keys.iter().copied().filter(|key| keys::has_direction(key));
    if let Some(list) = listed(directed) {
        report.warnings.push(format!(
            "{list}: on the edges between the old root and the new one, changes are still \
             written from the old root outward"
        ));
    }
    report
}

impl Attachments<'_> {
    fn assumption_about_support(&self) -> Option<String> {
        let tree = self.tree;
        if self.labels_are_node_numbers {
            return Some(
                "the inner nodes' numbers count them, and are no supports; `attach support edge` \
                 overrules that"
                    .into(),
            );
        }
        let support = sampled_nodes(tree)
            .filter(|&node| !tree.is_leaf(node))
            .find_map(|node| tree.keyed_support(node))?;
        let mut sentence = if support.key.is_empty() {
            "the numbers at inner nodes are supports, and stay with their splits; \
             `attach support node` overrules that"
                .to_owned()
        } else {
            format!("\"{}\" is the support", shortened(support.key, NAME_LENGTH))
        };
        let parts = support.value.split('/').count();
        if parts > 1 {
            sentence += &format!(
                "; of its {parts} values the last colours and is searched, and each is a column \
                 from support_1 on"
            );
        }
        Some(sentence)
    }

    /// Says what was done with the fields whose subject is only a guess.
    fn guessed_subjects(&self, keys: &BTreeSet<&str>) -> Vec<String> {
        let guessed_about = |subject: Subject| {
            let guessed = keys.iter().copied().filter(|key| self.is_guessed(key));
            listed(guessed.filter(|key| self.of_key(key) == subject))
        };
        let mut sentences = Vec::new();
        if let Some(list) = guessed_about(Subject::Edge) {
            sentences.push(format!(
                "assumed to be about edges, and kept with their splits: {list}; \
                 `attach FIELD node` overrules that"
            ));
        }
        if let Some(list) = guessed_about(Subject::Node) {
            sentences.push(format!(
                "assumed to be about nodes, and left on them: {list}; \
                 `attach FIELD edge` overrules that"
            ));
        }
        if self.labels_are_node_numbers && !self.chosen.contains_key(SUPPORT_FIELD) {
            sentences.extend(self.assumption_about_support());
        }
        sentences
    }

    /// Warns of the names that stay on nodes which now hold other leaves.
    fn displaced_names(&self, turned: &[NodeId]) -> Option<String> {
        if self.chosen.contains_key(super::NAME_FIELD) {
            return None;
        }
        let names = turned
            .iter()
            .map(|&node| self.name_about(Subject::Node, node));
        let mut names = names.filter(|name| !name.is_empty());
        let example = shortened(names.next()?, NAME_LENGTH);
        Some(format!(
            "{} between the old root and the new one, and now above other leaves, such as \
             \"{example}\"; `attach name edge` keeps names with their splits",
            counted(1 + names.count(), "named node is", "named nodes are")
        ))
    }

    /// Warns where the two edges of the old root become one, and disagree on a value.
    fn clash_at(&self, old_root: NodeId) -> Option<String> {
        let tree = self.tree;
        let children: Vec<NodeId> = tree.children(old_root).take(3).collect();
        let [first, second] = children[..] else {
            return None;
        };
        if !self.name_about(Subject::Node, old_root).is_empty() {
            return None;
        }
        let differ = |one: &str, other: &str| !one.is_empty() && !other.is_empty() && one != other;
        let mut clashing = Vec::new();
        if self.of_label_support() == Subject::Edge
            && differ(tree.label(first).support, tree.label(second).support)
        {
            clashing.push(SUPPORT_FIELD);
        }
        for (key, value) in tree.attributes(first) {
            let mut others = tree.attributes(second);
            if self.of_key(key) == Subject::Edge
                && others.any(|(other_key, other)| other_key == key && differ(value, other))
            {
                clashing.push(key);
            }
        }
        Some(format!(
            "the old root's two edges are now one, which keeps only the far side's {}",
            listed(clashing.into_iter())?
        ))
    }
}

/// The keys in quotes, with commas between them. None if there are none.
fn listed<'a>(keys: impl Iterator<Item = &'a str>) -> Option<String> {
    let quoted: Vec<String> = keys.map(|key| format!("\"{key}\"")).collect();
    (!quoted.is_empty()).then(|| shortened(&quoted.join(", "), LIST_LENGTH))
}
