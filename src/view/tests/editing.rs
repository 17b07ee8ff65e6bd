//! Commands on one tree: history, errors, marks, searches, rerooting and exports.

use std::fs;

use super::{APES, error_of, marked_leaves, selected_title, shown_newick};
use crate::{
    formats::generate::Shape,
    testing::TestSession,
    view::{Effect, SEARCH},
};

#[test]
fn every_change_can_be_undone_and_redone() {
    let mut session = TestSession::new(&[APES]);
    session.write("t.csv", "name,area\nPan,Africa\nPongo,Asia\n");
    let script = [
        "mark Homininae",
        "search o",
        "grow",
        "stretch Pan 0.5",
        "focus Pongo",
        "next",
        "go parent",
        "reroot Pan",
        "ladderize",
        "set lengths off",
        "metadata @/t.csv",
        "color area",
        "strip area",
        "group search rename o",
        "zoom 3",
        "reset",
        "unmark --all",
    ];
    let mut views = vec![session.snapshot().view.clone()];
    for line in script {
        session.run(line);
        assert_ne!(views.last(), Some(&session.snapshot().view), "{line}");
        views.push(session.snapshot().view.clone());
    }
    for expected in views.iter().rev().skip(1) {
        session.run("undo");
        assert_eq!(&session.snapshot().view, expected);
    }
    for expected in &views[1..] {
        session.run("redo");
        assert_eq!(&session.snapshot().view, expected);
    }
}

#[test]
fn a_failed_command_says_why_and_changes_nothing() {
    let mut session = TestSession::new(&[APES]);
    session.run("search pan");
    let before = session.snapshot().view.clone();
    for (line, cause) in [
        ("focus Gorila", "did you mean \"Gorilla\"?"),
        ("search ( --regex", "unclosed group"),
        ("color area", "no column or attribute is called \"area\""),
        ("metadata @/none.csv", "none.csv"),
        ("open @/none.nwk", "none.nwk"),
        ("trees 2", "there is no tree 2"),
        ("select #99", "has no node 99"),
    ] {
        let error = error_of(&mut session, line);
        assert!(error.contains(cause), "{line}: {error}");
        assert_eq!(session.snapshot().view, before);
    }
}

#[test]
fn a_mark_keeps_its_leaves_under_any_root_and_order() {
    let mut session = TestSession::new(&[APES]);
    session.run("mark Homininae");
    for line in [
        "reroot Macaca",
        "reroot Pan",
        "sort",
        "reroot --midpoint",
        "reroot --original",
    ] {
        session.run(line);
        let leaves = marked_leaves(&session, "Homininae");
        assert_eq!(leaves, ["Gorilla", "Homo_sapiens", "Pan"], "{line}");
    }
    session.run("sort file");
    assert_eq!(shown_newick(&session, 0), APES);
}

#[test]
fn hits_are_stepped_through_alphabetically_and_keys_walk_the_tree() {
    let mut session = TestSession::new(&[APES]);
    session.run("search p");
    for (line, expected) in [
        ("next", "Homo_sapiens"),
        ("next", "Pan"),
        ("next", "Pongo"),
        ("next", "Homo_sapiens"),
        ("previous", "Pongo"),
        ("go up", "Gorilla"),
        ("go parent", "Homininae"),
        ("go down", "Pongo to Hylobates"),
        ("go child", "Pongo"),
    ] {
        session.run(line);
        assert_eq!(selected_title(&session), expected, "{line}");
    }
    assert_eq!(
        session.run("names Pan+Gorilla").effect,
        Some(Effect::Text("Homo_sapiens\nPan\nGorilla\n".into()))
    );
}

#[test]
fn a_table_is_searched_by_column_and_by_number() {
    let mut session = TestSession::new(&[APES]);
    let table = "mass\tname\n45\tPan\n160\tGorilla\n62\tHomo sapiens\n1\tMus\n";
    session.write("t.tsv", table);
    assert!(session.run("metadata @/t.tsv").notes[0].contains("3 of 4 rows matched"));
    assert!(session.run("search 160").warnings[0].contains("\"mass\" has it"));
    session.run("search >50 --column mass");
    assert_eq!(marked_leaves(&session, SEARCH), ["Gorilla", "Homo_sapiens"]);
}

#[test]
fn a_second_focus_changes_nothing() {
    let mut session = TestSession::generated(Shape::Yule, 2000);
    session.run("focus #500");
    let after_first = session.snapshot().view.clone();
    assert!(!after_first.panels[0].x.is_even());
    session.run("focus #500");
    assert_eq!(session.snapshot().view, after_first);
}

#[test]
fn an_export_does_not_cut_down_an_open_file() {
    let mut session = TestSession::new(&[APES]);
    assert!(session.try_run("export @/1.nwk --clade Homininae").is_err());
    assert!(session.try_run("export @/a.twt").is_err());
    session.run("export @/1.nwk");
    let written = fs::read_to_string(session.path("1.nwk")).unwrap();
    assert_eq!(written.trim(), APES);
}

#[test]
fn an_empty_search_empties_its_own_group() {
    let mut session = TestSession::new(&[APES]);
    session.run_all(&["search pan", "search pongo --group g", "search --group g"]);
    let groups = &session.snapshot().view.groups;
    let names: Vec<&str> = groups.iter().map(|group| &*group.name).collect();
    assert_eq!(names, [SEARCH]);
    assert!(session.try_run("mark Pan --group ''").is_err());
}

#[test]
fn rerooting_moves_support_and_leaves_other_attributes_on_their_node() {
    let mut session = TestSession::new(&["(((A,B)x[&S=ab,B=90],C)y[&S=abc,B=70],D,E)z;"]);
    session.run("reroot A");
    assert_eq!(
        shown_newick(&session, 0),
        "(A,(B,(C,(D,E)z[&B=70])y[&S=abc][&B=90])x[&S=ab]);"
    );
}
