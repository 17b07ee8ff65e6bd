//! Comparing trees by their leaves: differences, marks that cross over, linked navigation and
//! untangling.

use std::sync::Arc;

use super::{marked_nodes, screen_share, selected_title, shown_newick};
use crate::{
    store::NodeId,
    testing::{TestSession, newick},
    view::{PanelIndex, comparing::clades::best_match, details::title, snapshot::Banner},
};

const FIRST: &str = "(((a,b)ab,(c,d)cd)left,((e,f)ef,(g,x)gx)right);";
/// `d` has moved, `x` has gone and `y` has come.
const SECOND: &str = "(((a,b)AB,c)ABC,(((e,f)EF,d)EFD,(g,y)GY)RIGHT);";

/// The titles of a group's nodes, in preorder.
fn marked_titles(session: &TestSession, panel: usize, group: &str) -> Vec<String> {
    let panel = &session.snapshot().panels[panel];
    marked_nodes(panel, group)
        .map(|node| title(&panel.tree, node))
        .collect()
}

fn banner_of(session: &TestSession) -> Arc<Banner> {
    session.snapshot().banner.clone().unwrap()
}

#[test]
fn differences_are_marked_stepped_through_and_thresholded() {
    let mut session = TestSession::new(&[FIRST, SECOND]);
    assert_eq!(
        marked_titles(&session, 0, "differences"),
        ["left", "cd", "right"]
    );
    assert_eq!(
        marked_titles(&session, 1, "differences"),
        ["ABC", "RIGHT", "EFD"]
    );
    assert_eq!(marked_titles(&session, 0, "unshared"), ["x"]);
    assert_eq!(marked_titles(&session, 1, "unshared"), ["y"]);
    let counts = "7 shared leaves, 1 only in tree 1, 1 only in tree 2";
    assert!(banner_of(&session).headline.starts_with(counts));

    for expected in ["RIGHT", "left", "right"] {
        session.run("next differences");
        assert_eq!(selected_title(&session), expected);
    }

    session.run("compare threshold 0.7");
    assert_eq!(marked_titles(&session, 0, "differences"), ["cd"]);
    assert_eq!(marked_titles(&session, 1, "differences"), ["EFD"]);

    session.run("color score");
    assert_eq!(marked_titles(&session, 0, "0.5 to 0.75"), ["cd"]);

    session.run("compare off");
    assert!(session.snapshot().panels[0].marks.is_empty());
    assert!(session.try_run("next differences").is_err());
}

#[test]
fn a_marked_clade_that_broke_up_is_a_forest_which_grows_as_one() {
    let mut session = TestSession::new(&[FIRST, SECOND]);
    session.run("mark left");
    assert_eq!(
        marked_titles(&session, 1, "left"),
        ["ABC", "AB", "a", "b", "c", "d"]
    );

    session.run("grow --group left --share 0.9");
    let forest_share = screen_share(&session, 1, "ABC") + screen_share(&session, 1, "d");
    assert!((forest_share - 0.9).abs() < 1e-9);

    let snapshot = session.snapshot();
    let left = snapshot.node(PanelIndex::FIRST, NodeId(1)).unwrap();
    let best = best_match(snapshot, left, PanelIndex::SECOND).unwrap();
    assert_eq!(title(&snapshot.panels[1].tree, best.node.id()), "ABC");
    assert_eq!(best.score, 0.75);

    session.run("unmark 2#d");
    assert!(session.snapshot().view.groups.is_empty());
}

#[test]
fn other_trees_follow_unless_the_link_is_off() {
    let mut session = TestSession::new(&[FIRST, SECOND]);
    session.run("stretch cd 0.8");
    for leaf in ["c", "d"] {
        assert!(
            (screen_share(&session, 1, leaf) - 0.4).abs() < 0.02,
            "{leaf}"
        );
    }
    session.run("accordion 2 --y ''");
    assert!(session.snapshot().panels[0].axes.y.is_even());
    session.run_all(&["compare link off", "stretch cd 0.8"]);
    assert!(session.snapshot().panels[1].axes.y.is_even());
}

