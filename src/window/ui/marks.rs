//! The panel of mark groups.

use egui::{Align, Label, Layout, TextEdit};

use super::Ui;
use crate::{
    base::{
        Color,
        text::{Count, shortened},
    },
    view::{Command, command::GroupChange},
    viewer::Viewer,
};

impl Ui {
    pub(super) fn marks_section(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer) {
        let now = viewer.now.clone();
        if now.view.groups.is_empty() {
            ui.weak("Right-click a clade to mark it, or keep a search.");
        }
        for group in &now.view.groups {
            let change = |change| Command::Group { name: group.name.clone(), change };
            ui.horizontal(|ui| {
                let (mut shown, Color([r, g, b, _])) = (!group.hidden, group.color);
                if ui.checkbox(&mut shown, "").on_hover_text("Show").changed() {
                    viewer.send(change(if shown { GroupChange::Show } else { GroupChange::Hide }));
                }
                let mut rgb = [r, g, b];
                ui.spacing_mut().interact_size.x = 20.0;
                let well = ui.color_edit_button_srgb(&mut rgb);
                if well.changed() {
                    self.edit(
                        well.id,
                        change(GroupChange::Color { color: Color([rgb[0], rgb[1], rgb[2], 255]) }),
                        viewer,
                    );
                }
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.menu_button("…", |ui| actions(ui, &group.name, viewer));
                    ui.weak(Count(now.count(&group.name)).to_string()).on_hover_text("Marked nodes, in all the trees");
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        ui.add(Label::new(shortened(&group.name, 80)).truncate())
                    });
                });
            });
        }
    }
}

fn actions(ui: &mut egui::Ui, name: &str, viewer: &mut Viewer) {
    let (change, group) = (|change| Command::Group { name: name.into(), change }, || Some(name.to_owned()));
    let id = egui::Id::new(("rename", name));
    let mut new = ui.data(|data| data.get_temp(id)).unwrap_or_else(|| name.to_owned());
    ui.memory_mut(|memory| memory.request_focus(id));
    ui.add(TextEdit::singleline(&mut new).id(id).desired_width(160.0))
        .on_hover_text("Type a new name, and press Enter");
    if ui.input(|input| input.key_pressed(egui::Key::Enter)) {
        viewer.send(change(GroupChange::Rename { name: new }));
        ui.data_mut(|data| data.remove::<String>(id));
        return ui.close();
    }
    ui.data_mut(|data| data.insert_temp(id, new));
    for (label, command) in [
        ("Grow all", Command::Grow { name: None, group: group(), share: None }),
        ("Go to the next", Command::Next { group: group() }),
        ("Raise its priority", change(GroupChange::Raise)),
        ("Lower its priority", change(GroupChange::Lower)),
        ("Delete", change(GroupChange::Delete)),
    ] {
        if ui.button(label).clicked() {
            viewer.send(command);
        }
    }
}
