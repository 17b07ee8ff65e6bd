//! Hands the viewer the pointer's events that no panel or menu covers.
//!
//! egui counts in points from the window's corner, and the viewer in pixels from the picture's.

use std::time::Duration;

use egui::{
    Context, CursorIcon, Event, Modifiers, MouseWheelUnit, Order, PointerButton, Pos2, Vec2,
};

use super::Ui;
use crate::{
    base::Rect,
    viewer::{Button, Cursor, Input, Viewer, WheelDelta, WheelModifiers},
};

/// The side panel's edge can be grabbed from this far inside the picture, in points.
const PANEL_EDGE_REACH: f32 = 6.0;
/// The notches of the wheel that a pinch counts for, per natural logarithm of its factor.
const NOTCHES_PER_LOG_ZOOM: f64 = 4.0;

/// Rounds a rectangle of points to whole pixels.
pub fn to_pixels(rect: egui::Rect, pixels_per_point: f32) -> Rect {
    let round = |points: f32| (points * pixels_per_point).round() as i32;
    Rect::new(
        round(rect.left()),
        round(rect.top()),
        round(rect.right()),
        round(rect.bottom()),
    )
}

pub fn to_points(rect: Rect, pixels_per_point: f32) -> egui::Rect {
    let corner = |x: i32, y: i32| Pos2::new(x as f32, y as f32) / pixels_per_point;
    egui::Rect::from_min_max(corner(rect.left, rect.top), corner(rect.right, rect.bottom))
}

/// The picture as a target for the pointer, during one frame.
struct PointerTarget<'a> {
    context: &'a Context,
    pixels_per_point: f32,
    /// Where the picture lies in the window, in pixels.
    picture_area: Rect,
    /// The part of the picture that takes the pointer, in points.
    sensitive_rect: egui::Rect,
    /// A menu, a dialog or a dragged widget has the pointer, wherever that is.
    is_blocked: bool,
}

impl PointerTarget<'_> {
    fn accepts(&self, position: Pos2) -> bool {
        if self.is_blocked || !self.sensitive_rect.contains(position) {
            return false;
        }
        let top_layer = self.context.layer_id_at(position);
        top_layer.is_none_or(|layer| layer.order == Order::Background)
    }

    fn move_to(&self, position: Pos2) -> Input {
        let x = f64::from(position.x * self.pixels_per_point) - f64::from(self.picture_area.left);
        let y = f64::from(position.y * self.pixels_per_point) - f64::from(self.picture_area.top);
        Input::Move([x, y])
    }
}

impl Ui {
    /// Gives the viewer this frame's pointer events, and shows the cursor that it asks for.
    pub(super) fn forward_pointer(
        &self,
        context: &Context,
        picture_rect: egui::Rect,
        viewer: &mut Viewer,
        time: Duration,
    ) {
        let target = self.pointer_target(context, picture_rect, viewer);
        let pointer = context.input(|input| input.pointer.hover_pos());
        let is_over_picture = pointer.is_some_and(|pointer| target.accepts(pointer));
        for event in context.input(|input| input.events.clone()) {
            let input = match event {
                Event::PointerMoved(position)
                    if viewer.is_dragging() || target.accepts(position) =>
                {
                    target.move_to(position)
                }
                Event::PointerMoved(_) | Event::PointerGone => Input::Leave,
                Event::PointerButton { pressed: false, .. } => Input::Release,
                Event::PointerButton {
                    pos: position,
                    button,
                    modifiers,
                    ..
                } if target.accepts(position) => {
                    viewer.input(target.move_to(position), time);
                    Input::Press(viewer_button(button, modifiers))
                }
                Event::MouseWheel {
                    unit,
                    delta,
                    modifiers,
                    ..
                } if is_over_picture => wheel_input(unit, delta, modifiers),
                Event::Zoom(factor) if is_over_picture && factor > 0.0 => {
                    Input::Scroll([0.0, NOTCHES_PER_LOG_ZOOM * f64::from(factor).ln()])
                }
                _ => continue,
            };
            viewer.input(input, time);
        }
        if is_over_picture {
            context.set_cursor_icon(cursor_icon(viewer.cursor()));
        } else if !viewer.is_dragging() && viewer.menu.is_none() {
            viewer.input(Input::Leave, time);
        }
    }

    fn pointer_target<'a>(
        &self,
        context: &'a Context,
        picture_rect: egui::Rect,
        viewer: &Viewer,
    ) -> PointerTarget<'a> {
        let mut sensitive_rect = picture_rect;
        let has_side_panel = self.picture_area.left > 0;
        if has_side_panel {
            sensitive_rect.min.x += PANEL_EDGE_REACH;
        }
        PointerTarget {
            context,
            pixels_per_point: context.pixels_per_point(),
            picture_area: self.picture_area,
            sensitive_rect,
            is_blocked: viewer.menu.is_some()
                || self.file_chooser.is_open()
                || egui::Popup::is_any_open(context)
                || context.dragged_id().is_some(),
        }
    }
}

fn viewer_button(button: PointerButton, modifiers: Modifiers) -> Button {
    if button == PointerButton::Secondary {
        Button::Secondary
    } else if modifiers.shift {
        Button::Shifted
    } else {
        Button::Primary
    }
}

fn wheel_input(unit: MouseWheelUnit, delta: Vec2, modifiers: Modifiers) -> Input {
    let delta = [f64::from(delta.x), f64::from(delta.y)];
    let wheel_delta = if unit == MouseWheelUnit::Point {
        WheelDelta::Points(delta)
    } else {
        WheelDelta::Lines(delta)
    };
    let held = WheelModifiers {
        shift: modifiers.shift,
        control: modifiers.command,
    };
    Input::wheel(wheel_delta, held)
}

fn cursor_icon(cursor: Cursor) -> CursorIcon {
    match cursor {
        Cursor::Plain => CursorIcon::Default,
        Cursor::Grabbing => CursorIcon::Grabbing,
        Cursor::Move | Cursor::Resize(true, true) => CursorIcon::Move,
        Cursor::Resize(true, false) => CursorIcon::ResizeHorizontal,
        Cursor::Resize(false, _) => CursorIcon::ResizeVertical,
    }
}
