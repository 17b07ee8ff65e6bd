//! Matching the taxa of small classifications.

use std::sync::Arc;

use proptest::{collection::vec, prelude::*};

use super::ChangeCounts;
use crate::{
    analysis::{
        compare::{Comparison, KeyedTree, MatchBy, MatchRule},
        find::find,
    },
    store::NodeId,
    testing::{parse, property::for_all},
};

fn compare(texts: [&str; 2], by: MatchBy) -> Comparison {
    let rule = MatchRule {
        by,
        ..MatchRule::default()
    };
    let trees = texts.map(|text| Arc::new(KeyedTree::new(parse(text), None, rule.clone())));
    Comparison::new(trees.into(), Default::default())
}

/// `parent/name` for each node that a node of the first tree is linked to, with spaces between.
fn counterpart_paths(comparison: &Comparison, node: NodeId) -> String {
    let tree = &comparison.trees[1].tree;
    let path = |counterpart| {
        let parent_name = tree
            .parent(counterpart)
            .map_or("", |parent| tree.name(parent));
        format!("{parent_name}/{}", tree.name(counterpart))
    };
    let paths: Vec<String> = comparison
        .directed_pairing(0, 1)
        .counterparts(node)
        .map(path)
        .collect();
    paths.join(" ")
}

/// The node of the first tree that has a name.
fn node_named(comparison: &Comparison, name: &str) -> NodeId {
    find(&comparison.trees[0].tree, name).unwrap().node
}

fn count_changes(texts: [&str; 2], by: MatchBy) -> ChangeCounts {
    compare(texts, by)
        .directed_pairing(0, 1)
        .pairing
        .change_counts()
}

#[test]
fn epithets_and_placeholders_do_not_move() {
    let expected = ChangeCounts {
        added: 1,
        removed: 1,
        ..ChangeCounts::default()
    };
    for texts in [
        [
            "Family,Genus,Species\nF,Quercus,alba\nF,Quercus,robur\nS,Salix,fragilis\n",
            "Family,Genus,Species\nF,Quercus,robur\nS,Salix,alba\nS,Salix,fragilis\n",
        ],
        [
            "k__F;p__A;c__unidentified\nk__F;p__B\n",
            "k__F;p__A\nk__F;p__B;c__unidentified\n",
        ],
        [
            "k__F;p__A;c__unidentified\nk__F;p__B\nk__F;p__C;c__unidentified\n",
            "k__F;p__A\nk__F;p__B;c__unidentified\nk__F;p__C;c__unidentified\n",
        ],
    ] {
        assert_eq!(count_changes(texts, MatchBy::Name), expected, "{texts:?}");
    }
}

/// As in Graham and Kennedy's first figure: N and P share nothing, and are declared the same.
#[test]
fn synonyms_link_what_names_do_not() {
    let texts = [
        "((a,b)M,(c,d)N)R;",
        "((a,b)M,(e,f)P[&taxon_id=1,synonyms=N],g[&taxon_id=2,synonyms=\"a|c\"])R;",
    ];
    let counterparts = |by, name| {
        let comparison = compare(texts, by);
        counterpart_paths(&comparison, node_named(&comparison, name))
    };
    assert_eq!(
        ["M", "N", "a"].map(|name| counterparts(MatchBy::Name, name)),
        ["R/M", "", "M/a"]
    );
    assert_eq!(
        ["M", "N", "a"].map(|name| counterparts(MatchBy::Synonym, name)),
        ["", "R/P", "R/g"]
    );
    assert_eq!(
        ["M", "N", "a", "c"].map(|name| counterparts(MatchBy::Both, name)),
        ["R/M", "R/P", "M/a R/g", "R/g"]
    );
}

#[test]
fn each_kind_of_change_is_counted() {
    let old = "id,parent,rank,name\n1,,family,F\n2,1,genus,A\n3,1,genus,B\n4,2,species,x\n5,2,species,y\n6,3,species,z\n";
    let new = "id,parent,rank,name\n1,,family,F\n2,1,genus,A\n3,1,tribe,B\n4,3,species,x\n5,2,species,w\n7,3,species,v\n";
    let by_id = ChangeCounts {
        added: 1,
        removed: 1,
        moved: 1,
        renamed: 1,
        reranked: 1,
    };
    assert_eq!(count_changes([old, new], MatchBy::Id), by_id);
    let by_name = ChangeCounts {
        added: 2,
        removed: 2,
        moved: 1,
        renamed: 0,
        reranked: 1,
    };
    assert_eq!(count_changes([old, new], MatchBy::Name), by_name);
    assert_eq!(
        count_changes([old, old], MatchBy::Both),
        ChangeCounts::default()
    );
}

#[test]
fn homonyms_go_by_parent_then_contents_then_lineage() {
    let old =
        "(((e)env,((p)Morus)Moraceae)Plants,((f)env,(g,(h)env)Old,((q)Morus)Sulidae)Animals)Life;";
    let new =
        "((((r)Morus)Gannets,(g,(h)env)New,(k)env)Animals,(((s)Morus)Figs,(l)env)Plants)Life;";
    let comparison = compare([old, new], MatchBy::Name);
    let counterparts_of_parent = |leaf_name| {
        let leaf = node_named(&comparison, leaf_name);
        let parent = comparison.trees[0].tree.parent(leaf).unwrap();
        counterpart_paths(&comparison, parent)
    };
    assert_eq!(
        ["e", "f", "h"].map(counterparts_of_parent),
        ["Plants/env", "Animals/env", "New/env"]
    );
    assert_eq!(
        ["p", "q"].map(counterparts_of_parent),
        ["Figs/Morus", "Gannets/Morus"]
    );
}

