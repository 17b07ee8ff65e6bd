//! The remote's link, with a QR code for a tablet to read off the screen.

use egui::{Align2, Color32, Context, Rect, Sense, Window, vec2};

pub struct RemoteLink {
    pub shown: bool,
    link: String,
    code: Vec<Vec<bool>>,
}

impl RemoteLink {
    pub fn new(link: &str) -> RemoteLink {
        RemoteLink {
            shown: false,
            link: link.into(),
            code: crate::remote::qr_code(link),
        }
    }

    pub fn show(&mut self, context: &Context) {
        let window = Window::new("Steer from a browser")
            .open(&mut self.shown)
            .collapsible(false)
            .resizable(false);
        window
            .anchor(Align2::CENTER_CENTER, [0.0; 2])
            .show(context, |ui| {
                let module =
                    (9.0 * context.pixels_per_point()).round() / context.pixels_per_point();
                let (area, painter) = ui.allocate_painter(
                    vec2(module, module) * self.code.len() as f32,
                    Sense::hover(),
                );
                painter.rect_filled(area.rect, 0.0, Color32::WHITE);
                let mut modules = egui::Mesh::default();
                for (y, row) in self.code.iter().enumerate() {
                    let corners = (0..row.len())
                        .filter(|&x| row[x])
                        .map(|x| area.rect.min + vec2(x as f32, y as f32) * module);
                    corners.for_each(|corner| {
                        modules.add_colored_rect(
                            Rect::from_min_size(corner, vec2(module, module)),
                            Color32::BLACK,
                        )
                    });
                }
                painter.add(modules);
                ui.weak("Whoever has this link can see and steer the trees.");
                if ui.button("Copy the link").clicked() {
                    context.copy_text(self.link.clone());
                }
            });
    }
}
