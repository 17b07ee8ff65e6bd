//! Comparing and untangling, held to plain computations on sets and lists of names.

mod by_length;

use std::{collections::BTreeSet, sync::Arc};

use proptest::{collection::vec, prelude::*, sample::select};

use super::{
    Comparison, DirectedPair, KeyedTree, MatchRule, NameMapping, Scoring, Side, TreePair,
    diagnose_few_matches, root_like, untangle, untangle::Untangled,
};
use crate::{
    analysis::reshape::{Reshaping, Rooting},
    base::Progress,
    formats::table::Table,
    store::{LeafRange, NodeId, Tree},
    testing::{
        newick, parse,
        property::{Topology, for_all, index_at},
    },
};

type Names = BTreeSet<String>;

fn compare(trees: &[Arc<Tree>], count_unshared: bool) -> Comparison {
    let scoring = Scoring {
        count_unshared,
        by_length: false,
    };
    compare_with(trees, scoring)
}

fn compare_with(trees: &[Arc<Tree>], scoring: Scoring) -> Comparison {
    let keyed =
        |tree: &Arc<Tree>| Arc::new(KeyedTree::new(tree.clone(), None, MatchRule::default()));
    Comparison::new(trees.iter().map(keyed).collect(), scoring)
}

fn pair_of(first: &str, second: &str) -> TreePair {
    compare(&[parse(first), parse(second)], false)
        .uncached_pair(0, 1)
        .unwrap()
}

fn untangled(trees: &[Arc<Tree>], fixed: Option<usize>) -> Untangled {
    untangle(&compare(trees, false), fixed, &Progress::default()).unwrap()
}

/// The names of a node's leaves, from the top.
fn leaf_names(tree: &Tree, node: NodeId) -> Vec<String> {
    let leaves = &tree.leaf_nodes()[tree.node(node).unwrap().leaves().indices()];
    leaves.iter().map(|&leaf| tree.name(leaf).into()).collect()
}

/// For each node, the names of its leaves that are kept.
fn clades(tree: &Tree, is_kept: impl Fn(&String) -> bool) -> Vec<Names> {
    let kept_names = |node| {
        leaf_names(tree, node)
            .into_iter()
            .filter(&is_kept)
            .collect()
    };
    tree.ids().map(kept_names).collect()
}

/// Two trees in Newick, from nearly the same to unrelated, with leaves that only one has.
fn any_pair() -> impl Strategy<Value = [String; 2]> {
    let renamed_leaves = vec(proptest::bool::weighted(0.125), 1..70);
    let swap = || (0.0..1.0, 0.0..1.0);
    let swaps = prop_oneof![vec(swap(), 0..3), vec(swap(), 0..100)];
    let second_topology = proptest::option::weighted(0.33, Topology::any(70));
    let inputs = (renamed_leaves, swaps, Topology::any(70), second_topology);
    inputs.prop_map(|(is_renamed, swaps, topology, second_topology)| {
        let first = topology.newick(0..is_renamed.len() as u32);
        let second_topology = second_topology.unwrap_or(topology);
        [
            first,
            second_topology.newick(altered_leaves(&is_renamed, &swaps)),
        ]
    })
}

/// Leaf numbers from 0, of which some are replaced by new ones and some change places.
fn altered_leaves(is_renamed: &[bool], swaps: &[(f64, f64)]) -> Vec<u32> {
    let mut leaves: Vec<u32> = (0..)
        .zip(is_renamed)
        .map(|(leaf, &is_renamed)| if is_renamed { leaf + 1000 } else { leaf })
        .collect();
    let count = leaves.len();
    for &(one, other) in swaps {
        leaves.swap(index_at(one, count), index_at(other, count));
    }
    leaves
}

fn jaccard(one: &Names, other: &Names) -> f32 {
    (one & other).len() as f32 / (one | other).len().max(1) as f32
}

