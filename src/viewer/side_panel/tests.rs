//! A control holds its command as words, which the compiler cannot check. So every one is tried
//! here.

use super::{FrontEnd, changes, compare, marks, menu, search_buttons, settings};
use crate::{
    store::NodeId,
    testing::TestSession,
    view::{
        Command, Snapshot,
        control::{Action, CommandWords, Control, Offer},
        details::Details,
    },
};

/// Names of groups and fields that a parser could take for something else.
const AWKWARD_NAMES: [&str; 4] = ["--all", "hide", "two words", "a=b"];

/// The controls of the side panel, with the offers of a node's menu and of the search as buttons.
fn all_controls(snapshot: &Snapshot) -> Vec<Control> {
    let mut controls = snapshot.controls.clone();
    controls.extend(changes::controls(snapshot));
    controls.extend(compare::controls(snapshot));
    controls.extend(marks::group_controls(snapshot));
    controls.extend(settings::tree_controls(snapshot));
    controls.extend(settings::color_controls(snapshot));
    controls.extend(settings::display_controls(&snapshot.view.display));

    let node = Details::of(&snapshot.panels[0], NodeId(1));
    for offers in menu(snapshot, Some(&node), FrontEnd::Window) {
        controls.push(Control::buttons(offers));
    }
    controls.push(Control::buttons(search_buttons(snapshot)));
    controls
}

fn commands_of_offers(offers: Vec<Offer>) -> Vec<CommandWords> {
    let command_of = |offer: Offer| match offer.action {
        Action::Run(words) => Some(words),
        Action::AskForFile(_) => None,
    };
    offers.into_iter().filter_map(command_of).collect()
}

/// All that a control can send, with a value where it takes one.
fn commands_of(control: Control) -> Vec<CommandWords> {
    match control {
        Control::Choice { offers, .. } | Control::Buttons { offers } => commands_of_offers(offers),
        Control::List { entries, .. } => entries.into_iter().map(|entry| entry.words).collect(),
        Control::Switch { toggle, .. } => vec![toggle.tick, toggle.untick],
        Control::Slider { range, words, .. } => {
            vec![words.clone().and(range.start()), words.and(range.end())]
        }
        Control::Field { value, words, .. } => {
            let typed = if value.is_empty() { "2" } else { &value };
            vec![words.and(typed)]
        }
        Control::Group {
            toggle,
            recolor,
            rename,
            offers,
            ..
        } => {
            let mut commands = commands_of_offers(offers);
            commands.push(toggle.tick);
            commands.push(toggle.untick);
            commands.push(recolor.and("#123456"));
            commands.push(rename.and("--new"));
            commands
        }
        Control::Note { .. }
        | Control::Progress { .. }
        | Control::Trees { .. }
        | Control::Node { .. } => Vec::new(),
    }
}

#[track_caller]
fn run(session: &mut TestSession, words: CommandWords) {
    let command = Command::from_words(words.0).unwrap();
    session.session.apply(&command).unwrap();
}

fn assert_every_command_parses(snapshot: &Snapshot) {
    let controls = all_controls(snapshot);
    let commands: Vec<CommandWords> = controls.into_iter().flat_map(commands_of).collect();
    assert!(commands.len() > 40);
    for CommandWords(words) in commands {
        if let Err(error) = Command::from_words(words.clone()) {
            panic!("{}: {error}", words.join(" "));
        }
    }
}

#[test]
fn every_control_of_every_layout_sends_a_command() {
    TestSession::in_every_layout(|session, _| assert_every_command_parses(session.snapshot()));
}

#[test]
fn every_control_sends_a_command_whatever_the_groups_and_fields_are_named() {
    let mut session = TestSession::new(&["((a,b),c);((a,c),b);((b,c),a);"]);
    let table = format!("name,{}\na,1,2,3,4\nb,1,2,3,4\n", AWKWARD_NAMES.join(","));
    session.write("t.csv", &table);
    session.run("metadata @/t.csv");
    for name in AWKWARD_NAMES {
        let mark = CommandWords::from("mark 1#1").and(format!("--group={name}"));
        run(&mut session, mark);
        run(&mut session, CommandWords::from("strip --").and(name));
    }
    assert_every_command_parses(session.snapshot());
}

#[test]
fn a_group_of_any_name_is_hidden_recoloured_and_renamed_by_its_control() {
    for name in AWKWARD_NAMES {
        let mut session = TestSession::new(&["((a,b),c);"]);
        let mark = CommandWords::from("mark a").and(format!("--group={name}"));
        run(&mut session, mark);
        let Control::Group {
            toggle,
            recolor,
            rename,
            ..
        } = marks::group_controls(session.snapshot()).remove(0)
        else {
            panic!("the group {name} has no control")
        };

        run(&mut session, toggle.flip());
        run(&mut session, recolor.and("#123456"));
        run(&mut session, rename.and("--new"));

        let group = &session.snapshot().view.groups[0];
        assert!(group.hidden);
        assert_eq!(group.color.to_string(), "#123456");
        assert_eq!(group.name, "--new");
    }
}

#[test]
fn a_page_is_offered_no_file() {
    let session = TestSession::new(&["((a,b),c);", "((a,c),b);"]);
    let controls = all_controls(session.snapshot());
    assert!(
        serde_json::to_string(&controls).is_err(),
        "an offer of a file cannot be sent"
    );

    let page_controls: Vec<Control> = controls
        .into_iter()
        .filter_map(Control::without_files)
        .collect();
    let json = serde_json::to_string(&page_controls).unwrap();
    assert!(json.contains(r#""action":["reroot","--midpoint"]"#));
}
