//! A widget for each kind of [`Control`]. What the panels hold is described in
//! [`crate::viewer::side_panel`].
//!
//! A widget keeps no value of its own. It shows the control's, and a change becomes a command.

use std::time::Duration;

use egui::{
    Align, ComboBox, Id, Key, Label, Layout, ProgressBar, Response, ScrollArea, Slider,
    SliderClamping, TextEdit, TextStyle, TextWrapMode,
};

use super::{Ui, files::Purpose, is_pressed, list, node};
use crate::{
    base::{
        Color,
        text::{Count, shortened},
    },
    view::{
        Command, TreeList, TreeNumber,
        control::{Action, CommandWords, Control, Offer, Toggle, Tone},
    },
    viewer::{GestureId, Level, Notice, Origin, Viewer},
};

/// The least width of the column of labels, in points.
const MIN_LABEL_WIDTH: f32 = 62.0;

/// How often a progress bar is redrawn, since the work behind it wakes no one.
const PROGRESS_REFRESH: Duration = Duration::from_millis(250);

/// The most characters that are shown of a closed list's choice, of an entry of an open list, of a
/// switch's label, and of the name of a group or a tree.
const MAX_CHOICE_CHARS: usize = 24;
const MAX_ENTRY_CHARS: usize = 40;
const MAX_SWITCH_CHARS: usize = 34;
const MAX_NAME_CHARS: usize = 80;

/// The widget that is being dragged. Its commands share a gesture, so they are one step of undo.
#[derive(Clone, Copy)]
pub struct ActiveEdit {
    widget: Id,
    gesture: GestureId,
}

/// What the menu of a group of marks holds.
struct GroupMenu {
    rename: CommandWords,
    offers: Vec<Offer>,
}

impl Ui {
    /// The controls of one section, with their leading labels in a column.
    pub(super) fn show_controls(
        &mut self,
        ui: &mut egui::Ui,
        controls: Vec<Control>,
        viewer: &mut Viewer,
    ) {
        let column_width = label_column_width(ui, &controls);
        for control in controls {
            let Some(label) = control.leading_label().map(String::from) else {
                self.show_control(ui, control, viewer);
                continue;
            };
            ui.horizontal(|ui| {
                let label_width = ui.label(label).rect.width();
                ui.add_space((column_width - label_width).max(0.0));
                self.show_control(ui, control, viewer);
            });
        }
    }

    /// One control, without its leading label.
    fn show_control(&mut self, ui: &mut egui::Ui, control: Control, viewer: &mut Viewer) {
        match control {
            Control::Choice {
                label,
                offers,
                chosen,
                current,
            } => {
                ComboBox::from_id_salt(label)
                    .selected_text(shortened(&current, MAX_CHOICE_CHARS))
                    .show_ui(ui, |ui| self.show_choices(ui, offers, chosen, viewer));
            }
            Control::Buttons { offers } => {
                ui.horizontal_wrapped(|ui| self.show_buttons(ui, offers, viewer));
            }
            Control::List { entries, chosen } => {
                if let Some(words) = list::show(ui, entries, chosen) {
                    send_words(words, viewer);
                }
            }
            Control::Switch { label, toggle } => {
                show_switch(ui, &shortened(&label, MAX_SWITCH_CHARS), toggle, viewer);
            }
            Control::Slider {
                range,
                step,
                value,
                words,
                ..
            } => {
                let mut new_value = value;
                let most_decimals = (step.fract() == 0.0).then_some(0);
                let slider = Slider::new(&mut new_value, range)
                    .max_decimals_opt(most_decimals)
                    .step_by(step)
                    .clamping(SliderClamping::Edits);
                let response = ui.add(slider);
                if response.changed() && new_value != value {
                    self.send_while_editing(response.id, words.and(new_value), viewer);
                }
            }
            Control::Field {
                label,
                hint,
                value,
                words,
            } => {
                if let Some(entered) = show_text_field(ui, Id::new(label), &hint, value) {
                    send_words(words.and(entered), viewer);
                }
            }
            Control::Note { text, tone } => show_note(ui, text, tone),
            Control::Progress { label, percent } => show_progress(ui, label, percent),
            Control::Trees { titles, shown } => show_tree_list(ui, &titles, &shown, viewer),
            Control::Group {
                name,
                color,
                count,
                toggle,
                recolor,
                rename,
                offers,
            } => {
                let menu = GroupMenu { rename, offers };
                ui.horizontal(|ui| {
                    show_switch(ui, "", toggle, viewer).on_hover_text("Show");
                    self.show_color_button(ui, color, recolor, viewer);
                    self.show_group_summary(ui, &name, count, menu, viewer);
                });
            }
            Control::Node { details } => node::show_details(ui, &details, usize::MAX),
        }
    }

