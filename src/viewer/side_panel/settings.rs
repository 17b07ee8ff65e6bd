//! The sections for trees, colours and display.

use clap::ValueEnum;

use super::{
    fields::{CurrentValue, FieldChoice, field_offers},
    reading::remark_notes,
};
use crate::{
    analysis::{
        classes::Legend,
        metadata::{ColumnType, TableJoin},
        reshape::Order,
    },
    base::text::plain,
    view::{
        Display, Snapshot, Theme, View,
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
    let first_panel = snapshot.panels.first();
    if let Some(join) = first_panel.and_then(|panel| panel.join.as_ref()) {
        controls.push(key_choice(&snapshot.view, join));
        controls.push(header_switch(join));
    }
    let notes = snapshot.joins.notes.iter();
    controls.extend(notes.map(|note| Control::note(plain(note))));
    controls.extend(remark_notes(&[], &snapshot.joins.warnings));

    controls.push(branch_color_choice(snapshot));
    if let Some(coloring) = first_panel.and_then(|panel| panel.coloring.as_ref()) {
        controls.extend(type_controls("color", &coloring.legend, &snapshot.view));
    }
    controls.push(add_strip_choice(snapshot));
    for track in first_panel.iter().flat_map(|panel| &panel.tracks) {
        controls.push(strip_switch(track.title()));
        if let Some(legend) = track.legend() {
            controls.extend(type_controls("strip", legend, &snapshot.view));
        }
    }
    controls
}

fn key_choice(view: &View, join: &TableJoin) -> Control {
    let command_for = |column: &str| CommandWords::from("metadata").and(format!("--key={column}"));
    let columns = join.metadata.columns();
    let names: Vec<String> = columns.map(|column| column.name.clone()).collect();
    let choice = FieldChoice::new(
        Offer::new("as guessed", command_for("")),
        &names,
        command_for,
    );
    let guessed = format!("{} (guessed)", join.key());
    let current = match view.metadata_key {
        Some(_) => CurrentValue::Field(join.key()),
        None => CurrentValue::Other(&guessed),
    };
    choice.into_control("Key", current)
}

fn header_switch(join: &TableJoin) -> Control {
    Control::Switch {
        label: "The first row is a header".into(),
        toggle: Toggle {
            on: join.metadata.has_header,
            tick: "metadata --header yes".into(),
            untick: "metadata --header no".into(),
        },
    }
}

/// The choice of the type of a column that `command` draws, and what was assumed of it.
fn type_controls(command: &str, legend: &Legend, view: &View) -> Vec<Control> {
    let offer_of = |column_type: &ColumnType| {
        let label = match column_type {
            ColumnType::Auto => format!("{} (guessed)", legend.guessed_type.in_words()),
            _ => column_type.in_words().into(),
        };
        let value = column_type.to_possible_value()?;
        let words = CommandWords::from(command)
            .and("--as")
            .and(value.get_name());
        Some(Offer::new(label, words.and("--").and(&legend.title)))
    };
    let types = ColumnType::value_variants();
    let chosen = view.column_types.get(&legend.field_name);
    let index = types.iter().position(|any| Some(any) == chosen);
    let offers = types.iter().filter_map(offer_of).collect();
    let mut controls = vec![Control::choice("Read as", offers, index.unwrap_or(0))];
    controls.extend(remark_notes(
        &legend.remarks.guesses,
        &legend.remarks.warnings,
    ));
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
        Control::switch("Spaces for underscores", "set spaces", display.spaces),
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
