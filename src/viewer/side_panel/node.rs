//! What can be done with one node: the section for the selection, and the menu.

use super::FrontEnd;
use crate::{
    base::text::shortened,
    view::{
        Group, SEARCH, Snapshot,
        command::Export,
        control::{CommandWords, Control, FileUse, Offer},
        details::Details,
    },
    viewer::Viewer,
};

/// The most groups that a menu offers to add a node to.
const MAX_GROUPS_IN_MENU: usize = 6;

/// A group's name in a menu is shortened to this many characters.
const MAX_GROUP_NAME_LENGTH: usize = 22;

/// The selected node's buttons and details, or a hint if there is none.
pub fn selection_controls(viewer: &Viewer, front_end: FrontEnd) -> Vec<Control> {
    let Some(selected) = &viewer.selected else {
        return vec![Control::note("Click a branch or a name.")];
    };
    vec![
        Control::buttons(node_offers(&selected.details, front_end)),
        Control::Node {
            details: selected.details.clone(),
        },
    ]
}

/// The menu on a node or on none, in parts that are shown with a line between them.
pub fn menu(snapshot: &Snapshot, node: Option<&Details>, front_end: FrontEnd) -> Vec<Vec<Offer>> {
    let general_offers = vec![
        Offer::new("Whole tree", "reset"),
        Offer::new("Undo", "undo"),
    ];
    let Some(node) = node else {
        return vec![general_offers];
    };
    let mut offers = node_offers(node, front_end);
    let groups = snapshot.view.groups.iter();
    let kept_groups = groups.filter(|group| group.name != SEARCH);
    for group in kept_groups.take(MAX_GROUPS_IN_MENU) {
        offers.push(add_to_group_offer(node, group));
    }
    vec![offers, general_offers]
}

fn node_offers(node: &Details, front_end: FrontEnd) -> Vec<Offer> {
    let offer = |label: &str, command: &str| {
        Offer::new(label, CommandWords::from(command).and(&node.reference))
    };
    let mut offers = vec![
        offer("Focus", "focus"),
        offer("Grow", "grow"),
        offer("Shrink", "shrink"),
        offer("Mark", "mark"),
        offer("Unmark", "unmark"),
        offer("Reroot here", "reroot"),
    ];
    match front_end {
        FrontEnd::Window => {
            let export = Export {
                clade: Some(node.reference.clone()),
                ..Export::default()
            };
            offers.push(offer("Copy names", "names"));
            offers.push(Offer::asking_for_file(
                "Export clade…",
                FileUse::Export(Some(export)),
            ));
        }
        FrontEnd::Page => offers.push(offer("Leaf names", "names")),
    }
    offers
}

fn add_to_group_offer(node: &Details, group: &Group) -> Offer {
    let label = format!("Add to {}", shortened(&group.name, MAX_GROUP_NAME_LENGTH));
    let command = CommandWords::from("mark")
        .and(&node.reference)
        .and(format!("--group={}", group.name));
    Offer::new(label, command)
}