#[test]
fn eight_trees_are_compared_with_a_reference_or_in_all_pairs() {
    let mut session = TestSession::new(&[FIRST, FIRST, FIRST, FIRST, FIRST, FIRST, FIRST, SECOND]);
    let difference_counts = |session: &TestSession| -> Vec<usize> {
        let panels = session.snapshot().panels.iter();
        panels
            .map(|panel| marked_nodes(panel, "differences").count())
            .collect()
    };
    assert_eq!(difference_counts(&session), [3, 0, 0, 0, 0, 0, 0, 3]);
    session.run("compare reference 3");
    assert_eq!(difference_counts(&session), [0, 0, 3, 0, 0, 0, 0, 3]);
    session.run("compare all-pairs");
    assert_eq!(difference_counts(&session), [3; 8]);
    session.run("mark 8#EF");
    assert_eq!(marked_titles(&session, 4, "EF"), ["ef", "e", "f"]);
}

#[test]
fn one_action_roots_and_orders_a_tree_like_another_and_marks_stay() {
    let mut session = TestSession::new(&["((a,b),(c,(d,e)));", "(e,d,(c,(b,a)));"]);
    session.run_all(&["mark 2#a+b", "compare unrooted on"]);
    assert_eq!(session.snapshot().count("differences"), 0);
    assert!(session.run("untangle --fixed 1 --reroot").notes[0].ends_with("and 0 after"));

    session.run_all(&[
        "layout tanglegram",
        "save @/v.twv",
        "open @/1.nwk",
        "open @/v.twv",
    ]);
    assert_eq!(shown_newick(&session, 1), "((a,b),(c,(d,e)));");
    assert_eq!(marked_titles(&session, 1, "b to a"), ["a to b", "a", "b"]);
    assert!(session.snapshot().has_facing_trees());
}

#[test]
fn trees_that_share_nothing_say_so_until_a_table_matches_them() {
    let mut session = TestSession::new(&["((a,b),c);", "((1,2),3);"]);
    let banner = banner_of(&session);
    assert!(banner.warnings[0].contains("share no leaf"));
    assert!(banner.headline.contains("distance unknown"));

    session.write("t.csv", "name,id\na,1\nb,3\nc,2\n");
    let by_mapping: &[&str] = &["match --map @/t.csv"];
    let by_metadata: &[&str] = &["metadata @/t.csv", "match --column id"];
    for lines in [by_mapping, by_metadata] {
        session.run_all(lines);
        let banner = banner_of(&session);
        assert!(banner.warnings.is_empty(), "{lines:?}");
        assert!(banner.headline.contains("distance 2"), "{lines:?}");
    }
}

#[test]
fn a_fixed_tree_stays_as_it_is_shown() {
    let mut session = TestSession::new(&["((a,b),(c,d));", "((d,c),(b,a));"]);
    session.run_all(&["untangle --fixed 1", "untangle --fixed 2", "stretch a 0.9"]);
    for panel in &session.snapshot().panels {
        assert_eq!(newick(&panel.tree), "((a,b),(c,d));");
    }
    session.run("trees 2");
    assert!(session.snapshot().panels[0].axes.y.is_even());
}

#[test]
fn unmarking_spares_other_leaves_and_a_mark_outlasts_the_hiding_of_its_tree() {
    let mut session = TestSession::new(&[
        "(((a,b),(c,d)),((e,f),(g,h)));",
        "(((a,c),(e,g)),((b,d),(f,h)));",
    ]);
    session.run_all(&["mark 2#e", "unmark 1#a+d", "trees 1"]);
    assert_eq!(marked_titles(&session, 0, "e"), ["e"]);
    session.run("unmark e+f");
    assert!(session.snapshot().view.groups.is_empty());
}
