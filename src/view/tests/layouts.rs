use crate::{
    store::LeafRank,
    testing::{Opened, newick},
    view::{PanelIndex, marks::NodeGeometry},
};

const OLD: &str = "(((a,b,c)P,(d,e)Q)X,((f,g,h,i,j,k,l,m,n,o,p,q,r,s,t,u)S,v)Y)R;";
const NEW: &str = "(((a,b)P,(c,d,e,w)Q)X,((f,g,h,i,j,k,l,m,n,o,p,q,r,s,t,u)S,v)Y)R;";

fn marked(opened: &Opened, panel: usize, group: &str) -> String {
    let shown = &opened.snapshot().panels[panel];
    shown
        .tree
        .ids()
        .filter(|&id| shown.group(group).unwrap().set.holds(id))
        .map(|id| shown.tree.name(id))
        .collect()
}

fn share(opened: &Opened, panel: usize, name: &str) -> f64 {
    let shown = &opened.snapshot().panels[panel];
    let spot = NodeGeometry::of(
        &shown.tree,
        crate::analysis::find::find(&shown.tree, name).unwrap().node,
    )
    .unwrap();
    let [start, end] = opened
        .snapshot()
        .leaf_extent(crate::view::PanelNode {
            panel: PanelIndex(panel),
            geometry: spot,
        })
        .unwrap()
        .map(|at| shown.axes.screen_y(at));
    end - start
}

fn shown(opened: &Opened) -> Vec<usize> {
    opened
        .snapshot()
        .panels
        .iter()
        .map(|shown| shown.number.0)
        .collect()
}

#[test]
fn a_selection_colours_its_contents_in_every_icicle() {
    let mut opened = Opened::new(&[OLD, NEW]);
    ["layout icicle", "select 1#P"]
        .iter()
        .for_each(|line| drop(opened.run(line)));
    assert_eq!(
        ["selection", "moved", "added"].map(|group| marked(&opened, 1, group)),
        ["Pabc", "c", "w"]
    );
    opened.write("synonyms.csv", "name,synonym\ne,w\n");
    opened.run("synonyms @/synonyms.csv");
    assert_eq!(
        ["added", "renamed"].map(|group| marked(&opened, 1, group)),
        ["", "w"]
    );
    assert!(
        opened
            .try_run("match id")
            .unwrap_err()
            .to_string()
            .contains("has no ids")
    );
}

#[test]
fn widths_follow_size_its_logarithm_and_the_focus() {
    let mut opened = Opened::new(&[OLD]);
    opened.run("layout icicle");
    assert!((share(&opened, 0, "X") - 5.0 / 22.0).abs() < 1e-9);
    opened.run("icicle width log");
    assert!((share(&opened, 0, "X") - 6f64.ln() / (6f64.ln() + 18f64.ln())).abs() < 0.01);
    ["icicle width size", "mark Q", "mark S", "icicle focus 1"]
        .iter()
        .for_each(|line| drop(opened.run(line)));
    assert!((share(&opened, 0, "Q") - 2.0 / 18.0).abs() < 0.01 && share(&opened, 0, "P") < 0.001);
    opened.run("icicle focus-by share");
    assert!((share(&opened, 0, "Q") - 0.4 / (0.4 + 16.0 / 17.0)).abs() < 0.01);
    opened.run("sort selection");
    assert!(newick(&opened.snapshot().panels[0].tree).ends_with("S,v)Y,((d,e)Q,(a,b,c)P)X)R;"));
}

#[test]
fn a_set_is_stepped_through_sampled_and_stacked() {
    let mut opened = Opened::new(&[&"((a,b),(c,d));((a,b),c,d);((a,c),(b,d));".repeat(7)]);
    let mut after = |line| {
        opened.run(line);
        shown(&opened)
    };
    assert_eq!(
        ["step", "sample --burnin 50% --thin 4", "step -1"].map(&mut after),
        [[2], [11], [19]]
    );
    assert_eq!(
        [after("layout stack"), after("consensus")],
        [vec![11, 15, 19], vec![0, 11, 15, 19]]
    );
    assert_eq!(
        newick(&opened.snapshot().panels[0].tree),
        "((a,b)0.6667,c,d);"
    );
    assert_eq!(
        [1, 2, 3].map(|panel| opened.snapshot().panels[panel]
            .group("differences")
            .unwrap()
            .count()),
        [0, 2, 1]
    );
    let before = opened.snapshot().view.clone();
    ["save @/v.twv", "consensus --off", "open @/v.twv"]
        .iter()
        .for_each(|line| drop(opened.run(line)));
    assert!(
        opened.snapshot().view.consensus == before.consensus
            && opened.snapshot().view.panels == before.panels
    );
}

#[test]
fn a_consensus_follows_its_trees_and_takes_no_mark_along() {
    let mut opened = Opened::new(&[&"((a,b),(c,(d,e)));".repeat(3)]);
    ["layout stack", "consensus", "mark 0#1"]
        .iter()
        .for_each(|line| drop(opened.run(line)));
    assert!(
        opened.run("reroot d").warnings[0].contains("are gone")
            && opened.snapshot().count("differences") == 0
    );
    assert!(newick(&opened.snapshot().panels[0].tree).starts_with("(d,"));
}

