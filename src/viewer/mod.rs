//! A live view with no window: input goes in, and frames come out.
//!
//! The thread that owns a [`Viewer`] never waits and never reads a tree, since any read of a mapped
//! file can fault. Commands run on the [`model`]'s thread, and [`queries`] about what is under the
//! pointer on another. A gesture moves the viewer's own axes at once, and becomes a command in the
//! background.
//!
//! The owner repeats three calls: [`Viewer::input`] for each event of the pointer, [`Viewer::poll`]
//! to take in what the other threads have finished, and [`Viewer::frame`].

mod frame;
mod input;
mod inspect;
mod model;
mod notice;
mod pointer;
mod poll;
mod queries;
mod shared;
pub mod side_panel;
#[cfg(test)]
mod tests;
mod tooltip;

use std::{
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use anyhow::Result;

#[cfg(feature = "wall")]
pub use self::shared::{Percentiles, WallMonitor};
pub use self::{
    input::{Button, Cursor, Input, WheelDelta, WheelModifiers},
    inspect::InspectedNode,
    model::{Answer, Model, ModelLink, RecoveryPolicy, ScriptStep, StartOptions},
    notice::{Level, Notice, Origin},
    shared::{NodeStatus, RemotePointer, SharedDisplay},
};
use self::{pointer::PointerState, queries::Queries};
use crate::{
    base::{Progress, Size, output},
    scene::{Canvas, Overlay, Picked, SceneBuilder},
    view::{Axes, AxesAnimation, Command, PanelIndex, Snapshot, details::ListedHit},
};

/// How long a notch of the wheel takes to show, unless the owner chooses otherwise.
const DEFAULT_NOTCH_DURATION: Duration = Duration::from_millis(130);

/// The width in pixels that a saved PNG is enlarged to reach.
const PNG_TARGET_WIDTH: f64 = 3000.0;
const PNG_MAX_ENLARGEMENT: f64 = 4.0;
/// Enlarging a PNG does not take its scale beyond this.
const PNG_MAX_SCALE: f64 = 16.0;

/// Called from any thread when [`Viewer::poll`] has something new.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

/// Tells which commands belong to one drag, one turn of the wheel or one edit of a control.
/// [`Viewer::new_gesture`] gives them out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GestureId(u64);

/// A context menu that the user has asked for.
#[derive(Clone)]
pub struct MenuRequest {
    /// In pixels of the picture.
    pub position: [f64; 2],
    /// The node at that position, if there is one.
    pub node: Option<Arc<InspectedNode>>,
}

/// One user's live view of the model: its pointer, its animations and its frames.
///
/// A window, each browser page and a wall's coordinator own one each.
pub struct Viewer {
    /// The newest snapshot that has been taken in from the model.
    pub snapshot: Arc<Snapshot>,
    /// Holds the plan and the draw list of the last frame.
    pub scene: SceneBuilder,
    /// How far the running command has come.
    pub progress: Arc<Progress>,
    pub hovered: Option<Arc<InspectedNode>>,
    pub selected: Option<Arc<InspectedNode>>,
    /// The owner shows it, and clears it.
    pub menu: Option<MenuRequest>,
    /// The first of the search's hits, in alphabetical order.
    pub hits: Arc<Vec<ListedHit>>,
    /// Messages for the user, which the owner takes and shows.
    pub notices: Vec<Notice>,
    /// Text that a command has produced for the clipboard, which the owner takes.
    pub copied_text: Option<String>,
    /// Why the files or commands that the model was started with failed.
    pub start_failure: Option<anyhow::Error>,
    /// The pointers of those who steer from elsewhere. The owner sets them.
    pub remote_pointers: Vec<RemotePointer>,
    /// How long a notch of the wheel takes to show.
    pub notch_duration: Duration,
    pub connection: ModelLink,
    /// Each panel's axes in the last frame.
    pub axes: Vec<Axes>,
    /// What the last frame drew over the trees for the pointers.
    pub overlay: Overlay,
    /// The label under the pointer, where the labels are drawn by another process.
    pub hovered_label: Option<Picked>,
    queries: Queries,
    pointer: PointerState,
    /// Each panel's axes, on their way to the snapshot's or to where a gesture has put them.
    animations: Vec<AxesAnimation>,
    /// The canvas of the last frame.
    canvas: Canvas,
    prediction: Prediction,
    last_frame_time: Duration,
    /// The snapshot's edition for which the user has been told that a part of the picture is
    /// missing.
    fault_reported_edition: u64,
}

/// The last move of a gesture, which this viewer showed before the model had run its command.
struct Prediction {
    /// The number of the command among those that this viewer has sent, counted from 1.
    request_number: u64,
    /// Until the command is answered, this panel's animation is ahead of the snapshot.
    panel: PanelIndex,
    /// How long the move takes to show, so that linked panels can keep step with it. None once the
    /// command is answered.
    duration: Option<Duration>,
}

impl Prediction {
    const NONE: Prediction = Prediction {
        request_number: 0,
        panel: PanelIndex::FIRST,
        duration: None,
    };
}

impl Viewer {
    /// Starts the viewer's thread for queries. The viewer is empty until it is first polled.
    pub fn new(connection: ModelLink, canvas: Canvas, scene: SceneBuilder) -> Result<Viewer> {
        let queries = Queries::start(connection.wake.clone())?;
        Ok(Viewer {
            snapshot: Arc::default(),
            scene,
            progress: connection.model.progress.clone(),
            hovered: None,
            selected: None,
            menu: None,
            hits: Arc::default(),
            notices: Vec::new(),
            copied_text: None,
            start_failure: None,
            remote_pointers: Vec::new(),
            notch_duration: DEFAULT_NOTCH_DURATION,
            connection,
            axes: Vec::new(),
            overlay: Overlay::default(),
            hovered_label: None,
            queries,
            pointer: PointerState::default(),
            animations: Vec::new(),
            canvas,
            prediction: Prediction::NONE,
            last_frame_time: Duration::ZERO,
            fault_reported_edition: 0,
        })
    }

    /// Queues a command for the model. Its effect arrives through [`Viewer::poll`].
    pub fn send(&mut self, command: Command) {
        self.send_from(Origin::Anywhere, command, None);
    }

    /// Queues a command whose notices are shown at `origin`.
    ///
    /// Consecutive commands with the same `gesture` are one step of undo. Each must make the one
    /// before it needless, since the model skips to the last of those that are waiting.
    pub fn send_from(&mut self, origin: Origin, command: Command, gesture: Option<GestureId>) {
        self.connection.send(command, origin, gesture, self.canvas);
    }

    /// An id that no other gesture has, in any viewer of this process.
    pub fn new_gesture(&self) -> GestureId {
        static NEXT_GESTURE: AtomicU64 = AtomicU64::new(0);
        GestureId(NEXT_GESTURE.fetch_add(1, Ordering::Relaxed))
    }

    /// Whether a command that this viewer sent has yet to be answered.
    pub fn is_busy(&self) -> bool {
        self.connection.answered_count < self.connection.sent_count
    }

    /// The command that writes the picture as it is shown. A PNG is enlarged.
    pub fn picture_command(&self, path: PathBuf) -> Command {
        let Canvas { size, scale, .. } = self.canvas;
        let factor = if output::extension(&path) == "png" {
            png_enlargement(self.canvas)
        } else {
            1
        };
        Command::Picture {
            path,
            size: Some(Size::new(size.width * factor, size.height * factor)),
            scale: Some(scale * f64::from(factor)),
        }
    }
}

/// The whole factor by which a saved PNG is larger than the canvas.
fn png_enlargement(canvas: Canvas) -> i32 {
    let to_target_width = (PNG_TARGET_WIDTH / f64::from(canvas.size.width)).ceil();
    let to_max_scale = (PNG_MAX_SCALE / canvas.scale).floor();
    to_target_width.min(PNG_MAX_ENLARGEMENT).min(to_max_scale) as i32
}
