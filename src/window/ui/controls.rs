//! A widget for each kind of [`Control`]. What the panels hold is described in [`crate::viewer::side_panel`].

use std::time::Duration;

use egui::{
    Align, ComboBox, Id, Key, Label, Layout, ProgressBar, ScrollArea, Slider, SliderClamping,
    TextEdit, TextStyle,
};

use super::{Ui, files::Purpose, node};
use crate::{
    base::{
        Color,
        text::{Count, shortened},
    },
    view::{
        Command, TreeList,
        control::{Action, Control, FileUse, Offer, Tone, Words},
    },
    viewer::{Level, Notice, Origin, Viewer},
};

/// The least width of the column of labels, in points.
const LABEL_COLUMN: f32 = 62.0;

/// A mistake in what was typed is shown.
fn parse(words: Words, viewer: &mut Viewer) -> Option<Command> {
    let parsed = Command::from_words(words.0);
    if let Err(error) = &parsed {
        viewer.notices.push(Notice {
            origin: Origin::Anywhere,
            level: Level::Error,
            text: error.to_string(),
        });
    }
    parsed.ok()
}

fn send(words: Words, viewer: &mut Viewer) {
    if let Some(command) = parse(words, viewer) {
        viewer.send(command);
    }
}

impl Ui {
    /// The controls of one section.
    pub(super) fn controls(
        &mut self,
        ui: &mut egui::Ui,
        controls: Vec<Control>,
        viewer: &mut Viewer,
    ) {
        let font = TextStyle::Body.resolve(ui.style());
        let width_of = |label: &str| {
            ui.painter()
                .layout_no_wrap(label.into(), font.clone(), Default::default())
                .size()
                .x
        };
        let column = controls
            .iter()
            .filter_map(Control::leading_label)
            .map(width_of)
            .fold(LABEL_COLUMN, f32::max);
        for control in controls {
            let Some(label) = control.leading_label().map(String::from) else {
                self.control(ui, control, viewer);
                continue;
            };
            ui.horizontal(|ui| {
                let width = ui.label(label).rect.width();
                ui.add_space((column - width).max(0.0));
                self.control(ui, control, viewer);
            });
        }
    }

