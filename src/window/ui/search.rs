//! The search section of the side panel: its field, its options and the list of hits.
//!
//! Every keystroke sends a search. Those that are typed without leaving the field are one step of
//! undo.

use std::mem;

use egui::{
    Button, ComboBox, Event, Id, Key, Response, RichText, ScrollArea, TextEdit,
    text::{CCursor, CCursorRange},
};

use super::{Ui, files::Purpose, is_pressed, notices};
use crate::{
    analysis::search::{Query, QueryKind},
    base::text::{Count, counted, shortened},
    view::{Command, SEARCH, command::Search, details::ListedHit},
    viewer::{GestureId, Level, Origin, Viewer, side_panel},
};

/// The most characters of a column's name that the list of columns shows, closed and open.
const MAX_CHOSEN_COLUMN_CHARS: usize = 12;
const MAX_LISTED_COLUMN_CHARS: usize = 40;

/// The search as the user has typed it, which may be ahead of the view's.
#[derive(Default)]
pub struct SearchBox {
    /// The field takes the keyboard when it is next shown.
    pub wants_focus: bool,
    text: String,
    kind: QueryKind,
    /// With none, the names are searched.
    column: Option<String>,
    /// The view's query when it was last looked at. Undo and commands change it behind the box's
    /// back.
    last_seen_query: Option<Query>,
    /// The gesture of the searches that were sent since the field took the keyboard.
    gesture: Option<GestureId>,
}

fn field_id() -> Id {
    Id::new("search text")
}

fn field_has_focus(ui: &egui::Ui) -> bool {
    ui.memory(|memory| memory.has_focus(field_id()))
}

fn is_paste_of_lines(event: &Event) -> bool {
    matches!(event, Event::Paste(text) if text.trim().contains('\n'))
}

impl SearchBox {
    /// Takes over a query that was changed elsewhere, unless the user is typing. Gives whether it
    /// did.
    fn adopt_view_query(&mut self, ui: &egui::Ui, viewer: &Viewer) -> bool {
        let query = viewer.snapshot.view.query();
        if self.last_seen_query.as_ref() == query || viewer.is_busy() {
            return false;
        }
        self.last_seen_query = query.cloned();
        let query_text = query.map_or("", |query| &query.text);
        if field_has_focus(ui) || query_text == self.text {
            return false;
        }
        self.text = query_text.to_owned();
        match query {
            Some(query) => {
                self.kind = query.kind;
                self.column = query.column.clone();
            }
            None => self.column = None,
        }
        true
    }

    /// Selects the whole text too, so that typing replaces the last search.
    fn take_focus(&self, ui: &egui::Ui) {
        ui.memory_mut(|memory| memory.request_focus(field_id()));
        let end = CCursor::new(self.text.chars().count());
        let whole_text = CCursorRange::two(CCursor::new(0), end);
        let mut state = TextEdit::load_state(ui.ctx(), field_id()).unwrap_or_default();
        state.cursor.set_char_range(Some(whole_text));
        state.store(ui.ctx(), field_id());
    }

    fn show_field(&mut self, ui: &mut egui::Ui) -> Response {
        if mem::take(&mut self.wants_focus) {
            self.take_focus(ui);
        }
        // The kind must change before the field gets the paste, or the lines would be joined.
        if field_has_focus(ui) && ui.input(|input| input.events.iter().any(is_paste_of_lines)) {
            self.kind = QueryKind::List;
        }
        let field = if self.kind == QueryKind::List {
            TextEdit::multiline(&mut self.text)
                .desired_rows(3)
                .hint_text("Paste names, one on each line")
        } else {
            TextEdit::singleline(&mut self.text).hint_text("Type to search   /")
        };
        let field = field.id(field_id()).desired_width(f32::INFINITY);
        let scroll_area = ScrollArea::vertical()
            .id_salt("list")
            .max_height(110.0)
            .min_scrolled_height(20.0);
        scroll_area.show(ui, |ui| ui.add(field)).inner
    }

