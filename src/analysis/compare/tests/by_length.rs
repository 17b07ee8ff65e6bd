//! Distances and scores by length, held to plain computations on sets of names.

use std::{collections::BTreeMap, sync::Arc};

use proptest::prelude::*;

use super::{Names, any_pair, clades, compare, compare_with, leaf_names, pair_of};
use crate::{
    analysis::compare::{DirectedPair, LengthDistances, Scoring, Side},
    base::Progress,
    store::{NodeId, Tree},
    testing::{parse, property::for_all},
};

fn shared_names(trees: &[Arc<Tree>; 2]) -> Names {
    let [first, second] = trees
        .each_ref()
        .map(|tree| Names::from_iter(leaf_names(tree, NodeId::ROOT)));
    &first & &second
}

/// The length of each clade of the kept leaves, or of each split as its side without the first.
fn edge_lengths(tree: &Tree, kept: &Names, unrooted: bool) -> BTreeMap<Names, f64> {
    let mut lengths = BTreeMap::new();
    for (node, mut group) in tree.ids().zip(clades(tree, |name| kept.contains(name))) {
        if group.is_empty() || group == *kept {
            continue;
        }
        if unrooted && group.first() == kept.first() {
            group = kept - &group;
        }
        *lengths.entry(group).or_default() += tree.length(node).unwrap_or(0.0);
    }
    lengths
}

#[track_caller]
fn assert_close(found: Option<f64>, expected: f64) {
    assert!(
        (found.unwrap() - expected).abs() < 1e-9,
        "{found:?} is not {expected}"
    );
}

#[test]
fn distances_equal_those_from_a_table_of_all_edges() {
    for_all(300, any_pair(), |texts| {
        let trees = texts.map(|text| parse(&text));
        let shared = shared_names(&trees);
        if shared.len() < 3 {
            return;
        }
        let distances = LengthDistances::new(compare(&trees, false).pair(0, 1).unwrap());
        for unrooted in [false, true] {
            let mut differences = edge_lengths(&trees[0], &shared, unrooted);
            for (group, length) in edge_lengths(&trees[1], &shared, unrooted) {
                *differences.entry(group).or_default() -= length;
            }
            let sizes = differences.values().map(|difference| difference.abs());
            let squares = sizes.clone().map(|size| size * size);
            assert_close(distances.weighted_rf(unrooted), sizes.sum());
            assert_close(
                distances.branch_score(unrooted),
                squares.sum::<f64>().sqrt(),
            );
        }
    });
}

/// The values are those of `wRF.dist` and `KF.dist` in phangorn 2.11.1, after `keep.tip`.
#[test]
fn distances_equal_those_of_phangorn() {
    let cases = [
        (
            [
                "(((a:1,b:2):0.5,c:3):1.5,(d:1,e:4):2);",
                "(((a:2,c:1):0.25,b:3):1,(d:1,e:2):0.5);",
            ],
            [8.75, 8.75],
            [3.5794552658, 3.7831864876],
        ),
        (
            [
                "((a:1,b:2,c:1):3,((d:1,e:2):1,f:5):2);",
                "(d:0.5,(e:2,(f:4,((a:1,b:1):2,c:1):6):1):1);",
            ],
            [12.50, 5.50],
            [4.7169905660, 2.6925824036],
        ),
        (
            [
                "(x:9,(((a:1,y:1):2,b:2):1,((c:1,d:3):2,e:1):4):7);",
                "((a:2,(b:1,z:5):1):3,((c:2,e:1):1,(w:1,d:1):1):1);",
            ],
            [11.00, 7.00],
            [4.5825756950, 3.0000000000],
        ),
    ];
    for (texts, weighted_rf, branch_score) in cases {
        let distances = LengthDistances::new(&pair_of(texts[0], texts[1]));
        for (index, unrooted) in [false, true].into_iter().enumerate() {
            assert_close(distances.weighted_rf(unrooted), weighted_rf[index]);
            assert_close(distances.branch_score(unrooted), branch_score[index]);
        }
    }
}

#[test]
fn there_is_no_distance_without_lengths_or_shared_leaves() {
    for other in [
        "((a,b),c);",
        "((a,b),c):1;",
        "((a:1,b:1):1,x:1);",
        "(x:1,y:1);",
    ] {
        let pair = pair_of("((a:1,b:1):1,c:1);", other);
        assert_eq!(LengthDistances::new(&pair), LengthDistances::default());
    }
}

type Weights = BTreeMap<String, f64>;

/// Each kept leaf's fair proportion, as a share of all. None if the tree has no length.
fn fair_shares(tree: &Tree, kept: &Names) -> Option<Weights> {
    let edges = edge_lengths(tree, kept, false);
    let total: f64 = edges.values().sum();
    let mut shares = Weights::new();
    for (clade, length) in &edges {
        for name in clade {
            *shares.entry(name.clone()).or_default() += length / clade.len() as f64 / total;
        }
    }
    (total > 0.0).then_some(shares)
}