#[test]
fn a_lineage_is_matched_without_its_prefixes_and_unnamed_nodes_are_passed_over() {
    let texts = ["((s__a,s__b)g__G)f__F;", "(((a,b))G)F;"];
    assert_eq!(count_changes(texts, MatchBy::Name), ChangeCounts::default());
}

#[test]
fn scattered_contents_lead_to_their_lowest_common_ancestor() {
    let texts = ["(((a,b)X,(c,d)Y)P,(e)Z)R;", "(((a,c)V,(b)W)Q,(d,e)U)R;"];
    let comparison = compare(texts, MatchBy::Name);
    let ancestor_name = |name| {
        let node = node_named(&comparison, name);
        let ancestor = comparison
            .directed_pairing(0, 1)
            .common_ancestor_of_contents(node)
            .unwrap();
        comparison.trees[1].tree.name(ancestor)
    };
    assert_eq!(["X", "Y", "Z"].map(ancestor_name), ["Q", "R", "e"]);
}

#[test]
fn a_name_at_several_ranks_is_matched_within_each() {
    let one_added = ChangeCounts {
        added: 1,
        moved: 1,
        ..ChangeCounts::default()
    };
    let old = "(((a)c__Actino)p__Terra,(b)p__Other)d__B;";
    let new = "((((a)c__Actino)p__Actino)p__Terra,(b)p__Other)d__B;";
    assert_eq!(count_changes([old, new], MatchBy::Name), one_added);

    let old = "(((a,b)g__X)f__X)c__K;";
    let new = "(((a,b)f__X)o__X)c__K;";
    let counts = count_changes([old, new], MatchBy::Name);
    assert_eq!([counts.added, counts.removed, counts.reranked], [1, 1, 0]);
}

#[test]
fn a_homonym_may_still_change_its_rank() {
    let header = "id,parent,rank,name\n1,,kingdom,Life\n2,1,family,P\n3,2,genus,X\n4,1,family,Q\n";
    let old = format!("{header}5,4,subgenus,X\n");
    let new = format!("{header}5,4,genus,X\n");
    let reranked = ChangeCounts {
        reranked: 1,
        ..ChangeCounts::default()
    };
    assert_eq!(count_changes([&old, &new], MatchBy::Name), reranked);
}

#[test]
fn siblings_with_one_name_go_by_their_children() {
    let texts = ["((a)X,(b,c)X)R;", "((c,b)X,(a)X)R;"];
    assert_eq!(count_changes(texts, MatchBy::Name), ChangeCounts::default());
}

/// A taxon of a generated classification. Few names and ranks make for many homonyms.
#[derive(Clone, Debug)]
struct RandomTaxon {
    parent: prop::sample::Index,
    name: u8,
    rank: u8,
    /// Where its row goes when the rows are shuffled.
    place: u8,
}

fn random_taxa() -> impl Strategy<Value = Vec<RandomTaxon>> {
    let parts = (any::<prop::sample::Index>(), 0..5u8, 0..4u8, any::<u8>());
    let taxon = parts.prop_map(|(parent, name, rank, place)| RandomTaxon {
        parent,
        name,
        rank,
        place,
    });
    vec(taxon, 1..14)
}

fn table_of(taxa: &[RandomTaxon], is_shuffled: bool) -> String {
    let mut ids: Vec<usize> = (1..=taxa.len()).collect();
    if is_shuffled {
        ids.sort_by_key(|id| taxa[id - 1].place);
    }
    let mut table = String::from("id,parent,name,rank\nt0,,Life,\n");
    for id in ids {
        let taxon = &taxa[id - 1];
        let rank = ["", "order", "family", "genus"][usize::from(taxon.rank)];
        table += &format!("t{id},t{},N{},{rank}\n", taxon.parent.index(id), taxon.name);
    }
    table
}

#[test]
fn no_count_depends_on_the_order_of_children() {
    for_all(400, [random_taxa(), random_taxa()], |[old, new]| {
        let counts = |old: &[RandomTaxon], new: &[RandomTaxon], is_shuffled: [bool; 2]| {
            let tables = [table_of(old, is_shuffled[0]), table_of(new, is_shuffled[1])];
            count_changes([&tables[0], &tables[1]], MatchBy::Name)
        };
        let in_order = counts(&old, &new, [false, false]);
        assert_eq!(counts(&old, &new, [true, false]), in_order);
        assert_eq!(counts(&old, &new, [false, true]), in_order);
        assert_eq!(counts(&old, &old, [false, true]), ChangeCounts::default());
    });
}

#[test]
fn a_name_that_both_have_once_at_a_rank_is_matched_there() {
    for_all(300, [random_taxa(), random_taxa()], |taxa| {
        let tables = taxa.map(|taxa| table_of(&taxa, false));
        let comparison = compare([&tables[0], &tables[1]], MatchBy::Name);
        let old = &comparison.trees[0].tree;
        for node in old.ids().filter(|&node| !old.rank(node).is_empty()) {
            let [olds, news] = [0, 1].map(|index| {
                let tree = &comparison.trees[index].tree;
                let is_alike = |other: &NodeId| {
                    tree.name(*other) == old.name(node) && tree.rank(*other) == old.rank(node)
                };
                tree.ids().filter(is_alike).collect::<Vec<NodeId>>()
            });
            if let ([_], [mate]) = (&olds[..], &news[..]) {
                assert_eq!(comparison.directed_pairing(0, 1).mate(node), Some(*mate));
            }
        }
    });
}
