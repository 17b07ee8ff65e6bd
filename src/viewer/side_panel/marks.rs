//! What can be done with a group of marks, and with the search's hits.

use crate::{
    base::text::shortened,
    view::{
        Group, SEARCH, Snapshot,
        control::{CommandWords, Control, Offer, Toggle},
    },
};

/// A kept search is named after its text, shortened to this many characters.
const MAX_KEPT_NAME_LENGTH: usize = 30;

/// One control for each group, or a hint if there is none.
pub fn group_controls(snapshot: &Snapshot) -> Vec<Control> {
    let groups = &snapshot.view.groups;
    if groups.is_empty() {
        let hint = "Mark a clade from its menu, or keep a search.";
        return vec![Control::note(hint)];
    }
    groups
        .iter()
        .map(|group| group_control(group, snapshot.count(&group.name)))
        .collect()
}

/// A group's name may look like an option, so it always follows `--` or `--group=`.
fn group_control(group: &Group, count: u64) -> Control {
    let name = &group.name;
    let group_command = |verb: &str| CommandWords::from("group --").and(name).and(verb);
    let on_all = |verb: &str| CommandWords::from(verb).and(format!("--group={name}"));
    Control::Group {
        name: name.clone(),
        color: group.color,
        count,
        toggle: Toggle {
            on: !group.hidden,
            tick: group_command("show"),
            untick: group_command("hide"),
        },
        recolor: group_command("color"),
        rename: group_command("rename").and("--"),
        offers: vec![
            Offer::new("Grow all", on_all("grow")),
            Offer::new("Shrink all", on_all("shrink")),
            Offer::new("Go to the next", CommandWords::from("next --").and(name)),
            Offer::new("Raise its priority", group_command("raise")),
            Offer::new("Lower its priority", group_command("lower")),
            Offer::new("Delete", group_command("delete")),
        ],
    }
}

/// The buttons under the search box. There are none while nothing is found.
pub fn search_buttons(snapshot: &Snapshot) -> Vec<Offer> {
    let Some(query) = snapshot.view.query() else {
        return Vec::new();
    };
    if snapshot.count(SEARCH) == 0 {
        return Vec::new();
    }
    // The hits are a group already, which the next search would replace. Renaming it keeps it.
    let first_line = query.text.lines().next().unwrap_or("");
    let keep = CommandWords::from("group")
        .and(SEARCH)
        .and("rename")
        .and("--")
        .and(shortened(first_line, MAX_KEPT_NAME_LENGTH));
    vec![
        Offer::new("Previous", "previous").with_hint("Shift+N"),
        Offer::new("Next", "next").with_hint("N"),
        Offer::new("Grow all", "grow").with_hint("Give room to every hit at once (A)"),
        Offer::new("Keep", keep).with_hint("Keep the hits as a group of marks"),
    ]
}
