//! Linked navigation between trees of which each has leaves of its own.

use super::screen_share;
use crate::testing::{TestSession, property::for_all};

/// A clade of so many leaves, which are named after it.
fn clade(name: &str, leaves: u32) -> String {
    let names: Vec<String> = (0..leaves).map(|leaf| format!("{name}{leaf}")).collect();
    format!("({}){name}", names.join(","))
}

/// Two trees in which these clades lie between two large ones.
fn amid_context(first: &str, second: &str) -> TestSession {
    let tree = |middle| format!("(({},{middle}),{});", clade("p", 3000), clade("q", 3000));
    TestSession::new(&[&tree(first), &tree(second)])
}

#[track_caller]
fn assert_alike_in_follower(session: &TestSession, leaves: &[&str]) {
    let expected = screen_share(session, 1, leaves[0]);
    for leaf in leaves {
        let ratio = screen_share(session, 1, leaf) / expected;
        assert!((0.9..1.1).contains(&ratio), "{leaf}: {ratio}");
    }
}

#[test]
fn unshared_leaves_in_a_clade_get_as_much_room_as_its_shared_ones() {
    let sizes = (2..600u32, 1..200u32, 1..200u32, 1..200u32);
    for_all(12, sizes, |(shared, above, among, below)| {
        let [a, b] = ["a", "b"].map(|name| clade(name, shared));
        let [u, v, w] =
            [("u", above), ("v", among), ("w", below)].map(|(name, size)| clade(name, size));
        let first = format!("({a},{},{b})X", clade("gone", 5));
        let mut session = amid_context(&first, &format!("(({u},{a}),({v},({b},{w})))Y"));
        for command in ["focus X", "stretch X 0.8"] {
            session.run_all(&["reset", command]);
            let height_of_each = |name, size| screen_share(&session, 1, name) / f64::from(size);
            for (name, size) in [("u", above), ("v", among), ("w", below)] {
                let ratio = height_of_each(name, size) / height_of_each("a", shared);
                assert!((0.6..1.6).contains(&ratio), "{command}, {name}: {ratio}");
            }
        }
    });
}

#[test]
fn unshared_leaves_of_the_next_clade_stay_squeezed() {
    let a = clade("a", 10);
    let b = clade("b", 100);
    let second = format!("(({a},u),({},{b}))", clade("v", 50));
    let mut session = amid_context(&format!("({a},{b})"), &second);
    session.run("stretch 1#a 0.8");
    assert_alike_in_follower(&session, &["a0", "a9", "u"]);
    assert!(screen_share(&session, 1, "v") < 0.01);
}

#[test]
fn a_focus_shows_the_whole_best_match_even_beside_a_crowd() {
    let [a, b, far] = [("a", 20), ("b", 20), ("far", 8)].map(|(name, size)| clade(name, size));
    let context = clade("p", 3000);
    let first = format!("((({a},{b})X,{context}),{far});");
    let second = format!("(((({a},{far}),{b})Y,{}),{context});", clade("u", 2000));
    let mut session = TestSession::new(&[&first, &second]);
    session.run("focus X");
    assert_alike_in_follower(&session, &["a0", "far3", "b19"]);
    assert!(screen_share(&session, 1, "Y") > 0.39);
}

#[test]
fn a_clade_that_only_the_leader_has_is_followed_by_its_neighbour() {
    let mut session = amid_context(&format!("(n,{})", clade("u", 300)), "n");
    session.run("stretch u 0.8");
    assert!(screen_share(&session, 1, "n") > 0.2);
}

#[test]
fn a_shrunk_group_stays_shrunk_in_the_follower() {
    let a = clade("a", 10);
    let mut session = amid_context(&a, &format!("({a},{})", clade("u", 500)));
    session.run_all(&["shrink --group unshared --share 0.0001", "stretch 1#a 0.8"]);
    assert!(screen_share(&session, 1, "a") > 0.7);
}