/// Holds each node's best match to the best of all the other tree's clades.
fn assert_best_matches(directed: DirectedPair, clades: &[Names], other_clades: &[Names]) {
    for (node, clade) in directed.tree().ids().zip(clades) {
        let scores = other_clades.iter().map(|other| jaccard(clade, other));
        let expected = scores.fold(0.0, f32::max);
        match directed.best_match(node, false) {
            Some(best) => {
                assert_eq!(
                    jaccard(clade, &other_clades[best.node.index()]),
                    expected,
                    "{node:?}"
                );
                assert_eq!(best.score, expected, "{node:?}");
            }
            None => assert_eq!(expected, 0.0, "{node:?}"),
        }
        assert_eq!(
            directed.differs(node, false),
            0.0 < expected && expected < 1.0,
            "{node:?}"
        );
    }
}

/// The clades or splits of the shared leaves that not every tree has. A split is its side without
/// the first leaf.
fn informative_groups(tree: &Tree, shared: &Names, unrooted: bool) -> BTreeSet<Names> {
    let mut groups = BTreeSet::new();
    for mut group in clades(tree, |name| shared.contains(name)) {
        if unrooted && group.first() == shared.first() {
            group = shared - &group;
        }
        if group.len() > 1 && group.len() + usize::from(unrooted) < shared.len() {
            groups.insert(group);
        }
    }
    groups
}

fn assert_distances(pair: &TreePair, trees: &[Arc<Tree>; 2], shared: &Names) {
    let summary = pair.summary();
    for (unrooted, greatest) in [
        (false, summary.rf_rooted_most),
        (true, summary.rf_unrooted_most),
    ] {
        let [first, second] = trees
            .each_ref()
            .map(|tree| informative_groups(tree, shared, unrooted));
        assert_eq!(
            summary.distance(unrooted),
            Some((&first ^ &second).len() as u32)
        );
        assert_eq!(greatest as usize, first.len() + second.len());
    }
}

#[test]
fn scores_and_distances_equal_those_of_all_pairs() {
    for_all(
        300,
        (any_pair(), any::<bool>()),
        |(texts, count_unshared)| {
            let trees = texts.map(|text| parse(&text));
            let [first_names, second_names] = trees
                .each_ref()
                .map(|tree| Names::from_iter(leaf_names(tree, NodeId::ROOT)));
            let shared = &first_names & &second_names;
            let [first_clades, second_clades] = trees
                .each_ref()
                .map(|tree| clades(tree, |name| count_unshared || shared.contains(name)));
            let comparison = compare(&trees, count_unshared);
            let assert_both_sides = || {
                assert_best_matches(
                    comparison.directed_pair(0, 1).unwrap(),
                    &first_clades,
                    &second_clades,
                );
                assert_best_matches(
                    comparison.directed_pair(1, 0).unwrap(),
                    &second_clades,
                    &first_clades,
                );
            };

            // At first each node is looked for by itself, and afterward it is read from the table
            // of all.
            assert_both_sides();
            let pair = comparison.pair(0, 1).unwrap();
            pair.find_best_matches(&Progress::default());
            assert_both_sides();

            if shared.len() >= 3 {
                assert_distances(pair, &trees, &shared);
            }
        },
    );
}

fn rooted_above(tree: &Arc<Tree>, node: NodeId) -> Arc<Tree> {
    let reshaping = Reshaping {
        root: Some(Rooting { node, share: 0.5 }),
        ..Default::default()
    };
    reshaping.apply(tree, &Progress::default()).unwrap()
}

#[test]
fn another_root_differs_in_no_split_and_is_found_again() {
    let inputs = (Topology::any(20), Topology::any(30), 0.0..1.0);
    for_all(100, inputs, |(left, right, root_share)| {
        let halves = [left.newick(0..20), right.newick(20..50)];
        let tree = parse(&format!("({});", halves.join(",").replace(';', "")));
        let new_root = NodeId(1 + index_at(root_share, tree.summary().nodes as usize - 1) as u32);
        let rerooted = parse(&newick(&rooted_above(&tree, new_root)));

        let comparison = compare(&[tree.clone(), rerooted.clone()], false);
        let directed = comparison.directed_pair(1, 0).unwrap();
        assert!(rerooted.ids().all(|node| !directed.differs(node, true)));

        let restored = match root_like(directed) {
            Some(node) => rooted_above(&rerooted, node),
            None => rerooted,
        };
        let pair = compare(&[tree, restored], false)
            .uncached_pair(0, 1)
            .unwrap();
        assert_eq!(pair.summary().rf_rooted, Some(0));
    });
}

