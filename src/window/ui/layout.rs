//! The panel for the layout, made from the controls that the snapshot describes.

use egui::{ComboBox, Key, Slider, SliderClamping, TextEdit};

use super::{Ui, files::Purpose};
use crate::{
    base::text::shortened,
    view::{Command, command::Export, layouts::controls::Control},
    viewer::{Level, Notice, Origin, Viewer},
};

/// A mistake in what was typed is shown.
fn command(words: &[String], last: Option<String>, viewer: &mut Viewer) -> Option<Command> {
    let tell = |error: anyhow::Error| Notice { origin: Origin::Anywhere, level: Level::Error, text: error.to_string() };
    Command::from_words(words.iter().cloned().chain(last)).map_err(|error| viewer.notices.push(tell(error))).ok()
}

fn send(words: &[String], last: Option<String>, viewer: &mut Viewer) {
    command(words, last, viewer).into_iter().for_each(|command| viewer.send(command));
}

fn row(ui: &mut egui::Ui, label: &str, widget: impl FnOnce(&mut egui::Ui)) {
    ui.horizontal(|ui| {
        let width = ui.label(label).rect.width();
        ui.add_space((62.0 - width).max(0.0));
        widget(ui);
    });
}

impl Ui {
    pub(super) fn layout_section(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer) {
        let now = viewer.now.clone();
        now.controls.iter().for_each(|control| self.control(ui, control, viewer));
        let Some([rows, columns]) = viewer.block() else {
            return now.alignment().into_iter().for_each(|_| drop(ui.weak("Shift+drag on the cells chooses a block.")));
        };
        ui.weak(format!("Rows {} to {}, columns {} to {}", rows.0, rows.1, columns.0, columns.1));
        if ui.button("Export block…").clicked() {
            self.files.ask(
                Purpose::Trees,
                Some(Export { rows: Some(rows), columns: Some(columns), ..Export::default() }),
                viewer,
            );
        }
    }

    fn control(&mut self, ui: &mut egui::Ui, control: &Control, viewer: &mut Viewer) {
        match control {
            Control::Choice { label, options, chosen } => row(ui, label, |ui| {
                ComboBox::from_id_salt(label).selected_text(shortened(&options[*chosen].0, 24)).show_ui(ui, |ui| {
                    for (at, (name, words)) in options.iter().enumerate() {
                        if ui.selectable_label(at == *chosen, shortened(name, 40)).clicked() {
                            send(words, None, viewer);
                        }
                    }
                });
            }),
            Control::Buttons { options } => {
                ui.horizontal_wrapped(|ui| {
                    options
                        .iter()
                        .filter(|option| ui.button(&option.0).clicked())
                        .for_each(|option| send(&option.1, None, viewer))
                });
            }
            Control::Switch { label, on, words } => {
                if ui.checkbox(&mut on.clone(), label).changed() {
                    send(words, Some(if *on { "off" } else { "on" }.into()), viewer);
                }
            }
            Control::Slider { label, range: [least, most, step], value, words } => row(ui, label, |ui| {
                let mut new = *value;
                let slider =
                    ui.add(Slider::new(&mut new, *least..=*most).step_by(*step).clamping(SliderClamping::Edits));
                if slider.changed() && new != *value {
                    command(words, Some(new.to_string()), viewer)
                        .into_iter()
                        .for_each(|own| self.edit(slider.id, own, viewer));
                }
            }),
            Control::Field { label, hint, value, words } => row(ui, label, |ui| {
                let id = egui::Id::new(label);
                let mut text = ui.data_mut(|data| data.remove_temp::<String>(id)).unwrap_or_else(|| value.clone());
                let field = ui.add(TextEdit::singleline(&mut text).id(id).hint_text(hint).desired_width(f32::INFINITY));
                if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
                    send(words, Some(text), viewer);
                } else if field.has_focus() {
                    ui.data_mut(|data| data.insert_temp(id, text));
                }
            }),
        }
    }
}
