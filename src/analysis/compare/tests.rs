use std::{collections::BTreeSet, sync::Arc};

use super::{Comparison, Keyed, Mapping, Rule, diagnose, root_like, untangle};
use crate::{
    analysis::reshape::{Reshaping, Rooting},
    base::Progress,
    formats::table::Table,
    store::{NodeId, Tree},
    testing::{newick, parse, ragged},
};

type Names = BTreeSet<String>;

fn compare(trees: &[Arc<Tree>], count_unshared: bool) -> Comparison {
    Comparison::new(
        trees.iter().map(|tree| Arc::new(Keyed::new(tree.clone(), None, Rule::default()))).collect(),
        count_unshared,
    )
}

fn leaves(tree: &Tree, id: NodeId) -> Vec<String> {
    let node = tree.node(id).unwrap();
    tree.leaf_nodes()[node.lo as usize..node.hi as usize].iter().map(|&leaf| tree.name(leaf).into()).collect()
}

fn clades(tree: &Tree, keep: impl Fn(&String) -> bool) -> Vec<Names> {
    tree.ids().map(|id| leaves(tree, id).into_iter().filter(&keep).collect()).collect()
}

/// From nearly the same to unrelated, with leaves that only one has.
fn any_pair(rng: &mut fastrand::Rng) -> [Arc<Tree>; 2] {
    let (count, seed, swaps) = (rng.u32(1..70), rng.u64(..), [0, 2, 100][rng.usize(..3)]);
    let mut names: Vec<u32> = (0..count).collect();
    let first = parse(&ragged(&mut fastrand::Rng::with_seed(seed), names.clone()));
    for _ in 0..swaps {
        names.swap(rng.usize(..count as usize), rng.usize(..count as usize));
    }
    names.iter_mut().filter(|_| rng.u8(..8) == 0).for_each(|name| *name += 1000);
    [first, parse(&ragged(&mut fastrand::Rng::with_seed(seed + u64::from(rng.u8(..3) == 0)), names))]
}

#[test]
fn scores_and_distances_equal_those_of_all_pairs() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..300 {
        let (trees, count_unshared) = (any_pair(&mut rng), round % 2 == 1);
        let shared: Names = &clades(&trees[0], |_| true)[0] & &clades(&trees[1], |_| true)[0];
        let sets = trees.each_ref().map(|tree| clades(tree, |name| count_unshared || shared.contains(name)));
        let comparison = compare(&trees, count_unshared);
        for found_for_all in [false, true] {
            for (own, other) in [(0, 1), (1, 0)] {
                let facing = comparison.facing(own, other).unwrap();
                if found_for_all {
                    facing.pair.find_best(&Progress::default());
                }
                for (id, set) in trees[own].ids().zip(&sets[own]) {
                    let score = |other: &Names| (set & other).len() as f32 / (set | other).len().max(1) as f32;
                    let best = sets[other].iter().map(score).fold(0.0, f32::max);
                    let found = facing
                        .best(id, false)
                        .map_or((0.0, 0.0), |(node, said)| (score(&sets[other][node.index()]), said));
                    assert_eq!(
                        (found, facing.differs(id, false)),
                        ((best, best), 0.0 < best && best < 1.0),
                        "round {round}, {id:?}"
                    );
                }
            }
        }
        let groups = |unrooted: bool| {
            trees.each_ref().map(|tree| {
                let side = |set: Names| if unrooted && set.first() == shared.first() { &shared - &set } else { set };
                let sides = clades(tree, |name| shared.contains(name)).into_iter().map(side);
                sides
                    .filter(|set| set.len() > 1 && set.len() + usize::from(unrooted) < shared.len())
                    .collect::<BTreeSet<_>>()
            })
        };
        let summary = *comparison.facing(0, 1).unwrap().pair.summary();
        let expected =
            [false, true].map(groups).map(|[a, b]| (Some((&a ^ &b).len() as u32), (a.len() + b.len()) as u32));
        assert!(
            shared.len() < 3
                || [(summary.rf_rooted, summary.rf_rooted_most), (summary.rf_unrooted, summary.rf_unrooted_most)]
                    == expected,
            "round {round}"
        );
    }
}

#[test]
fn another_root_differs_in_no_split_and_is_found_again() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..100 {
        let tree = parse(&format!(
            "({},{});",
            ragged(&mut rng, 0..20).replace(';', ""),
            ragged(&mut rng, 20..50).replace(';', "")
        ));
        let rooted = |tree: &Arc<Tree>, node| {
            Reshaping { root: Some(Rooting { node, share: 0.5 }), ..Default::default() }
                .apply(tree, &Progress::default())
                .unwrap()
        };
        let other = parse(&newick(&rooted(&tree, NodeId(rng.u32(1..tree.summary().nodes)))));
        let comparison = compare(&[tree.clone(), other.clone()], false);
        let facing = comparison.facing(1, 0).unwrap();
        assert!(other.ids().all(|id| !facing.differs(id, true)));
        let again = root_like(facing).map_or(other.clone(), |node| rooted(&other, node));
        assert_eq!(compare(&[tree, again], false).unkept(0, 1).unwrap().summary().rf_rooted, Some(0));
    }
}

