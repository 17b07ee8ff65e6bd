//! Controls are words, which the compiler cannot check. So every one is tried here.

use super::{FrontEnd, compare, marks, menu, search_buttons, settings};
use crate::{
    store::NodeId,
    testing::Opened,
    view::{
        Command, Snapshot,
        control::{Action, Control, Offer, Words},
        details::Details,
    },
};

/// Names that a parser could take for something else.
const AWKWARD: [&str; 4] = ["--all", "hide", "two words", "a=b"];

fn all_controls(now: &Snapshot) -> Vec<Control> {
    let node = Details::of(&now.panels[0], NodeId(1));
    let menus = menu(now, Some(&node), FrontEnd::Window)
        .into_iter()
        .chain([search_buttons(now)]);
    [
        now.controls.clone(),
        compare::controls(now),
        marks::groups(now),
        settings::trees(now),
        settings::colours(now),
        settings::display(&now.view.display),
        menus.map(Control::buttons).collect(),
    ]
    .concat()
}

/// All that a control can send, with a value where it takes one.
fn commands_of(control: Control) -> Vec<Words> {
    let words_of = |offers: Vec<Offer>| {
        offers.into_iter().filter_map(|offer| {
            if let Action::Run(words) = offer.action {
                Some(words)
            } else {
                None
            }
        })
    };
    match control {
        Control::Choice { offers, .. } | Control::Buttons { offers } => words_of(offers).collect(),
        Control::Switch { toggle, .. } => vec![toggle.tick, toggle.untick],
        Control::Slider { range, words, .. } => {
            vec![words.clone().and(range.start()), words.and(range.end())]
        }
        Control::Field { value, words, .. } => {
            vec![words.and(if value.is_empty() { "2" } else { &value })]
        }
        Control::Group {
            toggle,
            recolor,
            rename,
            offers,
            ..
        } => words_of(offers)
            .chain([
                toggle.tick,
                toggle.untick,
                recolor.and("#123456"),
                rename.and("--new"),
            ])
            .collect(),
        Control::Note { .. }
        | Control::Progress { .. }
        | Control::Trees { .. }
        | Control::Node { .. } => Vec::new(),
    }
}

#[track_caller]
fn run(opened: &mut Opened, words: Words) {
    opened
        .session
        .apply(&Command::from_words(words.0).unwrap())
        .unwrap();
}

fn assert_all_are_commands(now: &Snapshot) {
    let commands: Vec<Words> = all_controls(now)
        .into_iter()
        .flat_map(commands_of)
        .collect();
    assert!(commands.len() > 40);
    for words in commands {
        Command::from_words(words.0.clone())
            .unwrap_or_else(|error| panic!("{}: {error}", words.0.join(" ")));
    }
}

#[test]
fn every_control_of_every_layout_sends_a_command() {
    Opened::in_every_layout(|opened, _| assert_all_are_commands(opened.snapshot()));

    let mut set = Opened::new(&["((a,b),c);((a,c),b);((b,c),a);"]);
    set.write(
        "t.csv",
        &format!("name,{}\na,1,2,3,4\nb,1,2,3,4\n", AWKWARD.join(",")),
    );
    set.run("metadata @/t.csv");
    for name in AWKWARD {
        run(
            &mut set,
            Words::from("mark 1#1").and(format!("--group={name}")),
        );
        run(&mut set, Words::from("strip --").and(name));
    }
    assert_all_are_commands(set.snapshot());
}

#[test]
fn a_group_of_any_name_is_hidden_recoloured_and_renamed_by_its_control() {
    for name in AWKWARD {
        let mut opened = Opened::new(&["((a,b),c);"]);
        run(
            &mut opened,
            Words::from("mark a").and(format!("--group={name}")),
        );
        let Control::Group {
            toggle,
            recolor,
            rename,
            ..
        } = marks::groups(opened.snapshot()).remove(0)
        else {
            panic!("{name}")
        };
        for words in [toggle.flip(), recolor.and("#123456"), rename.and("--new")] {
            run(&mut opened, words);
        }
        let group = &opened.snapshot().view.groups[0];
        assert_eq!(
            (&*group.name, group.hidden, &*group.color.to_string()),
            ("--new", true, "#123456")
        );
    }
}

#[test]
fn a_page_is_offered_no_file() {
    let opened = Opened::new(&["((a,b),c);", "((a,c),b);"]);
    let controls = all_controls(opened.snapshot());
    assert!(
        serde_json::to_string(&controls).is_err(),
        "an offer of a file cannot be sent"
    );
    let on_page: Vec<Control> = controls
        .into_iter()
        .filter_map(Control::without_files)
        .collect();
    assert!(
        serde_json::to_string(&on_page)
            .unwrap()
            .contains(r#""action":["reroot","--midpoint"]"#)
    );
}
