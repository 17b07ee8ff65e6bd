//! The toolbar and the command line.

use std::time::Duration;

use egui::{Align, Align2, Area, Button, Context, Key, Layout, TextEdit};

use super::{Ui, files::Purpose, is_pressed};
use crate::{base::output::PICTURE_EXTENSIONS, view::Command, viewer::Viewer};

/// The room that the buttons at the toolbar's right end need, in points.
const RIGHT_BUTTONS_WIDTH: f32 = 220.0;
/// How near to the corner the pointer must be for the button that unfolds the panels, in points.
const UNFOLD_BUTTON_REACH: f32 = 160.0;

impl Ui {
    pub(super) fn show_toolbar(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer) {
        ui.add_space(2.0);
        ui.horizontal_wrapped(|ui| {
            if ui.button("Hide panels").on_hover_text("P").clicked() {
                self.shows_panels = !self.shows_panels;
            }
            ui.separator();
            self.show_file_buttons(ui, viewer);
            ui.separator();
            show_history_buttons(ui, viewer);
            if ui.available_size_before_wrap().x > RIGHT_BUTTONS_WIDTH {
                let from_right = Layout::right_to_left(Align::Center);
                ui.with_layout(from_right, |ui| self.show_right_buttons(ui));
            }
        });
        ui.add_space(1.0);
    }

    fn show_file_buttons(&mut self, ui: &mut egui::Ui, viewer: &Viewer) {
        if ui.button("Open…").clicked() {
            self.file_chooser.open(Purpose::Open, viewer);
        }
        if ui.button("Save view…").clicked() {
            self.file_chooser.open(Purpose::SaveView, viewer);
        }
        ui.menu_button("Export picture", |ui| {
            for extension in PICTURE_EXTENSIONS {
                if ui
                    .button(format!("{}…", extension.to_uppercase()))
                    .clicked()
                {
                    let purpose = Purpose::Picture { extension };
                    self.file_chooser.open(purpose, viewer);
                }
            }
        });
    }

    fn show_right_buttons(&mut self, ui: &mut egui::Ui) {
        if ui.button("Gestures and keys  ?").clicked() {
            self.shows_help = !self.shows_help;
        }
        if let Some(remote_link) = &mut self.remote_link
            && ui.button("Remote").clicked()
        {
            remote_link.is_open = !remote_link.is_open;
        }
    }

    /// With the panels folded away, a button brings them back when the pointer nears the corner.
    pub(super) fn show_unfold_button(&mut self, context: &Context, picture_rect: egui::Rect) {
        let pointer = context.input(|input| input.pointer.hover_pos());
        let is_near_corner =
            pointer.is_some_and(|pointer| pointer.distance(picture_rect.min) < UNFOLD_BUTTON_REACH);
        if self.shows_panels || !is_near_corner {
            return;
        }
        let area = Area::new("unfold button".into()).anchor(Align2::LEFT_TOP, [8.0, 4.0]);
        area.show(context, |ui| {
            if ui.button("Show panels").clicked() {
                self.shows_panels = true;
            }
        });
    }

    /// Enter sends the command and closes the line. A line that does not parse stays, to be mended.
    pub(super) fn show_command_line(
        &mut self,
        ui: &mut egui::Ui,
        viewer: &mut Viewer,
        time: Duration,
    ) {
        let Some(line) = &mut self.command_line else {
            return;
        };
        let enter_pressed = is_pressed(ui.ctx(), Key::Enter);
        let escape_pressed = is_pressed(ui.ctx(), Key::Escape);
        let field_id = ui.id().with("line");
        ui.memory_mut(|memory| memory.request_focus(field_id));
        let field = TextEdit::singleline(line)
            .id(field_id)
            .hint_text("A command, such as: stretch Insecta 0.6")
            .desired_width(f32::INFINITY);
        ui.add_space(4.0);
        ui.add(field);
        ui.add_space(2.0);

        if enter_pressed && !line.trim().is_empty() {
            match line.parse::<Command>() {
                Ok(command) => viewer.send(command),
                Err(error) => {
                    self.notices.add_error(error.to_string(), time);
                    return;
                }
            }
        }
        if enter_pressed || escape_pressed {
            self.command_line = None;
            self.notices.clear();
            ui.memory_mut(|memory| memory.surrender_focus(field_id));
            ui.ctx().request_repaint();
        }
    }
}

fn show_history_buttons(ui: &mut egui::Ui, viewer: &mut Viewer) {
    let undo = ui.add_enabled(viewer.snapshot.can_undo, Button::new("Undo"));
    if undo.clicked() {
        viewer.send(Command::Undo);
    }
    let redo = ui.add_enabled(viewer.snapshot.can_redo, Button::new("Redo"));
    if redo.clicked() {
        viewer.send(Command::Redo);
    }
    if ui.button("Whole tree").clicked() {
        viewer.send(Command::Reset);
    }
}
