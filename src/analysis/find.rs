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

/// A name may have plus signs of its own, which cut it into at most so many pieces. Each reading
/// that is tried scans the labels.
const MAX_PIECES_OF_A_NAME: usize = 8;

/// The node that a name leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NameMatch {
    /// Of several nodes with the name, it is the one with the most leaves. Of several with the
    /// synonym, it is the first.
    pub node: NodeId,
    /// How many nodes have the name, this one included.
    pub namesakes: usize,
}

/// The node that is called `name`, or else has it as a synonym. Failing that, `A+B+C` is the
/// smallest clade that holds them all.
pub fn find(tree: &Tree, name: &str) -> Option<NameMatch> {
    let matches = find_each(tree, name)?;
    let nodes: Vec<NodeId> = matches.iter().map(|each| each.node).collect();
    Some(NameMatch {
        node: common_ancestor_of(tree, &nodes)?,
        namesakes: matches.iter().map(|each| each.namesakes).max()?,
    })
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

/// The nodes that `A+B+C` names, or the one node of a plain name.
pub fn find_each(tree: &Tree, names: &str) -> Option<Vec<NameMatch>> {
    if let Some(whole) = find_single(tree, names) {
        return Some(vec![whole]);
    }
    let pieces: Vec<&str> = names.split('+').collect();
    if pieces.len() < 2 {
        return None;
    }
    // For each count of pieces, the last name of a reading of just those, and where it starts.
    let mut last_names: Vec<Option<(usize, NameMatch)>> = vec![None; pieces.len() + 1];
    for end in 1..=pieces.len() {
        let starts = (end.saturating_sub(MAX_PIECES_OF_A_NAME)..end).rev();
        last_names[end] = starts
            .filter(|&start| start == 0 || last_names[start].is_some())
            .find_map(|start| {
                let name = pieces[start..end].join("+");
                Some((start, find_single(tree, name.trim())?))
            });
    }
    let mut matches = Vec::new();
    let mut end = pieces.len();
    while end > 0 {
        let (start, name_match) = last_names[end]?;
        matches.push(name_match);
        end = start;
    }
    matches.reverse();
    Some(matches)
}

/// The first of the names in `A+B+C` that no node has, or else the whole text.
pub fn first_unknown<'a>(tree: &Tree, names: &'a str) -> &'a str {
    let mut pieces = names.split('+').map(str::trim);
    let is_known = |name: &str| find_single(tree, name).is_some();
    if pieces.clone().any(is_known) {
        pieces.find(|name| !is_known(name)).unwrap_or(names)
    } else {
        names
    }
}

fn find_single(tree: &Tree, name: &str) -> Option<NameMatch> {
    find_by_name(tree, name).or_else(|| find_by_synonym(tree, name))
}

/// The smallest clade that holds all the nodes. None if there are none.
pub fn common_ancestor_of(tree: &Tree, nodes: &[NodeId]) -> Option<NodeId> {
    // In preorder, a clade that holds the first and the last holds all between.
    Some(common_ancestor(
        tree,
        *nodes.iter().min()?,
        *nodes.iter().max()?,
    ))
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
