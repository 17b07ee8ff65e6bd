//! The panels for trees, colours and display.

use crate::{
    analysis::reshape::Order,
    base::text::plain,
    view::{
        Display, Snapshot, Theme,
        control::{Control, FileUse, Offer, Toggle, Words},
    },
};

pub fn trees(now: &Snapshot) -> Vec<Control> {
    let order = now
        .view
        .panels
        .first()
        .map(|panel| panel.order)
        .unwrap_or_default();
    vec![
        Control::Trees {
            titles: now.titles.clone(),
            shown: now.panels.iter().map(|panel| panel.number).collect(),
        },
        Control::buttons([
            Offer::file("Add…", FileUse::AddTrees),
            Offer::file("Export…", FileUse::Export(None)),
        ]),
        Control::choice_of("Order", "sort", order, |order| match order {
            Order::File => "as in the file",
            Order::Name => "by name",
            Order::SmallFirst => "ladderized, small first",
            Order::LargeFirst => "ladderized, large first",
            Order::Rank => "by rank",
            Order::Selection => "marked first",
        }),
        Control::buttons([
            Offer::new("Midpoint root", "reroot --midpoint"),
            Offer::new("Root as in the file", "reroot --original"),
        ]),
    ]
}

pub fn colours(now: &Snapshot) -> Vec<Control> {
    let view = &now.view;
    let mut table = vec![Offer::file("Metadata table…", FileUse::Metadata)];
    if view.metadata.is_some() {
        table.push(Offer::new("Remove the table", "metadata"));
    }
    let mut controls = vec![Control::buttons(table)];
    if let Some(panel) = now.panels.first()
        && let Some(join) = &panel.join
    {
        controls.push(Control::note(plain(
            &join.summary(panel.tree.summary().leaves),
        )));
    }

    let for_each_field = |command: &'static str| {
        now.fields
            .iter()
            .map(move |field| Offer::new(field, Words::from(command).and(field)))
    };
    let colourings = std::iter::once(Offer::new("plain", "color"))
        .chain(for_each_field("color --"))
        .collect();
    let (current, chosen) = match &view.color_by {
        Some(column) => (
            column.as_str(),
            now.fields
                .iter()
                .position(|field| field == column)
                .map(|at| at + 1),
        ),
        None => ("plain", Some(0)),
    };
    controls.push(Control::Choice {
        label: "Branches".into(),
        offers: colourings,
        chosen,
        current: current.into(),
    });
    let strips = for_each_field("strip --").collect();
    controls.push(Control::Choice {
        label: "Strip".into(),
        offers: strips,
        chosen: None,
        current: "add one…".into(),
    });
    for column in &view.strips {
        let tick = Words::from("strip --").and(column);
        let untick = Words::from("strip --remove --").and(column);
        controls.push(Control::Switch {
            label: column.clone(),
            toggle: Toggle {
                on: true,
                tick,
                untick,
            },
        });
    }
    controls
}

pub fn display(display: &Display) -> Vec<Control> {
    let is_dark = display.theme == Theme::Dark;
    let theme = Toggle {
        on: is_dark,
        tick: "set theme dark".into(),
        untick: "set theme light".into(),
    };
    vec![
        Control::switch("Branch lengths", "set lengths", display.lengths),
        Control::switch("Support values", "set support", display.support),
        Control::switch("Abbreviate genera", "set abbreviate", display.abbreviate),
        Control::Switch {
            label: "Dark theme".into(),
            toggle: theme,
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
