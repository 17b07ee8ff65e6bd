//! Taking room from a whole group.

use super::{error_of, screen_share};
use crate::testing::TestSession;

const FIRST: &str = "((a,b),(c,d));";
const SECOND: &str = "((a,(x,y)xy),((b,z),(c,d)));";

fn unshared_share(session: &TestSession) -> f64 {
    screen_share(session, 1, "xy") + screen_share(session, 1, "z")
}

#[test]
fn a_group_gives_up_its_room_which_is_saved_and_undone() {
    let mut session = TestSession::new(&[FIRST, SECOND]);
    session.run("shrink --group unshared");
    assert!((0.001..0.1).contains(&unshared_share(&session)));
    assert_eq!(screen_share(&session, 0, "a"), 0.25);

    session.run("shrink --group unshared --share 0.2");
    session.run_all(&["save @/v.twv", "reset", "open @/v.twv"]);
    assert!((unshared_share(&session) - 0.2).abs() < 1e-9);
    assert!((screen_share(&session, 1, "c") - 0.2).abs() < 1e-9);

    session.run_all(&["reset", "shrink --group unshared", "undo"]);
    assert!((unshared_share(&session) - 3.0 / 7.0).abs() < 1e-9);
}

#[test]
fn a_group_shrinks_in_every_layout() {
    TestSession::in_every_layout(|session, layout| {
        session.run_all(&["search t37 --group few", "shrink --group few --share 0"]);
        let growth = &session.snapshot().panels[0].axes.growth;
        assert!(growth.is_some(), "{layout}");
        session.run_all(&["undo", "undo"]);
    });
}

#[test]
fn what_cannot_shrink_is_refused() {
    let mut session = TestSession::new(&[FIRST, SECOND]);
    assert!(error_of(&mut session, "shrink --group differences").contains("no leaf"));
    session.run("search . --regex");
    assert!(error_of(&mut session, "shrink --group search").contains("them all"));
    for line in ["shrink", "shrink a --share 0.1", "shrink --group nothing"] {
        assert!(session.try_run(line).is_err(), "{line}");
    }
}
