//! A drag, from the press of a button to its release.
//!
//! | Button | On a stack | Elsewhere |
//! |---|---|---|
//! | Primary | Orbits | Resizes or moves the stretch box if it holds that, and else slides |
//! | Any other | Slides along the leaves | Drags out a stretch box |

use std::time::Duration;

use super::{
    GestureMove, StretchBox, X_AXIS, Y_AXIS,
    effects::{self, DataRect, HeldSides, Shift},
    surface::Surface,
};
use crate::{
    scene::Areas,
    view::Axes,
    viewer::{Button, GestureId, Viewer},
};

/// A hand that drags along one axis wanders along the other. So an axis counts only once the
/// pointer has gone along it by this share of its way along the other.
const MAX_WANDER: f64 = 0.25;

/// A button that is down. It is a click until the pointer has moved far enough.
pub struct Drag {
    pub button: Button,
    pub start_position: [f64; 2],
    surface: Surface,
    /// The surface's axes when the drag began to move. They mean nothing before that.
    start_axes: Axes,
    held_box: Option<HeldBox>,
    /// For each accordion, whether the pointer has ever gone far enough along it to count.
    moved_along: [bool; 2],
    gesture: GestureId,
}

/// The stretch box as it was at the press, and the sides of it that the press took hold of.
#[derive(Clone, Copy)]
struct HeldBox {
    stretch_box: StretchBox,
    sides: [HeldSides; 2],
}

/// What a drag has done so far.
enum DragEffect {
    MovedAxes(Axes),
    DraggedOutBox(StretchBox),
}

impl Drag {
    pub fn has_moved(&self) -> bool {
        self.moved_along.contains(&true)
    }

    pub fn held_sides(&self) -> Option<[HeldSides; 2]> {
        self.held_box.map(|held| held.sides)
    }

    /// Notes along which accordions the pointer has now gone far enough to count.
    fn note_movement(&mut self, position: [f64; 2], areas: &Areas, tolerance: f64) {
        let horizontal = (position[0] - self.start_position[0]).abs();
        let vertical = (position[1] - self.start_position[1]).abs();
        let [along_x, along_y] = areas.oriented([horizontal, vertical]);
        self.moved_along[X_AXIS] |= along_x > tolerance.max(along_y * MAX_WANDER);
        self.moved_along[Y_AXIS] |= along_y > tolerance.max(along_x * MAX_WANDER);
    }

    /// A distance in shares, without the accordions along which the drag does not count yet.
    fn counted_shift(&self, distance: [f64; 2]) -> Shift {
        [X_AXIS, Y_AXIS].map(|axis| {
            if self.moved_along[axis] {
                Some(distance[axis])
            } else {
                None
            }
        })
    }
}

impl Viewer {
    /// The drag that a press starts. None unless the pointer is on a surface or the stretch box.
    pub(super) fn begin_drag(&self, button: Button) -> Option<Drag> {
        let position = self.pointer.position?;
        let held_box = match button {
            Button::Primary => self.box_held_at(position),
            Button::Shifted | Button::Secondary => None,
        };
        let surface = match held_box {
            Some(held) => held.stretch_box.surface,
            None => self.surface_at(position)?,
        };
        Some(Drag {
            button,
            start_position: position,
            surface,
            start_axes: Axes::default(),
            held_box,
            moved_along: [false; 2],
            gesture: self.new_gesture(),
        })
    }

    fn box_held_at(&self, position: [f64; 2]) -> Option<HeldBox> {
        Some(HeldBox {
            stretch_box: self.pointer.stretch_box?,
            sides: self.stretch_box_sides_at(position)?,
        })
    }

    /// Follows the pointer with the drag, if there is one. It ends if its surface is no longer
    /// shown.
    pub(super) fn continue_drag(&mut self, position: [f64; 2], time: Duration) {
        let Some(mut drag) = self.pointer.drag.take() else {
            return;
        };
        let Some(areas) = self.areas_of(drag.surface) else {
            return;
        };
        if !drag.has_moved() {
            drag.start_axes = self.axes_to_drag_from(drag.surface);
        }
        drag.note_movement(position, &areas, self.tolerance());
        if !drag.has_moved() {
            self.pointer.drag = Some(drag);
            return;
        }

        let effect = self.drag_effect(&drag, position, &areas);
        let gesture = drag.gesture;
        let surface = drag.surface;
        self.pointer.drag = Some(drag);
        self.hovered = None;
        match effect {
            DragEffect::DraggedOutBox(stretch_box) => self.pointer.stretch_box = Some(stretch_box),
            DragEffect::MovedAxes(axes) => {
                let gesture_move = GestureMove {
                    gesture,
                    surface,
                    axes,
                    duration: Duration::ZERO,
                };
                self.show_and_send(gesture_move, time);
            }
        }
    }

    /// A drag takes over from an animation that is under way, unless that animation changes what is
    /// grown.
    fn axes_to_drag_from(&self, surface: Surface) -> Axes {
        let animation = &self.animations[surface.panel];
        let panel_axes = if animation.current.growth == animation.target.growth {
            &animation.current
        } else {
            &animation.target
        };
        surface.surface_axes(panel_axes.clone())
    }

    fn drag_effect(&self, drag: &Drag, position: [f64; 2], areas: &Areas) -> DragEffect {
        let start = areas.shares(drag.start_position);
        let end = areas.shares(position);
        let distance = [X_AXIS, Y_AXIS].map(|axis| end[axis] - start[axis]);
        let shift = drag.counted_shift(distance);
        let start_axes = &drag.start_axes;
        let has_planes = self.snapshot.view.layout.has_planes();

        let axes = match (drag.button, drag.held_box) {
            (Button::Primary, _) if has_planes => effects::orbited(start_axes, distance),
            (Button::Primary, Some(held)) => {
                effects::resized(start_axes, held.stretch_box.rect, held.sides, shift)
            }
            (Button::Primary, None) => effects::slid(start_axes, start, shift),
            _ if has_planes => effects::slid(start_axes, start, [None, shift[Y_AXIS]]),
            _ => {
                return DragEffect::DraggedOutBox(StretchBox {
                    surface: drag.surface,
                    rect: DataRect::between(start_axes, start, end),
                });
            }
        };
        DragEffect::MovedAxes(axes)
    }
}
