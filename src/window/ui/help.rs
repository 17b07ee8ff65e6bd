//! The list of every gesture and key.

use egui::{Align2, Context, Grid, Window};

use super::{keys::KEYS, look::bold};

const GESTURES: [(&str, &str); 12] = [
    ("Wheel or pinch", "Stretch about the pointer"),
    ("Shift+wheel", "Stretch sideways"),
    ("Ctrl+wheel", "Stretch both ways"),
    ("Drag", "Slide the sheet, or orbit a stack"),
    ("Shift+drag, right drag", "Draw a box, or slide a stack"),
    ("Drag a box's side", "Stretch what is in it"),
    ("Drag inside a box", "Move it"),
    ("Click", "Select, with a box around the clade"),
    ("Double-click", "Focus"),
    ("Right click", "Menu"),
    ("Drop a file", "Open trees, a view or a table"),
    ("Ctrl+Plus, Ctrl+Minus", "Make everything larger or smaller"),
];

pub fn show(context: &Context, open: &mut bool) {
    let window = Window::new("Gestures and keys")
        .open(open)
        .collapsible(false)
        .resizable(false)
        .anchor(Align2::CENTER_CENTER, [0.0; 2]);
    window.show(context, |ui| {
        let keys = KEYS.iter().map(|(chords, _, meaning)| {
            (
                chords
                    .iter()
                    .map(|chord| chord.name())
                    .collect::<Vec<_>>()
                    .join("  or  "),
                *meaning,
            )
        });
        let rows: Vec<(String, &str)> = GESTURES
            .map(|(name, meaning)| (name.into(), meaning))
            .into_iter()
            .chain(keys)
            .collect();
        let area = egui::ScrollArea::vertical()
            .max_height(context.content_rect().height() - 100.0)
            .min_scrolled_height(context.content_rect().height() - 100.0);
        area.show(ui, |ui| {
            ui.horizontal_top(|ui| {
                for (column, rows) in rows
                    .chunks(
                        rows.len()
                            .div_ceil(if context.content_rect().width() > 900.0 {
                                2
                            } else {
                                1
                            }),
                    )
                    .enumerate()
                {
                    Grid::new(column)
                        .striped(true)
                        .spacing([16.0, 4.0])
                        .show(ui, |ui| {
                            for (name, meaning) in rows {
                                ui.label(bold(name));
                                ui.label(*meaning);
                                ui.end_row();
                            }
                        });
                    ui.add_space(12.0);
                }
            })
        });
    });
}
