//! One node: its description, its tooltip and its menu.

use egui::{Area, Context, Frame, Grid, Label, Layout, Order, RichText};

use super::{Ui, look::bold};
use crate::{
    base::text::shortened,
    view::details::Details,
    viewer::{
        Viewer,
        side_panel::{self, FrontEnd},
    },
};

const TOOLTIP_ATTRIBUTES: usize = 10;

pub fn tooltip(context: &Context, viewer: &Viewer) {
    let (Some(node), Some(at), None) = (&viewer.hovered, context.pointer_hover_pos(), &viewer.menu)
    else {
        return;
    };
    // It opens toward the middle of the window, so that it never covers the pointer.
    let (middle, gap) = (context.content_rect().center(), 18.0);
    let side = |before: bool| {
        if before {
            (egui::Align::Min, gap)
        } else {
            (egui::Align::Max, -gap)
        }
    };
    let ((x, dx), (y, dy)) = (side(at.x < middle.x * 1.3), side(at.y < middle.y));
    let area = Area::new("tooltip".into())
        .order(Order::Tooltip)
        .interactable(false)
        .fade_in(false);
    area.pivot(egui::Align2([x, y]))
        .fixed_pos(at + egui::vec2(dx, dy))
        .show(context, |ui| {
            Frame::popup(ui.style()).show(ui, |ui| {
                ui.set_width(290.0);
                describe(ui, &node.details, TOOLTIP_ATTRIBUTES);
            });
        });
}

/// With at most so many `attributes`.
pub fn describe(ui: &mut egui::Ui, details: &Details, attributes: usize) {
    ui.add(Label::new(bold(&details.title)).wrap());
    let width = ui.available_width();
    Grid::new("facts")
        .num_columns(2)
        .min_row_height(0.0)
        .spacing([10.0, 1.0])
        .max_col_width(width * 0.6)
        .show(ui, |ui| {
            for (at, (key, value)) in details
                .facts
                .iter()
                .chain(details.attributes.iter().take(attributes))
                .enumerate()
            {
                ui.add(Label::new(RichText::new(shortened(key, 16)).weak()).extend());
                let wraps = at < details.facts.len() && details.facts.len() <= 7;
                ui.add(if wraps {
                    Label::new(value).wrap()
                } else {
                    Label::new(value).truncate()
                });
                ui.end_row();
            }
        });
    if details.attributes.len() > attributes {
        ui.weak(format!(
            "and {} more; click to see them",
            details.attributes.len() - attributes
        ));
    }
    if !details.path.is_empty() {
        ui.add(Label::new(RichText::new(details.path.join(" › ")).small().weak()).wrap());
    }
}

impl Ui {
    pub(super) fn menu(&mut self, context: &Context, viewer: &mut Viewer) {
        let Some((at, node)) = viewer.menu.clone() else {
            return;
        };
        let at = egui::pos2(
            at[0] as f32 + self.area.left as f32,
            at[1] as f32 + self.area.top as f32,
        ) / context.pixels_per_point();
        let shown = Area::new("menu".into())
            .order(Order::Foreground)
            .fixed_pos(at)
            .show(context, |ui| {
                egui::containers::menu::menu_style(ui.style_mut());
                ui.set_max_width(220.0);
                Frame::menu(ui.style()).show(ui, |ui| {
                    ui.with_layout(Layout::top_down_justified(egui::Align::Min), |ui| {
                        self.menu_items(ui, node.as_ref().map(|node| &node.details), viewer)
                    })
                });
            });
        let (pressed, clicked, pointer) = context.input(|input| {
            (
                input.pointer.any_pressed(),
                input.pointer.primary_clicked(),
                input.pointer.interact_pos(),
            )
        });
        let inside = pointer.is_some_and(|at| shown.response.rect.contains(at));
        if inside && clicked || !inside && pressed {
            viewer.menu = None;
            context.request_repaint();
        }
    }

    fn menu_items(&mut self, ui: &mut egui::Ui, node: Option<&Details>, viewer: &mut Viewer) {
        if let Some(node) = node {
            ui.add(Label::new(bold(&node.title)).truncate());
        }
        for offers in side_panel::menu(&viewer.snapshot, node, FrontEnd::Window) {
            if node.is_some() {
                ui.separator();
            }
            self.buttons(ui, offers, viewer);
        }
    }
}
