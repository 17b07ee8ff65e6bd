use std::sync::Arc;

use super::*;
use crate::{
    analysis::{
        compare::{Comparison, Rule},
        find::find,
    },
    testing::parse,
};

fn compared(texts: [&str; 2], by: MatchBy) -> Comparison {
    let keyed = |text| {
        Arc::new(Keyed::new(
            parse(text),
            None,
            Rule {
                by,
                ..Rule::default()
            },
        ))
    };
    Comparison::new(texts.map(keyed).into(), false)
}

/// The parent and the name of each node that a name of the first tree is linked to.
fn linked(comparison: &Comparison, node: NodeId) -> Vec<String> {
    let tree = &comparison.trees[1].tree;
    let path = |id| {
        format!(
            "{}/{}",
            tree.parent(id).map_or("", |up| tree.name(up)),
            tree.name(id)
        )
    };
    comparison.linked(0, 1).all(node).map(path).collect()
}

fn named(comparison: &Comparison, name: &str) -> NodeId {
    find(&comparison.trees[0].tree, name).unwrap().node
}

fn counts(comparison: &Comparison) -> [u32; 5] {
    let Changes {
        added,
        removed,
        moved,
        renamed,
        reranked,
    } = comparison.linked(0, 1).pairing.changes();
    [added, removed, moved, renamed, reranked]
}

/// As in Graham and Kennedy's first figure: N and P share nothing, and are declared the same.
#[test]
fn synonyms_link_what_names_do_not() {
    let texts = [
        "((a,b)M,(c,d)N)R;",
        "((a,b)M,(e,f)P[&taxon_id=1,synonyms=N],g[&taxon_id=2,synonyms=\"a|c\"])R;",
    ];
    let found = |by, name| {
        let comparison = compared(texts, by);
        linked(&comparison, named(&comparison, name)).join(" ")
    };
    assert_eq!(
        ["M", "N", "a"].map(|name| found(MatchBy::Name, name)),
        ["R/M", "", "M/a"]
    );
    assert_eq!(
        ["M", "N", "a"].map(|name| found(MatchBy::Synonym, name)),
        ["", "R/P", "R/g"]
    );
    assert_eq!(
        ["M", "N", "a", "c"].map(|name| found(MatchBy::Both, name)),
        ["R/M", "R/P", "M/a R/g", "R/g"]
    );
}

#[test]
fn each_kind_of_change_is_counted() {
    let old = "id,parent,rank,name\n1,,family,F\n2,1,genus,A\n3,1,genus,B\n4,2,species,x\n5,2,species,y\n6,3,species,z\n";
    let new = "id,parent,rank,name\n1,,family,F\n2,1,genus,A\n3,1,tribe,B\n4,3,species,x\n5,2,species,w\n7,3,species,v\n";
    assert_eq!(counts(&compared([old, new], MatchBy::Id)), [1, 1, 1, 1, 1]);
    assert_eq!(
        counts(&compared([old, new], MatchBy::Name)),
        [2, 2, 1, 0, 1]
    );
    assert_eq!(counts(&compared([old, old], MatchBy::Both)), [0; 5]);
}

#[test]
fn homonyms_go_by_parent_then_contents_then_lineage() {
    let old =
        "(((e)env,((p)Morus)Moraceae)Plants,((f)env,(g,(h)env)Old,((q)Morus)Sulidae)Animals)Life;";
    let new =
        "((((r)Morus)Gannets,(g,(h)env)New,(k)env)Animals,(((s)Morus)Figs,(l)env)Plants)Life;";
    let comparison = compared([old, new], MatchBy::Name);
    let above = |leaf| {
        linked(
            &comparison,
            comparison.trees[0]
                .tree
                .parent(named(&comparison, leaf))
                .unwrap(),
        )
        .join(" ")
    };
    assert_eq!(
        ["e", "f", "h"].map(above),
        ["Plants/env", "Animals/env", "New/env"]
    );
    assert_eq!(["p", "q"].map(above), ["Figs/Morus", "Gannets/Morus"]);
}

#[test]
fn a_lineage_is_matched_without_its_prefixes_and_unnamed_nodes_are_passed_over() {
    assert_eq!(
        counts(&compared(
            ["((s__a,s__b)g__G)f__F;", "(((a,b))G)F;"],
            MatchBy::Name
        )),
        [0; 5]
    );
}

#[test]
fn scattered_contents_lead_to_their_lowest_common_ancestor() {
    let comparison = compared(
        ["(((a,b)X,(c,d)Y)P,(e)Z)R;", "(((a,c)V,(b)W)Q,(d,e)U)R;"],
        MatchBy::Name,
    );
    let home = |name| {
        comparison
            .linked(0, 1)
            .home_of_contents(named(&comparison, name))
    };
    assert_eq!(
        ["X", "Y", "Z"].map(|name| comparison.trees[1].tree.name(home(name).unwrap())),
        ["Q", "R", "e"]
    );
}