    /// The entries of a list that has dropped down.
    fn show_choices(
        &mut self,
        ui: &mut egui::Ui,
        offers: Vec<Offer>,
        chosen: Option<usize>,
        viewer: &mut Viewer,
    ) {
        for (index, offer) in offers.into_iter().enumerate() {
            let label = shortened(&offer.label, MAX_ENTRY_CHARS);
            if ui.selectable_label(Some(index) == chosen, label).clicked() {
                self.take_offer(offer.action, viewer);
            }
        }
    }

    pub(super) fn show_buttons(
        &mut self,
        ui: &mut egui::Ui,
        offers: Vec<Offer>,
        viewer: &mut Viewer,
    ) {
        for offer in offers {
            let mut button = ui.button(offer.label);
            if !offer.hint.is_empty() {
                button = button.on_hover_text(offer.hint);
            }
            if button.clicked() {
                self.take_offer(offer.action, viewer);
            }
        }
    }

    fn take_offer(&mut self, action: Action, viewer: &mut Viewer) {
        match action {
            Action::Run(words) => send_words(words, viewer),
            Action::AskForFile(file_use) => {
                self.file_chooser.open(Purpose::Control(file_use), viewer);
            }
        }
    }

    fn show_color_button(
        &mut self,
        ui: &mut egui::Ui,
        color: Color,
        recolor: CommandWords,
        viewer: &mut Viewer,
    ) {
        let Color([red, green, blue, _]) = color;
        let mut channels = [red, green, blue];
        ui.spacing_mut().interact_size.x = 20.0;
        let button = ui.color_edit_button_srgb(&mut channels);
        if button.changed() {
            let [red, green, blue] = channels;
            let new_color = Color([red, green, blue, u8::MAX]);
            self.send_while_editing(button.id, recolor.and(new_color), viewer);
        }
    }

    /// A group's name, count and menu. They are laid out from the right, so that the name gets the
    /// room that is left.
    fn show_group_summary(
        &mut self,
        ui: &mut egui::Ui,
        name: &str,
        count: u64,
        menu: GroupMenu,
        viewer: &mut Viewer,
    ) {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.menu_button("…", |ui| {
                show_rename_field(ui, name, menu.rename, viewer);
                self.show_buttons(ui, menu.offers, viewer);
            });
            ui.weak(Count(count).to_string())
                .on_hover_text("Marked nodes, in all the trees");
            let title = Label::new(shortened(name, MAX_NAME_CHARS)).truncate();
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(title));
        });
    }

    /// For a widget that changes continuously, so that a whole drag is one step of undo.
    fn send_while_editing(&mut self, widget: Id, words: CommandWords, viewer: &mut Viewer) {
        let gesture = match self.active_edit {
            Some(edit) if edit.widget == widget => edit.gesture,
            _ => viewer.new_gesture(),
        };
        self.active_edit = Some(ActiveEdit { widget, gesture });
        if let Some(command) = parse_or_report(words, viewer) {
            viewer.send_from(Origin::Anywhere, command, Some(gesture));
        }
    }
}

/// The words may hold what the user typed, so a mistake in them is shown as a notice.
fn parse_or_report(words: CommandWords, viewer: &mut Viewer) -> Option<Command> {
    match Command::from_words(words.0) {
        Ok(command) => Some(command),
        Err(error) => {
            viewer.notices.push(Notice {
                origin: Origin::Anywhere,
                level: Level::Error,
                text: error.to_string(),
            });
            None
        }
    }
}

fn send_words(words: CommandWords, viewer: &mut Viewer) {
    if let Some(command) = parse_or_report(words, viewer) {
        viewer.send(command);
    }
}

