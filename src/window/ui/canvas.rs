//! Hands the viewer the pointer's events that no panel or menu covers.

use std::time::Duration;

use egui::{Context, CursorIcon, Event, MouseWheelUnit, Order, PointerButton, Pos2};

use super::Ui;
use crate::{
    base::Rect,
    viewer::{Button, Cursor, Input, Turn, Viewer},
};

impl Ui {
    pub(super) fn canvas(
        &mut self,
        context: &Context,
        free: egui::Rect,
        viewer: &mut Viewer,
        time: Duration,
    ) {
        let scale = context.pixels_per_point();
        let [left, top, right, bottom] = [free.left(), free.top(), free.right(), free.bottom()]
            .map(|at| (at * scale).round() as i32);
        self.area = Rect::new(left, top, right, bottom);
        if self.is_piloted {
            return;
        }
        // The side panel's edge can be grabbed from a little way inside the picture.
        let open = free.with_min_x(free.left() + if left > 0 { 6.0 } else { 0.0 });
        let uncovered = |at: Pos2| {
            open.contains(at)
                && context
                    .layer_id_at(at)
                    .is_none_or(|layer| layer.order == Order::Background)
        };
        let blocked = viewer.menu.is_some()
            || self.files.is_open()
            || egui::Popup::is_any_open(context)
            || context.dragged_id().is_some();
        let pixel = |at: Pos2| {
            Input::Move([
                f64::from(at.x * scale) - f64::from(left),
                f64::from(at.y * scale) - f64::from(top),
            ])
        };
        let over = context
            .input(|input| input.pointer.hover_pos())
            .is_some_and(uncovered)
            && !blocked;
        for event in context.input(|input| input.events.clone()) {
            let input = match event {
                Event::PointerMoved(at) if viewer.is_dragging() || uncovered(at) && !blocked => {
                    pixel(at)
                }
                Event::PointerMoved(_) | Event::PointerGone => Input::Leave,
                Event::PointerButton { pressed: false, .. } => Input::Release,
                Event::PointerButton {
                    pos,
                    button,
                    modifiers,
                    ..
                } if uncovered(pos) && !blocked => {
                    viewer.input(pixel(pos), time);
                    let primary = if modifiers.shift {
                        Button::Shifted
                    } else {
                        Button::Primary
                    };
                    Input::Press(if button == PointerButton::Secondary {
                        Button::Secondary
                    } else {
                        primary
                    })
                }
                Event::MouseWheel {
                    unit,
                    delta,
                    modifiers,
                    ..
                } if over => {
                    let delta = [delta.x, delta.y].map(f64::from);
                    let turn = if unit == MouseWheelUnit::Point {
                        Turn::Points(delta)
                    } else {
                        Turn::Lines(delta)
                    };
                    Input::wheel(turn, modifiers.shift, modifiers.command)
                }
                Event::Zoom(factor) if over && factor > 0.0 => {
                    Input::Scroll([0.0, 4.0 * f64::from(factor).ln()])
                }
                _ => continue,
            };
            viewer.input(input, time);
        }
        if !over && !viewer.is_dragging() && viewer.menu.is_none() {
            viewer.input(Input::Leave, time);
        }
        if over {
            context.set_cursor_icon(match viewer.cursor() {
                Cursor::Plain => CursorIcon::Default,
                Cursor::Grabbing => CursorIcon::Grabbing,
                Cursor::Move | Cursor::Resize(true, true) => CursorIcon::Move,
                Cursor::Resize(true, false) => CursorIcon::ResizeHorizontal,
                Cursor::Resize(false, _) => CursorIcon::ResizeVertical,
            });
        }
    }
}
