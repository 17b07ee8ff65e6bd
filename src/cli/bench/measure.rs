//! The measurements of frames that are drawn off screen, with no deadline to meet.

use std::{hint::black_box, sync::Arc, time::Duration};

use anyhow::Result;

use super::{
    report::{AlignmentTimes, Baseline, FrameTimes},
    timing::{Percentiles, Stopwatch, milliseconds},
    tour::{FRAMES_PER_DIVE, TourFrame},
};
use crate::{
    base::Size,
    paint::{
        Painter,
        cpu::{Background, ChannelOrder, CpuPainter},
        png,
    },
    scene::{Canvas, DrawList, Plan, SceneBuilder, SceneRequest, tree::oracle},
    store::Cells,
    view::Snapshot,
};

/// With a budget, a moving alignment is drawn from a sample of its cells. This one is never
/// reached.
const AMPLE_BUDGET: Duration = Duration::from_secs(60);
/// The time for the baseline's walk is the median of this many.
const WALK_RUNS: i32 = 15;
/// Every edge is listed in batches of this many quads.
const EDGE_BATCH_QUADS: usize = 1 << 16;
/// Every edge is painted only if that comes to fewer pixels than this.
const MAX_EDGE_PIXELS: usize = 2_000_000_000;

/// What the measurements share: one canvas, and a scene builder that stays warm between them.
pub struct FrameBench {
    pub canvas: Canvas,
    pub scene: SceneBuilder,
}

