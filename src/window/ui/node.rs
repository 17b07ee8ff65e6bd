//! One node: its description, its tooltip and its context menu.

use egui::{
    Align, Align2, Area, Context, Frame, Grid, Label, Layout, Order, RichText, Vec2,
    emath::{GuiRounding, TSTransform},
    pos2,
};

use super::{Ui, canvas::to_points, style::bold};
use crate::{
    base::{Rect, text::shortened},
    view::details::{Details, Fact},
    viewer::{
        Viewer,
        side_panel::{self, FrontEnd},
    },
};

const MAX_TOOLTIP_ATTRIBUTES: usize = 10;
/// In points.
const TOOLTIP_WIDTH: f32 = 290.0;
/// In points.
const MAX_MENU_WIDTH: f32 = 220.0;
const MAX_KEY_CHARS: usize = 16;
/// With more facts than this, each is cut to one line.
const MAX_WRAPPED_FACTS: usize = 7;

/// Describes the hovered node, unless a menu is open. `picture_area` is in pixels of the window.
pub fn show_tooltip(context: &Context, picture_area: Rect, viewer: &Viewer) {
    if viewer.menu.is_some() {
        return;
    }
    let Some(hovered) = &viewer.hovered else {
        return;
    };
    let Some(pointer) = context.pointer_hover_pos() else {
        return;
    };
    // Its place depends on its size. So it is laid out in the middle of the window, and then moved.
    let area = Area::new("tooltip".into())
        .order(Order::Tooltip)
        .interactable(false)
        .fade_in(false)
        .anchor(Align2::CENTER_CENTER, Vec2::ZERO);
    let shown = area.show(context, |ui| {
        let frame = Frame::popup(ui.style()).show(ui, |ui| {
            ui.set_width(TOOLTIP_WIDTH);
            show_details(ui, &hovered.details, MAX_TOOLTIP_ATTRIBUTES);
        });
        frame.response.rect
    });
    let card = shown.inner;

    let pixels_per_point = context.pixels_per_point();
    let space = viewer
        .tooltip_spaces()
        .into_iter()
        .map(|space| space.shift(picture_area.left, picture_area.top))
        .map(|space| to_points(space, pixels_per_point))
        .find(|space| space.width() >= card.width() && space.height() >= card.height())
        .unwrap_or(context.content_rect());
    let corner = pointer.min(space.max - card.size()).max(space.min);
    let shift = (corner - card.min).round_to_pixels(pixels_per_point);
    context.transform_layer_shapes(
        shown.response.layer_id,
        TSTransform::from_translation(shift),
    );
}

/// A node's title, its facts and attributes, and the clades that it lies in.
pub fn show_details(ui: &mut egui::Ui, details: &Details, max_attributes: usize) {
    ui.add(Label::new(bold(&details.title)).wrap());
    Grid::new("facts")
        .num_columns(2)
        .min_row_height(0.0)
        .spacing([10.0, 1.0])
        .max_col_width(ui.available_width() * 0.6)
        .show(ui, |ui| show_detail_rows(ui, details, max_attributes));
    if details.attributes.len() > max_attributes {
        let left_out = details.attributes.len() - max_attributes;
        ui.weak(format!("and {left_out} more; click to see them"));
    }
    if !details.path.is_empty() {
        let path = RichText::new(details.path.join(" › ")).small().weak();
        ui.add(Label::new(path).wrap());
    }
}

fn show_detail_rows(ui: &mut egui::Ui, details: &Details, max_attributes: usize) {
    for Fact {
        label: key,
        text: value,
    } in &details.facts
    {
        let value = if details.facts.len() <= MAX_WRAPPED_FACTS {
            Label::new(value).wrap()
        } else {
            Label::new(value).truncate()
        };
        show_detail_row(ui, key, value);
    }
    for Fact {
        label: key,
        text: value,
    } in details.attributes.iter().take(max_attributes)
    {
        show_detail_row(ui, key, Label::new(value).truncate());
    }
}

fn show_detail_row(ui: &mut egui::Ui, key: &str, value: Label) {
    let key = RichText::new(shortened(key, MAX_KEY_CHARS)).weak();
    ui.add(Label::new(key).extend());
    ui.add(value);
    ui.end_row();
}

impl Ui {
    /// Shows the menu that the viewer has asked for, until a click in it or a press outside it.
    pub(super) fn show_context_menu(&mut self, context: &Context, viewer: &mut Viewer) {
        let Some(request) = viewer.menu.clone() else {
            return;
        };
        let details = request.node.as_ref().map(|node| &node.details);
        let [x, y] = request.position;
        let window_pixel = pos2(
            x as f32 + self.picture_area.left as f32,
            y as f32 + self.picture_area.top as f32,
        );
        let area = Area::new("menu".into())
            .order(Order::Foreground)
            .fixed_pos(window_pixel / context.pixels_per_point());
        let menu = area.show(context, |ui| {
            egui::containers::menu::menu_style(ui.style_mut());
            ui.set_max_width(MAX_MENU_WIDTH);
            Frame::menu(ui.style()).show(ui, |ui| {
                let layout = Layout::top_down_justified(Align::Min);
                ui.with_layout(layout, |ui| self.show_menu_items(ui, details, viewer))
            });
        });
        if context.input(|input| closes_menu(&input.pointer, menu.response.rect)) {
            viewer.menu = None;
            context.request_repaint();
        }
    }

    fn show_menu_items(&mut self, ui: &mut egui::Ui, node: Option<&Details>, viewer: &mut Viewer) {
        if let Some(node) = node {
            ui.add(Label::new(bold(&node.title)).truncate());
        }
        for offers in side_panel::menu(&viewer.snapshot, node, FrontEnd::Window) {
            if node.is_some() {
                ui.separator();
            }
            self.show_buttons(ui, offers, viewer);
        }
    }
}

/// Inside the menu it takes a whole click, so that the item under the pointer gets it first.
fn closes_menu(pointer: &egui::PointerState, menu_rect: egui::Rect) -> bool {
    let position = pointer.interact_pos();
    if position.is_some_and(|position| menu_rect.contains(position)) {
        pointer.primary_clicked()
    } else {
        pointer.any_pressed()
    }
}
