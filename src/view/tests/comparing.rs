use super::selected;
use crate::{
    store::NodeId,
    testing::{Opened, newick},
    view::{PanelIndex, comparing::clades::best_match, details::title},
};

const FIRST: &str = "(((a,b)ab,(c,d)cd)left,((e,f)ef,(g,x)gx)right);";
/// `d` has moved, `x` has gone and `y` has come.
const SECOND: &str = "(((a,b)AB,c)ABC,(((e,f)EF,d)EFD,(g,y)GY)RIGHT);";

fn nodes(opened: &Opened, panel: usize, group: &str) -> Vec<String> {
    let shown = &opened.snapshot().panels[panel];
    shown
        .tree
        .ids()
        .filter(|&id| shown.group(group).unwrap().set.holds(id))
        .map(|id| title(&shown.tree, id))
        .collect()
}

fn height(opened: &Opened, panel: usize, name: &str) -> f64 {
    let shown = &opened.snapshot().panels[panel];
    let node = shown
        .tree
        .node(crate::analysis::find::find(&shown.tree, name).unwrap().node)
        .unwrap();
    shown
        .axes
        .screen_y(f64::from(node.end_leaf) / shown.leaf_count())
        - shown
            .axes
            .screen_y(f64::from(node.first_leaf) / shown.leaf_count())
}

#[test]
fn differences_are_marked_stepped_through_and_thresholded() {
    let mut opened = Opened::new(&[FIRST, SECOND]);
    assert_eq!(nodes(&opened, 0, "differences"), ["left", "cd", "right"]);
    assert_eq!(nodes(&opened, 1, "differences"), ["ABC", "RIGHT", "EFD"]);
    assert_eq!(
        [0, 1].map(|panel| nodes(&opened, panel, "unshared")),
        [["x"], ["y"]]
    );
    assert!(
        opened
            .snapshot()
            .banner
            .as_ref()
            .unwrap()
            .headline
            .starts_with("7 shared leaves, 1 only in tree 1, 1 only in tree 2")
    );
    for expected in ["RIGHT", "left", "right"] {
        opened.run("next differences");
        assert_eq!(selected(&opened), expected);
    }
    opened.run("compare threshold 0.7");
    assert_eq!(
        [0, 1].map(|panel| nodes(&opened, panel, "differences")),
        [["cd"], ["EFD"]]
    );
    opened.run("color score");
    assert_eq!(nodes(&opened, 0, "0.5 to 0.75"), ["cd"]);
    opened.run("compare off");
    assert!(
        opened.snapshot().panels[0].marks.is_empty() && opened.try_run("next differences").is_err()
    );
}

#[test]
fn a_marked_clade_that_broke_up_is_a_forest_which_grows_as_one() {
    let mut opened = Opened::new(&[FIRST, SECOND]);
    opened.run("mark left");
    assert_eq!(nodes(&opened, 1, "left"), ["ABC", "AB", "a", "b", "c", "d"]);
    opened.run("grow --group left --share 0.9");
    assert!((height(&opened, 1, "ABC") + height(&opened, 1, "d") - 0.9).abs() < 1e-9);
    let left = opened
        .snapshot()
        .node(PanelIndex::FIRST, NodeId(1))
        .unwrap();
    let best = best_match(opened.snapshot(), left, PanelIndex::SECOND).unwrap();
    assert_eq!(
        (
            title(&opened.snapshot().panels[1].tree, best.node.id()),
            best.score
        ),
        ("ABC".into(), 0.75)
    );
    opened.run("unmark 2#d");
    assert!(opened.snapshot().view.groups.is_empty());
}

#[test]
fn other_trees_follow_unless_the_link_is_off() {
    let mut opened = Opened::new(&[FIRST, SECOND]);
    opened.run("stretch cd 0.8");
    assert!(
        ["c", "d"]
            .iter()
            .all(|name| (height(&opened, 1, name) - 0.4).abs() < 0.02)
    );
    opened.run("accordion 2 --y ''");
    assert!(opened.snapshot().panels[0].axes.y.is_even());
    opened.run("compare link off");
    opened.run("stretch cd 0.8");
    assert!(opened.snapshot().panels[1].axes.y.is_even());
}

