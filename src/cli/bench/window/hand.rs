//! The script that works the window: each gesture in turn, and after each a rest until the picture is exact.

use std::{ops::ControlFlow, time::Duration};

use anyhow::{Result, bail, ensure};

use crate::{
    base::Size,
    view::Command,
    viewer::{Button, Input, Level, Viewer},
    window::{FrameRecord, Pilot},
};

const GESTURES: [Gesture; 2] = [Gesture::Drag, Gesture::Wheel];
/// Where the pointer starts, as shares of the picture.
const START: [f64; 2] = [0.42, 0.5];
/// The same in a tanglegram, whose middle has only links.
const START_BESIDE_LINKS: [f64; 2] = [0.2, 0.5];
/// Frames between two notches of the wheel, and notches before it turns back.
const NOTCH_FRAMES: usize = 4;
const NOTCHES: usize = 10;

/// A way of working the picture.
#[derive(Clone, Copy)]
pub enum Gesture {
    /// To and fro along a diagonal, once in two seconds.
    Drag,
    /// In and out again.
    Wheel,
}

/// The frames of one gesture.
pub struct Run {
    pub gesture: Gesture,
    pub moving: Vec<FrameRecord>,
    /// From the hand's last frame until the picture was still and exact.
    pub until_exact: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Until the files are open, and their picture is exact.
    Opening,
    Moving,
    Resting,
    /// The next gesture can begin.
    Ready,
    Done,
}

/// Works the window, and keeps its frames.
pub struct Hand {
    frames: usize,
    meanwhile: Vec<Command>,
    commands_sent: usize,
    /// The number of the last of them among the viewer's orders.
    last_order: u64,
    error: Option<String>,
    phase: Phase,
    runs: Vec<Run>,
    /// When the gesture began.
    begun: Duration,
    /// Of the picture.
    size: Size,
    start: [f64; 2],
    is_open: bool,
    /// From the window's opening until the first picture of the files was exact.
    pub until_first_exact: Duration,
}

impl Hand {
    pub fn new(frames: usize, meanwhile: Vec<Command>) -> Hand {
        Hand {
            frames,
            meanwhile,
            commands_sent: 0,
            last_order: 0,
            error: None,
            phase: Phase::Opening,
            runs: Vec::new(),
            begun: Duration::ZERO,
            size: Size::new(1, 1),
            start: START,
            is_open: false,
            until_first_exact: Duration::ZERO,
        }
    }

    pub fn finish(self) -> Result<Vec<Run>> {
        if let Some(error) = self.error {
            bail!("{error}");
        }
        ensure!(
            self.phase == Phase::Done,
            "the window was closed before the measurement had ended"
        );
        Ok(self.runs)
    }

    fn point(&self, offset: f64) -> Input {
        let [x, y] = self.start.map(|share| share + offset);
        Input::Move([
            x * f64::from(self.size.width),
            y * f64::from(self.size.height),
        ])
    }

    fn begin(&mut self, viewer: &mut Viewer, time: Duration) {
        let Some(&gesture) = GESTURES.get(self.runs.len()) else {
            self.phase = Phase::Done;
            return;
        };
        self.runs.push(Run {
            gesture,
            moving: Vec::new(),
            until_exact: Duration::ZERO,
        });
        self.phase = Phase::Moving;
        self.begun = time;
        self.start = if viewer.snapshot.links.is_some() {
            START_BESIDE_LINKS
        } else {
            START
        };
        viewer.input(self.point(0.0), time);
        if let Gesture::Drag = gesture {
            viewer.input(Input::Press(Button::Primary), time);
        }
    }

    fn work(&mut self, viewer: &mut Viewer, time: Duration) {
        let Some(run) = self.runs.last() else { return };
        let frame = run.moving.len();
        match run.gesture {
            Gesture::Drag => {
                // It sets off with a step, since a shorter way would still count as a click.
                let seconds = (time - self.begun).as_secs_f64() + 0.1;
                viewer.input(
                    self.point(0.16 * (((seconds + 1.5) % 2.0 - 1.0).abs() - 0.5)),
                    time,
                );
                if frame + 1 == self.frames {
                    viewer.input(Input::Cancel, time);
                }
            }
            Gesture::Wheel if frame.is_multiple_of(NOTCH_FRAMES) || frame + 1 == self.frames => {
                let is_inward = (frame / NOTCH_FRAMES / NOTCHES).is_multiple_of(2);
                viewer.input(
                    Input::Wheel([0.0, if is_inward { 1.0 } else { -1.0 }]),
                    time,
                );
            }
            Gesture::Wheel => {}
        }
    }

    /// Sends the next command once the last has been answered.
    fn keep_busy(&mut self, viewer: &mut Viewer) {
        if !self.meanwhile.is_empty() && viewer.link.answered >= self.last_order {
            viewer.send(self.meanwhile[self.commands_sent % self.meanwhile.len()].clone());
            self.commands_sent += 1;
            self.last_order = viewer.link.sent;
        }
    }
}

impl Pilot for Hand {
    fn steer(&mut self, viewer: &mut Viewer, time: Duration) -> ControlFlow<()> {
        self.is_open = !viewer.is_busy();
        if let Some(notice) = viewer
            .notices
            .iter()
            .find(|notice| notice.level == Level::Error)
        {
            self.error = Some(notice.text.clone());
            return ControlFlow::Break(());
        }
        if self.phase == Phase::Ready {
            self.begin(viewer, time);
        }
        if self.phase == Phase::Moving {
            self.keep_busy(viewer);
            self.work(viewer, time);
        }
        if self.phase == Phase::Done {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn observe(&mut self, frame: &FrameRecord) {
        self.size = frame.canvas.size;
        match (self.phase, self.runs.last_mut()) {
            (Phase::Opening, _) if self.is_open && frame.report.is_final() => {
                self.until_first_exact = frame.end;
                self.phase = Phase::Ready;
            }
            (Phase::Moving, Some(run)) => {
                run.moving.push(frame.clone());
                if run.moving.len() == self.frames {
                    self.phase = if frame.report.is_final() {
                        Phase::Ready
                    } else {
                        Phase::Resting
                    };
                }
            }
            (Phase::Resting, Some(run)) if frame.report.is_final() => {
                run.until_exact = run
                    .moving
                    .last()
                    .map_or(Duration::ZERO, |last| frame.end - last.end);
                self.phase = Phase::Ready;
            }
            _ => {}
        }
    }
}
