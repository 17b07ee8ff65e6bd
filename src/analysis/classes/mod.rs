//! Colouring a tree by a field: the class of each node, and the counts for any range of leaves.
//!
//! A [`Legend`] gives each value a class. A row of pixels may stand for millions of leaves, so
//! running counts are kept at every block of leaves, and only the ends of a range are counted.

mod legend;
mod ranges;

use std::ops::Range;

pub use legend::Legend;
use serde::{Deserialize, Serialize};

use crate::store::{LeafRank, NodeId, Tree};

/// How many classes there can be, with class 0.
pub const CLASS_COUNT: usize = 17;

/// The class of a node with no value, and of a clade whose values differ.
const NO_CLASS: u8 = 0;
/// While classes are passed up the tree, it marks a clade whose values differ. Unlike
/// [`NO_CLASS`], it rules out a common class for the clades above too.
const MIXED: u8 = u8::MAX;

const LEAVES_PER_BLOCK: usize = 64;

/// A number of leaves for each class.
type ClassCounts = [u32; CLASS_COUNT];

/// The class of every node of one tree.
#[derive(Serialize, Deserialize)]
pub struct NodeClasses {
    by_node: Vec<u8>,
    by_leaf: Vec<u8>,
    /// The counts of the leaves before each block, and lastly of all leaves.
    counts_before_block: Vec<ClassCounts>,
}

impl NodeClasses {
    /// `class_of_value` gives the class of a node's own value, or 0. A clade with no value takes
    /// the class that all its children with a class share.
    pub fn new(tree: &Tree, class_of_value: impl Fn(NodeId) -> u8) -> NodeClasses {
        let by_node = pass_classes_up(tree, class_of_value);
        let by_leaf: Vec<u8> = tree
            .leaf_nodes()
            .iter()
            .map(|leaf| by_node.get(leaf.index()).copied().unwrap_or(NO_CLASS))
            .collect();

        let mut counts = [0; CLASS_COUNT];
        let mut counts_before_block = vec![counts];
        for block in by_leaf.chunks(LEAVES_PER_BLOCK) {
            add_to_counts(&mut counts, block);
            counts_before_block.push(counts);
        }
        NodeClasses {
            by_node,
            by_leaf,
            counts_before_block,
        }
    }

    /// The node's class, or 0 if it has none.
    #[inline]
    pub fn class_of(&self, node: NodeId) -> u8 {
        self.by_node.get(node.index()).copied().unwrap_or(NO_CLASS)
    }

    /// How many of the leaves are in each class. It takes the same time for any number of them.
    pub fn counts(&self, leaves: Range<LeafRank>) -> ClassCounts {
        let end = leaves.end.index().min(self.by_leaf.len());
        let start = leaves.start.index().min(end);
        let first_block = start.div_ceil(LEAVES_PER_BLOCK);
        let end_block = end / LEAVES_PER_BLOCK;
        if first_block >= end_block {
            let mut counts = [0; CLASS_COUNT];
            add_to_counts(&mut counts, &self.by_leaf[start..end]);
            return counts;
        }

        let before_first = &self.counts_before_block[first_block];
        let before_end = &self.counts_before_block[end_block];
        let mut counts = std::array::from_fn(|class| before_end[class] - before_first[class]);
        let before_blocks = start..first_block * LEAVES_PER_BLOCK;
        let after_blocks = end_block * LEAVES_PER_BLOCK..end;
        add_to_counts(&mut counts, &self.by_leaf[before_blocks]);
        add_to_counts(&mut counts, &self.by_leaf[after_blocks]);
        counts
    }

    /// The commonest class among the leaves that have one, or 0 if none has. A tie goes to the
    /// higher class.
    pub fn commonest(&self, leaves: Range<LeafRank>) -> u8 {
        let counts = self.counts(leaves);
        (1..CLASS_COUNT)
            .filter(|&class| counts[class] > 0)
            .max_by_key(|&class| counts[class])
            .map_or(NO_CLASS, |class| class as u8)
    }
}

/// The class of each node. Until a node is reached, its entry holds what its children agree on.
fn pass_classes_up(tree: &Tree, class_of_value: impl Fn(NodeId) -> u8) -> Vec<u8> {
    let mut by_node = vec![NO_CLASS; tree.summary().nodes as usize];
    for id in tree.ids().rev() {
        let mut class = class_of_value(id);
        if class == NO_CLASS {
            class = by_node[id.index()];
        }
        by_node[id.index()] = if class == MIXED { NO_CLASS } else { class };

        if class != NO_CLASS
            && let Some(parent) = tree.parent(id)
        {
            let of_siblings = by_node[parent.index()];
            let agrees = of_siblings == NO_CLASS || of_siblings == class;
            by_node[parent.index()] = if agrees { class } else { MIXED };
        }
    }
    by_node
}

#[inline]
fn add_to_counts(counts: &mut ClassCounts, classes: &[u8]) {
    for &class in classes {
        counts[usize::from(class)] += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        formats::generate::Shape,
        store::LeafRange,
        testing::{generated, parse, property::for_all},
    };

    #[test]
    fn a_clade_has_the_class_its_leaves_share() {
        let tree = parse("((1,1,0),(1,2));");
        let classes = NodeClasses::new(&tree, |id| tree.name(id).parse().unwrap_or(NO_CLASS));
        assert_eq!(classes.by_node, [0, 1, 1, 1, 0, 0, 1, 2]);
    }

    #[test]
    fn the_counts_equal_counting_each_leaf() {
        let tree = generated(Shape::Yule, 700, 1);
        let classes = NodeClasses::new(&tree, |id| (id.index() % CLASS_COUNT) as u8);
        for_all(200, (0..700u32, 0..=700u32), |(one_end, other_end)| {
            let leaves = LeafRank(one_end.min(other_end))..LeafRank(one_end.max(other_end));
            let mut expected = [0; CLASS_COUNT];
            for id in &tree.leaf_nodes()[leaves.indices()] {
                expected[id.index() % CLASS_COUNT] += 1;
            }
            assert_eq!(classes.counts(leaves), expected);
        });
    }
}
