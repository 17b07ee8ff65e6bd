//! The search panel.

use egui::{
    Button, ComboBox, Key, RichText, ScrollArea, TextEdit,
    text::{CCursor, CCursorRange},
};

use super::{Ui, files::Purpose, notices};
use crate::{
    analysis::search::{Kind, Query},
    base::text::{Count, counted, shortened},
    view::{Command, SEARCH, command::Search},
    viewer::{Level, Origin, Viewer, side_panel},
};

#[derive(Default)]
pub struct SearchBox {
    pub wants_focus: bool,
    text: String,
    kind: Kind,
    column: Option<String>,
    /// The view's query when it was last looked at. Undo and commands change it behind the box's back.
    seen: Option<Query>,
    gesture: Option<u64>,
}

impl Ui {
    pub(super) fn search_section(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer) {
        let (search, id) = (&mut self.search, egui::Id::new("search text"));
        let query = viewer.snapshot.view.query();
        if search.seen.as_ref() != query && !viewer.is_busy() {
            search.seen = query.cloned();
            if !ui.memory(|memory| memory.has_focus(id))
                && query.map_or("", |query| &query.text) != search.text
            {
                search.text = query.map_or(String::new(), |query| query.text.to_string());
                (search.kind, search.column) = query.map_or((search.kind, None), |query| {
                    (query.kind, query.column.clone())
                });
                self.notices.search.clear();
            }
        }
        let before = (search.kind, search.column.clone());
        if std::mem::take(&mut search.wants_focus) {
            ui.memory_mut(|memory| memory.request_focus(id));
            // Typing then replaces the last search.
            let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
            let ends = [0, search.text.chars().count()].map(CCursor::new);
            state
                .cursor
                .set_char_range(Some(CCursorRange::two(ends[0], ends[1])));
            state.store(ui.ctx(), id);
        }
        let pasted_lines = |event: &egui::Event| matches!(event, egui::Event::Paste(text) if text.trim().contains('\n'));
        if ui.memory(|memory| memory.has_focus(id))
            && ui.input(|input| input.events.iter().any(pasted_lines))
        {
            search.kind = Kind::List;
        }
        let field = match search.kind {
            Kind::List => TextEdit::multiline(&mut search.text)
                .desired_rows(3)
                .hint_text("Paste names, one on each line"),
            _ => TextEdit::singleline(&mut search.text).hint_text("Type to search   /"),
        };
        let field = ScrollArea::vertical()
            .id_salt("list")
            .max_height(110.0)
            .min_scrolled_height(20.0)
            .show(ui, |ui| ui.add(field.id(id).desired_width(f32::INFINITY)))
            .inner;
        ui.horizontal(|ui| {
            for (kind, label) in [
                (Kind::Substring, "Text"),
                (Kind::Regex, "Regex"),
                (Kind::List, "List"),
            ] {
                ui.selectable_value(&mut search.kind, kind, label);
            }
            let chosen = format!(
                "in {}",
                shortened(search.column.as_deref().unwrap_or("names"), 12)
            );
            ComboBox::from_id_salt("column")
                .selected_text(chosen)
                .width(80.0)
                .show_ui(ui, |ui| {
                    ui.selectable_value(&mut search.column, None, "names");
                    for field in viewer.snapshot.fields.iter() {
                        ui.selectable_value(
                            &mut search.column,
                            Some(field.clone()),
                            shortened(field, 40),
                        );
                    }
                });
        });
        if field.changed() || (search.kind, &search.column) != (before.0, &before.1) {
            let (regex, list, gesture) = (
                search.kind == Kind::Regex,
                search.kind == Kind::List,
                *search.gesture.get_or_insert_with(|| viewer.new_gesture()),
            );
            let command = Search {
                text: search.text.clone(),
                regex,
                list,
                column: search.column.clone(),
                ..Search::default()
            };
            viewer.send_from(Origin::Search, Command::Search(command), Some(gesture));
            self.notices.search.clear();
        }
        if !field.has_focus() {
            search.gesture = None;
        }
        if search.kind == Kind::List && ui.button("From a file…").clicked() {
            self.files.ask(Purpose::Names, None, viewer);
        }
        if field.lost_focus()
            && ui.input(|input| input.key_pressed(Key::Enter))
            && !search.text.is_empty()
        {
            viewer.send(Command::Next { group: None });
        }
        for notice in self
            .notices
            .search
            .iter()
            .filter(|notice| notice.level > Level::Note)
        {
            ui.colored_label(notices::color(ui, notice.level), &notice.text);
        }
        let buttons = side_panel::search_buttons(&viewer.snapshot);
        if !buttons.is_empty() {
            ui.horizontal_wrapped(|ui| self.buttons(ui, buttons, viewer));
            hits(ui, viewer);
        }
    }
}

fn hits(ui: &mut egui::Ui, viewer: &mut Viewer) {
    let count = viewer.snapshot.count(SEARCH);
    let listed = viewer.hits.clone();
    let first = if count > listed.len() as u64 {
        format!("; the first {} are listed", Count(listed.len() as u64))
    } else {
        String::new()
    };
    ui.weak(format!("{}{first}", counted(count, "hit", "hits")));
    let (height, selected) = (ui.spacing().interact_size.y, viewer.selected.clone());
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().button_padding.y = 0.0;
    ScrollArea::vertical()
        .id_salt("hits")
        .max_height(220.0)
        .auto_shrink([false, true])
        .show_rows(ui, height, listed.len(), |ui, rows| {
            for hit in &listed[rows] {
                let current = selected
                    .as_ref()
                    .is_some_and(|node| node.details.reference == hit.reference);
                let place = (viewer.snapshot.panels.len() > 1)
                    .then(|| RichText::new(&hit.place).weak().small());
                let row = Button::selectable(current, &*hit.title)
                    .right_text(place.unwrap_or_default())
                    .truncate();
                let row = ui
                    .add_sized([ui.available_width(), height], row)
                    .on_hover_text(format!("{}\nin {}", hit.title, hit.place));
                if row.double_clicked() {
                    viewer.send(Command::Focus {
                        name: hit.reference.clone(),
                    });
                } else if row.clicked() {
                    viewer.send(Command::Select {
                        name: Some(hit.reference.clone()),
                        reveal: true,
                    });
                }
            }
        });
}
