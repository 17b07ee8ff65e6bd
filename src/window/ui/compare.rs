//! The panel for comparing.

use std::time::Duration;

use egui::{ComboBox, ProgressBar, Slider};

use super::{Ui, files::Purpose};
use crate::{
    base::text::{plain, shortened},
    view::{
        Command,
        command::{CompareSetting, Matching, Switch},
        comparing::DIFFERENCES,
    },
    viewer::Viewer,
};

type Sets = fn(Switch) -> CompareSetting;

impl Ui {
    pub(super) fn compare_section(&mut self, ui: &mut egui::Ui, viewer: &mut Viewer) {
        let now = viewer.now.clone();
        let (settings, mut on) = (&now.view.compare, now.view.compare.on);
        if ui.checkbox(&mut on, "Compare the trees").changed() {
            viewer.send(Command::Compare(if on { CompareSetting::On } else { CompareSetting::Off }));
        }
        let Some(verdict) = &now.verdict else { return };
        for warning in verdict.warnings.iter().take(1) {
            ui.colored_label(ui.visuals().error_fg_color, plain(warning));
        }
        if let Some(pair) = verdict.pairs.iter().find(|pair| !pair.has_best()) {
            let share = pair.progress.read().and_then(|progress| progress.1).unwrap_or(0.0);
            ui.add(ProgressBar::new(share).text("Finding best matches").desired_height(16.0));
            ui.ctx().request_repaint_after(Duration::from_millis(250));
        }
        ui.horizontal_wrapped(|ui| {
            let group = || Some(DIFFERENCES.to_owned());
            for (label, hint, command) in [
                ("Previous", "Shift+D", Command::Previous { group: group() }),
                ("Next difference", "From the largest down (D)", Command::Next { group: group() }),
                (
                    "Grow all",
                    "Give room to every difference at once",
                    Command::Grow { name: None, group: group(), share: None },
                ),
            ] {
                if ui.button(label).on_hover_text(hint).clicked() {
                    viewer.send(command);
                }
            }
        });
        ui.horizontal_wrapped(|ui| {
            if ui
                .button("Reroot and untangle")
                .on_hover_text("Root and order the other trees like the reference")
                .clicked()
            {
                viewer.send(Command::Untangle { fixed: Some(now.panels[now.view.reference()].number), reroot: true });
            }
        });
        let switches: [(&str, bool, Sets); 6] = [
            ("Differences", settings.differences, CompareSetting::Differences),
            ("Coloured by score", settings.scores, CompareSetting::Scores),
            ("Unshared leaves", settings.unshared, CompareSetting::Unshared),
            ("Unrooted: compare splits", settings.unrooted, CompareSetting::Unrooted),
            ("Unshared leaves lower a score", settings.count_unshared, CompareSetting::CountUnshared),
            ("Linked navigation", settings.link, CompareSetting::Link),
        ];
        for (label, mut on, setting) in switches {
            if ui.checkbox(&mut on, label).changed() {
                viewer.send(Command::Compare(setting(Switch { on })));
            }
        }
        let mut score = settings.threshold;
        let slider = ui.add(
            Slider::new(&mut score, 0.0..=1.0).step_by(0.01).clamping(egui::SliderClamping::Edits).text("Score below"),
        );
        if slider.changed() && score != settings.threshold {
            self.edit(slider.id, Command::Compare(CompareSetting::Threshold { score }), viewer);
        }
        if now.panels.len() > 2 {
            let chosen = if settings.all_pairs {
                "All pairs".into()
            } else {
                format!("Against tree {}", now.panels[now.view.reference()].number)
            };
            ComboBox::from_id_salt("reference").selected_text(&chosen).show_ui(ui, |ui| {
                let trees = now.panels.iter().map(|shown| {
                    (format!("Against tree {}", shown.number), CompareSetting::Reference { tree: shown.number })
                });
                for (label, setting) in [("All pairs".into(), CompareSetting::AllPairs)].into_iter().chain(trees) {
                    if ui.selectable_label(label == chosen, label).clicked() {
                        viewer.send(Command::Compare(setting));
                    }
                }
            });
        }
        let chosen = if settings.map.is_some() {
            "a mapping table"
        } else {
            settings.column.as_deref().unwrap_or(settings.by.in_words())
        };
        ComboBox::from_id_salt("match").selected_text(format!("Match by {}", shortened(chosen, 20))).show_ui(
            ui,
            |ui| {
                if ui.selectable_label(false, "a mapping table…").clicked() {
                    self.files.ask(Purpose::Mapping, None, viewer);
                }
                for column in std::iter::once(None).chain(now.fields.iter().map(Some)) {
                    if ui.selectable_label(false, shortened(column.map_or("name", |name| name), 40)).clicked() {
                        viewer.send(Command::Match(Matching { column: column.cloned(), ..Matching::default() }));
                    }
                }
            },
        );
    }
}
