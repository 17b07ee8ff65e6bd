//! The section for comparing trees that stand side by side.

use super::fields::{CurrentValue, FieldChoice};
use crate::{
    analysis::compare::{MatchBy, TreePair},
    base::text::plain,
    view::{
        Snapshot,
        control::{CommandWords, Control, FileUse, Offer, Tone},
        state::Comparing,
    },
};

/// Empty where there is nothing to compare.
pub fn controls(snapshot: &Snapshot) -> Vec<Control> {
    if snapshot.panels.len() < 2 || !snapshot.view.layout.is_rectangular() {
        return Vec::new();
    }
    let is_on = snapshot.view.compare.on;
    let mut controls = vec![Control::switch("Compare the trees", "compare", is_on)];
    let Some(banner) = &snapshot.banner else {
        return controls;
    };

    // Of two trees, the section of changes has it.
    if let Some(warning) = banner.warnings.first()
        && snapshot.changes.is_none()
    {
        controls.push(Control::Note {
            text: plain(warning).into(),
            tone: Tone::Error,
        });
    }
    if let Some(pair) = banner.pairs.iter().find(|pair| !pair.has_best_matches()) {
        controls.push(matching_progress(pair));
    }
    controls.push(difference_buttons(snapshot));
    controls.extend(setting_controls(snapshot));
    if snapshot.panels.len() > 2 {
        controls.push(reference_choice(snapshot));
    }
    controls.push(match_by_choice(snapshot));
    controls
}

fn matching_progress(pair: &TreePair) -> Control {
    let share_done = pair.progress.read().and_then(|(_phase, share)| share);
    Control::Progress {
        label: "Finding best matches",
        percent: (100.0 * share_done.unwrap_or(0.0)) as u8,
    }
}

fn difference_buttons(snapshot: &Snapshot) -> Control {
    let reference = snapshot.panels[snapshot.view.reference()].number;
    let untangle = CommandWords::from("untangle --reroot --fixed").and(reference);
    Control::buttons([
        Offer::new("Previous", "previous differences"),
        Offer::new("Next difference", "next differences").with_hint("From the largest down"),
        Offer::new("Grow all", "grow --group differences")
            .with_hint("Give room to every difference at once"),
        Offer::new("Reroot and untangle", untangle)
            .with_hint("Root and order the other trees like the reference"),
    ])
}

fn setting_controls(snapshot: &Snapshot) -> [Control; 9] {
    let settings = &snapshot.view.compare;
    [
        Control::switch("Differences", "compare differences", settings.differences),
        Control::switch("Coloured by score", "compare scores", settings.scores),
        Control::switch("Unshared leaves", "compare unshared", settings.unshared),
        Control::switch(
            "Unrooted: compare splits",
            "compare unrooted",
            settings.unrooted,
        ),
        Control::switch(
            "Unshared leaves lower a score",
            "compare count-unshared",
            settings.count_unshared,
        ),
        Control::switch(
            "Scores by branch length",
            "compare by-length",
            settings.by_length,
        ),
        Control::switch("Linked navigation", "compare link", settings.link),
        Control::slider(
            "Score below",
            "compare threshold",
            0.0..=1.0,
            0.01,
            settings.threshold,
        ),
        Control::slider(
            "Least support",
            "compare support",
            Comparing::SUPPORT,
            1.0,
            settings.support,
        ),
    ]
}

/// Whether all pairs are compared, or which tree the others are compared against.
fn reference_choice(snapshot: &Snapshot) -> Control {
    let mut offers = vec![Offer::new("all pairs", "compare all-pairs")];
    for panel in &snapshot.panels {
        let command = CommandWords::from("compare reference").and(panel.number);
        offers.push(Offer::new(format!("tree {}", panel.number), command));
    }
    let chosen = if snapshot.view.compare.all_pairs {
        0
    } else {
        1 + snapshot.view.reference().index()
    };
    Control::choice("Against", offers, chosen)
}

/// How the leaves of one tree are paired with those of another.
fn match_by_choice(snapshot: &Snapshot) -> Control {
    let command_for = |field: &str| CommandWords::from("match").and(format!("--column={field}"));
    let by_name = Offer::new(MatchBy::Name.in_words(), "match");
    let mut choice = FieldChoice::new(by_name, &snapshot.fields, command_for);
    choice.push(Offer::asking_for_file("a mapping table…", FileUse::Mapping));

    let settings = &snapshot.view.compare;
    let current = if settings.map.is_some() {
        CurrentValue::Other("a mapping table")
    } else if let Some(field) = &settings.column {
        CurrentValue::Field(field)
    } else if settings.by == MatchBy::Name {
        CurrentValue::Default
    } else {
        CurrentValue::Other(settings.by.in_words())
    };
    choice.into_control("Match by", current)
}