#[test]
fn a_rerooted_second_tree_keeps_its_mates() {
    for_all(100, (any_pair(), 0.0..1.0), |(texts, root_share)| {
        let [first, second] = texts.map(|text| parse(&text));
        let rerooted_at_share = |tree: &Arc<Tree>| {
            let edge_count = tree.summary().nodes as usize - 1;
            rooted_above(tree, NodeId(1 + index_at(root_share, edge_count) as u32))
        };
        if second.summary().leaves < 3 {
            return;
        }
        // The second tree is itself a derived one, as it is in a view that has been sorted.
        let second = rerooted_at_share(&second);
        let rerooted = rerooted_at_share(&second);
        let pair_with = |tree: &Arc<Tree>| {
            let comparison = compare(&[first.clone(), tree.clone()], false);
            comparison.uncached_pair(0, 1).unwrap()
        };
        let matched_anew = pair_with(&rerooted);
        let carried_over = pair_with(&second).with_second_tree(rerooted).unwrap();
        assert_eq!(carried_over.summary(), matched_anew.summary());
        for side in Side::BOTH {
            assert_eq!(
                carried_over.directed(side).mates(),
                matched_anew.directed(side).mates()
            );
        }
    });
}

/// The crossings of the lines between two orders of names, by looking at every two lines.
fn crossings(first: &[String], second: &[String]) -> u64 {
    let ends: Vec<usize> = first
        .iter()
        .filter_map(|name| second.iter().position(|other| other == name))
        .collect();
    let earlier_crossed =
        |line: usize| ends[..line].iter().filter(|&&end| end > ends[line]).count();
    (0..ends.len()).map(earlier_crossed).sum::<usize>() as u64
}

fn crossings_of_neighbours(trees: &[Arc<Tree>]) -> u64 {
    let orders: Vec<_> = trees
        .iter()
        .map(|tree| leaf_names(tree, NodeId::ROOT))
        .collect();
    orders
        .windows(2)
        .map(|pair| crossings(&pair[0], &pair[1]))
        .sum()
}

/// Every order of the leaves below a node of a binary tree.
fn all_orders(tree: &Tree, node: NodeId) -> Vec<Vec<String>> {
    let children: Vec<NodeId> = tree.children(node).collect();
    let [left_child, right_child] = children[..] else {
        return vec![leaf_names(tree, node)];
    };
    let right_orders = all_orders(tree, right_child);
    let mut orders = Vec::new();
    for left in all_orders(tree, left_child) {
        for right in &right_orders {
            orders.push([&left[..], right].concat());
            orders.push([&right[..], &left].concat());
        }
    }
    orders
}

/// A binary tree of the leaves from `t1` on. Each join picks two of the subtrees that are left, by
/// their shares.
fn binary_tree(joins: &[[f64; 2]]) -> Arc<Tree> {
    let mut subtrees: Vec<String> = (1..=joins.len() + 1)
        .map(|leaf| format!("t{leaf}"))
        .collect();
    for &[left_share, right_share] in joins {
        let left = subtrees.remove(index_at(left_share, subtrees.len()));
        let right = subtrees.remove(index_at(right_share, subtrees.len()));
        subtrees.push(format!("({left},{right})"));
    }
    parse(&format!("{};", subtrees[0]))
}

