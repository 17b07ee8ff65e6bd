//! Saved views, and their recovery after a crash. To drop a recovery file without ending it is to
//! crash.

use std::fs;

use super::{APES, error_of, marked_leaves};
use crate::{
    testing::TestSession,
    view::recovery::{CrashedView, RecoveryFile},
};

/// Claims a recovery file, as a window does when it starts.
fn start_window(session: &TestSession) -> RecoveryFile {
    RecoveryFile::claim_in(
        &session.path("state"),
        &session.snapshot().view,
        CrashedView::Restore,
    )
    .unwrap()
}

/// Whether a window that starts now gets another view back.
fn new_window_recovers(session: &mut TestSession) -> bool {
    start_window(session).restore(&mut session.session).unwrap()
}

#[test]
fn a_saved_view_moves_with_its_data_and_notices_a_change() {
    let mut original = TestSession::new(&[APES]);
    original.run_all(&[
        "mark Homininae",
        "reroot Macaca",
        "stretch Pan 0.5",
        "search o",
        "set theme dark",
        "save @/v.twv",
    ]);
    let mut moved = TestSession::new(&[APES]);
    fs::copy(original.path("v.twv"), moved.path("v.twv")).unwrap();
    assert!(moved.run("open @/v.twv").warnings.is_empty());
    let saved = &original.snapshot().view;
    let reopened = &moved.snapshot().view;
    assert_eq!(reopened.panels, saved.panels);
    assert_eq!(reopened.groups, saved.groups);
    assert_eq!(reopened.display, saved.display);

    moved.write("1.nwk", "(Macaca,(Pongo,(Pan,Homo_sapiens)Homininae));");
    assert!(moved.run("open @/v.twv").warnings[0].contains("has changed"));
    assert_eq!(marked_leaves(&moved, "Homininae"), ["Homo_sapiens", "Pan"]);

    fs::remove_file(moved.path("1.nwk")).unwrap();
    assert!(error_of(&mut moved, "open @/v.twv").contains("1.nwk"));

    moved.write("v.twv", "treewall-view = 99\n");
    let error = moved.try_run("open @/v.twv").unwrap_err();
    assert!(error.to_string().contains("version 99"));
}

#[test]
fn only_a_window_that_died_is_recovered() {
    let mut session = TestSession::new(&[APES]);
    let first = start_window(&session);
    session.run("mark Pan");
    first.save(&session.snapshot().view);
    session.run("undo");
    assert!(
        !new_window_recovers(&mut session),
        "a running window keeps its file to itself"
    );

    drop(first);
    let second = start_window(&session);
    assert!(second.restore(&mut session.session).unwrap());
    assert_eq!(marked_leaves(&session, "Pan"), ["Pan"]);

    second.remove();
    session.run("undo");
    assert!(!new_window_recovers(&mut session));
}

#[test]
fn a_second_window_that_died_is_recovered_by_the_next() {
    let mut session = TestSession::new(&[APES]);
    let first = start_window(&session);
    let second = start_window(&session);
    session.run("mark Pan");
    second.save(&session.snapshot().view);
    session.run("undo");
    first.remove();
    drop(second);
    assert!(new_window_recovers(&mut session));
}

#[test]
fn a_view_outlasts_a_renamed_column_and_a_failed_recovery() {
    const TABLE: &str = "name,area\nPan,Africa\n";
    let mut session = TestSession::new(&[APES]);
    let table_path = session.write("t.csv", TABLE);
    session.run_all(&["mark Pan", "metadata @/t.csv", "color area", "save @/v.twv"]);
    start_window(&session).save(&session.snapshot().view);

    session.write("t.csv", "name,region\nPan,Africa\n");
    assert!(session.run("open @/v.twv").warnings[0].contains("\"area\""));

    fs::remove_file(&table_path).unwrap();
    let recovery = start_window(&session);
    let error = recovery.restore(&mut session.session).unwrap_err();
    recovery.remove();

    // The message ends with the path at which the view was set aside.
    let message = error.to_string();
    let kept_path = message.rsplit(' ').next().unwrap();
    session.write("t.csv", TABLE);
    session.run(&format!("open {kept_path}"));
    assert_eq!(marked_leaves(&session, "Pan"), ["Pan"]);
    assert_eq!(session.snapshot().view.color_by.as_deref(), Some("area"));
}
