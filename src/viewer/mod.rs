//! A live view with no window: input goes in, and frames come out.
//!
//! The thread that owns a [`Viewer`] never waits and never reads a tree. Commands run on a thread of their own, and so
//! do questions about what is under the pointer. Gestures show at once, and become commands in the background.

mod controls;
mod gestures;
mod grip;
mod input;
mod matcher;
mod model;
mod queries;
mod runner;
mod shared;
pub mod side_panel;
#[cfg(test)]
mod tests;

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use anyhow::Result;
use serde::Serialize;

#[cfg(feature = "wall")]
pub use self::shared::{Spread, Tiled};
use self::{
    controls::Controls,
    grip::Grip,
    queries::{Purpose, Queries, Question, Response},
};
pub use self::{
    input::{Button, Cursor, Input, Turn},
    model::{Answer, Link, Model, Recover, Start},
    queries::Pointed,
    shared::{Guest, NodeStatus, Shared},
};
use crate::{
    base::Progress,
    scene::{Canvas, Overlay, Picked, Report, Request, SceneBuilder},
    view::{Axes, Command, Motion, PanelIndex, Snapshot, details::Listed},
};

/// How long a command's change of the accordions takes.
const STEP: Duration = Duration::from_millis(450);

/// How long a notch of the wheel takes.
const NOTCH: Duration = Duration::from_millis(130);
/// The most that a motion has already run in its first frame.
const HEAD_START: Duration = Duration::from_millis(16);

/// Called from any thread when [`Viewer::poll`] has something new.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

/// Where a command came from, so that what it has to say is shown in that place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Origin {
    Anywhere,
    Search,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    Note,
    Warning,
    Error,
}

#[derive(Clone, Debug, Serialize)]
pub struct Notice {
    pub origin: Origin,
    pub level: Level,
    pub text: String,
}

impl Notice {
    /// For a terminal.
    pub fn line(&self) -> String {
        format!(
            "{}{}",
            if self.level == Level::Note {
                ""
            } else {
                "warning: "
            },
            self.text
        )
    }
}

pub struct Viewer {
    pub snapshot: Arc<Snapshot>,
    pub scene: SceneBuilder,
    pub progress: Arc<Progress>,
    pub hovered: Option<Arc<Pointed>>,
    pub selected: Option<Arc<Pointed>>,
    /// A menu has been asked for at this pixel, on this node or on none.
    pub menu: Option<([f64; 2], Option<Arc<Pointed>>)>,
    /// The first of the search's hits, in alphabetical order.
    pub hits: Arc<Vec<Listed>>,
    /// For the owner to take.
    pub notices: Vec<Notice>,
    pub copied: Option<String>,
    /// Why the files or commands that it was started with failed.
    pub failure: Option<anyhow::Error>,
    /// The pointers of those who steer from elsewhere.
    pub guests: Vec<Guest>,
    /// How long a notch of the wheel takes.
    pub notch: Duration,
    pub link: Link,
    /// Of the last frame.
    pub axes: Vec<Axes>,
    pub overlay: Overlay,
    /// The label under the pointer, where the labels are drawn by another process.
    pub label: Option<Picked>,
    queries: Queries,
    controls: Controls,
    motions: Vec<Motion>,
    canvas: Canvas,
    /// Until this order is answered, this panel's motion is ahead of the snapshot.
    predicted: (u64, PanelIndex),
    /// How long this viewer's own gesture takes to show, until it is answered. Linked panels then keep step with it.
    gesture_length: Option<Duration>,
    /// The time of the last frame.
    last_frame: Duration,
    /// The edition for which the user has been told that a part of the picture is missing.
    fault_told: u64,
}

