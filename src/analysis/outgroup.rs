//! The edge that parts an outgroup from the rest of a tree.
//!
//! Programs that infer unrooted trees write them from any node, so an outgroup often lies on both
//! sides of the root. It is then the other side of a split: all but the largest clade that has none
//! of it.

use std::collections::HashSet;

use super::{find::common_ancestor_of, reshape::first_fork};
use crate::store::{NodeId, Tree};

/// Where to root a tree on an outgroup.
#[derive(Debug, PartialEq)]
pub struct OutgroupEdge {
    /// The node below the edge.
    pub below: NodeId,
    /// How many leaves on the outgroup's side are in none of its members.
    pub further_leaves: u32,
}

/// The edge with the fewest leaves on the side of the `members`. None if they are all the tree.
pub fn outgroup_edge(tree: &Tree, members: &[NodeId]) -> Option<OutgroupEdge> {
    let leaf_count = |node: NodeId| tree.node(node).map_or(0, |node| node.leaf_count());
    let tops = outermost(tree, members);
    let member_leaves: u32 = tops.iter().map(|&top| leaf_count(top)).sum();

    let ancestor = common_ancestor_of(tree, &tops)?;
    if ancestor > first_fork(tree) {
        return Some(OutgroupEdge {
            below: ancestor,
            further_leaves: leaf_count(ancestor).saturating_sub(member_leaves),
        });
    }

    let mut above_members = HashSet::new();
    for &top in &tops {
        for ancestor in tree.ancestors(top) {
            if !above_members.insert(ancestor) {
                break;
            }
        }
    }
    let has_no_member =
        |node: &NodeId| !above_members.contains(node) && tops.binary_search(node).is_err();
    let ingroup = above_members
        .iter()
        .flat_map(|&node| tree.children(node))
        .filter(has_no_member)
        .max_by_key(|&node| (leaf_count(node), node))?;
    let outside = tree.summary().leaves.saturating_sub(leaf_count(ingroup));
    Some(OutgroupEdge {
        below: ingroup,
        further_leaves: outside.saturating_sub(member_leaves),
    })
}

/// The nodes that lie below none of the others, in preorder.
fn outermost(tree: &Tree, nodes: &[NodeId]) -> Vec<NodeId> {
    let mut tops = nodes.to_vec();
    tops.sort_unstable();
    tops.dedup_by(|later, earlier| tree.clade_contains(*earlier, *later));
    tops
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        analysis::find::{describe, find_each},
        testing::parse,
    };

    /// The clade below the edge, and the count of further leaves.
    fn edge(text: &str, outgroup: &str) -> Option<(String, u32)> {
        let tree = parse(text);
        let matches = find_each(&tree, outgroup).unwrap();
        let members: Vec<NodeId> = matches.iter().map(|found| found.node).collect();
        let edge = outgroup_edge(&tree, &members)?;
        Some((describe(&tree, edge.below), edge.further_leaves))
    }

    #[test]
    fn an_outgroup_is_either_side_of_a_split() {
        let tree = "(o,p,(q,((a,b)X,c)));";
        assert_eq!(edge(tree, "a+b+c"), Some(("a+c".into(), 0)));
        assert_eq!(edge(tree, "X+a+q"), Some(("q+c".into(), 1)));
        assert_eq!(edge(tree, "o+p"), Some(("q+c".into(), 0)));
        assert_eq!(edge(tree, "q+o+p"), Some(("a+c".into(), 0)));
        assert_eq!(edge(tree, "o+c"), Some(("X".into(), 2)));
        assert_eq!(edge(tree, "o+p+q+X+c"), None);
    }
}
