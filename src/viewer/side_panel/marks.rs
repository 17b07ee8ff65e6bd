//! What can be done with a node, with the search's hits, and with a group of marks.

use super::FrontEnd;
use crate::{
    base::text::shortened,
    view::{
        Group, SEARCH, Snapshot,
        command::Export,
        control::{Control, FileUse, Offer, Toggle, Words},
        details::Details,
    },
    viewer::Viewer,
};

/// The most groups that a menu offers to add a node to.
const GROUPS_IN_A_MENU: usize = 6;

pub fn groups(now: &Snapshot) -> Vec<Control> {
    if now.view.groups.is_empty() {
        return vec![Control::note(
            "Mark a clade from its menu, or keep a search.",
        )];
    }
    now.view
        .groups
        .iter()
        .map(|own| group(own, now.count(&own.name)))
        .collect()
}

fn group(group: &Group, count: u64) -> Control {
    let name = &group.name;
    let change = |change: &str| Words::from("group --").and(name).and(change);
    Control::Group {
        name: name.clone(),
        color: group.color,
        count,
        toggle: Toggle {
            on: !group.hidden,
            tick: change("show"),
            untick: change("hide"),
        },
        recolor: change("color"),
        rename: change("rename").and("--"),
        offers: vec![
            Offer::new(
                "Grow all",
                Words::from("grow").and(format!("--group={name}")),
            ),
            Offer::new("Go to the next", Words::from("next --").and(name)),
            Offer::new("Raise its priority", change("raise")),
            Offer::new("Lower its priority", change("lower")),
            Offer::new("Delete", change("delete")),
        ],
    }
}

/// None while nothing is found.
pub fn search_buttons(now: &Snapshot) -> Vec<Offer> {
    let Some(query) = now.view.query() else {
        return Vec::new();
    };
    if now.count(SEARCH) == 0 {
        return Vec::new();
    }
    let name = shortened(query.text.lines().next().unwrap_or(""), 30);
    let keep = Words::from("group")
        .and(SEARCH)
        .and("rename")
        .and("--")
        .and(name);
    vec![
        Offer::new("Previous", "previous").with_hint("Shift+N"),
        Offer::new("Next", "next").with_hint("N"),
        Offer::new("Grow all", "grow").with_hint("Give room to every hit at once (A)"),
        Offer::new("Keep", keep).with_hint("Keep the hits as a group of marks"),
    ]
}

pub fn selection(viewer: &Viewer, front_end: FrontEnd) -> Vec<Control> {
    match &viewer.selected {
        Some(node) => vec![
            Control::buttons(node_offers(&node.details, front_end)),
            Control::Node {
                details: node.details.clone(),
            },
        ],
        None => vec![Control::note("Click a branch or a name.")],
    }
}

fn node_offers(node: &Details, front_end: FrontEnd) -> Vec<Offer> {
    let on_node =
        |label: &str, command: &str| Offer::new(label, Words::from(command).and(&node.reference));
    let mut offers = vec![
        on_node("Focus", "focus"),
        on_node("Grow", "grow"),
        on_node("Shrink", "shrink"),
        on_node("Mark", "mark"),
        on_node("Unmark", "unmark"),
        on_node("Reroot here", "reroot"),
    ];
    match front_end {
        FrontEnd::Window => {
            let clade = Export {
                clade: Some(node.reference.clone()),
                ..Export::default()
            };
            offers.push(on_node("Copy names", "names"));
            offers.push(Offer::file("Export clade…", FileUse::Export(Some(clade))));
        }
        FrontEnd::Page => offers.push(on_node("Leaf names", "names")),
    }
    offers
}

/// The menu on a node, or on none: its parts, which a rule sets apart.
pub fn menu(now: &Snapshot, node: Option<&Details>, front_end: FrontEnd) -> Vec<Vec<Offer>> {
    let anywhere = vec![
        Offer::new("Whole tree", "reset"),
        Offer::new("Undo", "undo"),
    ];
    let Some(node) = node else {
        return vec![anywhere];
    };
    let mut on_node = node_offers(node, front_end);
    for group in now
        .view
        .groups
        .iter()
        .filter(|group| group.name != SEARCH)
        .take(GROUPS_IN_A_MENU)
    {
        let words = Words::from("mark")
            .and(&node.reference)
            .and(format!("--group={}", group.name));
        on_node.push(Offer::new(
            format!("Add to {}", shortened(&group.name, 22)),
            words,
        ));
    }
    vec![on_node, anywhere]
}
