//! The consensus, held to plain counting of sets of names; and the order by distance.

mod rogues;

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use proptest::{collection::vec, prelude::*, sample::select};

use super::{Consensus, Majority, order_by_distance};
use crate::{
    analysis::compare::{KeyedTree, MatchRule},
    base::Progress,
    store::{NodeId, Tree},
    testing::{
        newick, parse,
        property::{Topology, for_all},
    },
};

type Names<'a> = BTreeSet<&'a str>;

const ROOTED_MAJORITY: Majority = Majority {
    ignore_weights: false,
    threshold: 0.5,
    unrooted: false,
};

fn keyed_trees(texts: &[impl AsRef<str>]) -> Vec<Arc<KeyedTree>> {
    let trees = texts.iter().map(|text| parse(text.as_ref()));
    trees
        .map(|tree| Arc::new(KeyedTree::new(tree, None, MatchRule::default())))
        .collect()
}

fn consensus_of(trees: &[Arc<KeyedTree>], majority: Majority) -> anyhow::Result<Consensus> {
    Consensus::new(trees, majority, &Progress::default())
}

/// Each clade or split of the common leaves that not every tree has, with a node that has it. A
/// split is its side without the first leaf.
fn informative_groups<'a>(
    tree: &'a Tree,
    common: &Names<'a>,
    unrooted: bool,
) -> BTreeMap<Names<'a>, NodeId> {
    let mut groups = BTreeMap::new();
    for node in tree.ids() {
        let leaves = tree
            .leaf_nodes()
            .iter()
            .filter(|&&leaf| tree.clade_contains(node, leaf));
        let names = leaves.map(|&leaf| tree.name(leaf));
        let mut group: Names = names.filter(|name| common.contains(name)).collect();
        if unrooted && group.first() == common.first() {
            group = common - &group;
        }
        if group.len() > 1 && group.len() + usize::from(unrooted) < common.len() {
            groups.insert(group, node);
        }
    }
    groups
}

/// The groups that a consensus should have, with the share of the trees that have each.
fn frequent_groups<'a>(
    trees: &'a [Arc<KeyedTree>],
    common: &Names<'a>,
    majority: Majority,
) -> BTreeMap<Names<'a>, f64> {
    let mut counts = BTreeMap::new();
    for keyed in trees {
        for group in informative_groups(&keyed.tree, common, majority.unrooted).into_keys() {
            *counts.entry(group).or_insert(0.0) += 1.0;
        }
    }
    counts
        .into_iter()
        .map(|(group, count)| (group, count / trees.len() as f64))
        .filter(|&(_, share)| share > majority.threshold || share == 1.0)
        .collect()
}

/// A tree that has one of two shapes, two leaves swapped, and now and then a leaf of its own.
#[derive(Clone, Debug)]
struct Variant {
    shape: usize,
    swapped: [usize; 2],
    has_extra_leaf: bool,
}

impl Variant {
    fn any() -> impl Strategy<Value = Variant> {
        let parts = (
            0..2usize,
            0..3usize,
            0..3usize,
            proptest::bool::weighted(0.1),
        );
        parts.prop_map(|(shape, one, other, has_extra_leaf)| Variant {
            shape,
            swapped: [one, other],
            has_extra_leaf,
        })
    }

    fn newick(&self, shapes: &[Topology; 2], leaf_count: u32) -> String {
        let mut leaves: Vec<u32> = (0..leaf_count + u32::from(self.has_extra_leaf)).collect();
        leaves.swap(self.swapped[0], self.swapped[1]);
        shapes[self.shape].newick(leaves)
    }
}

#[test]
fn a_consensus_is_what_plain_counting_gives() {
    let set = (
        3..9u32,
        [Topology::any(9), Topology::any(9)],
        vec(Variant::any(), 2..8),
    );
    let majority =
        (select(&[0.5, 0.5, 0.7, 1.0][..]), any::<bool>()).prop_map(|(threshold, unrooted)| {
            Majority {
                ignore_weights: false,
                threshold,
                unrooted,
            }
        });
    for_all(
        300,
        (set, majority),
        |((leaf_count, shapes, variants), majority)| {
            let texts: Vec<_> = variants
                .iter()
                .map(|variant| variant.newick(&shapes, leaf_count))
                .collect();
            let trees = keyed_trees(&texts);
            let consensus = consensus_of(&trees, majority).unwrap().tree;
            let common: Names = consensus
                .leaf_nodes()
                .iter()
                .map(|&leaf| consensus.name(leaf))
                .collect();
            assert!(
                common.len() >= leaf_count as usize,
                "{}",
                newick(&consensus)
            );

            let expected = frequent_groups(&trees, &common, majority);
            let groups = informative_groups(&consensus, &common, majority.unrooted);
            assert!(groups.keys().eq(expected.keys()), "{}", newick(&consensus));
            for (group, node) in groups {
                let support: f64 = consensus.support(node).unwrap().parse().unwrap();
                assert!((support - expected[&group]).abs() < 1e-4);
            }
        },
    );
}

