//! One connected page: its viewer, what its messages do, and the making of its updates.

use std::{
    mem,
    time::{Duration, Instant},
};

use anyhow::Result;
use serde_json::{Value, json};

use super::{
    MAX_CREDIT, Outbox,
    png_cache::{PictureHash, PngCache},
};
use crate::{
    base::Size,
    remote::{
        guard::AllowedFolder,
        limits,
        message::{self, PageMessage},
    },
    scene::Canvas,
    view::Command,
    viewer::{GestureId, Level, Notice, Origin, RemotePointer, SharedDisplay, Viewer},
};

/// The time for a page's scene. What is not ready by then is refined by later updates.
const SCENE_BUDGET: Duration = Duration::from_millis(40);
/// A page that takes no updates is owed only so many of the newest notices.
const MAX_PENDING_NOTICES: usize = 20;
/// The least and the most pixels for each CSS pixel.
const MIN_SCALE: f64 = 0.5;
const MAX_SCALE: f64 = 4.0;

/// The hub's side of one browser tab.
pub struct Page {
    viewer: Viewer,
    outbox: Outbox,
    /// None until the page has told its size.
    canvas: Option<Canvas>,
    /// How many more updates it may be sent before it has shown one.
    credit: usize,
    /// Since when it has needed an update, if it does.
    due_since: Option<Instant>,
    command_run: Option<CommandRun>,
    /// What the browser has been sent.
    delivered: Contents,
}

/// Commands in a row that are one step of undo, such as the searches while a name is typed.
#[derive(Clone, Copy)]
struct CommandRun {
    /// What the page calls the run.
    number: u32,
    /// What the model calls it. Unlike the number, no other page has the same.
    gesture: GestureId,
}

/// What a page shows until it is told otherwise.
#[derive(Default, PartialEq)]
struct Contents {
    picture: PictureHash,
    /// The panels.
    state: Value,
    /// What is under the pointer.
    pointed: Value,
    wall_nodes: Value,
}

impl Page {
    pub fn new(viewer: Viewer, outbox: Outbox) -> Page {
        Page {
            viewer,
            outbox,
            canvas: None,
            credit: MAX_CREDIT,
            due_since: None,
            command_run: None,
            delivered: Contents::default(),
        }
    }

    pub fn is_connected(&self) -> bool {
        !self.outbox.is_closed()
    }

    /// Its pointer, for the display to show.
    pub fn as_remote_pointer(&self) -> Option<RemotePointer> {
        self.viewer.as_remote_pointer()
    }

    /// A page that is waiting already keeps its place in the queue.
    pub fn request_update(&mut self) {
        self.due_since.get_or_insert_with(Instant::now);
    }

    /// Since when it has needed an update. None if it needs none, or cannot take one.
    pub fn ready_since(&self) -> Option<Instant> {
        let can_take_update = self.credit > 0 && self.canvas.is_some();
        if can_take_update {
            self.due_since
        } else {
            None
        }
    }

    /// Whether work is under way, or the browser still shows some that has ended.
    pub fn has_ongoing_work(&self) -> bool {
        self.viewer.progress.read().is_some()
            || self.is_finding_best_matches()
            || self.viewer.is_busy()
            || !self.delivered.state["work"].is_null()
    }

    fn is_finding_best_matches(&self) -> bool {
        let pairs = self.viewer.snapshot.compared_pairs();
        pairs.iter().any(|pair| !pair.has_best_matches())
    }

    /// Takes in what the other threads have finished, and gives whether there was anything.
    pub fn poll(&mut self, time: Duration) -> bool {
        let has_news = self.viewer.poll(time);
        let notices = &mut self.viewer.notices;
        let excess = notices.len().saturating_sub(MAX_PENDING_NOTICES);
        notices.drain(..excess);
        has_news
    }

    pub fn handle_message(
        &mut self,
        message: PageMessage,
        folder: &AllowedFolder,
        display: &SharedDisplay,
        time: Duration,
    ) -> Result<()> {
        match message {
            PageMessage::Shown => self.credit = (self.credit + 1).min(MAX_CREDIT),
            PageMessage::Size {
                width,
                height,
                scale,
            } => {
                let size = Size::new(width, height);
                limits::check_size(size, limits::PAGE_PIXELS)?;
                self.canvas = Some(Canvas {
                    scale: scale.clamp(MIN_SCALE, MAX_SCALE),
                    bare: display.canvas().bare,
                    ..Canvas::new(size)
                });
            }
            PageMessage::Input(input) => self.viewer.input(input.clamped(), time),
            PageMessage::Command { words, run } => {
                let command = folder.confine(Command::from_words(words)?)?;
                let origin = match command {
                    Command::Search(_) => Origin::Search,
                    _ => Origin::Anywhere,
                };
                self.command_run = run.map(|number| self.continue_or_start_run(number));
                let gesture = self.command_run.map(|run| run.gesture);
                self.viewer.send_from(origin, command, gesture);
            }
            PageMessage::Line(line) => {
                let command = folder.confine(line.parse()?)?;
                self.viewer.send(command);
            }
        }
        Ok(())
    }

    fn continue_or_start_run(&self, number: u32) -> CommandRun {
        match self.command_run {
            Some(run) if run.number == number => run,
            _ => CommandRun {
                number,
                gesture: self.viewer.new_gesture(),
            },
        }
    }

    /// The page shows it with its next update.
    pub fn report_error(&mut self, error: &anyhow::Error) {
        self.viewer.notices.push(Notice {
            origin: Origin::Anywhere,
            level: Level::Error,
            text: format!("{error:#}"),
        });
    }

    /// Draws a frame, and sends an update unless nothing has changed. The page must have credit.
    pub fn update(&mut self, display: &SharedDisplay, png_cache: &mut PngCache, time: Duration) {
        let Some(canvas) = self.canvas else {
            return;
        };
        let report = self.viewer.frame(canvas, time, Some(SCENE_BUDGET));
        // A picture that is still moving or coarse goes to the back of the queue.
        self.due_since = if report.is_final() {
            None
        } else {
            Some(Instant::now())
        };

        let contents = Contents {
            state: message::state(&self.viewer),
            picture: PictureHash::of(&self.viewer.scene.list, canvas.size),
            wall_nodes: json!(display.wall.as_ref().map(|wall| wall.nodes())),
            pointed: message::pointed(&self.viewer),
        };
        if !self.has_events() && contents == self.delivered {
            return;
        }
        let mut update = message::length_prefixed(&self.take_update_json(&contents));
        if contents.picture != self.delivered.picture {
            let list = &self.viewer.scene.list;
            update.extend_from_slice(png_cache.get_or_encode(contents.picture, list, canvas.clip));
        }
        self.credit -= 1;
        if self.outbox.try_send(update).is_ok() {
            self.delivered = contents;
        }
    }

    /// Whether there is something that is sent once, and is no part of the [`Contents`].
    fn has_events(&self) -> bool {
        let viewer = &self.viewer;
        viewer.menu.is_some() || viewer.copied_text.is_some() || !viewer.notices.is_empty()
    }

    /// The `Update` of `page/types.d.ts`. It takes the events out of the viewer.
    fn take_update_json(&mut self, contents: &Contents) -> Value {
        let changed_state = (contents.state != self.delivered.state).then_some(&contents.state);
        let menu = message::take_menu(&mut self.viewer);
        let copied = self.viewer.copied_text.take();
        let notices = mem::take(&mut self.viewer.notices);
        json!({
            "state": changed_state,
            "pointed": contents.pointed,
            "menu": menu,
            "copied": copied,
            "notices": notices,
            "nodes": contents.wall_nodes,
        })
    }
}
