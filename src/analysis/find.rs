//! From a name to a node, and back.
//!
//! A file has no index of names. A name is looked up by scanning the column of labels, as a search
//! does. Case matters here, and space and underscore are alike.

use regex::bytes::Regex;

use super::search;
use crate::{
    base::text::same_name,
    store::{AliasKind, LeafRank, NodeId, Tree},
};

/// Names may have a `+` of their own, so `A+B` is tried at several. Each try scans the labels.
const MAX_PLUS_SIGNS_TRIED: usize = 8;

/// The node that a name leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NameMatch {
    /// Of several nodes with the name, it is the one with the most leaves. Of several with the
    /// synonym, it is the first.
    pub node: NodeId,
    /// How many nodes have the name, this one included.
    pub namesakes: usize,
}

/// The node that is called `name`, or else has it as a synonym. Failing that, `A+B` is the smallest
/// clade that holds A and B.
pub fn find(tree: &Tree, name: &str) -> Option<NameMatch> {
    find_by_name(tree, name)
        .or_else(|| find_by_synonym(tree, name))
        .or_else(|| find_by_pair(tree, name))
}

/// As [`find`], but of several nodes with the name it takes the one whose number is nearest to
/// `earlier`, which the node had in an earlier version of the tree.
pub fn find_again(tree: &Tree, name: &str, earlier: NodeId) -> Option<NodeId> {
    nodes_named(tree, name)
        .into_iter()
        .min_by_key(|id| id.0.abs_diff(earlier.0))
        .or_else(|| Some(find(tree, name)?.node))
}

/// All nodes with exactly that name, in preorder.
fn nodes_named(tree: &Tree, name: &str) -> Vec<NodeId> {
    if name.is_empty() {
        return Vec::new();
    }
    let Ok(pattern) = Regex::new(&search::literal_pattern(name)) else {
        return Vec::new();
    };
    let mut nodes = search::scan_visible_labels(tree, &pattern, 0..tree.summary().nodes as usize);
    nodes.retain(|&id| same_name(tree.name(id), name));
    nodes
}

fn find_by_name(tree: &Tree, name: &str) -> Option<NameMatch> {
    let nodes = nodes_named(tree, name);
    let leaf_count = |id: &NodeId| tree.node(*id).map_or(0, |node| node.leaf_count());
    // `max_by_key` takes the last of equals, so in reverse it takes the first in preorder.
    let largest = nodes.iter().copied().rev().max_by_key(leaf_count)?;
    Some(NameMatch {
        node: largest,
        namesakes: nodes.len(),
    })
}

fn find_by_synonym(tree: &Tree, name: &str) -> Option<NameMatch> {
    let has_synonym = |id: &NodeId| {
        tree.aliases(*id, AliasKind::Synonyms)
            .any(|synonym| same_name(&synonym, name))
    };
    let candidates = tree.nodes_with_aliases(AliasKind::Synonyms);
    let mut nodes = candidates.iter().copied().filter(has_synonym);
    let first = nodes.next()?;
    Some(NameMatch {
        node: first,
        namesakes: 1 + nodes.count(),
    })
}

/// The common ancestor of the two nodes that `A+B` names.
fn find_by_pair(tree: &Tree, pair: &str) -> Option<NameMatch> {
    for (plus, _) in pair.match_indices('+').take(MAX_PLUS_SIGNS_TRIED) {
        if let Some(first) = find_by_name(tree, pair[..plus].trim())
            && let Some(second) = find_by_name(tree, pair[plus + 1..].trim())
        {
            return Some(NameMatch {
                node: common_ancestor(tree, first.node, second.node),
                namesakes: first.namesakes.max(second.namesakes),
            });
        }
    }
    None
}

/// The smallest clade that holds both nodes, which may be one of them.
pub fn common_ancestor(tree: &Tree, first: NodeId, second: NodeId) -> NodeId {
    std::iter::once(first)
        .chain(tree.ancestors(first))
        .find(|&clade| tree.clade_contains(clade, second))
        .unwrap_or(NodeId::ROOT)
}

/// A name for the node that [`find`] takes. A clade with no name is `A+B`, by its first and its
/// last leaf.
pub fn describe(tree: &Tree, id: NodeId) -> String {
    let name = tree.name(id);
    if name.is_empty()
        && let Ok(node) = tree.node(id)
        && !node.is_leaf(id)
    {
        let first = leaf_name(tree, node.first_leaf);
        let last = leaf_name(tree, node.end_leaf - 1);
        return format!("{first}+{last}");
    }
    name.into()
}

fn leaf_name(tree: &Tree, leaf: LeafRank) -> &str {
    tree.leaf_node(leaf).map_or("", |id| tree.name(id))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::parse;

    fn found(node: u32, namesakes: usize) -> Option<NameMatch> {
        Some(NameMatch {
            node: NodeId(node),
            namesakes,
        })
    }

    #[test]
    fn names_homonyms_and_pairs() {
        let tree = parse("(x,((a_b,c),'d+e')x,ab);");
        assert_eq!(find(&tree, "a b"), found(4, 1));
        assert_eq!(find(&tree, "x"), found(2, 2));
        assert_eq!(find(&tree, "c+a b"), found(3, 1));
        assert_eq!(find(&tree, "d+e"), found(6, 1));
        assert_eq!(find(&tree, "c+d+e"), found(2, 1));
        for absent in ["a", "X", ""] {
            assert_eq!(find(&tree, absent), None, "{absent}");
        }
        assert_eq!(find_again(&tree, "x", NodeId(1)), Some(NodeId(1)));
        assert_eq!(describe(&tree, NodeId(3)), "a_b+c");
    }
}