impl Viewer {
    pub fn new(link: Link, canvas: Canvas, stage: SceneBuilder) -> Result<Viewer> {
        Ok(Viewer {
            snapshot: Arc::default(),
            scene: stage,
            queries: Queries::start(link.wake.clone())?,
            progress: link.model.progress.clone(),
            link,
            guests: Vec::new(),
            notch: NOTCH,
            hovered: None,
            selected: None,
            menu: None,
            hits: Arc::default(),
            notices: Vec::new(),
            copied: None,
            failure: None,
            controls: Controls::default(),
            motions: Vec::new(),
            axes: Vec::new(),
            overlay: Overlay::default(),
            label: None,
            canvas,
            predicted: (0, PanelIndex::FIRST),
            gesture_length: None,
            last_frame: Duration::ZERO,
            fault_told: 0,
        })
    }

    pub fn send(&mut self, command: Command) {
        self.send_from(Origin::Anywhere, command, None);
    }

    /// Commands in a row with the same `gesture` are one step of undo, and each makes the one before it needless.
    pub fn send_from(&mut self, origin: Origin, command: Command, gesture: Option<u64>) {
        self.link.send(command, origin, gesture, self.canvas);
    }

    /// Writes the picture as it is shown. A PNG is enlarged to 3,000 pixels across, or up to four times.
    pub fn picture(&self, path: std::path::PathBuf) -> Command {
        let Canvas { size, scale, .. } = self.canvas;
        let factor = (3000.0 / f64::from(size.width))
            .ceil()
            .min(4.0)
            .min((16.0 / scale).floor()) as i32;
        let factor = if crate::base::output::extension(&path) == "png" {
            factor
        } else {
            1
        };
        let size = Some(crate::base::Size::new(
            size.width * factor,
            size.height * factor,
        ));
        Command::Picture {
            path,
            size,
            scale: Some(scale * f64::from(factor)),
        }
    }

    /// A number that no other gesture has.
    pub fn new_gesture(&self) -> u64 {
        static GESTURES: AtomicU64 = AtomicU64::new(0);
        GESTURES.fetch_add(1, Ordering::Relaxed)
    }

    /// Whether a command is still running.
    pub fn is_busy(&self) -> bool {
        self.link.answered < self.link.sent
    }

    /// Takes in what the other threads have finished, and says whether there was anything.
    pub fn poll(&mut self, time: Duration) -> bool {
        let mut news = false;
        while let Some(Answer {
            snapshot: now,
            gesture,
            notices,
            copied,
            failure,
            ..
        }) = self.link.receive()
        {
            self.notices.extend(notices);
            self.copied = copied.or(self.copied.take());
            self.failure = self.failure.take().or(failure);
            if !gesture && !self.is_dragging() && now.view.panels != self.snapshot.view.panels {
                (self.controls.parked, self.hovered) = (true, None);
            }
            let length = if gesture {
                self.gesture_length.unwrap_or(self.notch)
            } else {
                STEP
            };
            self.adopt(now, length, self.start_of_motion(time));
            if self.link.answered >= self.predicted.0 {
                self.gesture_length = None;
            }
            news = true;
        }
        while let Some(response) = self.queries.receive() {
            self.take(response);
            news = true;
        }
        news
    }

    /// A motion starts from the last frame's axes, and so from that frame's time. If it started now, this frame would
    /// show none of it, and a wheel that turns in every frame would hold the picture still.
    fn start_of_motion(&self, time: Duration) -> Duration {
        self.last_frame
            .max(time.saturating_sub(HEAD_START))
            .min(time)
    }