    /// Without its leading label.
    fn control(&mut self, ui: &mut egui::Ui, control: Control, viewer: &mut Viewer) {
        match control {
            Control::Choice {
                label,
                offers,
                chosen,
                current,
            } => {
                ComboBox::from_id_salt(label)
                    .selected_text(shortened(&current, 24))
                    .show_ui(ui, |ui| {
                        for (at, offer) in offers.into_iter().enumerate() {
                            if ui
                                .selectable_label(Some(at) == chosen, shortened(&offer.label, 40))
                                .clicked()
                            {
                                self.take_action(offer.action, viewer);
                            }
                        }
                    });
            }
            Control::Buttons { offers } => {
                ui.horizontal_wrapped(|ui| self.buttons(ui, offers, viewer));
            }
            Control::Switch { label, toggle } => {
                if ui
                    .checkbox(&mut toggle.on.clone(), shortened(&label, 34))
                    .changed()
                {
                    send(toggle.flip(), viewer);
                }
            }
            Control::Slider {
                range,
                step,
                value,
                words,
                ..
            } => {
                let mut new = value;
                let slider = ui.add(
                    Slider::new(&mut new, range)
                        .step_by(step)
                        .clamping(SliderClamping::Edits),
                );
                if slider.changed() && new != value {
                    self.send_while_editing(slider.id, words.and(new), viewer);
                }
            }
            Control::Field {
                label,
                hint,
                value,
                words,
            } => {
                if let Some(typed) = field(ui, Id::new(label), &hint, value) {
                    send(words.and(typed), viewer);
                }
            }
            Control::Note {
                text,
                tone: Tone::Muted,
            } => {
                ui.weak(text);
            }
            Control::Note {
                text,
                tone: Tone::Error,
            } => {
                ui.colored_label(ui.visuals().error_fg_color, text);
            }
            Control::Progress { label, percent } => {
                ui.add(
                    ProgressBar::new(f32::from(percent) / 100.0)
                        .text(label)
                        .desired_height(16.0),
                );
                ui.ctx().request_repaint_after(Duration::from_millis(250));
            }
            Control::Trees { titles, shown } => tree_boxes(ui, &titles, &shown, viewer),
            Control::Group {
                name,
                color,
                count,
                toggle,
                recolor,
                rename,
                offers,
            } => {
                ui.horizontal(|ui| {
                    if ui
                        .checkbox(&mut toggle.on.clone(), "")
                        .on_hover_text("Show")
                        .changed()
                    {
                        send(toggle.flip(), viewer);
                    }
                    self.color_well(ui, color, recolor, viewer);
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                        ui.menu_button("…", |ui| {
                            name_field(ui, &name, rename, viewer);
                            self.buttons(ui, offers, viewer);
                        });
                        ui.weak(Count(count).to_string())
                            .on_hover_text("Marked nodes, in all the trees");
                        let title = Label::new(shortened(&name, 80)).truncate();
                        ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(title));
                    });
                });
            }
            Control::Node { details } => node::describe(ui, &details, usize::MAX),
        }
    }

    pub(super) fn buttons(&mut self, ui: &mut egui::Ui, offers: Vec<Offer>, viewer: &mut Viewer) {
        for Offer {
            label,
            hint,
            action,
        } in offers
        {
            let mut button = ui.button(label);
            if !hint.is_empty() {
                button = button.on_hover_text(hint);
            }
            if button.clicked() {
                self.take_action(action, viewer);
            }
        }
    }

    fn take_action(&mut self, action: Action, viewer: &mut Viewer) {
        match action {
            Action::Run(words) => send(words, viewer),
            Action::AskForFile(FileUse::AddTrees) => self.files.ask(Purpose::Add, None, viewer),
            Action::AskForFile(FileUse::Metadata) => {
                self.files.ask(Purpose::Metadata, None, viewer)
            }
            Action::AskForFile(FileUse::Mapping) => self.files.ask(Purpose::Mapping, None, viewer),
            Action::AskForFile(FileUse::Export(part)) => {
                self.files.ask(Purpose::Trees, part, viewer)
            }
        }
    }

    fn color_well(&mut self, ui: &mut egui::Ui, color: Color, recolor: Words, viewer: &mut Viewer) {
        let Color([red, green, blue, _]) = color;
        let mut channels = [red, green, blue];
        ui.spacing_mut().interact_size.x = 20.0;
        let well = ui.color_edit_button_srgb(&mut channels);
        if well.changed() {
            let [red, green, blue] = channels;
            self.send_while_editing(well.id, recolor.and(Color([red, green, blue, 255])), viewer);
        }
    }

    /// For a widget that changes continuously, so that a whole drag is one step of undo.
    fn send_while_editing(&mut self, widget: Id, words: Words, viewer: &mut Viewer) {
        let gesture = match self.editing {
            Some((edited, gesture)) if edited == widget => gesture,
            _ => viewer.new_gesture(),
        };
        self.editing = Some((widget, gesture));
        if let Some(command) = parse(words, viewer) {
            viewer.send_from(Origin::Anywhere, command, Some(gesture));
        }
    }
}

/// Shows `value` unless it is being typed in. Gives what was typed, on Enter.
fn field(ui: &mut egui::Ui, id: Id, hint: &str, value: String) -> Option<String> {
    let mut text = ui
        .data_mut(|data| data.remove_temp::<String>(id))
        .unwrap_or(value);
    let field = ui.add(
        TextEdit::singleline(&mut text)
            .id(id)
            .hint_text(hint)
            .desired_width(f32::INFINITY),
    );
    if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
        return Some(text);
    }
    if field.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
    }
    None
}

/// At the top of a group's menu, with the keyboard.
fn name_field(ui: &mut egui::Ui, name: &str, rename: Words, viewer: &mut Viewer) {
    let id = Id::new(("rename", name));
    let mut typed = ui
        .data_mut(|data| data.remove_temp(id))
        .unwrap_or_else(|| name.to_owned());
    ui.memory_mut(|memory| memory.request_focus(id));
    ui.add(TextEdit::singleline(&mut typed).id(id).desired_width(160.0))
        .on_hover_text("Type a new name, and press Enter");
    if ui.input(|input| input.key_pressed(Key::Enter)) {
        send(rename.and(typed), viewer);
        ui.close();
    } else {
        ui.data_mut(|data| data.insert_temp(id, typed));
    }
}

/// Only the rows in sight are laid out.
fn tree_boxes(ui: &mut egui::Ui, titles: &[String], shown: &[usize], viewer: &mut Viewer) {
    let row_height = ui.spacing().interact_size.y;
    ScrollArea::vertical()
        .id_salt("trees")
        .max_height(160.0)
        .show_rows(ui, row_height, titles.len(), |ui, rows| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
            for row in rows {
                let number = row + 1;
                let mut is_shown = shown.contains(&number);
                if ui
                    .checkbox(
                        &mut is_shown,
                        format!("{number}  {}", shortened(&titles[row], 80)),
                    )
                    .changed()
                {
                    let others = shown.iter().copied().filter(|&other| other != number);
                    viewer.send(Command::Trees {
                        list: TreeList::of(others.chain(is_shown.then_some(number))),
                    });
                }
            }
        });
}