fn crossings(a: &[String], b: &[String]) -> u64 {
    let ends: Vec<usize> = a.iter().filter_map(|name| b.iter().position(|other| other == name)).collect();
    (0..ends.len()).map(|at| ends[..at].iter().filter(|&&end| end > ends[at]).count() as u64).sum()
}

/// Every order of a binary tree's leaves.
fn orders(tree: &Tree, id: NodeId) -> Vec<Vec<String>> {
    let [first, second] = &tree.children(id).map(|child| orders(tree, child)).collect::<Vec<_>>()[..] else {
        return vec![leaves(tree, id)];
    };
    first.iter().flat_map(|a| second.iter().flat_map(move |b| [[&a[..], b].concat(), [&b[..], a].concat()])).collect()
}

#[test]
fn untangling_a_binary_tree_against_a_fixed_one_is_optimal() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..50 {
        let mut parts: Vec<String> = (1..10).map(|leaf| format!("t{leaf}")).collect();
        while parts.len() > 1 {
            let joined =
                format!("({},{})", parts.remove(rng.usize(..parts.len())), parts.remove(rng.usize(..parts.len())));
            parts.push(joined);
        }
        let trees = [parse(&ragged(&mut rng, 0..9)), parse(&format!("{};", parts[0]))];
        let (done, fixed) = (
            untangle(&compare(&trees, false), Some(0), &Progress::default()).unwrap(),
            leaves(&trees[0], NodeId::ROOT),
        );
        let fewest = orders(&trees[1], NodeId::ROOT).iter().map(|order| crossings(&fixed, order)).min().unwrap();
        assert_eq!((done.after, crossings(&fixed, &leaves(&done.trees[1], NodeId::ROOT))), (fewest, fewest));
        assert!(Arc::ptr_eq(&done.trees[0], &trees[0]));
    }
}

#[test]
fn untangling_counts_truly_never_does_harm_and_changes_no_clade() {
    let mut rng = fastrand::Rng::with_seed(4);
    let total = |trees: &[Arc<Tree>]| {
        trees
            .windows(2)
            .map(|pair| crossings(&leaves(&pair[0], NodeId::ROOT), &leaves(&pair[1], NodeId::ROOT)))
            .sum::<u64>()
    };
    for round in 0..100 {
        let trees = [any_pair(&mut rng), any_pair(&mut rng)].concat();
        let done = untangle(&compare(&trees, false), [None, Some(2)][round % 2], &Progress::default()).unwrap();
        assert!((done.before, done.after) == (total(&trees), total(&done.trees)) && done.after <= done.before);
        for (old, new) in trees.iter().zip(&done.trees) {
            let (before, after) = (clades(old, |_| true), clades(new, |_| true));
            assert!(new.ids().all(|id| after[id.index()] == before[new.origin(id).unwrap().index()]));
        }
    }
    let wide = [parse("(a,b,(c,d,e),f,g);"), parse("(g,(e,c,d),a,f,b);")];
    assert_eq!(untangle(&compare(&wide, false), Some(0), &Progress::default()).unwrap().after, 0);
}

#[test]
fn leaves_are_counted_and_poor_matches_explained() {
    let pair = |a, b| compare(&[parse(a), parse(b)], false).unkept(0, 1).unwrap();
    let summary = *pair("(a_1,b,c,x,x,y,,z);", "('a 1',b,c,x,w);").summary();
    assert_eq!(
        [summary.shared_leaves, summary.only_a, summary.only_b, summary.ambiguous_a, summary.ambiguous_b],
        [3, 3, 1, 2, 1]
    );
    for (a, b, cause) in [
        (
            "(Homo,Pan,Mus);",
            "(HOMO,PAN,MUS);",
            "\"Homo\", the other \"HOMO\": probably the names differ in letter case",
        ),
        ("(RS_GCF_000005845.2,RS_GCF_000006765.1);", "(G000006765,G000005845);", "accession"),
        ("(1,2,3);", "(a,b,c);", "numbers"),
        ("(x,x,y,y);", "(x,y);", "repeated"),
        ("(,,);", "(a,b,c);", "no names"),
    ] {
        let pair = pair(a, b);
        assert!(
            pair.summary().few_match() && pair.summary().rf_rooted.is_none() && diagnose(&pair).contains(cause),
            "{}",
            diagnose(&pair)
        );
    }
}

#[test]
fn a_mapping_renames_only_the_tree_with_the_old_names() {
    let mapping = Arc::new(Mapping::new(Arc::new(Table::parse("a,b\nb,c\nq,r\ns,t\n", "map").unwrap())));
    let leaves =
        |text| Arc::new(Keyed::new(parse(text), None, Rule { mapping: Some(mapping.clone()), ..Rule::default() }));
    let pair =
        Comparison::new(vec![leaves("((a,b),(q,s),z);"), leaves("((b,c),(r,t),z);")], false).unkept(0, 1).unwrap();
    assert_eq!((pair.summary().shared_leaves, pair.summary().rf_rooted), (5, Some(0)));
}
