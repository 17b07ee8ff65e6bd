//! From the pointer's events to hovering, clicks and gestures.
//!
//! A gesture is a [`drag`] or a run of the [`wheel`]. It computes new axes for one [`surface`],
//! shows them at once, and only then sends them to the model as a command. So it never waits behind
//! a long command, and is still undone and saved like any other change.
//!
//! Pairs of numbers are in one of two spaces. A *position* is in pixels of the picture, along its x
//! and y. *Shares* run from 0 to 1 along the x accordion (root to leaves) and the y accordion
//! (across the leaves), whichever way the tree is turned.

mod drag;
mod effects;
mod stretch_box;
mod surface;
mod wheel;

use std::time::Duration;

pub(super) use self::stretch_box::StretchBox;
use self::{
    drag::Drag,
    effects::{HeldSides, WHOLE_BOX},
    surface::Surface,
    wheel::WheelRun,
};
use super::{
    Button, Cursor, GestureId, Input, Origin, Prediction, RemotePointer, Viewer,
    queries::{PickPurpose, Query},
};
use crate::{
    scene::SceneReport,
    view::{Axes, Command, command::Orbit},
};

/// The index of the x accordion in a pair.
const X_AXIS: usize = 0;
/// The index of the y accordion in a pair.
const Y_AXIS: usize = 1;

/// The longest time between the two clicks of a double click.
const DOUBLE_CLICK_INTERVAL: Duration = Duration::from_millis(450);

/// How far the pointer may be off and still count as in the same place, in pixels at scale 1.
const TOLERANCE: f64 = 5.0;

/// Where the pointer is, and what it is in the middle of.
#[derive(Default)]
pub(super) struct PointerState {
    /// None while the pointer is not over the picture.
    pub position: Option<[f64; 2]>,
    pub stretch_box: Option<StretchBox>,
    /// There from a press to its release, even if the pointer does not move.
    drag: Option<Drag>,
    /// A click that the next one could make a double click.
    last_click: Option<Click>,
    last_wheel_run: Option<WheelRun>,
    /// The last frame was not final, so what is under the pointer may have changed.
    is_hover_stale: bool,
    /// A command has moved the picture under the pointer, which hovers on nothing until it is used
    /// again.
    is_hover_suspended: bool,
}

struct Click {
    time: Duration,
    position: [f64; 2],
}

/// One move of a gesture: a drag's step, or a notch of the wheel.
struct GestureMove {
    gesture: GestureId,
    surface: Surface,
    /// Where the move leaves the surface's axes.
    axes: Axes,
    /// How long it takes to show.
    duration: Duration,
}

impl PointerState {
    /// Whether the node under the pointer should be highlighted and described.
    pub fn is_hovering(&self) -> bool {
        let is_moving_a_drag = self.drag.as_ref().is_some_and(Drag::has_moved);
        self.position.is_some() && !self.is_hover_suspended && !is_moving_a_drag
    }

    /// Stops hovering until the next input.
    pub fn suspend_hover(&mut self) {
        self.is_hover_suspended = true;
    }

    /// Abandons a drag, and removes the stretch box.
    pub fn cancel(&mut self) {
        self.drag = None;
        self.stretch_box = None;
    }
}

impl Viewer {
    /// Handles one event of the pointer. `time` is on the same clock as the frames' times.
    pub fn input(&mut self, input: Input, time: Duration) {
        self.pointer.is_hover_suspended = false;
        match input {
            Input::Move(position) => {
                self.pointer.position = Some(position);
                self.continue_drag(position, time);
                self.request_hover();
            }
            Input::Leave => {
                self.pointer.position = None;
                self.hovered = None;
            }
            Input::Press(button) => self.pointer.drag = self.begin_drag(button),
            Input::Release => self.release(time),
            Input::Wheel(notches) => self.turn_wheel(notches, time, self.notch_duration),
            Input::Scroll(notches) => self.turn_wheel(notches, time, Duration::ZERO),
            Input::Cancel => self.pointer.cancel(),
        }
    }

    /// This viewer's pointer, for another viewer to show. None unless it is over a panel.
    pub fn as_remote_pointer(&self) -> Option<RemotePointer> {
        let position = self.pointer.position?;
        let panel = self.surface_at(position)?.panel;
        let areas = self.areas_of(Surface::tree(panel))?;
        Some(RemotePointer {
            panel,
            shares: areas.shares(position),
            hovered: self.hovered.clone(),
        })
    }

    /// Whether a button that was pressed on a panel is still down.
    pub fn is_dragging(&self) -> bool {
        self.pointer.drag.is_some()
    }

