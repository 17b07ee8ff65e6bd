//! The panel for comparing trees that stand side by side.

use crate::{
    analysis::compare::MatchBy,
    base::text::plain,
    view::{
        Snapshot,
        control::{Control, FileUse, Offer, Tone, Words},
    },
};

/// None where there is nothing to compare.
pub fn controls(now: &Snapshot) -> Vec<Control> {
    if now.panels.len() < 2 || !now.view.layout.is_rectangular() {
        return Vec::new();
    }
    let settings = &now.view.compare;
    let mut controls = vec![Control::switch("Compare the trees", "compare", settings.on)];
    let Some(verdict) = &now.banner else {
        return controls;
    };
    if let Some(warning) = verdict.warnings.first() {
        controls.push(Control::Note {
            text: plain(warning).into(),
            tone: Tone::Error,
        });
    }
    if let Some(pair) = verdict.pairs.iter().find(|pair| !pair.has_best_matches()) {
        let share = pair
            .progress
            .read()
            .and_then(|(_, share)| share)
            .unwrap_or(0.0);
        controls.push(Control::Progress {
            label: "Finding best matches",
            percent: (100.0 * share) as u8,
        });
    }
    let reference = now.panels[now.view.reference()].number;
    let untangle = Words::from("untangle --reroot --fixed").and(reference);
    controls.extend([
        Control::buttons([
            Offer::new("Previous", "previous differences").with_hint("Shift+D"),
            Offer::new("Next difference", "next differences")
                .with_hint("From the largest down (D)"),
            Offer::new("Grow all", "grow --group differences")
                .with_hint("Give room to every difference at once"),
            Offer::new("Reroot and untangle", untangle)
                .with_hint("Root and order the other trees like the reference"),
        ]),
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
        Control::switch("Linked navigation", "compare link", settings.link),
        Control::slider(
            "Score below",
            "compare threshold",
            0.0..=1.0,
            0.01,
            settings.threshold,
        ),
    ]);
    if now.panels.len() > 2 {
        controls.push(against(now));
    }
    controls.push(matching(now));
    controls
}

fn against(now: &Snapshot) -> Control {
    let mut offers = vec![Offer::new("all pairs", "compare all-pairs")];
    for tree in now.panels.iter().map(|panel| panel.number) {
        offers.push(Offer::new(
            format!("tree {tree}"),
            Words::from("compare reference").and(tree),
        ));
    }
    let chosen = if now.view.compare.all_pairs {
        0
    } else {
        1 + now.view.reference().index()
    };
    Control::choice("Against", offers, chosen)
}

fn matching(now: &Snapshot) -> Control {
    let settings = &now.view.compare;
    let mut offers = vec![Offer::new("name", "match")];
    offers.extend(
        now.fields
            .iter()
            .map(|field| Offer::new(field, Words::from("match").and(format!("--column={field}")))),
    );
    offers.push(Offer::file("a mapping table…", FileUse::Mapping));
    let (current, chosen) = match (&settings.map, &settings.column) {
        (Some(_), _) => ("a mapping table", None),
        (None, Some(column)) => (
            column.as_str(),
            now.fields
                .iter()
                .position(|field| field == column)
                .map(|at| at + 1),
        ),
        (None, None) => (
            settings.by.in_words(),
            (settings.by == MatchBy::Name).then_some(0),
        ),
    };
    Control::Choice {
        label: "Match by".into(),
        offers,
        chosen,
        current: current.into(),
    }
}
