//! The overlay that F3 shows: a graph of the last frames' times, and the state of each band.

use std::{collections::VecDeque, time::Duration};

use egui::{
    Align2, Area, Color32, Context, FontId, Frame, LayerId, Painter, Rect, Sense, Stroke,
    StrokeKind, pos2, vec2,
};

use crate::{scene::BandState, viewer::Viewer, window::FrameRecord};

const GRAPHED_FRAMES: usize = 120;
/// The graph's height, a bar's width, and the distance from one bar to the next, in points.
const GRAPH_HEIGHT: f32 = 80.0;
const BAR_WIDTH: f32 = 2.0;
const BAR_PITCH: f32 = 3.0;
/// The time at the top of the graph, in frame budgets.
const GRAPHED_BUDGETS: f32 = 3.0;
/// To the left and right of a band's caption, in points.
const CAPTION_PADDING: f32 = 3.0;

const GREEN: Color32 = Color32::from_rgb(0, 158, 115);
const ORANGE: Color32 = Color32::from_rgb(230, 159, 0);
const RED: Color32 = Color32::from_rgb(213, 40, 40);

/// The last frames that were presented. They are recorded even while the overlay is hidden.
#[derive(Default)]
pub struct Timings {
    pub is_shown: bool,
    /// The oldest comes first.
    frames: VecDeque<FrameRecord>,
}

impl Timings {
    pub fn record(&mut self, frame: FrameRecord) {
        if self.frames.len() == GRAPHED_FRAMES {
            self.frames.pop_front();
        }
        self.frames.push_back(frame);
    }

    pub fn show(&self, context: &Context, picture_rect: Rect, viewer: &Viewer) {
        if !self.is_shown {
            return;
        }
        outline_bands(context, picture_rect, viewer);
        let area = Area::new("timings".into())
            .pivot(Align2::LEFT_BOTTOM)
            .fixed_pos(picture_rect.left_bottom() + vec2(16.0, -44.0))
            .interactable(false);
        area.show(context, |ui| {
            Frame::popup(ui.style()).show(ui, |ui| self.show_frame_times(ui));
        });
    }

    fn show_frame_times(&self, ui: &mut egui::Ui) {
        let Some(last_frame) = self.frames.back() else {
            return;
        };
        ui.label(summary(last_frame));
        self.show_graph(ui, last_frame.budget);
        ui.weak(&last_frame.painter);
    }

    /// Each frame is a bar, orange if it was over the budget, with its scene's part in green.
    fn show_graph(&self, ui: &mut egui::Ui, budget: Duration) {
        let size = vec2(BAR_PITCH * GRAPHED_FRAMES as f32, GRAPH_HEIGHT);
        let (response, painter) = ui.allocate_painter(size, Sense::hover());
        let graph = response.rect;
        let y_of = |time: Duration| {
            let share = milliseconds(time) / milliseconds(budget) / GRAPHED_BUDGETS;
            graph.bottom() - graph.height() * share.min(1.0)
        };
        let baseline = y_of(Duration::ZERO);
        for (index, frame) in self.frames.iter().enumerate() {
            let left = graph.left() + BAR_PITCH * index as f32;
            let bottom_right = pos2(left + BAR_WIDTH, baseline);
            let bar = |time| Rect::from_min_max(pos2(left, y_of(time)), bottom_right);
            let frame_color = if frame.frame_time > budget {
                ORANGE
            } else {
                Color32::GRAY
            };
            painter.rect_filled(bar(frame.frame_time), 0.0, frame_color);
            painter.rect_filled(bar(frame.scene_time), 0.0, GREEN);
        }
        painter.hline(graph.x_range(), y_of(budget), Stroke::new(1.0, RED));
    }
}

fn milliseconds(time: Duration) -> f32 {
    time.as_secs_f32() * 1e3
}

fn summary(frame: &FrameRecord) -> String {
    let scene_ms = milliseconds(frame.scene_time);
    let frame_ms = milliseconds(frame.frame_time);
    let budget_ms = milliseconds(frame.budget);
    let gpu = match frame.gpu_time {
        Some(gpu_time) => format!(", GPU {:.1}", milliseconds(gpu_time)),
        None => String::new(),
    };
    format!("scene {scene_ms:.1}, frame {frame_ms:.1}{gpu}, budget {budget_ms:.1} ms")
}

/// Frames each band of the picture in the colour of its state, and writes its cost in its corner.
fn outline_bands(context: &Context, picture_rect: Rect, viewer: &Viewer) {
    let painter = context.layer_painter(LayerId::background());
    let pixels_per_point = context.pixels_per_point();
    let to_point = |x: i32, y: i32| picture_rect.min + vec2(x as f32, y as f32) / pixels_per_point;
    for band in viewer.scene.bands() {
        let rect = Rect::from_min_max(
            to_point(band.rect.left, band.rect.top),
            to_point(band.rect.right, band.rect.bottom),
        );
        let (color, state) = match band.state {
            BandState::Exact => (GREEN, "exact"),
            BandState::Coarse => (ORANGE, "coarse"),
            BandState::Waiting => (RED, "waiting"),
        };
        let caption = format!("{state}, {:.2} ms", milliseconds(band.cost));
        outline_with_caption(&painter, rect, color, caption);
    }
}

fn outline_with_caption(painter: &Painter, rect: Rect, color: Color32, caption: String) {
    painter.rect_stroke(rect, 0.0, Stroke::new(1.0, color), StrokeKind::Inside);
    let galley = painter.layout_no_wrap(caption, FontId::proportional(11.0), Color32::BLACK);
    let backdrop = Rect::from_min_size(rect.min, galley.size() + vec2(2.0 * CAPTION_PADDING, 0.0));
    painter.rect_filled(backdrop, 0.0, color.lerp_to_gamma(Color32::WHITE, 0.6));
    painter.galley(
        rect.min + vec2(CAPTION_PADDING, 0.0),
        galley,
        Color32::BLACK,
    );
}
