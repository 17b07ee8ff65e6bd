//! Classifications as icicles: changed taxa, synonyms and the widths of boxes.

use super::{SEVEN_LEAVES, marked_nodes, screen_share, shown_newick};
use crate::testing::{TestSession, newick};

const OLD: &str = "(((a,b,c)P,(d,e)Q)X,((f,g,h,i,j,k,l,m,n,o,p,q,r,s,t,u)S,v)Y)R;";
/// `c` has moved from `P` to `Q`, and `w` has come.
const NEW: &str = "(((a,b)P,(c,d,e,w)Q)X,((f,g,h,i,j,k,l,m,n,o,p,q,r,s,t,u)S,v)Y)R;";

/// The one-letter names of a group's nodes in the second classification, in preorder.
fn marked_in_new(session: &TestSession, group: &str) -> String {
    let panel = &session.snapshot().panels[1];
    marked_nodes(panel, group)
        .map(|node| panel.tree.name(node))
        .collect()
}

#[test]
fn a_selection_colours_its_contents_in_every_icicle() {
    let mut session = TestSession::new(&[OLD, NEW]);
    session.run_all(&["layout icicle", "select 1#P"]);
    assert_eq!(marked_in_new(&session, "selection"), "Pabc");
    assert_eq!(marked_in_new(&session, "moved"), "c");
    assert_eq!(marked_in_new(&session, "added"), "w");

    session.write("synonyms.csv", "name,synonym\ne,w\n");
    session.run("synonyms @/synonyms.csv");
    assert_eq!(marked_in_new(&session, "added"), "");
    assert_eq!(marked_in_new(&session, "renamed"), "w");

    let error = session.try_run("match id").unwrap_err();
    assert!(error.to_string().contains("has no ids"));
}

#[test]
fn a_table_of_one_pair_is_synonyms() {
    let mut session = TestSession::new(&[OLD, NEW]);
    session.write("pair.csv", "e,w\n");
    session.run_all(&["layout icicle", "synonyms @/pair.csv"]);
    assert_eq!(marked_in_new(&session, "renamed"), "w");
}

#[test]
fn widths_follow_size_its_logarithm_and_the_focus() {
    let mut session = TestSession::new(&[OLD]);
    session.run("layout icicle");
    assert!((screen_share(&session, 0, "X") - 5.0 / 22.0).abs() < 1e-9);

    session.run("icicle width log");
    let by_logarithm = 6f64.ln() / (6f64.ln() + 18f64.ln());
    assert!((screen_share(&session, 0, "X") - by_logarithm).abs() < 0.01);

    session.run_all(&["icicle width size", "mark Q", "mark S", "icicle focus 1"]);
    assert!((screen_share(&session, 0, "Q") - 2.0 / 18.0).abs() < 0.01);
    assert!(screen_share(&session, 0, "P") < 0.001);

    // Of X's leaves 2 in 5 are marked, and of Y's 16 in 17.
    session.run("icicle focus-by share");
    let by_share = 0.4 / (0.4 + 16.0 / 17.0);
    assert!((screen_share(&session, 0, "Q") - by_share).abs() < 0.01);

    session.run("sort selection");
    assert!(shown_newick(&session, 0).ends_with("S,v)Y,((d,e)Q,(a,b,c)P)X)R;"));
}

#[test]
fn a_fixed_tree_keeps_its_marks_first_and_a_selection_grows() {
    let mut session = TestSession::new(&[SEVEN_LEAVES, SEVEN_LEAVES]);
    session.run_all(&["mark G", "sort selection", "untangle --fixed 1"]);
    for panel in &session.snapshot().panels {
        assert!(newick(&panel.tree).starts_with("((G,"));
    }
    session.run_all(&[
        "trees 1",
        "layout icicle",
        "select E",
        "grow --group selection --share 0.8",
    ]);
    assert!(session.snapshot().view.panels[0].grow.is_some());
}
