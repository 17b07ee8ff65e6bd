//! The list of every gesture and key.

use egui::{Context, Grid, ScrollArea};

use super::{
    centered_window,
    keys::{BINDINGS, Binding},
    style::bold,
};

/// A window must be wider than this for the list to have two columns, in points.
const MIN_WIDTH_FOR_TWO_COLUMNS: f32 = 900.0;
/// The part of the window's height that the list leaves free, in points.
const VERTICAL_MARGIN: f32 = 100.0;

/// A gesture or some keys, and what they do.
struct HelpRow {
    input: String,
    effect: &'static str,
}

impl HelpRow {
    fn gesture(name: &str, effect: &'static str) -> HelpRow {
        let input = name.into();
        HelpRow { input, effect }
    }

    fn keys(binding: &Binding) -> HelpRow {
        let names: Vec<String> = binding.chords.iter().map(|chord| chord.name()).collect();
        HelpRow {
            input: names.join("  or  "),
            effect: binding.description,
        }
    }
}

fn all_rows() -> Vec<HelpRow> {
    let mut rows = vec![
        HelpRow::gesture("Wheel or pinch", "Stretch about the pointer"),
        HelpRow::gesture("Shift+wheel", "Stretch sideways"),
        HelpRow::gesture("Ctrl+wheel", "Stretch both ways"),
        HelpRow::gesture("Drag", "Slide the sheet, or orbit a stack"),
        HelpRow::gesture("Shift+drag, right drag", "Draw a box, or slide a stack"),
        HelpRow::gesture("Drag a box's side", "Stretch what is in it"),
        HelpRow::gesture("Drag inside a box", "Move it"),
        HelpRow::gesture("Click", "Select, with a box around the clade"),
        HelpRow::gesture("Double-click", "Focus"),
        HelpRow::gesture("Right click", "Menu"),
        HelpRow::gesture("Drop a file", "Open trees, a view or a table"),
        HelpRow::gesture("Ctrl+Plus, Ctrl+Minus", "Make everything larger or smaller"),
    ];
    rows.extend(BINDINGS.iter().map(HelpRow::keys));
    rows
}

pub fn show(context: &Context, is_open: &mut bool) {
    centered_window("Gestures and keys", is_open).show(context, |ui| {
        let height = context.content_rect().height() - VERTICAL_MARGIN;
        ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height)
            .show(ui, |ui| ui.horizontal_top(show_columns));
    });
}

fn show_columns(ui: &mut egui::Ui) {
    let rows = all_rows();
    let is_wide = ui.ctx().content_rect().width() > MIN_WIDTH_FOR_TWO_COLUMNS;
    let column_count = if is_wide { 2 } else { 1 };
    let rows_per_column = rows.len().div_ceil(column_count);
    for (column, column_rows) in rows.chunks(rows_per_column).enumerate() {
        let grid = Grid::new(column).striped(true).spacing([16.0, 4.0]);
        grid.show(ui, |ui| {
            for row in column_rows {
                ui.label(bold(&row.input));
                ui.label(row.effect);
                ui.end_row();
            }
        });
        ui.add_space(12.0);
    }
}
