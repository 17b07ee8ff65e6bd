//! The sections for trees, colours and display.

use super::fields::{CurrentValue, FieldChoice, field_offers};
use crate::{
    analysis::reshape::Order,
    base::text::plain,
    view::{
        Display, Snapshot, Theme,
        control::{CommandWords, Control, FileUse, Offer, Toggle},
    },
};

/// Which trees are shown, and how they are ordered and rooted.
pub fn tree_controls(snapshot: &Snapshot) -> Vec<Control> {
    let first_panel = snapshot.view.panels.first();
    let order = first_panel.map(|panel| panel.order).unwrap_or_default();
    vec![
        Control::Trees {
            titles: snapshot.titles.clone(),
            shown: snapshot.panels.iter().map(|panel| panel.number).collect(),
        },
        Control::buttons([
            Offer::asking_for_file("Add…", FileUse::AddTrees),
            Offer::asking_for_file("Export…", FileUse::Export(None)),
        ]),
        Control::choice_of("Order", "sort", order, order_label),
        Control::buttons([
            Offer::new("Midpoint root", "reroot --midpoint"),
            Offer::new("Root as in the file", "reroot --original"),
        ]),
    ]
}

fn order_label(order: &Order) -> &'static str {
    match order {
        Order::File => "as in the file",
        Order::Name => "by name",
        Order::SmallFirst => "ladderized, small first",
        Order::LargeFirst => "ladderized, large first",
        Order::Rank => "by rank",
        Order::Selection => "marked first",
    }
}

/// The metadata table, and the fields that colour the branches and the strips beside the leaves.
pub fn color_controls(snapshot: &Snapshot) -> Vec<Control> {
    let mut controls = vec![metadata_buttons(snapshot)];
    if let Some(panel) = snapshot.panels.first()
        && let Some(join) = &panel.join
    {
        let summary = join.summary(panel.tree.summary().leaves);
        controls.push(Control::note(plain(&summary)));
    }
    controls.push(branch_color_choice(snapshot));
    controls.push(add_strip_choice(snapshot));
    for field in &snapshot.view.strips {
        controls.push(strip_switch(field));
    }
    controls
}

fn metadata_buttons(snapshot: &Snapshot) -> Control {
    let mut offers = vec![Offer::asking_for_file("Metadata table…", FileUse::Metadata)];
    if snapshot.view.metadata.is_some() {
        offers.push(Offer::new("Remove the table", "metadata"));
    }
    Control::buttons(offers)
}

fn branch_color_choice(snapshot: &Snapshot) -> Control {
    let command_for = |field: &str| CommandWords::from("color --").and(field);
    let choice = FieldChoice::new(Offer::new("plain", "color"), &snapshot.fields, command_for);
    let current = match &snapshot.view.color_by {
        Some(field) => CurrentValue::Field(field),
        None => CurrentValue::Default,
    };
    choice.into_control("Branches", current)
}

fn add_strip_command(field: &str) -> CommandWords {
    CommandWords::from("strip --").and(field)
}

fn add_strip_choice(snapshot: &Snapshot) -> Control {
    Control::Choice {
        label: "Strip".into(),
        offers: field_offers(&snapshot.fields, add_strip_command).collect(),
        chosen: None,
        current: "add one…".into(),
    }
}

/// The switch of a strip that is shown. Turning it off removes the strip, and the switch with it.
fn strip_switch(field: &str) -> Control {
    Control::Switch {
        label: field.to_owned(),
        toggle: Toggle {
            on: true,
            tick: add_strip_command(field),
            untick: CommandWords::from("strip --remove --").and(field),
        },
    }
}

/// How the picture looks, whatever it shows.
pub fn display_controls(display: &Display) -> Vec<Control> {
    vec![
        Control::switch("Branch lengths", "set lengths", display.lengths),
        Control::switch("Support values", "set support", display.support),
        Control::switch("Abbreviate genera", "set abbreviate", display.abbreviate),
        Control::Switch {
            label: "Dark theme".into(),
            toggle: Toggle {
                on: display.theme == Theme::Dark,
                tick: "set theme dark".into(),
                untick: "set theme light".into(),
            },
        },
        Control::slider(
            "Label density",
            "set label-density",
            Display::LABEL_DENSITY,
            0.05,
            display.label_density,
        ),
        Control::slider(
            "Label size",
            "set label-size",
            Display::LABEL_SIZE,
            1.0,
            display.label_size,
        ),
        Control::slider(
            "Line width",
            "set line-width",
            Display::LINE_WIDTH,
            0.5,
            display.line_width,
        ),
    ]
}
