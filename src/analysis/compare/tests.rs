use std::{collections::BTreeSet, sync::Arc};

use proptest::{collection::vec, prelude::*, sample::select};

use super::{Comparison, Keyed, Mapping, Rule, diagnose, root_like, untangle};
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
    Comparison::new(
        trees
            .iter()
            .map(|tree| Arc::new(Keyed::new(tree.clone(), None, Rule::default())))
            .collect(),
        count_unshared,
    )
}

fn leaves(tree: &Tree, id: NodeId) -> Vec<String> {
    let node = tree.node(id).unwrap();
    tree.leaf_nodes()[node.leaves().indices()]
        .iter()
        .map(|&leaf| tree.name(leaf).into())
        .collect()
}

fn clades(tree: &Tree, keep: impl Fn(&String) -> bool) -> Vec<Names> {
    tree.ids()
        .map(|id| leaves(tree, id).into_iter().filter(&keep).collect())
        .collect()
}

/// Two trees in Newick, from nearly the same to unrelated, with leaves that only one has.
fn any_pair() -> impl Strategy<Value = [String; 2]> {
    let own_leaves = vec(proptest::bool::weighted(0.125), 1..70);
    let swap = || (0.0..1.0, 0.0..1.0);
    let swaps = prop_oneof![vec(swap(), 0..3), vec(swap(), 0..100)];
    let other_topology = proptest::option::weighted(0.33, Topology::any(70));
    (own_leaves, swaps, Topology::any(70), other_topology).prop_map(
        |(is_own, swaps, topology, other_topology)| {
            let leaves = 0..is_own.len() as u32;
            let mut names: Vec<u32> = leaves
                .clone()
                .zip(&is_own)
                .map(|(leaf, &own)| leaf + 1000 * u32::from(own))
                .collect();
            for (one, other) in swaps {
                names.swap(index_at(one, is_own.len()), index_at(other, is_own.len()));
            }
            [
                topology.newick(leaves),
                other_topology.unwrap_or(topology).newick(names),
            ]
        },
    )
}

#[test]
fn scores_and_distances_equal_those_of_all_pairs() {
    for_all(
        300,
        (any_pair(), any::<bool>()),
        |(texts, count_unshared)| {
            let trees = texts.map(|text| parse(&text));
            let shared: Names = &clades(&trees[0], |_| true)[0] & &clades(&trees[1], |_| true)[0];
            let sets = trees
                .each_ref()
                .map(|tree| clades(tree, |name| count_unshared || shared.contains(name)));
            let comparison = compare(&trees, count_unshared);
            for found_for_all in [false, true] {
                for (own, other) in [(0, 1), (1, 0)] {
                    let facing = comparison.facing(own, other).unwrap();
                    if found_for_all {
                        facing.pair.find_best(&Progress::default());
                    }
                    for (id, set) in trees[own].ids().zip(&sets[own]) {
                        let score = |other: &Names| {
                            (set & other).len() as f32 / (set | other).len().max(1) as f32
                        };
                        let best = sets[other].iter().map(score).fold(0.0, f32::max);
                        let found = facing.best(id, false).map_or((0.0, 0.0), |(node, said)| {
                            (score(&sets[other][node.index()]), said)
                        });
                        assert_eq!(
                            (found, facing.differs(id, false)),
                            ((best, best), 0.0 < best && best < 1.0),
                            "{id:?}"
                        );
                    }
                }
            }
            let groups = |unrooted: bool| {
                trees.each_ref().map(|tree| {
                    let side = |set: Names| {
                        if unrooted && set.first() == shared.first() {
                            &shared - &set
                        } else {
                            set
                        }
                    };
                    let sides = clades(tree, |name| shared.contains(name))
                        .into_iter()
                        .map(side);
                    sides
                        .filter(|set| {
                            set.len() > 1 && set.len() + usize::from(unrooted) < shared.len()
                        })
                        .collect::<BTreeSet<_>>()
                })
            };
            let summary = *comparison.facing(0, 1).unwrap().pair.summary();
            let expected = [false, true]
                .map(groups)
                .map(|[a, b]| (Some((&a ^ &b).len() as u32), (a.len() + b.len()) as u32));
            assert!(
                shared.len() < 3
                    || [
                        (summary.rf_rooted, summary.rf_rooted_most),
                        (summary.rf_unrooted, summary.rf_unrooted_most)
                    ] == expected
            );
        },
    );
}

#[test]
fn another_root_differs_in_no_split_and_is_found_again() {
    for_all(
        100,
        (Topology::any(20), Topology::any(30), 0.0..1.0),
        |(left, right, root)| {
            let halves = [left.newick(0..20), right.newick(20..50)];
            let tree = parse(&format!("({});", halves.join(",").replace(';', "")));
            let root = NodeId(1 + index_at(root, tree.summary().nodes as usize - 1) as u32);
            let rooted = |tree: &Arc<Tree>, node| {
                Reshaping {
                    root: Some(Rooting { node, share: 0.5 }),
                    ..Default::default()
                }
                .apply(tree, &Progress::default())
                .unwrap()
            };
            let other = parse(&newick(&rooted(&tree, root)));
            let comparison = compare(&[tree.clone(), other.clone()], false);
            let facing = comparison.facing(1, 0).unwrap();
            assert!(other.ids().all(|id| !facing.differs(id, true)));
            let again = root_like(facing).map_or(other.clone(), |node| rooted(&other, node));
            assert_eq!(
                compare(&[tree, again], false)
                    .unkept(0, 1)
                    .unwrap()
                    .summary()
                    .rf_rooted,
                Some(0)
            );
        },
    );
}