/// The weight of each leaf that counts, as the pair has it.
fn leaf_weights(directed: DirectedPair) -> Weights {
    let tree = directed.tree();
    let weighed = tree.leaf_nodes().iter().map(|&leaf| {
        let weight = directed.weight(leaf, directed.shared_leaves(leaf));
        (tree.name(leaf).to_owned(), f64::from(weight))
    });
    weighed.filter(|(_, weight)| *weight > 0.0).collect()
}

fn any_scoring() -> impl Strategy<Value = Scoring> {
    any::<bool>().prop_map(|count_unshared| Scoring {
        count_unshared,
        by_length: true,
    })
}

#[test]
fn a_leaf_weighs_the_mean_of_its_fair_shares() {
    for_all(200, (any_pair(), any_scoring()), |(texts, scoring)| {
        let trees = texts.map(|text| parse(&text));
        let shared = shared_names(&trees);
        let shares = trees.each_ref().map(|tree| {
            let mut kept = Names::from_iter(leaf_names(tree, NodeId::ROOT));
            kept.retain(|name| scoring.count_unshared || shared.contains(name));
            fair_shares(tree, &kept)
        });
        let [Some(first), Some(second)] = shares else {
            return;
        };
        let shares = [first, second];
        let pair = compare_with(&trees, scoring).uncached_pair(0, 1).unwrap();
        for side in Side::BOTH {
            let weights = leaf_weights(pair.directed(side));
            assert!(weights.keys().eq(shares[side].keys()));
            for (name, share) in &shares[side] {
                let other_share = shares[side.other()].get(name).unwrap_or(share);
                let found = weights[name] / f64::from(1 << 30);
                assert!((found - (share + other_share) / 2.0).abs() < 1e-6, "{name}");
            }
        }
    });
}

/// Holds each node's best match to the best of all the other tree's nodes.
fn assert_best_matches(directed: DirectedPair) {
    let mut weights = leaf_weights(directed);
    weights.extend(leaf_weights(directed.reversed()));
    let counted_clades = |tree| clades(tree, |name| weights.contains_key(name));
    let jaccard = |one: &Names, other: &Names| {
        let overlap: f64 = one.intersection(other).map(|name| weights[name]).sum();
        let union: f64 = one.union(other).map(|name| weights[name]).sum();
        overlap / union.max(1.0)
    };
    let other_clades = counted_clades(directed.reversed().tree());
    for (node, clade) in directed.tree().ids().zip(counted_clades(directed.tree())) {
        let scores = other_clades.iter().map(|other| jaccard(&clade, other));
        let expected = scores.fold(0.0, f64::max);
        let Some(best) = directed.best_match(node, false) else {
            assert_eq!(expected, 0.0, "{node:?}");
            continue;
        };
        let best_clade = &other_clades[best.node.index()];
        assert_eq!(jaccard(&clade, best_clade), expected, "{node:?}");
        assert!((f64::from(best.score) - expected).abs() < 1e-6, "{node:?}");
        assert_eq!(best.score == 1.0, clade == *best_clade, "{node:?}");
    }
}

#[test]
fn best_matches_equal_those_of_all_pairs() {
    for_all(200, (any_pair(), any_scoring()), |(texts, scoring)| {
        let trees = texts.map(|text| parse(&text));
        let pair = compare_with(&trees, scoring).uncached_pair(0, 1).unwrap();
        // At first each node is looked for by itself, and afterward it is read from the table.
        assert_best_matches(pair.directed(Side::First));
        pair.find_best_matches(&Progress::default());
        for side in Side::BOTH {
            assert_best_matches(pair.directed(side));
        }
    });
}

/// The score by length of the first child of the first tree's root.
fn score_of_first_clade(texts: [&str; 2]) -> f32 {
    let scoring = Scoring {
        count_unshared: false,
        by_length: true,
    };
    let comparison = compare_with(&texts.map(parse), scoring);
    let directed = comparison.directed_pair(0, 1).unwrap();
    directed.best_match(NodeId(1), false).unwrap().score
}

#[test]
fn a_stray_on_a_long_branch_costs_more_than_a_strain() {
    let tree = "((a:1,b:1,strain:0,long:2):0,c:1,d:1);";
    let without_strain = "((a:1,b:1,long:2):0,strain:0,c:1,d:1);";
    let without_long = "((a:1,b:1,strain:0):0,long:2,c:1,d:1);";
    assert!((0.999..1.0).contains(&score_of_first_clade([tree, without_strain])));
    assert!((score_of_first_clade([tree, without_long]) - 4.0 / 6.0).abs() < 1e-6);
}

#[test]
fn a_tree_without_lengths_gives_its_leaves_equal_shares() {
    let bare = "((a,b),c,d);";
    assert_eq!(score_of_first_clade([bare, "((a,b,c),d);"]), 2.0 / 3.0);
    // The shares of a and b are 3/16 each, and that of c is 7/16.
    let score = score_of_first_clade([bare, "((a:1,b:1,c:5):0,d:1);"]);
    assert!((score - 0.5).abs() < 1e-6, "{score}");
}
