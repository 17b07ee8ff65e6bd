//! The runs against a deadline: how often a scene overruns its budget, and how soon a view is
//! exact.

use std::{sync::Arc, time::Duration};

use super::{
    report::DeadlineTimes,
    timing::{Percentiles, Stopwatch, milliseconds},
    tour::{self, FRAMES_PER_DIVE},
};
use crate::{
    scene::{Canvas, SceneBuilder, SceneRequest},
    view::Snapshot,
};

/// Whether the trees' files are in memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CacheState {
    Warm,
    /// Their pages are dropped from memory before each dive.
    Cold,
}

impl CacheState {
    fn name(self) -> &'static str {
        match self {
            CacheState::Warm => "warm",
            CacheState::Cold => "cold",
        }
    }
}

/// The conditions of one run through the tour.
pub struct DeadlineRun {
    pub canvas: Canvas,
    /// The time for one scene.
    pub budget: Duration,
    pub cache: CacheState,
}

impl DeadlineRun {
    /// Holds each of the tour's first `view_count` views until it is exact.
    ///
    /// Returns `None` if the run should be cold and the pages cannot be dropped.
    pub fn measure(
        &self,
        snapshot: &Arc<Snapshot>,
        view_count: usize,
        scene: &mut SceneBuilder,
    ) -> Option<DeadlineTimes> {
        // The first scene warms up, and is not timed.
        scene.build(&SceneRequest::exact(snapshot, self.canvas));

        let mut scene_times = Vec::new();
        let mut frames_until_exact = Vec::new();
        for (view_index, axes) in tour::plan(snapshot, view_count).iter().enumerate() {
            if self.cache == CacheState::Cold && view_index.is_multiple_of(FRAMES_PER_DIVE) {
                let all_evicted = snapshot.panels.iter().all(|panel| panel.tree.evict());
                if !all_evicted {
                    return None;
                }
            }
            let request = SceneRequest {
                snapshot,
                axes,
                canvas: self.canvas,
                focus_row: self.canvas.size.height / 2,
                budget: Some(self.budget),
            };
            let view_times = build_until_exact(scene, &request);
            frames_until_exact.push(view_times.len() as f64);
            scene_times.extend(view_times);
        }

        let budget_ms = milliseconds(self.budget);
        let count_over = |limit_ms: f64| scene_times.iter().filter(|&&ms| ms > limit_ms).count();
        Some(DeadlineTimes {
            size: self.canvas.size.to_string(),
            cache: self.cache.name(),
            budget_ms,
            scenes: scene_times.len(),
            missed: count_over(budget_ms),
            missed_by_a_quarter: count_over(1.25 * budget_ms),
            scene_ms: Percentiles::of(scene_times),
            frames_until_exact: Percentiles::of(frames_until_exact),
        })
    }
}

/// Returns the milliseconds that each scene took.
fn build_until_exact(scene: &mut SceneBuilder, request: &SceneRequest) -> Vec<f64> {
    let mut scene_times = Vec::new();
    loop {
        let stopwatch = Stopwatch::start();
        let report = scene.build(request);
        scene_times.push(stopwatch.elapsed_ms());
        if report.exact {
            return scene_times;
        }
    }
}