    /// The shape that the pointer should have now.
    pub fn cursor(&self) -> Cursor {
        match self.sides_for_cursor() {
            // A click would select the hovered node, which matters more than moving the box.
            Some(WHOLE_BOX) if self.hovered.is_some() => Cursor::Plain,
            Some(WHOLE_BOX) => Cursor::Move,
            Some(sides) => {
                let [along_depth, along_leaves] = sides.map(|held| held != HeldSides::Neither);
                if self.snapshot.view.layout.has_root_at_top() {
                    Cursor::Resize(along_leaves, along_depth)
                } else {
                    Cursor::Resize(along_depth, along_leaves)
                }
            }
            None if self.is_dragging() && !self.pointer.is_hovering() => Cursor::Grabbing,
            None => Cursor::Plain,
        }
    }

    /// The sides of the stretch box that the drag holds, or with no drag those that a press would.
    fn sides_for_cursor(&self) -> Option<[HeldSides; 2]> {
        match &self.pointer.drag {
            Some(drag) => drag.held_sides(),
            None => self.stretch_box_sides_at(self.pointer.position?),
        }
    }

    /// Looks again at what is under the pointer, if the picture has come to rest with this frame.
    pub(super) fn refresh_hover_after(&mut self, frame: SceneReport) {
        let has_come_to_rest = self.pointer.is_hover_stale && frame.is_final();
        self.pointer.is_hover_stale = !frame.is_final();
        if has_come_to_rest {
            self.request_hover();
        }
    }

    fn request_hover(&mut self) {
        if let Some(position) = self.pointer.position
            && self.pointer.is_hovering()
        {
            self.request_pick(position, PickPurpose::Hover);
        }
    }

    /// Asks which node the last frame has at a position. The result arrives through
    /// [`Viewer::poll`].
    fn request_pick(&mut self, position: [f64; 2], purpose: PickPurpose) {
        let Some(plan) = self.scene.plan().cloned() else {
            return;
        };
        let [x, y] = position.map(|coordinate| coordinate as i32);
        let label = self.scene.label_at(x, y).or(self.hovered_label);
        self.queries.send(Query::Pick {
            plan,
            pixel: [x, y],
            label,
            purpose,
        });
    }

    /// Ends a drag. One that never moved is a click.
    fn release(&mut self, time: Duration) {
        if let Some(drag) = self.pointer.drag.take()
            && !drag.has_moved()
        {
            self.click(drag.button, drag.start_position, time);
        }
    }

    fn click(&mut self, button: Button, position: [f64; 2], time: Duration) {
        let last_click = self.pointer.last_click.take();
        let is_double_click = last_click.is_some_and(|last| {
            time <= last.time + DOUBLE_CLICK_INTERVAL && self.is_same_place(last.position, position)
        });
        if button == Button::Secondary {
            self.request_pick(position, PickPurpose::Menu { position });
        } else if is_double_click {
            self.request_pick(position, PickPurpose::Focus);
        } else {
            self.pointer.last_click = Some(Click { time, position });
            self.pointer.stretch_box = StretchBox::of_selection(&self.snapshot);
            self.request_pick(position, PickPurpose::Select);
        }
    }

    /// [`TOLERANCE`] in pixels of this viewer's picture.
    fn tolerance(&self) -> f64 {
        TOLERANCE * self.canvas.scale
    }

    fn is_same_place(&self, first: [f64; 2], second: [f64; 2]) -> bool {
        (first[0] - second[0]).hypot(first[1] - second[1]) <= self.tolerance()
    }

    /// Shows a gesture's move now, and sends the model the command that has the same effect.
    fn show_and_send(&mut self, gesture_move: GestureMove, time: Duration) {
        let GestureMove {
            gesture,
            surface,
            axes,
            duration,
        } = gesture_move;
        let axes = surface.panel_axes(axes);
        let start = self.animation_start(time);
        self.animations[surface.panel].set_target(&axes, start, duration);

        let command = if self.is_orbiting() {
            Command::Orbit(Orbit {
                vantage: None,
                yaw: Some(axes.camera.yaw),
                pitch: Some(axes.camera.pitch),
            })
        } else {
            Command::Accordion {
                tree: self.snapshot.panels[surface.panel].number,
                x: Some(axes.x),
                y: Some(axes.y),
                columns: Some(axes.columns),
            }
        };
        self.send_from(Origin::Anywhere, command, Some(gesture));
        self.prediction = Prediction {
            request_number: self.connection.sent_count,
            panel: surface.panel,
            duration: Some(duration),
        };
    }

    fn is_orbiting(&self) -> bool {
        let drag = self.pointer.drag.as_ref();
        self.snapshot.view.layout.has_planes()
            && drag.is_some_and(|drag| drag.button == Button::Primary)
    }
}
