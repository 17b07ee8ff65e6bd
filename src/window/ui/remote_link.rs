//! The remote's link, with a QR code for a tablet to read off the screen.

use egui::{Color32, Context, Mesh, Rect, Sense, Vec2, vec2};

use super::centered_window;

/// The side of one square of the QR code, in points, before it is rounded to whole pixels.
const MODULE_SIDE: f32 = 9.0;

/// The window that shows the link.
pub struct RemoteLink {
    pub is_open: bool,
    url: String,
    /// Rows of modules, true where dark.
    qr_code: Vec<Vec<bool>>,
}

impl RemoteLink {
    pub fn new(url: &str) -> RemoteLink {
        RemoteLink {
            is_open: false,
            url: url.into(),
            qr_code: crate::remote::qr_code(url),
        }
    }

    pub fn show(&mut self, context: &Context) {
        centered_window("Steer from a browser", &mut self.is_open).show(context, |ui| {
            show_qr_code(ui, &self.qr_code);
            ui.weak("Whoever has this link can see and steer the trees.");
            if ui.button("Copy the link").clicked() {
                context.copy_text(self.url.clone());
            }
        });
    }
}

/// Black on white, whatever the theme.
fn show_qr_code(ui: &mut egui::Ui, rows: &[Vec<bool>]) {
    let pixels_per_point = ui.ctx().pixels_per_point();
    let module_side = (MODULE_SIDE * pixels_per_point).round() / pixels_per_point;
    let module_size = Vec2::splat(module_side);
    let (response, painter) = ui.allocate_painter(module_size * rows.len() as f32, Sense::hover());
    painter.rect_filled(response.rect, 0.0, Color32::WHITE);

    let mut mesh = Mesh::default();
    for (y, row) in rows.iter().enumerate() {
        for (x, &is_dark) in row.iter().enumerate() {
            if is_dark {
                let corner = response.rect.min + vec2(x as f32, y as f32) * module_side;
                mesh.add_colored_rect(Rect::from_min_size(corner, module_size), Color32::BLACK);
            }
        }
    }
    painter.add(mesh);
}
