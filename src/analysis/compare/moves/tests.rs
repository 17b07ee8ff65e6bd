use std::sync::Arc;

use super::*;
use crate::{
    analysis::{
        compare::{Comparison, KeyedTree, MatchRule, is_rooted_apart},
        metadata::Fields,
    },
    store::Tree,
    testing::{
        parse,
        property::{Topology, for_all},
    },
};

fn pair_of(first: &str, second: &str) -> TreePair {
    let keyed = |text| Arc::new(KeyedTree::new(parse(text), None, MatchRule::default()));
    let comparison = Comparison::new(vec![keyed(first), keyed(second)], Default::default());
    comparison.uncached_pair(0, 1).unwrap()
}

fn sentences(pair: &TreePair, unrooted: bool) -> Vec<String> {
    let fields = Side::BOTH.map(|side| Fields {
        tree: pair.directed(side).tree(),
        join: None,
    });
    let namers = Namer::of_pair(pair, fields);
    let moves = find_moves(pair, unrooted, &Progress::default()).unwrap();
    moves
        .iter()
        .map(|moved| Namer::words(&namers, moved).sentence())
        .collect()
}

/// A ladder of four leaves that start with `letter`, with `guest` beside the deepest.
fn ladder(letter: char, guest: &str) -> String {
    let deepest = if guest.is_empty() {
        format!("{letter}1")
    } else {
        format!("({letter}1,{guest})")
    };
    format!("(((({deepest},{letter}2),{letter}3),{letter}4),{letter}5)")
}

fn two_orders(in_a: &str, in_b: &str) -> String {
    format!(
        "(({}o__A,{}o__B),{});",
        ladder('a', in_a),
        ladder('b', in_b),
        ladder('c', "")
    )
}

#[test]
fn a_move_is_named_by_the_clades_around_it() {
    let family = "(x,y)'90:f__X; g__X'";
    let pair = pair_of(&two_orders(family, ""), &two_orders("", family));
    assert_eq!(
        sentences(&pair, false),
        ["2 leaves of f__X, from o__A to o__B"]
    );

    let broken = broken_clades(&pair, false, &Progress::default());
    let names: Vec<&str> = broken
        .iter()
        .map(|clade| pair.directed(clade.side).tree().name(clade.node))
        .collect();
    assert_eq!(names, ["o__A", "o__B", "o__B", "o__A"]);
}

#[test]
fn without_names_a_move_is_named_by_leaves() {
    let unnamed = |text: String| text.replace("o__A", "N12").replace("o__B", "node_7");
    let pair = pair_of(
        &unnamed(two_orders("(x1,Homo)", "")),
        &unnamed(two_orders("", "(x1,Homo)")),
    );
    assert_eq!(
        sentences(&pair, false),
        ["2 leaves of Homo and others, from beside a1 to beside b1"]
    );
}

#[test]
fn a_swap_of_neighbours_is_no_move() {
    let pair = pair_of("((((a,b),c),d),(e,f));", "((((a,c),b),d),(e,f));");
    assert!(sentences(&pair, false).is_empty());
    assert!(!is_rooted_apart(&pair));
}

#[test]
fn another_root_is_no_move_where_splits_are_compared() {
    let first = two_orders("", "").replace("c1", "(c1,x)");
    let rest = format!("({},{})", ladder('b', "x"), ladder('c', ""));
    let second = format!("(a1,(a2,(a3,(a4,(a5,{rest})))));");
    let pair = pair_of(&first, &second);
    assert!(is_rooted_apart(&pair));
    let moves = sentences(&pair, true);
    assert_eq!(moves.len(), 1, "{moves:?}");
    assert!(moves[0].starts_with("x, from beside c1 to "), "{moves:?}");
}

/// The parent of a node, past those that add no shared leaf.
fn fork_above(directed: DirectedPair, node: NodeId) -> Option<NodeId> {
    let mut ancestors = directed.tree().ancestors(node);
    ancestors.find(|&above| directed.shared_leaves(above) > directed.shared_leaves(node))
}

fn climb_to_common_ancestor(tree: &Tree, first: NodeId, second: NodeId) -> NodeId {
    let mut clades = std::iter::once(first).chain(tree.ancestors(first));
    clades
        .find(|&clade| tree.clade_contains(clade, second))
        .unwrap()
}

#[test]
fn common_ancestors_are_those_found_by_climbing() {
    for_all(
        60,
        (Topology::any(24), Topology::any(24)),
        |(first, second)| {
            let pair = pair_of(&first.newick(0..24), &second.newick(4..28));
            let directed = pair.directed(Side::First);
            let induced = directed.induced();
            let ancestry = Ancestry::new(induced);
            let joint_size = ancestry.sizes_of_common_ancestors();
            for one in induced.ids() {
                let fork = ancestry.parent(one).map(|parent| induced[parent].node);
                assert_eq!(fork, fork_above(directed, induced[one].node));
                for other in induced.ids() {
                    let expected = climb_to_common_ancestor(
                        directed.tree(),
                        induced[one].node,
                        induced[other].node,
                    );
                    assert_eq!(joint_size(one, other), directed.shared_leaves(expected));
                }
            }
        },
    );
}

#[test]
fn passing_over_the_children_of_exact_clades_loses_no_move() {
    for_all(
        60,
        (Topology::any(30), Topology::any(30)),
        |(first, second)| {
            let shuffled = (0..30).map(|leaf| if leaf % 5 == 0 { 25 - leaf } else { leaf });
            let shared_part = first.newick(30..50).replace(';', "");
            let with_shared_part =
                |text: String| format!("({},{shared_part});", text.replace(';', ""));
            let pair = pair_of(
                &with_shared_part(second.newick(0..30)),
                &with_shared_part(second.newick(shuffled)),
            );
            let mut found = find_moves(&pair, false, &Progress::default()).unwrap();

            let [one, other] = Side::BOTH.map(|side| MatchedTree::new(pair.directed(side)));
            let of_every_clade = |side: &MatchedTree, opposite: &MatchedTree| {
                let joint_size = opposite.ancestry.sizes_of_common_ancestors();
                let below_root = side.tree.ids().skip(1);
                let distances = below_root.map(|clade| side.distance(clade, &joint_size));
                std::iter::once(0).chain(distances).collect()
            };
            let distances = [of_every_clade(&one, &other), of_every_clade(&other, &one)];
            let mut expected: Vec<Move> = one
                .tree
                .ids()
                .filter_map(|clade| move_of(clade, &one, &other, &distances))
                .collect();
            assert!(found.is_sorted_by_key(|moved| Reverse(moved.importance())));
            found.sort_by_key(|moved| moved.ends[0].node);
            expected.sort_by_key(|moved| moved.ends[0].node);
            assert_eq!(found, expected);
        },
    );
}
