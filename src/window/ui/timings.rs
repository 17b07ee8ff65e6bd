//! The overlay of frame times and bands.

use std::{collections::VecDeque, time::Duration};

use egui::{
    Align2, Area, Color32, Context, FontId, Frame, LayerId, Rect, Sense, Stroke, StrokeKind, pos2,
    vec2,
};

use crate::{viewer::Viewer, window::FrameRecord};

const FRAMES: usize = 120;
const EXACT: Color32 = Color32::from_rgb(0, 158, 115);
const COARSE: Color32 = Color32::from_rgb(230, 159, 0);
const LATE: Color32 = Color32::from_rgb(213, 40, 40);

/// The last frames, for F3.
#[derive(Default)]
pub struct Timings {
    pub shown: bool,
    frames: VecDeque<FrameRecord>,
}

fn ms(time: Duration) -> f32 {
    time.as_secs_f32() * 1e3
}

impl Timings {
    pub fn record(&mut self, frame: FrameRecord) {
        if self.frames.len() == FRAMES {
            self.frames.pop_front();
        }
        self.frames.push_back(frame);
    }

    pub fn show(&self, context: &Context, free: Rect, viewer: &Viewer) {
        if !self.shown {
            return;
        }
        let (painter, scale) = (
            context.layer_painter(LayerId::background()),
            context.pixels_per_point(),
        );
        for band in viewer.scene.bands() {
            let corner = |x: i32, y: i32| free.min + vec2(x as f32, y as f32) / scale;
            let rect = Rect::from_min_max(
                corner(band.rect.left, band.rect.top),
                corner(band.rect.right, band.rect.bottom),
            );
            let (color, state) = if band.exact {
                (EXACT, "exact")
            } else if band.begun {
                (COARSE, "coarse")
            } else {
                (LATE, "waiting")
            };
            painter.rect_stroke(rect, 0.0, Stroke::new(1.0, color), StrokeKind::Inside);
            let text = format!("{state}, {:.2} ms", band.cost.as_secs_f32() * 1e3);
            let text = painter.layout_no_wrap(text, FontId::proportional(11.0), Color32::BLACK);
            painter.rect_filled(
                Rect::from_min_size(rect.min, text.size() + vec2(6.0, 0.0)),
                0.0,
                color.lerp_to_gamma(Color32::WHITE, 0.6),
            );
            painter.galley(rect.min + vec2(3.0, 0.0), text, Color32::BLACK);
        }
        Area::new("timings".into())
            .pivot(Align2::LEFT_BOTTOM)
            .fixed_pos(free.left_bottom() + vec2(16.0, -44.0))
            .interactable(false)
            .show(context, |ui| {
                Frame::popup(ui.style()).show(ui, |ui| self.graph(ui));
            });
    }

    fn graph(&self, ui: &mut egui::Ui) {
        let Some(last) = self.frames.back() else {
            return;
        };
        let budget = ms(last.budget);
        let gpu = last
            .gpu
            .map(|time| format!(", GPU {:.1}", ms(time)))
            .unwrap_or_default();
        ui.label(format!(
            "scene {:.1}, frame {:.1}{gpu}, budget {budget:.1} ms",
            ms(last.scene),
            ms(last.whole)
        ));
        let (area, painter) = ui.allocate_painter(vec2(3.0 * FRAMES as f32, 80.0), Sense::hover());
        let y = |ms: f32| area.rect.bottom() - area.rect.height() * (ms / budget / 3.0).min(1.0);
        for (at, frame) in self.frames.iter().enumerate() {
            let bar = |ms: f32| {
                Rect::from_min_max(
                    pos2(area.rect.left() + 3.0 * at as f32, y(ms)),
                    pos2(area.rect.left() + 3.0 * at as f32 + 2.0, y(0.0)),
                )
            };
            painter.rect_filled(
                bar(ms(frame.whole)),
                0.0,
                if frame.whole > last.budget {
                    COARSE
                } else {
                    Color32::GRAY
                },
            );
            painter.rect_filled(bar(ms(frame.scene)), 0.0, EXACT);
        }
        painter.hline(area.rect.x_range(), y(budget), Stroke::new(1.0, LATE));
        ui.weak(&last.painter);
    }
}
