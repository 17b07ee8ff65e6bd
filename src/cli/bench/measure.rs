//! The measurements.

use std::{
    hint::black_box,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;

use super::report::{Baseline, Cells, Missed, Spread, Times, ms};
use crate::{
    base::{Rect, Size},
    paint::{
        Painter,
        cpu::{Channels, CpuPainter},
        png::Live,
    },
    scene::{Canvas, DrawList, Plan, Request, SceneBuilder, tree::oracle},
    view::{Axes, Snapshot},
};

/// Every edge is painted only if that comes to fewer pixels than this.
const PAINTABLE: usize = 2_000_000_000;

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let value = work();
    (ms(start.elapsed()), value)
}

pub fn fill(rect: Rect) -> f64 {
    let mut pixels = vec![1u32; rect.area()];
    Spread::of(
        (0..41)
            .map(|run| timed(|| black_box(&mut pixels).fill(0x0102_0304 + run)).0)
            .collect(),
    )
    .p50
}

/// Dives from the whole tree to single leaves at one place after another, with a slide at each step. A stack is
/// orbited instead.
pub fn tour(now: &Snapshot, frames: usize) -> Vec<Vec<Axes>> {
    const DIVE: usize = 30;
    let (mut rng, mut at, mut axes) = (fastrand::Rng::with_seed(1), 0.0, Vec::new());
    let frame = |frame: usize| {
        if frame.is_multiple_of(DIVE) {
            (at, axes) = (
                0.1 + 0.8 * rng.f64(),
                now.panels.iter().map(|shown| shown.axes.clone()).collect(),
            );
        }
        let (depth, to) = ((frame % DIVE) as f64, at + 0.01 * (rng.f64() - 0.5));
        for (axes, shown) in axes.iter_mut().zip(&now.panels) {
            // Steps grow as the dive goes on, so that half of the frames are near the overview, which costs most.
            let factor = (shown.leaf_count() / 40.0)
                .max(2.0)
                .powf(3.0 * depth * depth / (DIVE as f64).powi(3));
            axes.y = axes.y.zoomed(at, factor, shown.leaf_count()).slid(at, to);
            axes.x = axes.x.zoomed(0.5, 1.01, 10.0);
            if let Some(aligned) = now.alignment() {
                axes.columns = axes
                    .columns
                    .zoomed(at, factor, aligned.limit())
                    .slid(at, to);
            }
            if now.view.layout.has_planes() {
                axes.camera = [
                    shown.axes.camera[0] + 30.0 - 2.0 * depth,
                    shown.axes.camera[1] + depth / 3.0,
                ];
                (axes.x, axes.y) = (shown.axes.x.clone(), shown.axes.y.clone());
            }
        }
        at = to;
        axes.clone()
    };
    (0..frames).map(frame).collect()
}

pub fn frames(
    now: &Arc<Snapshot>,
    tour: impl Iterator<Item = Vec<Axes>>,
    canvas: Canvas,
    stage: &mut SceneBuilder,
    painter: &mut Painter,
) -> Result<Times> {
    let (mut pixels, mut scenes, mut frames) =
        (vec![0; canvas.clip.area()], Vec::new(), Vec::new());
    let mut gpu_times = Vec::new();
    painter.paint(stage.finish(now, canvas)?, canvas.clip, &mut pixels)?;
    for axes in tour {
        let (scene, _) = timed(|| {
            stage.build(&Request {
                axes: &axes,
                ..Request::exact(now, canvas)
            })
        });
        stage.check()?;
        let (paint, painted) = timed(|| painter.paint(&stage.list, canvas.clip, &mut pixels));
        painted?;
        scenes.push(scene);
        frames.push(scene + paint);
        gpu_times.extend(painter.gpu_time().map(ms));
    }
    Ok(Times {
        painter: painter.name(),
        scene_ms: Spread::of(scenes),
        frame_ms: Spread::of(frames),
        gpu_ms: Spread::of_any(gpu_times),
    })
}

/// The frames of an alignment while it moves, and how long its overview then takes to be exact.
pub fn cells(
    now: &Arc<Snapshot>,
    tour: &[Vec<Axes>],
    canvas: Canvas,
    stage: &mut SceneBuilder,
    painter: &mut Painter,
) -> Result<Option<Cells>> {
    let Some(cells) = now
        .alignment()
        .and_then(|aligned| aligned.alignment.cells())
    else {
        return Ok(None);
    };
    let (mut pixels, mut moving, mut exact, mut passes) = (
        vec![0; canvas.clip.area()],
        Vec::new(),
        Vec::new(),
        Vec::new(),
    );
    let request = Request {
        budget: Some(Duration::from_secs(60)),
        ..Request::exact(now, canvas)
    };
    for (frame, axes) in tour.iter().enumerate() {
        let (time, painted) = timed(|| {
            stage.build(&Request { axes, ..request });
            painter.paint(&stage.list, canvas.clip, &mut pixels)
        });
        moving.push(painted.map(|()| time)?);
        if frame.is_multiple_of(30) {
            exact.push(timed(|| stage.build(&Request { axes, ..request })).0);
            let mut counts = [0u64; 256];
            passes.push(
                timed(|| {
                    cells
                        .all()
                        .flatten()
                        .for_each(|&cell| counts[usize::from(cell)] += 1)
                })
                .0,
            );
            black_box(counts);
        }
    }
    Ok(Some(Cells {
        moving_frame_ms: Spread::of(moving),
        until_exact_ms: Spread::of(exact),
        counting_pass_ms: Spread::of(passes),
    }))
}

