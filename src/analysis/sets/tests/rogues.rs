//! The rogues, held to plain distances between all leaves, and to leaves that are planted.

use std::sync::Arc;

use proptest::{collection::vec, prelude::*};

use super::keyed_trees;
use crate::{
    analysis::{
        compare::KeyedTree,
        reshape::{Reshaping, Rooting},
        sets::{
            CommonLeaves, Rogues,
            relatives::{CommonLeaf, Kinship, RELATIVES, common_leaf_nodes},
        },
    },
    base::Progress,
    store::{NodeId, Tree},
    testing::{
        newick, parse,
        property::{Topology, for_all, index_at},
    },
};

/// The names and scores, from the most unstable leaf on.
fn scores(texts: &[String], unrooted: bool) -> Vec<(String, f64)> {
    let trees = keyed_trees(texts);
    let rogues = Rogues::new(&trees, unrooted, &Progress::default()).unwrap();
    let leaves = rogues.leaves.iter();
    leaves
        .map(|rogue| (trees[0].tree.name(rogue.leaf).into(), rogue.score))
        .collect()
}

/// For each clade or split of some leaves, which of them it has.
fn groups(tree: &Tree, leaves: &[NodeId], unrooted: bool) -> Vec<Vec<bool>> {
    let group_of = |node| {
        let is_turned = unrooted && tree.clade_contains(node, leaves[0]);
        let is_member = |&leaf: &NodeId| tree.clade_contains(node, leaf) != is_turned;
        leaves.iter().map(is_member).collect()
    };
    let mut groups: Vec<Vec<bool>> = tree.ids().map(group_of).collect();
    groups.sort();
    groups.dedup();
    groups
}

fn assert_kinship(keyed: &Arc<KeyedTree>, common: &CommonLeaves, unrooted: bool) {
    let leaves: Vec<NodeId> = common_leaf_nodes(keyed, common).collect();
    let groups = groups(&keyed.tree, &leaves, unrooted);
    let kinship = Kinship::new(keyed, common, unrooted);
    for leaf in 0..common.count() {
        let mut others = Vec::new();
        for other in (0..common.count()).filter(|&other| other != leaf) {
            let parts_them = |group: &&Vec<bool>| group[leaf as usize] != group[other as usize];
            let edges = groups.iter().filter(parts_them).count() as u32;
            assert_eq!(
                kinship.edges_between(CommonLeaf(leaf), CommonLeaf(other)),
                edges
            );
            others.push((edges, other));
        }
        others.sort_unstable();
        others.truncate(RELATIVES);
        let relatives = kinship.relatives(CommonLeaf(leaf));
        let found = relatives.map(|relative| (relative.edges, relative.leaf.0));
        assert_eq!(found.collect::<Vec<_>>(), others);
    }
}

#[test]
fn relatives_and_distances_equal_those_from_all_edges() {
    let inputs = (
        [Topology::any(40), Topology::any(40)],
        2..35u32,
        any::<bool>(),
    );
    for_all(200, inputs, |([first, second], common_count, unrooted)| {
        let trees = keyed_trees(&[first.newick(0..5 + common_count), second.newick(5..45)]);
        let common = CommonLeaves::new(&trees).unwrap();
        for keyed in &trees {
            assert_kinship(keyed, &common, unrooted);
        }
    });
}

#[test]
fn no_unrooted_score_depends_on_the_roots() {
    for_all(50, vec((Topology::any(20), 0.0..1.0), 2..6), |inputs| {
        let mut texts = Vec::new();
        let mut rerooted_texts = Vec::new();
        for (topology, root_share) in inputs {
            let tree = parse(&topology.newick(0..20));
            let node = tree.leaf_nodes()[index_at(root_share, 20)];
            let reshaping = Reshaping {
                root: Some(Rooting { node, share: 0.5 }),
                ..Reshaping::default()
            };
            texts.push(newick(&tree));
            rerooted_texts.push(newick(
                &reshaping.apply(&tree, &Progress::default()).unwrap(),
            ));
        }
        let [expected, found] = [texts, rerooted_texts].map(|texts| {
            let mut scores = scores(&texts, true);
            scores.sort_by(|one, other| one.0.cmp(&other.0));
            scores
        });
        assert_eq!(found, expected);
    });
}

/// The leaves of the tree in which rogues are planted.
const STABLE_LEAVES: usize = 128;
const PLANTED_ROGUES: usize = 4;

/// A balanced tree of some subtrees. Wherever `swaps` says so, a child changes places with its
/// parent's sibling.
fn with_swaps(subtrees: &[String], swaps: &mut impl Iterator<Item = bool>) -> String {
    if subtrees.len() < 4 {
        return format!("({})", subtrees.join(","));
    }
    let (left, right) = subtrees.split_at(subtrees.len() / 2);
    let (first, second) = left.split_at(left.len() / 2);
    let [first, second, right] = [first, second, right].map(|part| with_swaps(part, swaps));
    if swaps.next() == Some(true) {
        format!("(({first},{right}),{second})")
    } else {
        format!("(({first},{second}),{right})")
    }
}

#[test]
fn planted_rogues_are_found_among_swaps_of_neighbours() {
    let swaps = vec(proptest::bool::weighted(0.4), STABLE_LEAVES);
    let places = vec(0..STABLE_LEAVES, PLANTED_ROGUES);
    let inputs = (vec((swaps, places), 10..20), any::<bool>());
    for_all(20, inputs, |(trees, unrooted)| {
        let text_of = |(swaps, places): (Vec<bool>, Vec<usize>)| {
            let mut subtrees = Vec::from_iter((0..STABLE_LEAVES).map(|leaf| format!("t{leaf}")));
            for (rogue, place) in places.into_iter().enumerate() {
                subtrees[place] = format!("({},rogue{rogue})", subtrees[place]);
            }
            with_swaps(&subtrees, &mut swaps.into_iter()) + ";"
        };
        let scores = scores(&Vec::from_iter(trees.into_iter().map(text_of)), unrooted);
        let (planted, stable) = scores.split_at(PLANTED_ROGUES);
        assert!(
            planted.iter().all(|(name, _)| name.starts_with("rogue")),
            "{scores:?}"
        );
        assert!(
            planted[PLANTED_ROGUES - 1].1 > 3.0 * stable[0].1,
            "{scores:?}"
        );
    });
}