fn crossings(a: &[String], b: &[String]) -> u64 {
    let ends: Vec<usize> = a
        .iter()
        .filter_map(|name| b.iter().position(|other| other == name))
        .collect();
    (0..ends.len())
        .map(|at| ends[..at].iter().filter(|&&end| end > ends[at]).count() as u64)
        .sum()
}

/// Every order of a binary tree's leaves.
fn orders(tree: &Tree, id: NodeId) -> Vec<Vec<String>> {
    let [first, second] = &tree
        .children(id)
        .map(|child| orders(tree, child))
        .collect::<Vec<_>>()[..]
    else {
        return vec![leaves(tree, id)];
    };
    first
        .iter()
        .flat_map(|a| {
            second
                .iter()
                .flat_map(move |b| [[&a[..], b].concat(), [&b[..], a].concat()])
        })
        .collect()
}

#[test]
fn untangling_a_binary_tree_against_a_fixed_one_is_optimal() {
    for_all(
        50,
        (Topology::any(9), vec([0.0..1.0, 0.0..1.0], 8)),
        |(topology, joins)| {
            let mut parts: Vec<String> = (1..10).map(|leaf| format!("t{leaf}")).collect();
            for places in joins {
                let [left, right] = places.map(|place| parts.remove(index_at(place, parts.len())));
                parts.push(format!("({left},{right})"));
            }
            let trees = [
                parse(&topology.newick(0..9)),
                parse(&format!("{};", parts[0])),
            ];
            let (done, fixed) = (
                untangle(&compare(&trees, false), Some(0), &Progress::default()).unwrap(),
                leaves(&trees[0], NodeId::ROOT),
            );
            let fewest = orders(&trees[1], NodeId::ROOT)
                .iter()
                .map(|order| crossings(&fixed, order))
                .min()
                .unwrap();
            assert_eq!(
                (
                    done.after,
                    crossings(&fixed, &leaves(&done.trees[1], NodeId::ROOT))
                ),
                (fewest, fewest)
            );
            assert!(Arc::ptr_eq(&done.trees[0], &trees[0]));
        },
    );
}

#[test]
fn untangling_counts_truly_never_does_harm_and_changes_no_clade() {
    let total = |trees: &[Arc<Tree>]| {
        trees
            .windows(2)
            .map(|pair| {
                crossings(
                    &leaves(&pair[0], NodeId::ROOT),
                    &leaves(&pair[1], NodeId::ROOT),
                )
            })
            .sum::<u64>()
    };
    for_all(
        100,
        (any_pair(), any_pair(), select(&[None, Some(2)][..])),
        |(first, second, fixed)| {
            let trees: Vec<_> = first
                .iter()
                .chain(&second)
                .map(|text| parse(text))
                .collect();
            let done = untangle(&compare(&trees, false), fixed, &Progress::default()).unwrap();
            assert!(
                (done.before, done.after) == (total(&trees), total(&done.trees))
                    && done.after <= done.before
            );
            for (old, new) in trees.iter().zip(&done.trees) {
                let (before, after) = (clades(old, |_| true), clades(new, |_| true));
                assert!(
                    new.ids()
                        .all(|id| after[id.index()] == before[new.origin(id).unwrap().index()])
                );
            }
        },
    );
    let wide = [parse("(a,b,(c,d,e),f,g);"), parse("(g,(e,c,d),a,f,b);")];
    assert_eq!(
        untangle(&compare(&wide, false), Some(0), &Progress::default())
            .unwrap()
            .after,
        0
    );
}

#[test]
fn leaves_are_counted_and_poor_matches_explained() {
    let pair = |a, b| compare(&[parse(a), parse(b)], false).unkept(0, 1).unwrap();
    let summary = *pair("(a_1,b,c,x,x,y,,z);", "('a 1',b,c,x,w);").summary();
    assert_eq!(
        [
            summary.shared_leaves,
            summary.only_a,
            summary.only_b,
            summary.ambiguous_a,
            summary.ambiguous_b
        ],
        [3, 3, 1, 2, 1]
    );
    for (a, b, cause) in [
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
        let pair = pair(a, b);
        assert!(
            pair.summary().few_match()
                && pair.summary().rf_rooted.is_none()
                && diagnose(&pair).contains(cause),
            "{}",
            diagnose(&pair)
        );
    }
}

#[test]
fn a_mapping_renames_only_the_tree_with_the_old_names() {
    let mapping = Arc::new(Mapping::new(Arc::new(
        Table::parse("a,b\nb,c\nq,r\ns,t\n", "map").unwrap(),
    )));
    let leaves = |text| {
        Arc::new(Keyed::new(
            parse(text),
            None,
            Rule {
                mapping: Some(mapping.clone()),
                ..Rule::default()
            },
        ))
    };
    let pair = Comparison::new(
        vec![leaves("((a,b),(q,s),z);"), leaves("((b,c),(r,t),z);")],
        false,
    )
    .unkept(0, 1)
    .unwrap();
    assert_eq!(
        (pair.summary().shared_leaves, pair.summary().rf_rooted),
        (5, Some(0))
    );
}
