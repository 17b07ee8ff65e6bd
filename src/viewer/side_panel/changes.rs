//! The section that lists what changed between two trees, the largest first.

use crate::{
    base::text::{Count, counted, plain},
    view::{
        ChangeKind, Snapshot, USUAL_RIBBON_COUNT,
        comparing::changes::FoundChanges,
        control::{CommandWords, Control, ListEntry, Offer, Tone},
        details,
    },
};

/// The most entries that are listed at once. They are the page that holds the selected one.
const MOST_LISTED: usize = 60;
/// The most ribbons that the slider offers.
const MOST_RIBBONS_OFFERED: f64 = 30.0;

/// Empty unless two trees are compared, or a set is shown.
pub fn controls(snapshot: &Snapshot) -> Vec<Control> {
    let Some(shown) = &snapshot.changes else {
        return rogue_controls(snapshot);
    };
    let mut controls = Vec::new();
    let warning = snapshot
        .banner
        .as_ref()
        .and_then(|banner| banner.warnings.first());
    if let Some(warning) = warning {
        controls.push(Control::Note {
            text: plain(warning).into(),
            tone: Tone::Error,
        });
    }
    if shown.is_rooted_apart {
        let root_alike =
            CommandWords::from("untangle --reroot --fixed").and(snapshot.panels[0].number);
        controls.push(Control::note(
            "The trees are rooted differently, which alone makes clades differ.",
        ));
        controls.push(Control::buttons([Offer::new(
            "Root them alike",
            root_alike,
        )]));
    }
    match &shown.found {
        Some(found) => controls.extend(list_controls(snapshot, found)),
        None if warning.is_some() => {}
        None => {
            let find = CommandWords::from("compare moves").and(USUAL_RIBBON_COUNT);
            let offer = Offer::new("Find what moved", find);
            controls.push(Control::buttons([
                offer.with_hint("Trees this large take a moment")
            ]));
        }
    }
    controls
}

fn rogue_controls(snapshot: &Snapshot) -> Vec<Control> {
    if snapshot.panels.len() < 3 || snapshot.view.layout.is_taxonomic() {
        return Vec::new();
    }
    let is_on = snapshot.view.compare.rogues;
    let mut controls = vec![Control::switch(
        "Leaves that jump about",
        "compare rogues",
        is_on,
    )];
    let Some(rogues) = &snapshot.rogues else {
        return controls;
    };
    let panel = &snapshot.panels[0];
    let unstable = rogues
        .leaves
        .iter()
        .take(MOST_LISTED)
        .take_while(|rogue| rogue.score > 0.0);
    let selected = panel.selection.map(|geometry| geometry.node);
    let chosen = unstable
        .clone()
        .position(|rogue| Some(rogue.leaf) == selected);
    let entries: Vec<ListEntry> = unstable
        .map(|rogue| ListEntry {
            title: details::title(&panel.tree, rogue.leaf),
            detail: format!("jumps {:.2} edges from tree to tree", rogue.score),
            words: CommandWords::from("select --reveal").and(details::reference(panel, rogue.leaf)),
        })
        .collect();
    controls.push(if entries.is_empty() {
        Control::note("Every leaf stays with its neighbours.")
    } else {
        Control::List { entries, chosen }
    });
    controls
}

fn list_controls(snapshot: &Snapshot, found: &FoundChanges) -> Vec<Control> {
    let settings = &snapshot.view.compare;
    let moves = counted(found.all.move_count, "move", "moves");
    let broken = counted(found.all.broken_count, "broken clade", "broken clades");
    let kinds = vec![
        Offer::new(moves, "compare list moves"),
        Offer::new(broken, "compare list broken"),
    ];
    let chosen_kind = match settings.list {
        ChangeKind::Moves => 0,
        ChangeKind::Broken => 1,
    };
    let mut controls = vec![Control::choice("List", kinds, chosen_kind)];
    if found.all.of_kind(settings.list).is_empty() {
        controls.push(Control::note(why_none(snapshot)));
        return controls;
    }
    controls.push(Control::field(
        "Filter",
        "compare filter --",
        "a name, then Enter",
        &settings.filter,
    ));
    controls.extend(entries(found));
    let ribbon_count = settings.moves.unwrap_or(USUAL_RIBBON_COUNT);
    controls.push(Control::slider(
        "Ribbons",
        "compare moves",
        0.0..=MOST_RIBBONS_OFFERED,
        1.0,
        ribbon_count as f64,
    ));
    controls
}

fn why_none(snapshot: &Snapshot) -> &'static str {
    let settings = &snapshot.view.compare;
    let mut pairs = snapshot.compared_pairs().iter();
    if pairs.all(|pair| pair.summary().distance(settings.unrooted) == Some(0)) {
        return "The trees agree on all the leaves that they share.";
    }
    match settings.list {
        ChangeKind::Moves => "No clade has moved whole and far. D steps through the differences.",
        ChangeKind::Broken => "No named clade has broken up.",
    }
}

/// The page of the list that holds the selected change, and a note of what it leaves out.
fn entries(found: &FoundChanges) -> Vec<Control> {
    let listed = &found.list.listed;
    if listed.is_empty() {
        return vec![Control::note("No change has those words.")];
    }
    let first = found.selected.unwrap_or(0) / MOST_LISTED * MOST_LISTED;
    let page = &listed[first..listed.len().min(first + MOST_LISTED)];
    let go_to = |number: usize| CommandWords::from("change").and(number);
    let entries = page.iter().map(|change| ListEntry {
        title: format!("{}. {}", change.number, change.subject),
        detail: change.detail.clone(),
        words: go_to(change.number),
    });
    let mut buttons = vec![
        Offer::new("Previous", "change previous").with_hint("Shift+D"),
        Offer::new("Next", "change next").with_hint("D"),
    ];
    if let Some(next_page) = listed.get(first + MOST_LISTED) {
        let rest = Count((listed.len() - first - MOST_LISTED) as u64);
        buttons.push(Offer::new(format!("{rest} more"), go_to(next_page.number)));
    }
    vec![
        Control::List {
            entries: entries.collect(),
            chosen: found.selected.map(|index| index - first),
        },
        Control::buttons(buttons),
    ]
}
