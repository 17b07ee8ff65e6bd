//! The script that works the window: each gesture in turn, and after each a rest until the picture
//! is exact.
//!
//! The window calls it twice for each frame: beforehand for input, and afterwards with what became
//! of the frame.

use std::{ops::ControlFlow, time::Duration};

use anyhow::{Result, bail, ensure};

use crate::{
    base::Size,
    view::Command,
    viewer::{Button, Input, Level, Viewer},
    window::{FrameRecord, Pilot},
};

const GESTURES: [Gesture; 2] = [Gesture::Drag, Gesture::Wheel];

/// Where the pointer starts, as shares of the picture's width and height.
const POINTER_START: [f64; 2] = [0.42, 0.5];
/// Where it starts in a tanglegram, whose middle has only links.
const POINTER_START_BESIDE_LINKS: [f64; 2] = [0.2, 0.5];

/// The distance between the two ends of a drag, as a share of the picture.
const DRAG_SPAN: f64 = 0.16;
/// A drag sets off with a step, as if it had already run this long. A shorter move would still
/// count as a click.
const DRAG_HEAD_START_SECONDS: f64 = 0.1;

const FRAMES_PER_NOTCH: usize = 4;
/// The wheel turns back after this many notches.
const NOTCHES_PER_DIRECTION: usize = 10;

/// A way of working the picture.
#[derive(Clone, Copy)]
pub enum Gesture {
    /// To and fro along a diagonal, once in two seconds.
    Drag,
    /// In and out again.
    Wheel,
}

impl Gesture {
    /// Its name in the report.
    pub fn name(self) -> &'static str {
        match self {
            Gesture::Drag => "drag",
            Gesture::Wheel => "wheel",
        }
    }
}

/// What the script has seen of the window.
#[derive(Default)]
pub struct Recording {
    /// From the window's opening until the first picture of the files was exact.
    pub until_first_exact: Duration,
    /// The gestures so far. The last may still be going on.
    pub gestures: Vec<GestureRecording>,
}

impl Recording {
    pub fn last_frame(&self) -> Option<&FrameRecord> {
        self.gestures.last()?.frames.last()
    }
}

/// The frames of one gesture.
pub struct GestureRecording {
    pub gesture: Gesture,
    /// The frames for as long as there was input.
    pub frames: Vec<FrameRecord>,
    /// From the last of those until the picture was still and exact.
    pub until_exact: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// It waits until the files are open, and their picture is exact.
    Opening,
    /// The next gesture can begin.
    Ready,
    /// A gesture is going on.
    Moving,
    /// The gesture has ended, and the picture is not yet exact.
    Resting,
    Done,
}

/// Works the window, and records its frames.
pub struct GestureScript {
    frames_per_gesture: usize,
    background: BackgroundCommands,
    phase: Phase,
    recording: Recording,
    /// The first error that the viewer has shown, which ends the script.
    error: Option<String>,
    /// When the current gesture began, since the window opened.
    gesture_began: Duration,
    /// Where the current gesture began, as shares of the picture.
    pointer_start: [f64; 2],
    picture_size: Size,
    /// Whether the viewer was waiting for no command when this frame began.
    viewer_is_idle: bool,
}

impl GestureScript {
    pub fn new(frames_per_gesture: usize, background_commands: Vec<Command>) -> GestureScript {
        GestureScript {
            frames_per_gesture,
            background: BackgroundCommands {
                commands: background_commands,
                sent_count: 0,
                last_order: 0,
            },
            phase: Phase::Opening,
            recording: Recording::default(),
            error: None,
            gesture_began: Duration::ZERO,
            pointer_start: POINTER_START,
            picture_size: Size::new(1, 1),
            viewer_is_idle: false,
        }
    }

    /// Gives the recording, if the script ran to its end.
    pub fn finish(self) -> Result<Recording> {
        if let Some(error) = self.error {
            bail!("{error}");
        }
        ensure!(
            self.phase == Phase::Done,
            "the window was closed before the measurement had ended"
        );
        Ok(self.recording)
    }

    fn begin_next_gesture(&mut self, viewer: &mut Viewer, time: Duration) {
        let Some(&gesture) = GESTURES.get(self.recording.gestures.len()) else {
            self.phase = Phase::Done;
            return;
        };
        self.recording.gestures.push(GestureRecording {
            gesture,
            frames: Vec::new(),
            until_exact: Duration::ZERO,
        });
        self.phase = Phase::Moving;
        self.gesture_began = time;
        self.pointer_start = if viewer.snapshot.has_facing_trees() {
            POINTER_START_BESIDE_LINKS
        } else {
            POINTER_START
        };
        viewer.input(self.pointer_move(0.0), time);
        if let Gesture::Drag = gesture {
            viewer.input(Input::Press(Button::Primary), time);
        }
    }

