//! The panels for trees, colours and display.

use egui::{ComboBox, Label, ScrollArea, Slider};

use super::{Ui, files::Purpose};
use crate::{
    analysis::reshape::Order,
    base::text::shortened,
    view::{
        Command, Display, Theme, TreeList,
        command::{Setting, Switch},
    },
    viewer::Viewer,
};

const ORDERS: [(Order, &str); 6] = [
    (Order::File, "as in the file"),
    (Order::Name, "by name"),
    (Order::SmallFirst, "ladderized, small first"),
    (Order::LargeFirst, "ladderized, large first"),
    (Order::Rank, "by rank"),
    (Order::Selection, "marked first"),
];

type Sets<T> = fn(T) -> Setting;

impl Ui {
    pub(super) fn trees_section(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer) {
        let now = viewer.now.clone();
        let numbers = || now.panels.iter().map(|shown| shown.number);
        ScrollArea::vertical().id_salt("trees").max_height(160.0).show_rows(
            ui,
            ui.spacing().interact_size.y,
            now.titles.len(),
            |ui, rows| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
                for (number, title) in rows.map(|row| (row + 1, &now.titles[row])) {
                    let mut shown = numbers().any(|shown| shown == number);
                    if ui.checkbox(&mut shown, format!("{number}  {}", shortened(title, 80))).changed() {
                        viewer.send(Command::Trees {
                            list: TreeList::of(
                                numbers().filter(|&other| other != number).chain(shown.then_some(number)),
                            ),
                        });
                    }
                }
            },
        );
        ui.horizontal(|ui| {
            for (label, purpose) in [("Add…", Purpose::Add), ("Export…", Purpose::Trees)] {
                if ui.button(label).clicked() {
                    self.files.ask(purpose, None, viewer);
                }
            }
        });
        ui.horizontal(|ui| {
            ui.label("Order");
            let current = ORDERS.iter().find(|order| order.0 == now.view.panels[0].order).unwrap_or(&ORDERS[0]);
            ComboBox::from_id_salt("order").selected_text(current.1).show_ui(ui, |ui| {
                for (order, label) in ORDERS {
                    if ui.selectable_label(order == current.0, label).clicked() {
                        viewer.send(Command::Sort { order });
                    }
                }
            });
        });
        ui.horizontal(|ui| {
            ui.label("Root");
            for (label, midpoint) in [("at the midpoint", true), ("as in the file", false)] {
                if ui.button(label).clicked() {
                    viewer.send(Command::Reroot { name: None, midpoint, original: !midpoint });
                }
            }
        });
    }

    pub(super) fn colours_section(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer) {
        let now = viewer.now.clone();
        ui.horizontal(|ui| {
            if ui.button("Metadata table…").clicked() {
                self.files.ask(Purpose::Metadata, None, viewer);
            }
            if now.view.metadata.is_some() && ui.button("Remove").clicked() {
                viewer.send(Command::Metadata { path: None });
            }
        });
        if let Some((shown, join)) = now.panels.first().and_then(|shown| Some((shown, shown.join.as_ref()?))) {
            ui.weak(crate::base::text::plain(&join.summary(shown.tree.summary().leaves)));
        }
        ui.horizontal(|ui| {
            ui.label("Branches");
            ComboBox::from_id_salt("colour")
                .selected_text(shortened(now.view.color_by.as_deref().unwrap_or("plain"), 20))
                .show_ui(ui, |ui| {
                    for column in std::iter::once(None).chain(now.fields.iter().map(Some)) {
                        if ui
                            .selectable_label(
                                column == now.view.color_by.as_ref(),
                                shortened(column.map_or("plain", |name| name), 40),
                            )
                            .clicked()
                        {
                            viewer.send(Command::Color { column: column.cloned() });
                        }
                    }
                });
        });
        for column in &now.view.strips {
            ui.horizontal(|ui| {
                if ui.small_button("×").clicked() {
                    viewer.send(Command::Strip { column: column.clone(), remove: true });
                }
                ui.add(Label::new(shortened(column, 80)).truncate());
            });
        }
        ComboBox::from_id_salt("strip").selected_text("Add a strip").show_ui(ui, |ui| {
            for column in now.fields.iter() {
                if ui.selectable_label(false, shortened(column, 40)).clicked() {
                    viewer.send(Command::Strip { column: column.clone(), remove: false });
                }
            }
        });
    }

    pub(super) fn display_section(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer) {
        let display = viewer.now.view.display;
        let switches: [(&str, bool, Sets<Switch>); 4] = [
            ("Branch lengths", display.lengths, Setting::Lengths),
            ("Support values", display.support, Setting::Support),
            ("Abbreviate genera", display.abbreviate, Setting::Abbreviate),
            ("Dark theme", display.theme == Theme::Dark, |dark| Setting::Theme {
                theme: if dark.on { Theme::Dark } else { Theme::Light },
            }),
        ];
        for (label, mut on, setting) in switches {
            if ui.checkbox(&mut on, label).changed() {
                viewer.send(Command::Set(setting(Switch { on })));
            }
        }
        let sliders: [(&str, f64, _, f64, Sets<f64>); 3] = [
            ("Label density", display.label_density, Display::LABEL_DENSITY, 0.05, |value| Setting::LabelDensity {
                value,
            }),
            ("Label size", display.label_size, Display::LABEL_SIZE, 1.0, |value| Setting::LabelSize { value }),
            ("Line width", display.line_width, Display::LINE_WIDTH, 0.5, |value| Setting::LineWidth { value }),
        ];
        for (label, before, range, step, setting) in sliders {
            let mut value = before;
            let slider =
                ui.add(Slider::new(&mut value, range).step_by(step).clamping(egui::SliderClamping::Edits).text(label));
            if slider.changed() && value != before {
                self.edit(slider.id, Command::Set(setting(value)), viewer);
            }
        }
    }
}
