//! Messages and progress, at the foot of the picture.
//!
//! Notes go away by themselves, an error stays until the next message, and warnings stay until they
//! are closed.

use std::time::Duration;

use egui::{Align2, Area, Color32, Context, Frame, Label, ProgressBar, RichText, vec2};

use crate::viewer::{Level, Notice, Origin, Viewer};

const NOTE_LIFETIME: Duration = Duration::from_secs(6);
/// Work shorter than this shows no progress. The progress is also redrawn this often.
const PROGRESS_DELAY: Duration = Duration::from_millis(200);
/// The most messages that stay when a new one comes.
const MAX_OLDER_MESSAGES: usize = 5;
/// From the foot of the picture to the foot of the messages, in points.
const BOTTOM_MARGIN: f32 = 40.0;

/// The messages that are on the screen.
#[derive(Default)]
pub struct Notices {
    /// The oldest comes first.
    messages: Vec<Message>,
    /// What the last search had to say, which its own panel shows.
    pub from_search: Vec<Notice>,
    /// Since when the viewer has been waiting for a command.
    busy_since: Option<Duration>,
}

struct Message {
    level: Level,
    text: String,
    /// The time of the frame in which it came.
    arrived: Duration,
}

impl Message {
    /// When it goes away by itself. Only a note does.
    fn expiry(&self) -> Option<Duration> {
        (self.level == Level::Note).then(|| self.arrived + NOTE_LIFETIME)
    }

    /// Gives whether it is still open, which it is until its button is clicked.
    fn show(&self, ui: &mut egui::Ui) -> bool {
        // The font sets a backtick over the next letter.
        let mut text = RichText::new(self.text.replace('`', "'")).color(text_color(ui, self.level));
        if self.text.contains('\n') {
            // An excerpt of a file lines up with the caret under it.
            text = text.monospace();
        }
        let row = ui.horizontal(|ui| {
            let close_button = ui.small_button("×");
            ui.add(Label::new(text).wrap());
            !close_button.clicked()
        });
        row.inner
    }
}

impl Notices {
    /// Takes the viewer's new notices, and drops the notes whose time is up.
    pub fn collect(&mut self, viewer: &mut Viewer, time: Duration) {
        for notice in viewer.notices.drain(..) {
            match notice.origin {
                Origin::Anywhere => self.add(notice.level, notice.text, time),
                Origin::Search => self.add_from_search(notice),
            }
        }
        self.messages
            .retain(|message| message.expiry().is_none_or(|expiry| time < expiry));
    }

    /// Each search begins with its count, which is a note, or with the one thing that went wrong.
    /// So only a warning after a note belongs to the same search.
    fn add_from_search(&mut self, notice: Notice) {
        let last = self.from_search.last();
        let follows_count = last.is_some_and(|last| last.level == Level::Note);
        let is_same_search = follows_count && notice.level == Level::Warning;
        if !is_same_search {
            self.from_search.clear();
        }
        self.from_search.push(notice);
    }

    /// A new message replaces all but the warnings and those of the same frame, and is never shown
    /// twice.
    fn add(&mut self, level: Level, text: String, time: Duration) {
        self.messages.retain(|older| {
            older.text != text && (older.arrived == time || older.level == Level::Warning)
        });
        let excess = self.messages.len().saturating_sub(MAX_OLDER_MESSAGES);
        self.messages.drain(..excess);
        self.messages.push(Message {
            level,
            text,
            arrived: time,
        });
    }

    pub fn add_note(&mut self, text: String, time: Duration) {
        self.add(Level::Note, text, time);
    }

    pub fn add_error(&mut self, text: String, time: Duration) {
        self.add(Level::Error, text, time);
    }

    /// The search's notices do not count.
    pub fn is_empty(&self) -> bool {
        self.messages.is_empty()
    }

    /// The search's notices stay.
    pub fn clear(&mut self) {
        self.messages.clear();
    }

    pub fn show(
        &mut self,
        context: &Context,
        picture_rect: egui::Rect,
        viewer: &Viewer,
        time: Duration,
    ) {
        if !viewer.is_busy() {
            self.busy_since = None;
        } else if self.busy_since.is_none() {
            self.busy_since = Some(time);
        }
        self.request_repaint(context, time);
        let busy_time = self.busy_since.map(|since| time.saturating_sub(since));
        let long_busy_time = busy_time.filter(|&busy_time| busy_time >= PROGRESS_DELAY);
        if self.messages.is_empty() && long_busy_time.is_none() {
            return;
        }

        let is_opening_files = viewer.snapshot.panels.is_empty();
        let foot = if is_opening_files {
            picture_rect.center()
        } else {
            picture_rect.center_bottom() - vec2(0.0, BOTTOM_MARGIN)
        };
        let max_width = (picture_rect.width() - 60.0).clamp(100.0, 760.0);
        let area = Area::new("notices".into())
            .pivot(Align2::CENTER_BOTTOM)
            .fixed_pos(foot);
        area.show(context, |ui| {
            ui.set_max_width(max_width);
            Frame::popup(ui.style()).show(ui, |ui| {
                self.messages.retain(|message| message.show(ui));
                if let Some(busy_time) = long_busy_time {
                    show_progress(ui, viewer, busy_time);
                }
            });
        });
    }

    /// An idle window draws nothing, so it must be woken to take a note away or to show progress.
    fn request_repaint(&self, context: &Context, time: Duration) {
        if let Some(expiry) = self.messages.iter().filter_map(Message::expiry).min() {
            context.request_repaint_after(expiry.saturating_sub(time));
        }
        if self.busy_since.is_some() {
            context.request_repaint_after(PROGRESS_DELAY);
        }
    }
}

/// Work that does not know its length gets a full bar.
fn show_progress(ui: &mut egui::Ui, viewer: &Viewer, busy_time: Duration) {
    let (phase, share_done) = viewer.progress.read().unwrap_or(("Working", None));
    ui.label(format!("{phase}… {} s", busy_time.as_secs()));
    let bar = ProgressBar::new(share_done.unwrap_or(1.0))
        .desired_width(280.0)
        .desired_height(8.0);
    ui.add(bar);
}

pub fn text_color(ui: &egui::Ui, level: Level) -> Color32 {
    match level {
        Level::Note => ui.visuals().text_color(),
        Level::Warning => ui.visuals().warn_fg_color,
        Level::Error => ui.visuals().error_fg_color,
    }
}
