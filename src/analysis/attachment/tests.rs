use std::collections::BTreeSet;

use super::*;
use crate::{
    analysis::{
        find::find,
        reshape::{Reshaping, Rooting},
    },
    base::Progress,
    store::Twt,
    testing::{
        newick, parse,
        property::{Topology, for_all, index_at},
        try_parse,
    },
};

fn above(tree: &Tree, name: &str) -> Rooting {
    Rooting {
        node: find(tree, name).unwrap().node,
        share: 0.5,
    }
}

fn rooted_on_a_with(text: &str, chosen: &[(&str, Subject)]) -> String {
    let tree = parse(text);
    let reshaping = Reshaping {
        root: Some(above(&tree, "a")),
        subjects: chosen
            .iter()
            .map(|&(field, subject)| (field.into(), subject))
            .collect(),
        ..Reshaping::default()
    };
    newick(&reshaping.apply(&tree, &Progress::default()).unwrap())
}

fn file(text: &str) -> Twt {
    try_parse(text.as_bytes()).unwrap()
}

fn rooted_on_a(text: &str) -> String {
    rooted_on_a_with(text, &[])
}

#[test]
fn every_way_to_write_a_branch_value_stays_with_its_split() {
    for [inner, outer] in [
        ["95/80", "60/NA"],
        ["-/80", "*/-"],
        ["-0.25", "0.5"],
        ["95", "NA"],
        ["95|0.99", "60|0.5"],
        ["'95(0.99)'", "n.s./95"],
        ["'95{Test}'", "95#1"],
        ["[&\"Consensus support(%)\"=950]", "[&ML=600]"],
        ["'#1'", "'#2'"],
        ["'{Foreground}'", "'{Test}'"],
        ["'[q1=0.8;pp1=0.9]'", "'[q1=0.4;pp1=NaN]'"],
        ["[qp-ic:0.9;lq-ic:0.7]", "[qp-ic:-0.1;lq-ic:0]"],
        ["[0.9,0.8]", "[0.1,0.2]"],
        ["[&label=95]", "[&label=\"60/NA\"]"],
        ["[&\"my values\"=95]", "[&\"my values\"=60]"],
        ["[&gCF=\"40\",gCF/gDF1=\"40/3\",sN=250]", "[&gCF=\"9\"]"],
        [
            "[&prob=1,prob(percent)=\"100\"][&length_mean=2]",
            "[&prob+-sd=\"6+-0\"]",
        ],
        ["[&&NHX:B=95]", "[&&NHX:B=60]"],
    ] {
        assert_eq!(
            rooted_on_a(&format!("(((a,b){inner},c){outer},d,e);")),
            format!("(a,(b,(c,(d,e){outer}){inner}));")
        );
    }
}

#[test]
fn a_comment_about_both_is_divided() {
    assert_eq!(
        rooted_on_a("(((a,b)X[&height=1,rate_95%_HPD={1,2}],c)[&&NHX:S=y:B=60],d,e);"),
        "(a,(b,(c,(d,e)[&&NHX:B=60])[&&NHX:S=y][&rate_95%_HPD={1,2}])X[&height=1]);"
    );
    assert_eq!(
        rooted_on_a("(((a,b)[&label=Apes],c)[&label=Primates],d,e);"),
        "(a,(b,(c,(d,e))[&label=Primates])[&label=Apes]);"
    );
}

#[test]
fn the_old_roots_edges_pool_their_values() {
    assert_eq!(
        rooted_on_a("((a,b)90[&edge=1,rate=2],(c,d)NA[&edge=4]);"),
        "(a,(b,(c,d)90[&edge=4][&rate=2]));"
    );
    assert_eq!(rooted_on_a("((a,b)90,c);"), "(a,(b,c));");
}

#[test]
fn numbered_ancestors_keep_their_numbers() {
    let numbered = "(((a,b)8,c)7,d,e)6;";
    assert_eq!(rooted_on_a(numbered), "(a,(b,(c,(d,e)6)7)8);");
    assert_eq!(
        rooted_on_a_with(numbered, &[("support", Subject::Edge)]),
        "(a,(b,(c,(d,e)7)8));"
    );
}