#[test]
fn lengths_are_means_and_what_is_left_out_is_told() {
    let trees = keyed_trees(&[
        "((a:1,b:1):1,c:1,x:1,r,r);",
        "((a:3,b:1):2,c:1,r);",
        "((a:2,c:1):9,b:1,r);",
    ]);
    let consensus = consensus_of(&trees, ROOTED_MAJORITY).unwrap();
    assert_eq!(newick(&consensus.tree), "((a:2,b:1)0.6667:1.5,c:1);");
    assert_eq!(
        consensus.warnings,
        [
            "left out: 1 name that some trees lack, such as \"x\"",
            "left out: 1 name that a tree repeats, such as \"r\"",
        ]
    );
    let is_lacking = consensus.lacks_edges_of(&trees[2]);
    assert_eq!(
        is_lacking.iter().position(|&is_lacking| is_lacking),
        Some(1)
    );
}

#[test]
fn one_common_leaf_is_too_few() {
    let outcome = consensus_of(&keyed_trees(&["(a,b);", "(c,a);"]), ROOTED_MAJORITY);
    assert!(outcome.is_err_and(|error| error.to_string().contains("1 leaf in common")));
}

#[test]
fn like_trees_become_neighbours() {
    let trees = keyed_trees(&[
        "((a,b),(c,d));",
        "((a,c),(b,d));",
        "((b,a),(d,c));",
        "((c,a),(b,d));",
        "(((a,b),c),d);",
    ]);
    let order = order_by_distance(&trees, false, &Progress::default()).unwrap();
    assert_eq!(order.indices, [0, 2, 4, 3, 1]);
    assert_eq!(order.distance_before, 16);
    assert_eq!(order.distance_after, 6);
}

#[test]
fn trees_count_by_their_weights() {
    let trees = keyed_trees(&[
        "[&W 3/4]((a:1,b:1):1,c:1);",
        "[&W 0.125]((a:5,c:1):1,b:1);",
        "[&W 0.125]((a:5,c:1):1,b:1);",
    ]);
    let weighted = consensus_of(&trees, ROOTED_MAJORITY).unwrap();
    assert_eq!(newick(&weighted.tree), "((a:2,b:1)0.75:1,c:1);");
    let by_count = Majority {
        ignore_weights: true,
        ..ROOTED_MAJORITY
    };
    assert!(newick(&consensus_of(&trees, by_count).unwrap().tree).contains(",c:1)0.6667"));

    // The sum 0.1 + 0.2 is rounded to more than 0.3.
    let tied = keyed_trees(&[
        "[&W 0.1]((a,b),c);",
        "[&W 0.2]((a,b),c);",
        "[&W 0.3]((a,c),b);",
    ]);
    assert_eq!(
        newick(&consensus_of(&tied, ROOTED_MAJORITY).unwrap().tree),
        "(a,b,c);"
    );
}

#[test]
fn unrooted_trees_that_are_counted_as_rooted_are_warned_of() {
    let warnings = |texts: [&str; 2], unrooted| {
        let majority = Majority {
            unrooted,
            ..ROOTED_MAJORITY
        };
        consensus_of(&keyed_trees(&texts), majority)
            .unwrap()
            .warnings
            .concat()
    };
    let trifurcating = ["(a,b,(c,d));", "((a,b),c,d);"];
    assert!(warnings(trifurcating, false).contains("three branches"));
    assert_eq!(warnings(trifurcating, true), "");
    assert_eq!(warnings(["[&R](a,b,(c,d));"; 2], false), "");
    assert!(warnings(["[&U]((a,b),(c,d));"; 2], false).contains("--unrooted"));
}
