use std::sync::Arc;

use super::{order::Sheet, *};
use crate::{
    analysis::compare::{Keyed, Rule},
    testing::parse,
};

fn merged(texts: &[&str], limit: usize) -> Graph {
    let trees: Vec<_> = texts.iter().map(|text| parse(text)).collect();
    let keyed = trees
        .iter()
        .map(|tree| Arc::new(Keyed::new(tree.clone(), None, Rule::default())));
    let scope = Scope {
        top: None,
        limit,
        lowest: u8::MAX,
        wanted: vec![&[]; texts.len()],
    };
    let order = RankOrder::new(&Vec::from_iter(trees.iter().map(|tree| &**tree)));
    Graph::new(&Comparison::new(keyed.collect(), false), &order, &scope).unwrap()
}

fn number(graph: &Graph, name: &str) -> u32 {
    graph
        .taxa
        .iter()
        .position(|taxon| taxon.name == name)
        .unwrap() as u32
}

fn names(graph: &Graph, taxa: impl Iterator<Item = usize>) -> String {
    let mut taxa: Vec<usize> = taxa.collect();
    taxa.sort_by(|&a, &b| {
        graph.places[a]
            .layer
            .cmp(&graph.places[b].layer)
            .then(graph.places[a].y.total_cmp(&graph.places[b].y))
    });
    taxa.iter().map(|&taxon| &*graph.taxa[taxon].name).collect()
}

#[test]
fn a_tree_keeps_its_given_order() {
    let graph = merged(&["((z,y,x)B,(w,v)A,(u)C)R;"; 2], 100);
    assert_eq!(
        (names(&graph, 0..graph.taxa.len()), graph.crossings),
        ("RBACzyxwvu".into(), 0)
    );
}

/// As in the paper's second figure: two nodes tie on one side, and only the other side says which goes first.
#[test]
fn the_minor_average_settles_a_tie() {
    let mut sheet = Sheet::new(4);
    let [a, b, c, d, e, f, g] = [0, 1, 1, 2, 2, 3, 3].map(|layer| sheet.add(layer, 0, 1.0));
    let h = sheet.add(1, 0, 1.0);
    [
        (a, b),
        (a, c),
        (a, h),
        (b, d),
        (c, e),
        (h, d),
        (d, g),
        (e, f),
    ]
    .into_iter()
    .for_each(|(from, to)| sheet.join(from, to));
    assert_eq!(sheet.untangle(), 0);
}

/// As in its third: children with the same parents cross a rank that they skip on one path from each parent.
#[test]
fn children_with_the_same_parents_share_their_paths() {
    let table = |parent| {
        String::from(
            "id,parent,rank,name\n1,,order,R\n2,1,family,P\n3,1,family,Q\n4,2,tribe,T\n5,4,genus,t\n",
        ) + &["x", "y", "z"]
            .map(|name| format!("{name},{parent},genus,{name}\n"))
            .concat()
    };
    let graph = merged(&[&table(2), &table(3)], 100);
    let long: Vec<&Path> = graph
        .paths
        .iter()
        .filter(|path| !path.through.is_empty())
        .collect();
    assert_eq!(
        Vec::from_iter(long.iter().map(|path| (path.among, path.children.len()))),
        [(1, 3), (2, 3)]
    );
    assert!(long[0].through.len() == 1 && long[0].through == long[1].through);
    assert_eq!(graph.layers, ["order", "family", "tribe", "genus"]);
}

#[test]
fn ancestors_and_sibling_sets_are_those_of_each_classification() {
    let graph = merged(&["((a,b,c)P,(d)Q)R;", "((c)P,(a,b,d)Q)R;"], 100);
    let of =
        |sets: Vec<Among>, names: [&str; 3]| names.map(|name| sets[number(&graph, name) as usize]);
    assert_eq!(
        of(graph.ancestors(number(&graph, "a")), ["P", "Q", "R"]),
        [1, 2, 3]
    );
    assert_eq!(
        of(graph.siblings(number(&graph, "a")), ["b", "c", "d"]),
        [3, 1, 2]
    );
}

#[test]
fn what_agrees_is_folded_first_and_counted() {
    let graph = merged(
        &[
            "((a,b,c,d,e,f)Big,(m,n)P,(o)Q)R;",
            "((a,b,c,d,e,f)Big,(n)P,(m,o)Q)R;",
        ],
        4,
    );
    assert_eq!(
        (names(&graph, 0..4), graph.hidden, graph.taxa[0].folded),
        ("RPQm".into(), [9, 0], 7)
    );
}

#[test]
fn cycles_and_conflicting_ranks_are_reported_and_drawn() {
    let graph = merged(&["(((x)B)A)R;", "(((x)A)B)R;"], 100);
    assert_eq!(
        (
            graph.cycles.len(),
            graph.paths.iter().map(|path| path.children.len()).sum()
        ),
        (1, 6)
    );
    let table = |rank| format!("id,parent,rank,name\n1,,order,R\n2,1,{rank},P\n3,2,genus,x\n");
    let graph = merged(&[&table("family"), &table("species")], 100);
    assert_eq!(
        names(&graph, graph.conflicts.iter().map(|&taxon| taxon as usize)),
        "Px"
    );
}
