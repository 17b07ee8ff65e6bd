//! The list of changes, its ribbons, and the grades of differences.

use super::{screen_share, selected_title};
use crate::{
    testing::{TestSession, ragged_newick},
    view::{
        comparing::changes::{Change, Emphasis},
        snapshot::Strength,
    },
};

/// A balanced tree of the leaves, with this support at every inner node.
fn balanced(leaves: &[String], support: &str) -> String {
    if let [leaf] = leaves {
        return leaf.clone();
    }
    let (upper, lower) = leaves.split_at(leaves.len() / 2);
    format!(
        "({},{}){support}",
        balanced(upper, support),
        balanced(lower, support)
    )
}

/// Four orders of 256 leaves. Each guest is a subtree, and the leaf that it stands beside.
fn tree(guests: [[&str; 2]; 2], support: &str) -> String {
    let orders = ['A', 'B', 'C', 'D'].map(|letter| {
        let leaves: Vec<String> = (0..256)
            .map(|number| format!("{letter}{number}"))
            .map(|leaf| match guests.iter().find(|[_, host]| *host == leaf) {
                Some([guest, _]) => format!("({leaf},{guest}){support}"),
                None => leaf,
            })
            .collect();
        let clade = balanced(&leaves, support);
        format!("{}'{support}:o__{letter}'", clade.trim_end_matches(support))
    });
    balanced(&orders, support) + ";"
}

/// A family has gone from the first order to the last, and a leaf from the second to the third.
fn session(support: &str) -> TestSession {
    const FAMILY: &str = "((x,y),z)f__X";
    TestSession::new(&[
        &tree([[FAMILY, "A9"], ["stray", "B70"]], support),
        &tree([[FAMILY, "D99"], ["stray", "C7"]], support),
    ])
}

fn ribbons(session: &TestSession) -> Vec<(&str, Emphasis)> {
    let ribbons = session.snapshot().ribbons.as_ref().unwrap().iter();
    ribbons
        .map(|ribbon| (ribbon.title.as_str(), ribbon.emphasis))
        .collect()
}

#[test]
fn going_to_a_move_opens_both_of_its_ends_in_both_trees() {
    let mut session = session("90");
    let reply = session.run("change next");
    assert_eq!(reply.notes, ["1. 3 leaves of f__X, from o__A to o__D"]);
    assert_eq!(selected_title(&session), "f__X");
    for panel in 0..2 {
        for name in ["x", "A9", "D99"] {
            assert!(
                screen_share(&session, panel, name) > 0.02,
                "{name} in {panel}"
            );
        }
    }
    assert_eq!(
        ribbons(&session),
        [
            ("1  f__X", Emphasis::Selected),
            ("from", Emphasis::Neighbour),
            ("to", Emphasis::Neighbour),
            ("2  stray", Emphasis::Background),
        ]
    );

    assert_eq!(
        session.run("change next").notes,
        ["2. stray, from o__B to o__C"]
    );
    session.run("change next");
    assert_eq!(selected_title(&session), "f__X");
    session.run("undo");
    assert_eq!(selected_title(&session), "stray");
    assert!(session.try_run("change 3").is_err());
}

#[test]
fn a_filter_selects_the_list_and_the_ribbons_and_is_saved() {
    let mut session = session("90");
    session.run_all(&["compare filter o__c STRAY", "save @/v.twv", "undo"]);
    assert_eq!(ribbons(&session).len(), 2);
    session.run("open @/v.twv");
    assert_eq!(ribbons(&session), [("2  stray", Emphasis::Usual)]);

    session.run("compare filter nothing");
    assert!(session.try_run("change next").is_err());
    session.run_all(&["compare filter", "compare list broken"]);
    let reply = session.run("change 1");
    assert!(
        reply.notes[0].starts_with("1. 259 leaves of o__A, no clade in tree 2"),
        "{reply:?}"
    );
    session.run("compare moves 0");
    assert!(session.snapshot().ribbons.is_none());
}

#[test]
fn what_neither_tree_supports_fades_on_either_scale() {
    let strengths = |session: &TestSession| -> Vec<Strength> {
        let differences = session.snapshot().panels[0].group("differences").unwrap();
        differences
            .grades
            .iter()
            .map(|grade| grade.strength)
            .collect()
    };
    for support in ["60", "0.6"] {
        let mut session = session(support);
        session.run("compare support 50");
        assert_eq!(strengths(&session), [Strength::Large]);
        session.run("compare support 0.7");
        assert_eq!(strengths(&session), [Strength::Unsupported]);
        assert_eq!(ribbons(&session)[0].1, Emphasis::Faded);
    }
}

#[test]
fn swaps_of_tips_are_slight_beside_a_swap_of_orders() {
    let quartets = |shape: &str, numbers: std::ops::Range<u32>| {
        let texts: Vec<String> = numbers
            .map(|number| shape.replace('#', &number.to_string()))
            .collect();
        balanced(&texts, "")
    };
    let thirds = |shape| [0..20, 20..40, 40..60].map(|numbers| quartets(shape, numbers));
    let [a, b, c] = thirds("((p#,q#),r#)");
    let first = format!("(({a},{b}),{c});");
    let [a, b, c] = thirds("((p#,r#),q#)");
    let session = TestSession::new(&[&first, &format!("(({a},{c}),{b});")]);

    let differences = session.snapshot().panels[0].group("differences").unwrap();
    let counts: Vec<_> = differences
        .grades
        .iter()
        .map(|grade| (grade.strength, grade.set.count))
        .collect();
    assert_eq!(counts, [(Strength::Slight, 60), (Strength::Large, 1)]);
}

#[test]
fn trees_that_share_no_leaves_have_a_warning_and_no_list() {
    let mut session = TestSession::new(&["((a,b),c);", "((d,e),f);"]);
    let snapshot = session.snapshot();
    assert!(snapshot.changes.as_ref().unwrap().found.is_none());
    assert!(snapshot.banner.as_ref().unwrap().warnings[0].contains("share no leaf"));
    assert!(session.try_run("change 1").is_err());
}

#[test]
fn no_order_of_the_children_alters_the_list() {
    let mut rng = fastrand::Rng::with_seed(3);
    let shuffled = (0..300).map(|leaf| if leaf % 10 == 0 { 290 - leaf } else { leaf });
    let first = ragged_newick(&mut rng.clone(), 0..300);
    let mut session = TestSession::new(&[&first, &ragged_newick(&mut rng, shuffled)]);
    let listed = |session: &TestSession| -> Vec<[String; 2]> {
        let snapshot = session.snapshot();
        let found = snapshot.changes.as_ref().unwrap().found.as_ref().unwrap();
        let with_size = |change: &Change| {
            let clade = snapshot.panels[1].geometry_of(change.nodes[1]).unwrap();
            [change.sentence(), clade.leaf_count().to_string()]
        };
        found.all.moves.iter().map(with_size).collect()
    };
    let in_file_order = listed(&session);
    assert!(in_file_order.len() > 5);
    for line in ["sort name", "ladderize", "untangle"] {
        session.run(line);
        assert_eq!(listed(&session), in_file_order, "{line}");
    }
}