impl FrameBench {
    /// Times the exact scene of each frame, and painting it.
    pub fn frames<'a>(
        &mut self,
        snapshot: &Arc<Snapshot>,
        tour: impl Iterator<Item = &'a TourFrame>,
        painter: &mut Painter,
    ) -> Result<FrameTimes> {
        let clip = self.canvas.clip;
        let mut pixels = vec![0; clip.area()];
        // The first frame warms up, and is not timed.
        painter.paint(
            self.scene.build_exact(snapshot, self.canvas)?,
            clip,
            &mut pixels,
        )?;

        let mut scene_times = Vec::new();
        let mut frame_times = Vec::new();
        let mut gpu_times = Vec::new();
        for axes in tour {
            let stopwatch = Stopwatch::start();
            self.build_exact(snapshot, axes);
            let scene_ms = stopwatch.elapsed_ms();
            self.scene.check_faults()?;

            let stopwatch = Stopwatch::start();
            painter.paint(&self.scene.list, clip, &mut pixels)?;
            let paint_ms = stopwatch.elapsed_ms();

            scene_times.push(scene_ms);
            frame_times.push(scene_ms + paint_ms);
            if let Some(gpu_time) = painter.gpu_time() {
                gpu_times.push(milliseconds(gpu_time));
            }
        }
        Ok(FrameTimes {
            painter: painter.name(),
            scene_ms: Percentiles::of(scene_times),
            frame_ms: Percentiles::of(frame_times),
            gpu_ms: Percentiles::of_any(gpu_times),
        })
    }

    /// Times the frames of an alignment while it moves, and how long its overview then takes to be
    /// exact. `None` if the view has no alignment.
    pub fn alignment(
        &mut self,
        snapshot: &Arc<Snapshot>,
        tour: &[TourFrame],
        painter: &mut Painter,
    ) -> Result<Option<AlignmentTimes>> {
        let Some(cells) = snapshot
            .alignment
            .as_ref()
            .and_then(|aligned| aligned.alignment.cells())
        else {
            return Ok(None);
        };
        let clip = self.canvas.clip;
        let mut pixels = vec![0; clip.area()];
        let mut moving_times = Vec::new();
        let mut until_exact_times = Vec::new();
        let mut counting_times = Vec::new();
        for (frame_index, axes) in tour.iter().enumerate() {
            let request = SceneRequest {
                axes,
                budget: Some(AMPLE_BUDGET),
                ..SceneRequest::exact(snapshot, self.canvas)
            };
            let stopwatch = Stopwatch::start();
            self.scene.build(&request);
            painter.paint(&self.scene.list, clip, &mut pixels)?;
            moving_times.push(stopwatch.elapsed_ms());

            // A dive starts at the overview. Asked for a second time it is still, and is drawn
            // exactly.
            if frame_index.is_multiple_of(FRAMES_PER_DIVE) {
                let stopwatch = Stopwatch::start();
                self.scene.build(&request);
                until_exact_times.push(stopwatch.elapsed_ms());
                counting_times.push(counting_pass_ms(cells));
            }
        }
        Ok(Some(AlignmentTimes {
            moving_frame_ms: Percentiles::of(moving_times),
            until_exact_ms: Percentiles::of(until_exact_times),
            counting_pass_ms: Percentiles::of(counting_times),
        }))
    }

    /// Times frames as a browser's page gets them: the scene, painting, and encoding as PNG.
    pub fn page_frames(
        &mut self,
        snapshot: &Arc<Snapshot>,
        tour: &[TourFrame],
    ) -> Result<Percentiles> {
        let mut encoder = png::LiveEncoder::default();
        let mut frame_times = Vec::new();
        for axes in tour {
            let stopwatch = Stopwatch::start();
            self.build_exact(snapshot, axes);
            // It is named so that freeing it is not timed.
            let _png = encoder.encode(&self.scene.list, self.canvas.clip)?;
            frame_times.push(stopwatch.elapsed_ms());
        }
        Ok(Percentiles::of(frame_times))
    }

    /// Times the bare overview by the walk, and by the plain method of drawing every edge.
    pub fn baseline(&mut self, snapshot: &Arc<Snapshot>) -> Result<Baseline> {
        let canvas = Canvas {
            bare: true,
            ..self.canvas
        };
        let walk_ms = self.walk_ms(snapshot, canvas)?;

        let plan = Plan::new(snapshot, &[], canvas);
        let mut edge_pixels = 0;
        oracle::for_each_edge_rect(&plan, |rect| edge_pixels += rect.area())?;

        let mut draw_list = DrawList::default();
        let stopwatch = Stopwatch::start();
        oracle::list_every_edge(&plan, EDGE_BATCH_QUADS, &mut draw_list, |batch| {
            black_box(batch);
        })?;
        let every_edge_list_ms = stopwatch.elapsed_ms();

        let every_edge_frame_ms = if edge_pixels < MAX_EDGE_PIXELS {
            Some(paint_every_edge_ms(&plan, canvas, &mut draw_list)?)
        } else {
            None
        };
        Ok(Baseline {
            walk_ms,
            every_edge_list_ms,
            every_edge_frame_ms,
        })
    }

    /// The time that the walk takes on one core, which is the sum over its bands.
    fn walk_ms(&mut self, snapshot: &Arc<Snapshot>, canvas: Canvas) -> Result<f64> {
        let mut walk_times = Vec::new();
        // Each run has another height, so that none finds the last one's nodes in the cache.
        for rows_removed in 0..WALK_RUNS {
            let height = (canvas.size.height - rows_removed).max(1);
            let size = Size::new(canvas.size.width, height);
            let shorter_canvas = Canvas {
                size,
                clip: size.rect(),
                ..canvas
            };
            self.scene.build_exact(snapshot, shorter_canvas)?;
            walk_times.push(self.scene.bands().map(|band| milliseconds(band.cost)).sum());
        }
        Ok(Percentiles::of(walk_times).p50)
    }

    fn build_exact(&mut self, snapshot: &Arc<Snapshot>, axes: &TourFrame) {
        self.scene.build(&SceneRequest {
            axes,
            ..SceneRequest::exact(snapshot, self.canvas)
        });
    }
}

/// The time for one plain pass over all cells, which an exact overview is compared with.
fn counting_pass_ms(cells: Cells) -> f64 {
    let mut counts = [0u64; 256];
    let stopwatch = Stopwatch::start();
    for row in cells.all_rows() {
        for &cell in row {
            counts[usize::from(cell)] += 1;
        }
    }
    let time_ms = stopwatch.elapsed_ms();
    black_box(counts);
    time_ms
}

fn paint_every_edge_ms(plan: &Plan, canvas: Canvas, draw_list: &mut DrawList) -> Result<f64> {
    let mut painter = CpuPainter::default();
    let mut pixels = vec![1; canvas.clip.area()];
    let stopwatch = Stopwatch::start();
    oracle::list_every_edge(plan, EDGE_BATCH_QUADS, draw_list, |batch| {
        painter.paint_on_background(
            batch,
            canvas.clip,
            ChannelOrder::Rgba,
            Background::ExistingPixels,
            &mut pixels,
        );
    })?;
    Ok(stopwatch.elapsed_ms())
}
