//! The widget for a list whose entries have a title and a detail.

use egui::{
    Align, FontId, Id, Layout, ScrollArea, TextFormat, TextStyle, TextWrapMode, text::LayoutJob,
};

use crate::view::control::{CommandWords, ListEntry};

/// The most height of the list, in points.
const HEIGHT: f32 = 380.0;
/// The size of a detail, as a share of a title's.
const DETAIL_SCALE: f32 = 0.85;

/// Scrolls to an entry when that becomes the chosen one. Gives the command of one that is clicked.
pub fn show(
    ui: &mut egui::Ui,
    entries: Vec<ListEntry>,
    chosen: Option<usize>,
) -> Option<CommandWords> {
    let id = Id::new("list");
    let chosen_before = ui.data(|data| data.get_temp::<Option<usize>>(id));
    ui.data_mut(|data| data.insert_temp(id, chosen));

    let mut clicked = None;
    let show_entries = |ui: &mut egui::Ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Wrap);
        for (index, entry) in entries.into_iter().enumerate() {
            let is_chosen = Some(index) == chosen;
            let response = ui.selectable_label(is_chosen, text_of(&entry, ui));
            if is_chosen && chosen_before != Some(chosen) {
                response.scroll_to_me(None);
            }
            if response.clicked() {
                clicked = Some(entry.words);
            }
        }
    };
    ScrollArea::vertical()
        .id_salt(id)
        .max_height(HEIGHT)
        .min_scrolled_height(HEIGHT)
        .show(ui, |ui| {
            ui.with_layout(Layout::top_down_justified(Align::LEFT), show_entries)
        });
    clicked
}

fn text_of(entry: &ListEntry, ui: &egui::Ui) -> LayoutJob {
    let font = TextStyle::Body.resolve(ui.style());
    let small_font = FontId::new(font.size * DETAIL_SCALE, font.family.clone());
    let visuals = ui.visuals();
    let mut text = LayoutJob::default();
    text.append(
        &entry.title,
        0.0,
        TextFormat::simple(font, visuals.strong_text_color()),
    );
    let detail = format!("\n{}", entry.detail);
    text.append(
        &detail,
        0.0,
        TextFormat::simple(small_font, visuals.text_color()),
    );
    text
}