    /// The kind of search, and where it looks.
    fn show_options(&mut self, ui: &mut egui::Ui, columns: &[String]) {
        ui.selectable_value(&mut self.kind, QueryKind::Substring, "Text");
        ui.selectable_value(&mut self.kind, QueryKind::Regex, "Regex");
        ui.selectable_value(&mut self.kind, QueryKind::List, "List");

        let chosen = self.column.as_deref().unwrap_or("names");
        let column_list = ComboBox::from_id_salt("column")
            .selected_text(format!("in {}", shortened(chosen, MAX_CHOSEN_COLUMN_CHARS)))
            .width(80.0);
        column_list.show_ui(ui, |ui| {
            ui.selectable_value(&mut self.column, None, "names");
            for column in columns {
                let label = shortened(column, MAX_LISTED_COLUMN_CHARS);
                ui.selectable_value(&mut self.column, Some(column.clone()), label);
            }
        });
    }

    fn send(&mut self, viewer: &mut Viewer) {
        let gesture = *self.gesture.get_or_insert_with(|| viewer.new_gesture());
        let search = Search {
            text: self.text.clone(),
            regex: self.kind == QueryKind::Regex,
            list: self.kind == QueryKind::List,
            column: self.column.clone(),
            ..Search::default()
        };
        viewer.send_from(Origin::Search, Command::Search(search), Some(gesture));
    }
}

impl Ui {
    pub(super) fn show_search(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer) {
        self.show_search_input(ui, viewer);
        for notice in &self.notices.from_search {
            // The note is the count, which the list of hits gives.
            if notice.level > Level::Note {
                ui.colored_label(notices::text_color(ui, notice.level), &notice.text);
            }
        }
        let buttons = side_panel::search_buttons(&viewer.snapshot);
        if !buttons.is_empty() {
            ui.horizontal_wrapped(|ui| self.show_buttons(ui, buttons, viewer));
            show_hits(ui, viewer);
        }
    }

    fn show_search_input(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer) {
        let search = &mut self.search;
        if search.adopt_view_query(ui, viewer) {
            self.notices.from_search.clear();
        }
        let old_kind = search.kind;
        let old_column = search.column.clone();
        let field = search.show_field(ui);
        ui.horizontal(|ui| search.show_options(ui, &viewer.snapshot.fields));

        if field.changed() || search.kind != old_kind || search.column != old_column {
            search.send(viewer);
            self.notices.from_search.clear();
        }
        if !field.has_focus() {
            search.gesture = None;
        }
        if search.kind == QueryKind::List && ui.button("From a file…").clicked() {
            self.file_chooser.open(Purpose::SearchNames, viewer);
        }
        if field.lost_focus() && is_pressed(ui.ctx(), Key::Enter) && !search.text.is_empty() {
            viewer.send(Command::Next { group: None });
        }
    }
}

/// The count of the hits, and their list. Only the rows in sight are laid out.
fn show_hits(ui: &mut egui::Ui, viewer: &mut Viewer) {
    let hit_count = viewer.snapshot.count(SEARCH);
    let hits = viewer.hits.clone();
    let listed_count = hits.len() as u64;
    let total = counted(hit_count, "hit", "hits");
    if hit_count > listed_count {
        ui.weak(format!(
            "{total}; the first {} are listed",
            Count(listed_count)
        ));
    } else {
        ui.weak(total);
    }

    let row_height = ui.spacing().interact_size.y;
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().button_padding.y = 0.0;
    let scroll_area = ScrollArea::vertical()
        .id_salt("hits")
        .max_height(220.0)
        .auto_shrink([false, true]);
    scroll_area.show_rows(ui, row_height, hits.len(), |ui, rows| {
        for hit in &hits[rows] {
            show_hit(ui, hit, row_height, viewer);
        }
    });
}

/// A click selects the hit, and a double-click focuses on it.
fn show_hit(ui: &mut egui::Ui, hit: &ListedHit, row_height: f32, viewer: &mut Viewer) {
    let selected = viewer.selected.as_ref();
    let is_selected = selected.is_some_and(|node| node.details.reference == hit.reference);
    let place = if viewer.snapshot.panels.len() > 1 {
        RichText::new(&hit.place).weak().small()
    } else {
        RichText::default()
    };
    let button = Button::selectable(is_selected, &*hit.title)
        .right_text(place)
        .truncate();
    let response = ui
        .add_sized([ui.available_width(), row_height], button)
        .on_hover_text(format!("{}\nin {}", hit.title, hit.place));
    if response.double_clicked() {
        viewer.send(Command::Focus {
            name: hit.reference.clone(),
        });
    } else if response.clicked() {
        viewer.send(Command::Select {
            name: Some(hit.reference.clone()),
            reveal: true,
        });
    }
}