    fn adopt(&mut self, now: Arc<Snapshot>, length: Duration, start: Duration) {
        let old = std::mem::replace(&mut self.snapshot, now);
        let same = |at: usize| {
            old.panels
                .get(at)
                .is_some_and(|was| Arc::ptr_eq(&was.tree, &self.snapshot.panels[at].tree))
        };
        let kept =
            old.panels.len() == self.snapshot.panels.len() && (0..old.panels.len()).all(same);
        self.motions
            .resize_with(self.snapshot.panels.len(), Motion::default);
        self.axes
            .resize_with(self.snapshot.panels.len(), Axes::default);
        if !kept || old.view.layout != self.snapshot.view.layout {
            (self.hovered, self.selected, self.menu, self.label) = (None, None, None, None);
            self.controls.let_go();
        }
        let (order, ahead) = self.predicted;
        let length = if kept { length } else { Duration::ZERO };
        for (panel, (motion, shown)) in self
            .motions
            .iter_mut()
            .zip(&self.snapshot.panels)
            .enumerate()
        {
            if !kept || panel != ahead.index() || self.link.answered >= order {
                motion.aim(&shown.axes, start, length);
            }
        }
        if old.edition != self.snapshot.edition
            || old.view.selection != self.snapshot.view.selection
        {
            self.controls.grip = Grip::of_selection(&self.snapshot);
            self.queries.ask(Question::Describe(
                self.snapshot.clone(),
                old.edition != self.snapshot.edition,
            ));
        }
    }

    fn take(&mut self, response: Response) {
        match response {
            Response::Described(selected, hits) => {
                self.selected = selected.filter(|at| at.is_in(&self.snapshot));
                self.hits = hits.unwrap_or_else(|| self.hits.clone());
            }
            Response::Pointed(purpose, pointed) => {
                let pointed = pointed.filter(|at| at.is_in(&self.snapshot));
                let name = || pointed.as_ref().map(|at| at.details.reference.clone());
                match purpose {
                    Purpose::Hover => {
                        self.hovered = pointed.filter(|_| self.controls.is_hovering())
                    }
                    Purpose::Select => self.send(Command::Select {
                        name: name(),
                        reveal: false,
                    }),
                    Purpose::Focus => name()
                        .into_iter()
                        .for_each(|name| self.send(Command::Focus { name })),
                    Purpose::Menu(at) => self.menu = Some((at, pointed)),
                }
            }
        }
    }

    /// Leaves the frame in the stage's list. Unless it is final, another should follow.
    pub fn frame(&mut self, canvas: Canvas, time: Duration, budget: Option<Duration>) -> Report {
        self.canvas = canvas;
        self.last_frame = time;
        let mut moving = false;
        for (motion, axes) in self.motions.iter_mut().zip(&mut self.axes) {
            moving |= motion.advance(time);
            axes.clone_from(&motion.current);
        }
        let focus = self
            .controls
            .pointer
            .map_or(canvas.size.height / 2, |at| at[1] as i32);
        let mut report = self.scene.build(&Request {
            snapshot: &self.snapshot,
            axes: &self.axes,
            canvas,
            focus,
            budget,
        });
        report.animating = moving;
        if self.fault_told != self.snapshot.edition
            && let Err(error) = self.scene.check()
        {
            self.fault_told = self.snapshot.edition;
            self.notices.push(Notice {
                origin: Origin::Anywhere,
                level: Level::Error,
                text: format!("{error:#}"),
            });
        }
        if moving {
            self.hovered = None;
        }
        self.hover_again(report.is_final());
        if !canvas.bare {
            self.draw_overlay();
        }
        report
    }

    fn draw_overlay(&mut self) {
        self.guests
            .iter_mut()
            .for_each(|guest| drop(guest.hovered.take_if(|at| !at.is_in(&self.snapshot))));
        let hovered = self
            .guests
            .iter()
            .map(|guest| &guest.hovered)
            .chain([&self.hovered])
            .flatten();
        let column = hovered.clone().find_map(|hovered| hovered.column);
        let counterparts = self
            .selected
            .iter()
            .filter(|_| self.snapshot.view.layout.is_rectangular())
            .flat_map(|selected| &selected.lit[1..]);
        let (lit, grip) = (
            hovered.flat_map(|hovered| &hovered.lit).chain(counterparts),
            self.frame_to_draw(),
        );
        self.overlay.lit.clear();
        self.overlay.lit.extend(lit);
        (self.overlay.grip, self.overlay.column) = (grip, column);
        self.overlay.pointers.clear();
        self.overlay
            .pointers
            .extend(self.guests.iter().map(|guest| (guest.panel, guest.at)));
        self.scene.overlay(&self.overlay);
    }
}