    /// Gives the viewer this frame's input.
    fn continue_gesture(&self, viewer: &mut Viewer, time: Duration) {
        let Some(current) = self.recording.gestures.last() else {
            return;
        };
        let frame_index = current.frames.len();
        let is_last_frame = frame_index + 1 == self.frames_per_gesture;
        match current.gesture {
            Gesture::Drag => {
                let offset = drag_offset(time - self.gesture_began);
                viewer.input(self.pointer_move(offset), time);
                if is_last_frame {
                    viewer.input(Input::Cancel, time);
                }
            }
            Gesture::Wheel => {
                // The time until exact runs from the last frame, so that frame gets a notch too.
                if frame_index.is_multiple_of(FRAMES_PER_NOTCH) || is_last_frame {
                    viewer.input(wheel_notch(frame_index), time);
                }
            }
        }
    }

    /// Moves the pointer along the diagonal through its start, by a share of the picture.
    fn pointer_move(&self, offset: f64) -> Input {
        let [x, y] = self.pointer_start.map(|share| share + offset);
        Input::Move([
            x * f64::from(self.picture_size.width),
            y * f64::from(self.picture_size.height),
        ])
    }
}

/// How far a drag is from its start, as a share of the picture.
fn drag_offset(elapsed: Duration) -> f64 {
    let seconds = elapsed.as_secs_f64() + DRAG_HEAD_START_SECONDS;
    // This has a period of two seconds, and rises from 0 at first. It stays between -0.5 and 0.5.
    let triangle_wave = ((seconds + 1.5) % 2.0 - 1.0).abs() - 0.5;
    DRAG_SPAN * triangle_wave
}

fn wheel_notch(frame_index: usize) -> Input {
    let notch_index = frame_index / FRAMES_PER_NOTCH;
    let is_inward = (notch_index / NOTCHES_PER_DIRECTION).is_multiple_of(2);
    let notches = if is_inward { 1.0 } else { -1.0 };
    Input::Wheel([0.0, notches])
}

impl Pilot for GestureScript {
    fn steer(&mut self, viewer: &mut Viewer, time: Duration) -> ControlFlow<()> {
        self.viewer_is_idle = !viewer.is_busy();
        let mut notices = viewer.notices.iter();
        if let Some(error) = notices.find(|notice| notice.level == Level::Error) {
            self.error = Some(error.text.clone());
            return ControlFlow::Break(());
        }
        if self.phase == Phase::Ready {
            self.begin_next_gesture(viewer, time);
        }
        if self.phase == Phase::Moving {
            self.background.send_next_if_answered(viewer);
            self.continue_gesture(viewer, time);
        }
        if self.phase == Phase::Done {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn observe(&mut self, frame: &FrameRecord) {
        self.picture_size = frame.canvas.size;
        let is_final = frame.report.is_final();
        match (self.phase, self.recording.gestures.last_mut()) {
            (Phase::Opening, _) if self.viewer_is_idle && is_final => {
                self.recording.until_first_exact = frame.end;
                self.phase = Phase::Ready;
            }
            (Phase::Moving, Some(current)) => {
                current.frames.push(frame.clone());
                if current.frames.len() == self.frames_per_gesture {
                    self.phase = if is_final {
                        Phase::Ready
                    } else {
                        Phase::Resting
                    };
                }
            }
            (Phase::Resting, Some(current)) if is_final => {
                if let Some(last_moving) = current.frames.last() {
                    current.until_exact = frame.end - last_moving.end;
                }
                self.phase = Phase::Ready;
            }
            _ => {}
        }
    }
}

/// The commands of `--meanwhile`, which keep the commands' thread busy during a gesture.
struct BackgroundCommands {
    commands: Vec<Command>,
    sent_count: usize,
    /// The number of the last one that was sent, among all of the viewer's orders.
    last_order: u64,
}

impl BackgroundCommands {
    fn send_next_if_answered(&mut self, viewer: &mut Viewer) {
        if self.commands.is_empty() || viewer.connection.answered_count < self.last_order {
            return;
        }
        let command = &self.commands[self.sent_count % self.commands.len()];
        viewer.send(command.clone());
        self.sent_count += 1;
        self.last_order = viewer.connection.sent_count;
    }
}
