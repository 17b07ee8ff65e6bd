//! Messages and progress, at the foot of the picture. Notes fade; an error stays until the next message, and warnings stay until they are closed.

use std::time::Duration;

use egui::{Align2, Area, Color32, Context, Frame, Label, ProgressBar, RichText};

use crate::viewer::{Level, Notice, Origin, Viewer};

const NOTE: Duration = Duration::from_secs(6);
/// Work shorter than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(200);

#[derive(Default)]
pub struct Notices {
    /// Each with the time that it came.
    shown: Vec<(Notice, Duration)>,
    /// What the last search had to say, which its own panel shows.
    pub search: Vec<Notice>,
    busy_since: Option<Duration>,
}

impl Notices {
    pub fn take(&mut self, viewer: &mut Viewer, time: Duration) {
        for notice in viewer.notices.drain(..) {
            match notice.origin {
                Origin::Anywhere => self.add(notice.level, notice.text, time),
                // Each search begins with its count, or with the one thing that went wrong.
                Origin::Search
                    if notice.level == Level::Warning
                        && self
                            .search
                            .last()
                            .is_some_and(|last| last.level == Level::Note) =>
                {
                    self.search.push(notice)
                }
                Origin::Search => self.search = vec![notice],
            }
        }
        self.shown
            .retain(|(notice, since)| notice.level > Level::Note || time < *since + NOTE);
    }

    fn add(&mut self, level: Level, text: String, time: Duration) {
        self.shown.retain(|(old, since)| {
            old.text != text && (*since == time || old.level == Level::Warning)
        });
        self.shown.drain(..self.shown.len().saturating_sub(5));
        self.shown.push((
            Notice {
                origin: Origin::Anywhere,
                level,
                text,
            },
            time,
        ));
    }

    pub fn note(&mut self, text: String, time: Duration) {
        self.add(Level::Note, text, time);
    }

    pub fn error(&mut self, text: String, time: Duration) {
        self.add(Level::Error, text, time);
    }

    pub fn any(&self) -> bool {
        !self.shown.is_empty()
    }

    pub fn clear(&mut self) {
        self.shown.clear();
    }

    pub fn show(&mut self, context: &Context, free: egui::Rect, viewer: &Viewer, time: Duration) {
        self.busy_since = viewer.is_busy().then(|| self.busy_since.unwrap_or(time));
        let (opening, slow) = (
            viewer.snapshot.panels.is_empty(),
            self.busy_since
                .is_some_and(|since| time >= since + PATIENCE),
        );
        let fades = self
            .shown
            .iter()
            .filter(|shown| shown.0.level == Level::Note)
            .map(|shown| (shown.1 + NOTE).saturating_sub(time));
        if let Some(soonest) = fades.chain(self.busy_since.map(|_| PATIENCE)).min() {
            context.request_repaint_after(soonest);
        }
        if self.shown.is_empty() && !slow {
            return;
        }
        let foot = if opening {
            free.center()
        } else {
            free.center_bottom() - egui::vec2(0.0, 40.0)
        };
        Area::new("notices".into())
            .pivot(Align2::CENTER_BOTTOM)
            .fixed_pos(foot)
            .show(context, |ui| {
                ui.set_max_width((free.width() - 60.0).clamp(100.0, 760.0));
                Frame::popup(ui.style()).show(ui, |ui| {
                    self.shown.retain(|(notice, _)| {
                        // The font sets a backtick over the next letter.
                        let text = RichText::new(notice.text.replace('`', "'"))
                            .color(color(ui, notice.level));
                        // An excerpt of a file lines up with the caret under it.
                        let text = if notice.text.contains('\n') {
                            text.monospace()
                        } else {
                            text
                        };
                        !ui.horizontal(|ui| {
                            (
                                ui.small_button("×").clicked(),
                                ui.add(Label::new(text).wrap()),
                            )
                                .0
                        })
                        .inner
                    });
                    if slow {
                        let (phase, share) = viewer.progress.read().unwrap_or(("Working", None));
                        let seconds = time
                            .saturating_sub(self.busy_since.unwrap_or(time))
                            .as_secs();
                        ui.label(format!("{phase}… {seconds} s"));
                        ui.add(
                            ProgressBar::new(share.unwrap_or(1.0))
                                .desired_width(280.0)
                                .desired_height(8.0),
                        );
                    }
                });
            });
    }
}

pub fn color(ui: &egui::Ui, level: Level) -> Color32 {
    match level {
        Level::Note => ui.visuals().text_color(),
        Level::Warning => ui.visuals().warn_fg_color,
        Level::Error => ui.visuals().error_fg_color,
    }
}
