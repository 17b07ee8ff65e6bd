//! What must hold for every line of the list.

use std::collections::HashSet;

use clap::CommandFactory;

use super::list;
use crate::{testing::TestSession, view::Command};

const TWO_TREES: [&str; 2] = ["((a,b)P,(c,d)Q)R;", "((a,c)P,(b,d)Q)R;"];

#[test]
fn no_two_layouts_or_commands_share_a_name() {
    let mut layouts = HashSet::new();
    for layout in list::choices() {
        assert!(layouts.insert(layout), "{layout:?}");
    }
    let mut commands = HashSet::new();
    for command in Command::command().get_subcommands() {
        assert!(
            commands.insert(command.get_name().to_owned()),
            "{}",
            command.get_name()
        );
    }
}

#[test]
fn the_tests_of_every_layout_visit_every_layout() {
    let mut visited = HashSet::new();
    TestSession::in_every_layout(|session, _| {
        visited.insert(session.snapshot().view.layout);
    });
    assert_eq!(visited, list::choices().collect());
}

#[test]
fn a_layouts_settings_are_saved_and_undone_while_another_is_shown() {
    let mut session = TestSession::new(&TWO_TREES);
    let untouched = session.snapshot().view.clone();
    session.run("save @/untouched.twv");
    for command in [
        "icicle focus 0.5",
        "dag edges 2 off",
        "alignment colors color-blind",
    ] {
        session.run(command);
    }
    let changed = session.snapshot().view.clone();
    assert_ne!(changed, untouched);
    session.run("save @/changed.twv");
    for _ in 0..3 {
        session.run("undo");
    }
    assert_eq!(session.snapshot().view, untouched);
    session.run("open @/changed.twv");
    assert_eq!(
        session.snapshot().view.layout_settings,
        changed.layout_settings
    );

    let text_of = |name| std::fs::read_to_string(session.folder.path().join(name)).unwrap();
    for table in ["[icicle]", "[dag]", "[alignment]"] {
        assert!(text_of("changed.twv").contains(table), "{table}");
        assert!(!text_of("untouched.twv").contains(table), "{table}");
    }
}

#[test]
fn a_mistake_in_a_layouts_saved_settings_is_named_with_its_place() {
    let mut session = TestSession::new(&TWO_TREES);
    for (table, expected) in [
        (
            "[dag]\nhidden = []\nlimit = \"many\"\n",
            "wrong.twv:4: invalid type: string \"many\", expected u32",
        ),
        (
            "[icicle]\nfocus = 2.0\n",
            "the icicle's focus is 2, and must be from 0 to 1",
        ),
        (
            "layout = \"alignment\"\n",
            "wrong.twv:2: unknown variant `alignment`, expected one of `tree`, ",
        ),
    ] {
        let data =
            "[[file]]\npath = \"1.nwk\"\nfingerprint = \"\"\ntrees = 1\n[[panel]]\ntree = 1\n";
        session.write("wrong.twv", &format!("treewall-view = 1\n{table}{data}"));
        let error = format!("{:#}", session.try_run("open @/wrong.twv").unwrap_err());
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn the_random_commands_choose_every_layout() {
    let commands = include_str!("../../tests/random-commands.txt");
    for layout in list::choices() {
        let chooses_it = |line: &str| line.parse().ok() == Some(Command::Layout { layout });
        assert!(commands.lines().any(chooses_it), "{layout:?}");
    }
}
