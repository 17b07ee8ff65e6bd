//! The toolbar and the command line.

use std::time::Duration;

use egui::{Align, Align2, Area, Button, Context, Key, Layout, TextEdit};

use super::{Ui, files::Purpose};
use crate::{base::output::PICTURES, view::Command, viewer::Viewer};

impl Ui {
    pub(super) fn toolbar(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer) {
        ui.add_space(2.0);
        ui.horizontal_wrapped(|ui| {
            self.panels ^= ui.button("Hide panels").on_hover_text("P").clicked();
            ui.separator();
            for (label, purpose) in [("Open…", Purpose::Open), ("Save view…", Purpose::SaveView)]
            {
                if ui.button(label).clicked() {
                    self.files.ask(purpose, None, viewer);
                }
            }
            ui.menu_button("Export picture", |ui| {
                for kind in PICTURES {
                    if ui.button(format!("{}…", kind.to_uppercase())).clicked() {
                        self.files.ask(Purpose::Picture(kind), None, viewer);
                    }
                }
            });
            ui.separator();
            let (undo, redo) = (viewer.snapshot.can_undo, viewer.snapshot.can_redo);
            for (label, enabled, command) in [
                ("Undo", undo, Command::Undo),
                ("Redo", redo, Command::Redo),
                ("Whole tree", true, Command::Reset),
            ] {
                if ui.add_enabled(enabled, Button::new(label)).clicked() {
                    viewer.send(command);
                }
            }
            if ui.available_size_before_wrap().x > 220.0 {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    self.help ^= ui.button("Gestures and keys  ?").clicked();
                    self.link
                        .iter_mut()
                        .for_each(|link| link.shown ^= ui.button("Remote").clicked());
                });
            }
        });
        ui.add_space(1.0);
    }

    /// With the panels folded away, a button brings them back when the pointer nears the corner.
    pub(super) fn way_back(&mut self, context: &Context, free: egui::Rect) {
        let near = context
            .input(|input| input.pointer.hover_pos())
            .is_some_and(|at| at.distance(free.min) < 160.0);
        if !self.panels && near {
            Area::new("way back".into())
                .anchor(Align2::LEFT_TOP, [8.0, 4.0])
                .show(context, |ui| {
                    self.panels |= ui.button("Show panels").clicked()
                });
        }
    }

    pub(super) fn command_line(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer, time: Duration) {
        let Some(line) = &mut self.prompt else { return };
        let (enter, escape, id) = (
            ui.input(|input| input.key_pressed(Key::Enter)),
            ui.input(|input| input.key_pressed(Key::Escape)),
            ui.id().with("line"),
        );
        ui.memory_mut(|memory| memory.request_focus(id));
        ui.add_space(4.0);
        ui.add(
            TextEdit::singleline(line)
                .id(id)
                .hint_text("A command, such as: stretch Insecta 0.6")
                .desired_width(f32::INFINITY),
        );
        ui.add_space(2.0);
        match (enter && !line.trim().is_empty()).then(|| line.parse::<Command>()) {
            Some(Err(error)) => return self.notices.error(error.to_string(), time),
            Some(Ok(command)) => viewer.send(command),
            None => {}
        }
        if enter || escape {
            self.prompt = None;
            self.notices.clear();
            ui.memory_mut(|memory| memory.surrender_focus(id));
            ui.ctx().request_repaint();
        }
    }
}
