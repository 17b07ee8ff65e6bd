use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use proptest::{collection::vec, prelude::*, sample::select};

use super::*;
use crate::{
    analysis::compare::{Keyed, Rule},
    base::Progress,
    store::{NodeId, Tree},
    testing::{
        newick, parse,
        property::{Topology, for_all},
    },
};

fn keyed(texts: &[impl AsRef<str>]) -> Vec<Arc<Keyed>> {
    texts
        .iter()
        .map(|text| Arc::new(Keyed::new(parse(text.as_ref()), None, Rule::default())))
        .collect()
}

fn consensus(trees: &[Arc<Keyed>], threshold: f64, unrooted: bool) -> anyhow::Result<Consensus> {
    Consensus::new(
        trees,
        Majority {
            threshold,
            unrooted,
        },
        &Progress::default(),
    )
}

/// Each clade or split that says something, with a node that has it.
fn groups<'a>(
    tree: &'a Tree,
    all: &BTreeSet<&'a str>,
    unrooted: bool,
) -> BTreeMap<BTreeSet<&'a str>, NodeId> {
    let below = |id| {
        let leaves = tree
            .leaf_nodes()
            .iter()
            .filter(|&&leaf| tree.holds(id, leaf))
            .map(|&leaf| tree.name(leaf));
        let own: BTreeSet<&str> = leaves.filter(|name| all.contains(name)).collect();
        (
            if unrooted && own.first() == all.first() {
                all - &own
            } else {
                own
            },
            id,
        )
    };
    tree.ids()
        .map(below)
        .filter(|(own, _)| own.len() > 1 && own.len() + usize::from(unrooted) < all.len())
        .collect()
}

#[test]
fn a_consensus_is_what_plain_counting_gives() {
    // Each tree has one of two shapes, two leaves swapped, and now and then a leaf of its own.
    let variant = (
        0..2usize,
        0..3usize,
        0..3usize,
        proptest::bool::weighted(0.1),
    );
    let set = (
        3..9u32,
        [Topology::any(9), Topology::any(9)],
        vec(variant, 2..8),
    );
    let rule = (select(&[0.5, 0.5, 0.7, 1.0][..]), any::<bool>());
    for_all(
        300,
        (set, rule),
        |((leaves, topologies, variants), (threshold, unrooted))| {
            let tree = |(shape, one, other, has_own_leaf): (usize, usize, usize, bool)| {
                let mut order = Vec::from_iter(0..leaves + u32::from(has_own_leaf));
                order.swap(one, other);
                topologies[shape].newick(order)
            };
            let trees = keyed(&Vec::from_iter(variants.into_iter().map(tree)));
            let found = consensus(&trees, threshold, unrooted).unwrap().tree;
            let all: BTreeSet<&str> = found
                .leaf_nodes()
                .iter()
                .map(|&leaf| found.name(leaf))
                .collect();
            let mut counts = BTreeMap::new();
            for group in trees
                .iter()
                .flat_map(|own| groups(&own.tree, &all, unrooted).into_keys())
            {
                *counts.entry(group).or_insert(0.0) += 1.0;
            }
            counts
                .values_mut()
                .for_each(|count| *count /= trees.len() as f64);
            counts.retain(|_, share| *share > threshold || *share == 1.0);
            let own = groups(&found, &all, unrooted);
            assert!(
                all.len() >= leaves as usize && own.keys().eq(counts.keys()),
                "{}",
                newick(&found)
            );
            for (group, node) in own {
                assert!(
                    (found.support(node).unwrap().parse::<f64>().unwrap() - counts[&group]).abs()
                        < 1e-4
                );
            }
        },
    );
}

#[test]
fn lengths_are_means_and_what_is_left_out_is_told() {
    let trees = keyed(&[
        "((a:1,b:1):1,c:1,x:1,r,r);",
        "((a:3,b:1):2,c:1,r);",
        "((a:2,c:1):9,b:1,r);",
    ]);
    let found = consensus(&trees, 0.5, false).unwrap();
    assert_eq!(newick(&found.tree), "((a:2,b:1)0.6667:1.5,c:1);");
    let told = [
        "1 name that some trees lack, such as \"x\"",
        "1 name that a tree repeats, such as \"r\"",
    ];
    assert_eq!(
        found.common.account,
        told.map(|line| format!("left out: {line}"))
    );
    assert_eq!(
        found.dissent(&trees[2]).iter().position(|&differs| differs),
        Some(1)
    );
    assert!(
        consensus(&keyed(&["(a,b);", "(c,a);"]), 0.5, false)
            .is_err_and(|e| e.to_string().contains("1 leaf in common"))
    );
}

#[test]
fn like_trees_become_neighbours() {
    let trees = keyed(&[
        "((a,b),(c,d));",
        "((a,c),(b,d));",
        "((b,a),(d,c));",
        "((c,a),(b,d));",
        "(((a,b),c),d);",
    ]);
    let (order, sums) = by_distance(&trees, false, &Progress::default()).unwrap();
    assert_eq!((order, sums), (vec![0, 2, 4, 3, 1], [16, 6]));
}