#[test]
fn the_user_overrules() {
    let tree = "(((a,b)X[&rate=1],c)Y[&tag=y],d,e);";
    let chosen = [
        ("name", Subject::Edge),
        ("rate", Subject::Node),
        ("tag", Subject::Edge),
    ];
    assert_eq!(
        rooted_on_a_with(tree, &chosen),
        "(a,(b,(c,(d,e)Y[&tag=y])X)[&rate=1]);"
    );
}

#[test]
fn guesses_and_losses_are_told() {
    let tree = parse("(((a,b)X[&tag=y,mine=3,muts=A1C],c)70,(d,e)80);");
    let report = rerooting_report(&tree, above(&tree, "a"), &ChosenSubjects::new());
    assert!(report.notes[0].contains("with their splits: \"mine\""));
    assert!(report.notes[1].contains("left on them: \"tag\""));
    assert!(report.warnings[0].starts_with("1 named node is"));
    assert!(report.warnings[1].ends_with("the far side's \"support\""));
    assert!(report.warnings[2].starts_with("\"muts\""));

    let assumed = assumptions(&file("[&U]((a,b)[&label=\"81/97\"],c);"));
    assert!(assumed[0].starts_with("\"label\" is the support; of its 2 values"));
    assert!(assumed[1].contains("the file calls it unrooted"));
    assert!(assumptions(&file("((a,b)X,c);")).is_empty());
}

/// The leaves on the side of a node's edge that does not have the leaf `t0`.
fn split_above(tree: &Tree, node: NodeId) -> BTreeSet<String> {
    let leaves = tree.leaf_nodes().iter().copied();
    let has_first = tree.clade_contains(node, find(tree, "t0").unwrap().node);
    leaves
        .filter(|&leaf| tree.clade_contains(node, leaf) != has_first)
        .map(|leaf| tree.name(leaf).into())
        .collect()
}

#[test]
fn under_any_root_a_value_names_the_same_split() {
    for_all(200, (Topology::any(20), 0.0..1.0), |(topology, share)| {
        let plain = topology.newick(0..20);
        let pieces = plain.split(':').enumerate();
        let numbered: Vec<String> = pieces
            .map(|(number, piece)| format!("{piece}[&edge={number},id={number}]"))
            .collect();
        let text = numbered.join(":");
        let tree = parse(&text[..=text.find(';').unwrap()]);
        let root = Rooting {
            node: NodeId(index_at(share, tree.summary().nodes as usize) as u32),
            share: 0.5,
        };
        let reshaping = Reshaping {
            root: Some(root),
            ..Reshaping::default()
        };
        let rerooted = reshaping.apply(&tree, &Progress::default()).unwrap();
        let value = |tree: &Tree, node, wanted| {
            let found = tree.attributes(node).find(|&(key, _)| key == wanted);
            found.map(|(_, value)| value.to_owned())
        };
        for node in rerooted.ids().skip(1) {
            let edge = value(&rerooted, node, "edge");
            let source = tree.ids().find(|&id| value(&tree, id, "edge") == edge);
            assert!(edge.is_some());
            assert_eq!(
                split_above(&rerooted, node),
                split_above(&tree, source.unwrap())
            );
            let origin = rerooted.origin(node).unwrap();
            assert_eq!(value(&rerooted, node, "id"), value(&tree, origin, "id"));
        }
    });
}

#[test]
fn a_value_that_is_joined_to_a_name_parts_from_it() {
    assert_eq!(
        rooted_on_a("(((a,b)Node3/60,c)Node2/95.1/99,d,e)Node1;"),
        "(a,(b,(c,(d,e)Node1/95.1/99)Node2/60)Node3);"
    );
    assert_eq!(
        rooted_on_a("(((a,b)X{Test},c)Y #1,d,e)Z;"),
        "(a,(b,(c,(d,e)'Z #1')'Y{Test}')X);"
    );
}

#[test]
fn an_ancestral_state_stays_whole_on_its_node() {
    for note in [
        "[&loc=UK,loc.prob=0.8]",
        "[&anc_state_1=2,anc_state_1_pp=0.9]",
        "[&CAheight_mean=1]",
        "[&mass_mean=1,mass_range={1,2}]",
    ] {
        assert_eq!(
            rooted_on_a(&format!("(((a,b){note},c),d,e);")),
            format!("(a,(b,(c,(d,e))){note});")
        );
    }
}