/// The width that holds every leading label, in points.
fn label_column_width(ui: &egui::Ui, controls: &[Control]) -> f32 {
    let font = TextStyle::Body.resolve(ui.style());
    let painter = ui.painter();
    controls
        .iter()
        .filter_map(Control::leading_label)
        .map(|label| painter.layout_no_wrap(label.into(), font.clone(), Default::default()))
        .map(|galley| galley.size().x)
        .fold(MIN_LABEL_WIDTH, f32::max)
}

fn show_switch(ui: &mut egui::Ui, label: &str, toggle: Toggle, viewer: &mut Viewer) -> Response {
    let mut is_on = toggle.on;
    let checkbox = ui.checkbox(&mut is_on, label);
    if checkbox.changed() {
        send_words(toggle.flip(), viewer);
    }
    checkbox
}

fn show_note(ui: &mut egui::Ui, text: String, tone: Tone) {
    match tone {
        Tone::Muted => ui.weak(text),
        Tone::Error => ui.colored_label(ui.visuals().error_fg_color, text),
    };
}

fn show_progress(ui: &mut egui::Ui, label: &str, percent: u8) {
    let bar = ProgressBar::new(f32::from(percent) / 100.0)
        .text(label)
        .desired_height(16.0);
    ui.add(bar);
    ui.ctx().request_repaint_after(PROGRESS_REFRESH);
}

/// Shows `value` unless the field is being typed in, when egui's memory keeps the draft. Gives what
/// was typed, on Enter.
fn show_text_field(ui: &mut egui::Ui, id: Id, hint: &str, value: String) -> Option<String> {
    let draft = ui.data_mut(|data| data.remove_temp::<String>(id));
    let mut text = draft.unwrap_or(value);
    let field = TextEdit::singleline(&mut text)
        .id(id)
        .hint_text(hint)
        .desired_width(f32::INFINITY);
    let response = ui.add(field);
    if response.lost_focus() && is_pressed(ui.ctx(), Key::Enter) {
        return Some(text);
    }
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
    }
    None
}

/// The field at the top of a group's menu. It has the keyboard for as long as the menu is open.
fn show_rename_field(ui: &mut egui::Ui, name: &str, rename: CommandWords, viewer: &mut Viewer) {
    let id = Id::new(("rename", name));
    let draft = ui.data_mut(|data| data.remove_temp::<String>(id));
    let mut text = draft.unwrap_or_else(|| name.to_owned());
    ui.memory_mut(|memory| memory.request_focus(id));
    ui.add(TextEdit::singleline(&mut text).id(id).desired_width(160.0))
        .on_hover_text("Type a new name, and press Enter");
    if is_pressed(ui.ctx(), Key::Enter) {
        send_words(rename.and(text), viewer);
        ui.close();
    } else {
        ui.data_mut(|data| data.insert_temp(id, text));
    }
}

/// A checkbox for each tree. There may be thousands, so only the rows in sight are laid out.
fn show_tree_list(
    ui: &mut egui::Ui,
    titles: &[String],
    shown_numbers: &[TreeNumber],
    viewer: &mut Viewer,
) {
    let row_height = ui.spacing().interact_size.y;
    let scroll_area = ScrollArea::vertical().id_salt("trees").max_height(160.0);
    scroll_area.show_rows(ui, row_height, titles.len(), |ui, rows| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
        for row in rows {
            show_tree_checkbox(ui, TreeNumber(row + 1), &titles[row], shown_numbers, viewer);
        }
    });
}

fn show_tree_checkbox(
    ui: &mut egui::Ui,
    number: TreeNumber,
    title: &str,
    shown_numbers: &[TreeNumber],
    viewer: &mut Viewer,
) {
    let mut is_shown = shown_numbers.contains(&number);
    let label = format!("{number}  {}", shortened(title, MAX_NAME_CHARS));
    if !ui.checkbox(&mut is_shown, label).changed() {
        return;
    }
    let mut numbers = shown_numbers.to_vec();
    numbers.retain(|&other| other != number);
    if is_shown {
        numbers.push(number);
    }
    viewer.send(Command::Trees {
        list: TreeList::of(numbers.into_iter()),
    });
}