#[test]
fn untangling_a_binary_tree_against_a_fixed_one_is_optimal() {
    let inputs = (Topology::any(9), vec([0.0..1.0, 0.0..1.0], 8));
    for_all(50, inputs, |(topology, joins)| {
        let trees = [parse(&topology.newick(0..9)), binary_tree(&joins)];
        let fixed_order = leaf_names(&trees[0], NodeId::ROOT);
        let orders = all_orders(&trees[1], NodeId::ROOT);
        let fewest = orders
            .iter()
            .map(|order| crossings(&fixed_order, order))
            .min()
            .unwrap();

        let result = untangled(&trees, Some(0));
        assert_eq!(result.crossings_after, fewest);
        assert_eq!(crossings_of_neighbours(&result.trees), fewest);
        assert!(Arc::ptr_eq(&result.trees[0], &trees[0]));
    });
}

fn assert_same_clades(original: &Tree, reordered: &Tree) {
    let original_clades = clades(original, |_| true);
    for (node, clade) in reordered.ids().zip(clades(reordered, |_| true)) {
        let origin = reordered.origin(node).unwrap();
        assert_eq!(clade, original_clades[origin.index()]);
    }
}

#[test]
fn untangling_counts_truly_never_does_harm_and_changes_no_clade() {
    let inputs = (any_pair(), any_pair(), select(&[None, Some(2)][..]));
    for_all(100, inputs, |(first_pair, second_pair, fixed)| {
        let texts = first_pair.iter().chain(&second_pair);
        let trees: Vec<_> = texts.map(|text| parse(text)).collect();
        let result = untangled(&trees, fixed);
        assert_eq!(result.crossings_before, crossings_of_neighbours(&trees));
        assert_eq!(
            result.crossings_after,
            crossings_of_neighbours(&result.trees)
        );
        assert!(result.crossings_after <= result.crossings_before);
        for (original, reordered) in trees.iter().zip(&result.trees) {
            assert_same_clades(original, reordered);
        }
    });
}

#[test]
fn untangling_sorts_wide_nodes() {
    let trees = [parse("(a,b,(c,d,e),f,g);"), parse("(g,(e,c,d),a,f,b);")];
    assert_eq!(untangled(&trees, Some(0)).crossings_after, 0);
}

#[test]
fn shared_unshared_and_ambiguous_leaves_are_counted() {
    let pair = pair_of("(a_1,b,c,x,x,y,,z);", "('a 1',b,c,x,w);");
    let summary = pair.summary();
    assert_eq!(summary.shared_leaves, 3);
    assert_eq!([summary.only_a, summary.only_b], [3, 1]);
    assert_eq!([summary.ambiguous_a, summary.ambiguous_b], [2, 1]);
}

#[test]
fn poor_matches_are_explained() {
    for (first, second, cause) in [
        (
            "(Homo,Pan,Mus);",
            "(HOMO,PAN,MUS);",
            "\"Homo\", the other \"HOMO\": probably the names differ in letter case",
        ),
        (
            "(RS_GCF_000005845.2,RS_GCF_000006765.1);",
            "(G000006765,G000005845);",
            "accession",
        ),
        ("(1,2,3);", "(a,b,c);", "numbers"),
        ("(x,x,y,y);", "(x,y);", "repeated"),
        ("(,,);", "(a,b,c);", "no names"),
    ] {
        let pair = pair_of(first, second);
        let diagnosis = diagnose_few_matches(&pair);
        assert!(pair.summary().has_few_matches(), "{diagnosis}");
        assert_eq!(pair.summary().rf_rooted, None, "{diagnosis}");
        assert!(diagnosis.contains(cause), "{diagnosis}");
    }
}

#[test]
fn a_mapping_renames_only_the_tree_with_the_old_names() {
    let table = Table::parse("a,b\nb,c\nq,r\ns,t\n", "map").unwrap();
    let rule = MatchRule {
        mapping: Some(Arc::new(NameMapping::new(Arc::new(table)))),
        ..MatchRule::default()
    };
    let texts = ["((a,b),(q,s),z);", "((b,c),(r,t),z);"];
    let trees = texts.map(|text| Arc::new(KeyedTree::new(parse(text), None, rule.clone())));
    let pair = Comparison::new(trees.into(), Scoring::default())
        .uncached_pair(0, 1)
        .unwrap();
    assert_eq!(pair.summary().shared_leaves, 5);
    assert_eq!(pair.summary().rf_rooted, Some(0));
}