#[test]
fn eight_trees_are_compared_with_a_reference_or_in_all_pairs() {
    let mut opened = Opened::new(&[FIRST, FIRST, FIRST, FIRST, FIRST, FIRST, FIRST, SECOND]);
    let counts = |opened: &Opened| {
        (0..8)
            .map(|panel| nodes(opened, panel, "differences").len())
            .collect::<Vec<_>>()
    };
    assert_eq!(counts(&opened), [3, 0, 0, 0, 0, 0, 0, 3]);
    opened.run("compare reference 3");
    assert_eq!(counts(&opened), [0, 0, 3, 0, 0, 0, 0, 3]);
    opened.run("compare all-pairs");
    assert_eq!(counts(&opened), [3; 8]);
    opened.run("mark 8#EF");
    assert_eq!(nodes(&opened, 4, "EF"), ["ef", "e", "f"]);
}

#[test]
fn one_action_roots_and_orders_a_tree_like_another_and_marks_stay() {
    let mut opened = Opened::new(&["((a,b),(c,(d,e)));", "(e,d,(c,(b,a)));"]);
    opened.run("mark 2#a+b");
    opened.run("compare unrooted on");
    assert_eq!(opened.snapshot().count("differences"), 0);
    assert!(opened.run("untangle --fixed 1 --reroot").notes[0].ends_with("and 0 after"));
    opened.run("layout tanglegram");
    opened.run("save @/v.twv");
    opened.run("open @/1.nwk");
    opened.run("open @/v.twv");
    assert_eq!(
        newick(&opened.snapshot().panels[1].tree),
        "((a,b),(c,(d,e)));"
    );
    assert_eq!(nodes(&opened, 1, "b to a"), ["a to b", "a", "b"]);
    assert!(opened.snapshot().has_facing_trees());
}

#[test]
fn trees_that_share_nothing_say_so_until_a_table_matches_them() {
    let mut opened = Opened::new(&["((a,b),c);", "((1,2),3);"]);
    let verdict = |opened: &Opened| opened.snapshot().banner.clone().unwrap();
    assert!(
        verdict(&opened).warnings[0].contains("share no leaf")
            && verdict(&opened).headline.contains("distance unknown")
    );
    opened.write("t.csv", "name,id\na,1\nb,3\nc,2\n");
    for lines in [
        &["match --map @/t.csv"][..],
        &["metadata @/t.csv", "match --column id"],
    ] {
        lines.iter().for_each(|line| drop(opened.run(line)));
        assert!(
            verdict(&opened).warnings.is_empty()
                && verdict(&opened).headline.contains("distance 2"),
            "{lines:?}"
        );
    }
}

#[test]
fn a_fixed_tree_stays_as_it_is_shown() {
    let mut opened = Opened::new(&["((a,b),(c,d));", "((d,c),(b,a));"]);
    for line in ["untangle --fixed 1", "untangle --fixed 2", "stretch a 0.9"] {
        opened.run(line);
    }
    assert!(
        opened
            .snapshot()
            .panels
            .iter()
            .all(|shown| newick(&shown.tree) == "((a,b),(c,d));")
    );
    opened.run("trees 2");
    assert!(opened.snapshot().panels[0].axes.y.is_even());
}

#[test]
fn unmarking_spares_other_leaves_and_a_mark_outlasts_the_hiding_of_its_tree() {
    let mut opened = Opened::new(&[
        "(((a,b),(c,d)),((e,f),(g,h)));",
        "(((a,c),(e,g)),((b,d),(f,h)));",
    ]);
    for line in ["mark 2#e", "unmark 1#a+d", "trees 1"] {
        opened.run(line);
    }
    assert_eq!(nodes(&opened, 0, "e"), ["e"]);
    opened.run("unmark e+f");
    assert!(opened.snapshot().view.groups.is_empty());
}
