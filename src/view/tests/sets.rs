//! Sets of trees: samples, stacks and the consensus.

use super::{SEVEN_LEAVES, shown_newick};
use crate::{testing::TestSession, view::Effect};

/// Runs a command, and gives the numbers of the trees that are then shown.
#[track_caller]
fn shown_after(session: &mut TestSession, line: &str) -> Vec<usize> {
    session.run(line);
    let panels = &session.snapshot().panels;
    panels.iter().map(|panel| panel.number.0).collect()
}

#[test]
fn a_set_is_stepped_through_sampled_and_stacked() {
    let mut session = TestSession::new(&[&"((a,b),(c,d));((a,b),c,d);((a,c),(b,d));".repeat(7)]);
    assert_eq!(shown_after(&mut session, "step"), [2]);
    assert_eq!(
        shown_after(&mut session, "sample --burnin 50% --thin 4"),
        [11]
    );
    assert_eq!(shown_after(&mut session, "step -1"), [19]);
    assert_eq!(shown_after(&mut session, "layout stack"), [11, 15, 19]);
    assert_eq!(shown_after(&mut session, "consensus"), [0, 11, 15, 19]);

    assert_eq!(shown_newick(&session, 0), "((a,b)0.6667,c,d);");
    let difference_counts: Vec<u64> = session.snapshot().panels[1..]
        .iter()
        .map(|panel| panel.group("differences").unwrap().count())
        .collect();
    assert_eq!(difference_counts, [0, 2, 1]);

    let saved = session.snapshot().view.clone();
    session.run_all(&["save @/v.twv", "consensus --off", "open @/v.twv"]);
    let reopened = &session.snapshot().view;
    assert_eq!(reopened.consensus, saved.consensus);
    assert_eq!(reopened.panels, saved.panels);
}

#[test]
fn a_consensus_follows_its_trees_and_takes_no_mark_along() {
    let mut session = TestSession::new(&[&"((a,b),(c,(d,e)));".repeat(3)]);
    session.run_all(&["layout stack", "consensus", "mark 0#1"]);
    assert!(session.run("reroot d").warnings[0].contains("are gone"));
    assert_eq!(session.snapshot().count("differences"), 0);
    assert!(shown_newick(&session, 0).starts_with("(d,"));
}

#[test]
fn a_consensus_keeps_its_nodes_in_any_layout_and_counts_no_alignment() {
    let mut session = TestSession::new(&[&SEVEN_LEAVES.repeat(12), ">A\nAC\n>B\nAG\n"]);
    session.run("consensus --threshold 1");
    assert_eq!(shown_newick(&session, 0), "(A,(B,(C,D)1)1,((E,F)1,G)1);");
    session.run_all(&["select C+D", "layout icicle"]);
    assert_eq!(
        session.run("names #").effect,
        Some(Effect::Text("C\nD\n".into()))
    );
}

#[test]
fn chosen_trees_outlast_a_burn_in_and_each_file_a_stack() {
    let twelve_trees = SEVEN_LEAVES.repeat(12);
    let mut session = TestSession::new(&[&twelve_trees, &twelve_trees]);
    assert_eq!(shown_after(&mut session, "layout stack").len(), 24);
    assert_eq!(shown_after(&mut session, "layout tree"), [1, 13]);
    assert_eq!(shown_after(&mut session, "trees 3,5,7"), [3, 5, 7]);
    assert_eq!(shown_after(&mut session, "sample --burnin 1"), [3, 5, 7]);
}

#[test]
fn a_colouring_ends_where_the_consensus_lacks_its_attribute() {
    let mut session = TestSession::new(&[&"((a[&host=bat],b),c);".repeat(9)]);
    session.run("color host");
    assert!(session.run("consensus").warnings[0].contains("\"host\""));
}

#[test]
fn a_stack_stays_untangled_behind_its_consensus() {
    let mut session = TestSession::new(&["((a,b),(c,d));((d,c),(b,a));((b,a),(c,d));"]);
    session.run_all(&["layout stack", "untangle", "consensus"]);
    assert_eq!(session.snapshot().crossings.unwrap().after, 0);
}
