//! From a name to a node.

use super::search;
use crate::{
    base::text::same_name,
    store::{Aliases, NodeId, Tree},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Found {
    /// Of several with the name, the one with most leaves.
    pub node: NodeId,
    pub namesakes: usize,
}

/// The node called `name`, or that has it as a synonym. Failing that, `A+B` is the smallest clade that holds A and B.
pub fn find(tree: &Tree, name: &str) -> Option<Found> {
    exact(tree, name)
        .or_else(|| by_synonym(tree, name))
        .or_else(|| {
            let pair = |at: usize| {
                Some((
                    exact(tree, name[..at].trim())?,
                    exact(tree, name[at + 1..].trim())?,
                ))
            };
            let (a, b) = name
                .match_indices('+')
                .take(8)
                .find_map(|(at, _)| pair(at))?;
            Some(Found {
                node: common_ancestor(tree, a.node, b.node),
                namesakes: a.namesakes.max(b.namesakes),
            })
        })
}

/// As [`find`], but of namesakes the one nearest to where the node was in an earlier version of the tree.
pub fn find_again(tree: &Tree, name: &str, was: NodeId) -> Option<NodeId> {
    named(tree, name)
        .into_iter()
        .min_by_key(|id| id.0.abs_diff(was.0))
        .or_else(|| Some(find(tree, name)?.node))
}

fn named(tree: &Tree, name: &str) -> Vec<NodeId> {
    let pattern = regex::bytes::Regex::new(&search::literal(name))
        .ok()
        .filter(|_| !name.is_empty());
    let mut nodes = pattern
        .map(|pattern| search::scan(tree, &pattern, 0..tree.summary().nodes))
        .unwrap_or_default();
    nodes.retain(|&id| same_name(tree.name(id), name));
    nodes
}

fn exact(tree: &Tree, name: &str) -> Option<Found> {
    let nodes = named(tree, name);
    let node = *nodes
        .iter()
        .rev()
        .max_by_key(|&&id| tree.node(id).map_or(0, |node| node.leaf_count()))?;
    Some(Found {
        node,
        namesakes: nodes.len(),
    })
}

fn by_synonym(tree: &Tree, name: &str) -> Option<Found> {
    let has = |id: &&NodeId| {
        tree.aliases(**id, Aliases::Synonyms)
            .any(|alias| same_name(&alias, name))
    };
    let mut nodes = tree.aliased(Aliases::Synonyms).iter().filter(has);
    Some(Found {
        node: *nodes.next()?,
        namesakes: 1 + nodes.count(),
    })
}

pub fn common_ancestor(tree: &Tree, a: NodeId, b: NodeId) -> NodeId {
    std::iter::once(a)
        .chain(tree.ancestors(a))
        .find(|&node| tree.holds(node, b))
        .unwrap_or(NodeId::ROOT)
}

/// The node's name, or else one that [`find`] takes: its first and last leaf.
pub fn describe(tree: &Tree, id: NodeId) -> String {
    let leaf = |rank: u32| {
        tree.leaf_nodes()
            .get(rank as usize)
            .map_or("", |&leaf| tree.name(leaf))
    };
    match tree.node(id) {
        Ok(node) if tree.name(id).is_empty() && !node.is_leaf(id) => {
            format!("{}+{}", leaf(node.first_leaf.0), leaf(node.end_leaf.0 - 1))
        }
        _ => tree.name(id).into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_homonyms_and_pairs() {
        let tree = crate::testing::parse("(x,((a_b,c),'d+e')x,ab);");
        let found = |name| find(&tree, name).map(|found| (found.node.0, found.namesakes));
        assert_eq!(
            ["a b", "x", "c+a b", "d+e", "c+d+e"].map(found),
            [(4, 1), (2, 2), (3, 1), (6, 1), (2, 1)].map(Some)
        );
        assert_eq!(["a", "X", ""].map(found), [None; 3]);
        assert_eq!(find_again(&tree, "x", NodeId(1)), Some(NodeId(1)));
        assert_eq!(describe(&tree, NodeId(3)), "a_b+c");
    }
}