/// Scene, paint and PNG, as a page gets them.
pub fn page_frames(
    now: &Arc<Snapshot>,
    tour: &[Vec<Axes>],
    canvas: Canvas,
    stage: &mut SceneBuilder,
) -> Result<Spread> {
    let mut encoder = Live::default();
    let frame = |axes: &Vec<Axes>| {
        let (time, encoded) = timed(|| {
            stage.build(&Request {
                axes,
                ..Request::exact(now, canvas)
            });
            encoder.encode(&stage.list, canvas.clip)
        });
        encoded.map(|_| time)
    };
    tour.iter()
        .map(frame)
        .collect::<Result<_>>()
        .map(Spread::of)
}

/// The bare overview, by the walk and by every edge.
pub fn baseline(now: &Arc<Snapshot>, canvas: Canvas, stage: &mut SceneBuilder) -> Result<Baseline> {
    let (canvas, mut walks) = (
        Canvas {
            bare: true,
            ..canvas
        },
        Vec::new(),
    );
    // Each run has another height, so that none finds the last one's nodes in the cache.
    for shorter in 0..15 {
        let size = Size::new(canvas.size.width, (canvas.size.height - shorter).max(1));
        stage.finish(
            now,
            Canvas {
                size,
                clip: size.rect(),
                ..canvas
            },
        )?;
        walks.push(stage.bands().map(|band| ms(band.cost)).sum());
    }
    let (plan, mut list, mut area) = (Plan::new(now, &[], canvas), DrawList::default(), 0);
    oracle::every_edge(&plan, |rect| area += rect.area())?;
    let (list_ms, listed) =
        timed(|| oracle::list_every_edge(&plan, 1 << 16, &mut list, |list| _ = black_box(list)));
    listed?;
    let (mut painter, mut pixels) = (CpuPainter::default(), vec![1; canvas.clip.area()]);
    let paint =
        |list: &DrawList| painter.cover(list, canvas.clip, Channels::Rgba, None, &mut pixels);
    let every_edge_frame_ms = (area < PAINTABLE)
        .then(|| timed(|| oracle::list_every_edge(&plan, 1 << 16, &mut list, paint)).0);
    Ok(Baseline {
        walk_ms: Spread::of(walks).p50,
        every_edge_list_ms: list_ms,
        every_edge_frame_ms,
    })
}

pub struct Deadlines {
    pub canvas: Canvas,
    pub budget: Duration,
    /// Drop the trees' pages from memory before each dive.
    pub cold: bool,
}

impl Deadlines {
    /// Holds each view until it is exact. None if the run should be cold and the pages cannot be dropped.
    pub fn measure(
        &self,
        now: &Arc<Snapshot>,
        frames: usize,
        stage: &mut SceneBuilder,
    ) -> Option<Missed> {
        let (mut scenes, mut counts) = (Vec::new(), Vec::new());
        stage.build(&Request::exact(now, self.canvas));
        for (frame, axes) in tour(now, frames).iter().enumerate() {
            if self.cold
                && frame.is_multiple_of(30)
                && !now.panels.iter().all(|shown| shown.tree.evict())
            {
                return None;
            }
            let request = Request {
                snapshot: now,
                axes,
                canvas: self.canvas,
                focus: self.canvas.size.height / 2,
                budget: Some(self.budget),
            };
            let before = scenes.len();
            loop {
                let (time, report) = timed(|| stage.build(&request));
                scenes.push(time);
                if report.exact {
                    break;
                }
            }
            counts.push((scenes.len() - before) as f64);
        }
        let over = |budgets: f64| {
            scenes
                .iter()
                .filter(|&&time| time > budgets * ms(self.budget))
                .count()
        };
        Some(Missed {
            size: self.canvas.size.to_string(),
            cache: if self.cold { "cold" } else { "warm" },
            budget_ms: ms(self.budget),
            scenes: scenes.len(),
            missed: over(1.0),
            missed_by_a_quarter: over(1.25),
            scene_ms: Spread::of(scenes),
            frames_until_exact: Spread::of(counts),
        })
    }
}