#[test]
fn sequences_follow_their_leaves_and_a_block_is_written() {
    let fasta = ">c third\nAC-GTA\n>a\nACGGTA\n>z\nACGGTA\n>b\nTTGGTN\n";
    let mut opened = Opened::new(&["((a,b),(c,d));", fasta]);
    assert_eq!(
        opened.snapshot().banner.as_ref().unwrap().notes[0],
        "3 leaves with a sequence, 1 with none; 1 sequence with no leaf, not shown"
    );
    let mut said = |line| opened.run(line).notes.concat();
    assert_eq!(
        [said("motif YGT"), said("motif g+t --regex")],
        ["1 hit, in 1 row", "3 hits, in 3 rows"]
    );
    assert_eq!(
        [said("differences"), said("differences --threshold 0.8")],
        ["2 cells differ, in 1 row", "0 cells differ, in 0 rows"]
    );
    assert_eq!(
        said("differences --from c --gaps"),
        "4 cells differ, in 2 rows"
    );
    ["reroot c", "export @/block.fa --rows 1-2 --columns 2-4"]
        .iter()
        .for_each(|line| drop(opened.run(line)));
    assert_eq!(
        std::fs::read_to_string(opened.folder.path().join("block.fa")).unwrap(),
        ">c third\nC-G\n>a\nCGG\n"
    );
    assert_eq!(
        opened
            .snapshot()
            .alignment
            .as_ref()
            .unwrap()
            .facts(LeafRank::FIRST, 3)
            .unwrap()[2]
            .text,
        "3"
    );
    assert!(opened.try_run("columns 3-7").is_err() && opened.try_run("motif AE").is_err());
}

const SEVEN: &str = "(A,(B,(C,D)),((E,F),G));";

#[test]
fn a_consensus_keeps_its_nodes_in_any_layout_and_counts_no_alignment() {
    let mut opened = Opened::new(&[&SEVEN.repeat(12), ">A\nAC\n>B\nAG\n"]);
    opened.run("consensus --threshold 1");
    assert_eq!(
        newick(&opened.snapshot().panels[0].tree),
        "(A,(B,(C,D)1)1,((E,F)1,G)1);"
    );
    ["select C+D", "layout icicle"]
        .iter()
        .for_each(|line| drop(opened.run(line)));
    assert_eq!(
        opened.run("names #").effect,
        Some(crate::view::Effect::Text("C\nD\n".into()))
    );
}

#[test]
fn chosen_trees_outlast_a_burn_in_and_each_file_a_stack() {
    let mut opened = Opened::new(&[&SEVEN.repeat(12), &SEVEN.repeat(12)]);
    let mut after = |line| {
        opened.run(line);
        shown(&opened)
    };
    assert_eq!(
        (after("layout stack").len(), after("layout tree")),
        (24, vec![1, 13])
    );
    assert_eq!(
        [after("trees 3,5,7"), after("sample --burnin 1")],
        [[3, 5, 7]; 2]
    );
}

#[test]
fn a_colouring_ends_where_the_consensus_lacks_its_attribute() {
    let mut opened = Opened::new(&[&"((a[&host=bat],b),c);".repeat(9)]);
    opened.run("color host");
    assert!(opened.run("consensus").warnings[0].contains("\"host\""));
}

#[test]
fn a_fixed_tree_keeps_its_marks_first_and_a_selection_grows() {
    let mut opened = Opened::new(&[SEVEN, SEVEN]);
    ["mark G", "sort selection", "untangle --fixed 1"]
        .iter()
        .for_each(|line| drop(opened.run(line)));
    assert!(
        opened
            .snapshot()
            .panels
            .iter()
            .all(|shown| newick(&shown.tree).starts_with("((G,"))
    );
    let lines = [
        "trees 1",
        "layout icicle",
        "select E",
        "grow --group selection --share 0.8",
    ];
    lines.iter().for_each(|line| drop(opened.run(line)));
    assert!(opened.snapshot().view.panels[0].grow.is_some());
}

#[test]
fn a_table_of_one_pair_is_synonyms_and_an_ambiguity_code_no_difference() {
    let mut opened = Opened::new(&[OLD, NEW]);
    opened.write("pair.csv", "e,w\n");
    ["layout icicle", "synonyms @/pair.csv"]
        .iter()
        .for_each(|line| drop(opened.run(line)));
    assert_eq!(marked(&opened, 1, "renamed"), "w");
    let mut opened = Opened::new(&[">a\nAAAAAAAAAAAA\n>b\nARAAAAAAAAAC\n"]);
    assert_eq!(
        opened.run("differences --from a").notes,
        ["1 cell differs, in 1 row"]
    );
}

#[test]
fn a_stack_stays_untangled_behind_its_consensus() {
    let mut opened = Opened::new(&["((a,b),(c,d));((d,c),(b,a));((b,a),(c,d));"]);
    ["layout stack", "untangle", "consensus"]
        .iter()
        .for_each(|line| drop(opened.run(line)));
    assert_eq!(opened.snapshot().crossings.unwrap().after, 0);
}
