//! Merging and laying out small classifications. The figures are those of Graham and Kennedy's
//! paper.

use std::sync::Arc;

use super::{ClassificationSet, EdgeBundle, Graph, GraphScope, TaxonId, layered::LayeredGraph};
use crate::{
    analysis::{
        compare::{Comparison, KeyedTree, MatchRule},
        ranks::RankOrder,
    },
    store::Tree,
    testing::parse,
};

fn merged(texts: &[&str], limit: usize) -> Graph {
    let keyed = |text: &&str| Arc::new(KeyedTree::new(parse(text), None, MatchRule::default()));
    let comparison = Comparison::new(texts.iter().map(keyed).collect(), Default::default());
    let trees: Vec<&Tree> = comparison.trees.iter().map(|keyed| &*keyed.tree).collect();
    let scope = GraphScope {
        top: None,
        limit,
        lowest_rank: u8::MAX,
        priority_nodes: vec![&[]; texts.len()],
    };
    Graph::new(&comparison, &RankOrder::new(&trees), &scope).unwrap()
}

fn taxon_named(graph: &Graph, name: &str) -> TaxonId {
    graph
        .taxon_ids()
        .find(|&id| graph.taxon(id).name == name)
        .unwrap()
}

/// The names of some taxa run together, layer by layer and from the top down.
fn names_as_drawn(graph: &Graph, taxa: impl Iterator<Item = usize>) -> String {
    let mut taxa: Vec<usize> = taxa.collect();
    taxa.sort_by(|&one, &other| {
        let [one, other] = [one, other].map(|taxon| graph.places[taxon]);
        one.layer.cmp(&other.layer).then(one.y.total_cmp(&other.y))
    });
    taxa.iter().map(|&taxon| &*graph.taxa[taxon].name).collect()
}

#[test]
fn a_tree_keeps_its_given_order() {
    let graph = merged(&["((z,y,x)B,(w,v)A,(u)C)R;"; 2], 100);
    assert_eq!(names_as_drawn(&graph, 0..graph.taxa.len()), "RBACzyxwvu");
    assert_eq!(graph.crossings, 0);
}

/// As in the second figure: two nodes tie on one side, and only the other side says which goes
/// first.
#[test]
fn the_minor_average_settles_a_tie() {
    let mut layered = LayeredGraph::new(4);
    let [a, b, c, d, e, f, g, h] =
        [0, 1, 1, 2, 2, 3, 3, 1].map(|layer| layered.add_vertex(layer, 0, 1.0));
    for (from, to) in [
        (a, b),
        (a, c),
        (a, h),
        (b, d),
        (c, e),
        (h, d),
        (d, g),
        (e, f),
    ] {
        layered.add_edge(from, to);
    }
    assert_eq!(layered.reduce_crossings(), 0);
}

/// As in the third figure: children with the same parents cross a rank that they skip on one path
/// from each parent.
#[test]
fn children_with_the_same_parents_share_their_paths() {
    let fixed_rows =
        "id,parent,rank,name\n1,,order,R\n2,1,family,P\n3,1,family,Q\n4,2,tribe,T\n5,4,genus,t\n";
    let with_genera_under = |parent| {
        let genera = ["x", "y", "z"].map(|name| format!("{name},{parent},genus,{name}\n"));
        format!("{fixed_rows}{}", genera.concat())
    };
    let graph = merged(&[&with_genera_under(2), &with_genera_under(3)], 100);
    let long_paths: Vec<&EdgeBundle> = graph
        .paths
        .iter()
        .filter(|path| !path.waypoints.is_empty())
        .collect();
    let [first, second] = long_paths[..] else {
        panic!("{} paths skip a layer", long_paths.len());
    };
    assert_eq!(
        [first.classifications, second.classifications],
        [0b01, 0b10]
    );
    assert_eq!([first.children.len(), second.children.len()], [3, 3]);
    assert_eq!(first.waypoints.len(), 1);
    assert_eq!(first.waypoints, second.waypoints);
    assert_eq!(graph.layers, ["order", "family", "tribe", "genus"]);
}

#[test]
fn ancestors_and_sibling_sets_are_those_of_each_classification() {
    let graph = merged(&["((a,b,c)P,(d)Q)R;", "((c)P,(a,b,d)Q)R;"], 100);
    let pick = |sets: Vec<ClassificationSet>, names: [&str; 3]| {
        names.map(|name| sets[taxon_named(&graph, name).index()])
    };
    let moved = taxon_named(&graph, "a");
    assert_eq!(
        pick(graph.ancestors(moved), ["P", "Q", "R"]),
        [0b01, 0b10, 0b11]
    );
    assert_eq!(
        pick(graph.siblings(moved), ["b", "c", "d"]),
        [0b11, 0b01, 0b10]
    );
}

#[test]
fn what_agrees_is_folded_first_and_counted() {
    let texts = [
        "((a,b,c,d,e,f)Big,(m,n)P,(o)Q)R;",
        "((a,b,c,d,e,f)Big,(n)P,(m,o)Q)R;",
    ];
    let graph = merged(&texts, 4);
    assert_eq!(names_as_drawn(&graph, 0..4), "RPQm");
    assert_eq!(graph.folded_counts.all, 9);
    assert_eq!(graph.folded_counts.differing, 0);
    assert_eq!(graph.taxa[0].folded, 7);
}

#[test]
fn cycles_are_reported_and_drawn() {
    let graph = merged(&["(((x)B)A)R;", "(((x)A)B)R;"], 100);
    let edge_count: usize = graph.paths.iter().map(|path| path.children.len()).sum();
    assert_eq!(graph.cycles.len(), 1);
    assert_eq!(edge_count, 6);
}

#[test]
fn conflicting_ranks_are_reported() {
    let table = |rank| format!("id,parent,rank,name\n1,,order,R\n2,1,{rank},P\n3,2,genus,x\n");
    let graph = merged(&[&table("family"), &table("species")], 100);
    let conflicts = graph.conflicts.iter().map(|taxon| taxon.index());
    assert_eq!(names_as_drawn(&graph, conflicts), "Px");
}
