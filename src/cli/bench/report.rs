//! The figures, as JSON and as text.

use std::{fmt, time::Duration};

use serde::Serialize;

use crate::base::text::{Count, plain};

pub fn ms(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

#[derive(Clone, Copy, Serialize)]
pub struct Spread {
    pub p50: f64,
    pub p95: f64,
    pub p99: f64,
    pub max: f64,
}

impl Spread {
    pub fn of(mut values: Vec<f64>) -> Spread {
        values.sort_by(f64::total_cmp);
        let [p50, p95, p99, max] =
            [50, 95, 99, 100].map(|rank| crate::base::percentile(&values, rank).unwrap_or(0.0));
        Spread { p50, p95, p99, max }
    }

    /// None if there are no values.
    pub fn of_any(values: Vec<f64>) -> Option<Spread> {
        (!values.is_empty()).then(|| Spread::of(values))
    }
}

#[derive(Serialize)]
pub struct Results {
    pub size: String,
    pub fill_ms: f64,
    pub steps: Vec<Step>,
    pub results: Vec<Outcome>,
}

/// Opening the files, or a command.
#[derive(Serialize)]
pub struct Step {
    step: String,
    ms: f64,
}

impl Step {
    pub fn new(step: &str, time: Duration) -> Step {
        Step {
            step: step.into(),
            ms: ms(time),
        }
    }
}

#[derive(Serialize)]
pub struct Outcome {
    pub title: String,
    pub nodes: u64,
    #[serde(flatten)]
    pub times: Times,
    pub other_painter: Option<Times>,
    pub page_frame_ms: Option<Spread>,
    pub cells: Option<Cells>,
    pub baseline: Option<Baseline>,
    pub deadlines: Vec<Missed>,
}

#[derive(Serialize)]
pub struct Times {
    pub painter: String,
    pub scene_ms: Spread,
    pub frame_ms: Spread,
    /// By the GPU's own clock, with copying the picture back.
    pub gpu_ms: Option<Spread>,
}

#[derive(Serialize)]
pub struct Cells {
    pub moving_frame_ms: Spread,
    pub until_exact_ms: Spread,
    pub counting_pass_ms: Spread,
}

#[derive(Serialize)]
pub struct Baseline {
    pub walk_ms: f64,
    pub every_edge_list_ms: f64,
    pub every_edge_frame_ms: Option<f64>,
}

#[derive(Serialize)]
pub struct Missed {
    pub size: String,
    pub cache: &'static str,
    pub budget_ms: f64,
    pub scenes: usize,
    pub missed: usize,
    pub missed_by_a_quarter: usize,
    pub scene_ms: Spread,
    pub frames_until_exact: Spread,
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            f,
            "Filling a frame of {} takes {:.2} ms.",
            self.size, self.fill_ms
        )?;
        self.steps
            .iter()
            .try_for_each(|step| writeln!(f, "{}: {:.1} ms", plain(&step.step), step.ms))?;
        for outcome in &self.results {
            writeln!(
                f,
                "\n{}, {} nodes",
                plain(&outcome.title),
                Count(outcome.nodes)
            )?;
            writeln!(f, "  {:>9} {:>7} {:>9}", "median ms", "fills", "99th ms")?;
            let mut line = |time: Spread, what: &str| {
                writeln!(
                    f,
                    "  {:9.2} {:7.1} {:9.2}  {what}",
                    time.p50,
                    time.p50 / self.fill_ms,
                    time.p99
                )
            };
            line(outcome.times.scene_ms, "scene")?;
            for times in [&outcome.times].into_iter().chain(&outcome.other_painter) {
                line(
                    times.frame_ms,
                    &format!("whole frame, {}", plain(&times.painter)),
                )?;
                times
                    .gpu_ms
                    .into_iter()
                    .try_for_each(|time| line(time, "of that, on the GPU by its own clock"))?;
            }
            if let Some(cells) = &outcome.cells {
                line(
                    cells.moving_frame_ms,
                    "whole frame while moving, from a sample of the cells",
                )?;
                line(
                    cells.until_exact_ms,
                    "from there until the overview is exact",
                )?;
                line(
                    cells.counting_pass_ms,
                    "one plain pass that counts the cells",
                )?;
            }
            outcome
                .page_frame_ms
                .into_iter()
                .try_for_each(|time| line(time, "whole frame, as PNG for a browser"))?;
            if let Some(Baseline {
                walk_ms,
                every_edge_list_ms: list_ms,
                every_edge_frame_ms,
            }) = outcome.baseline
            {
                let painted = every_edge_frame_ms.map_or(String::new(), |time| {
                    format!(", and {time:.0} ms to paint them too")
                });
                writeln!(f, "  The bare walk takes {walk_ms:.2} ms of one core.")?;
                writeln!(
                    f,
                    "  Listing every edge takes {list_ms:.1} ms ({:.1} times that){painted}.",
                    list_ms / walk_ms
                )?;
            }
            if let Some(first) = outcome.deadlines.first() {
                writeln!(f, "\n  Scenes with a budget of {} ms:", first.budget_ms)?;
                writeln!(
                    f,
                    "  {:>10} cache  scenes  missed  by 25%  99th ms  frames until exact (median, most)",
                    "size"
                )?;
            }
            for run in &outcome.deadlines {
                let Missed {
                    size,
                    cache,
                    scenes,
                    missed,
                    missed_by_a_quarter: badly,
                    scene_ms,
                    frames_until_exact: frames,
                    ..
                } = run;
                writeln!(
                    f,
                    "  {size:>10} {cache:5} {scenes:7} {missed:7} {badly:7} {:8.2}  {}, {}",
                    scene_ms.p99, frames.p50, frames.max
                )?;
            }
        }
        Ok(())
    }
}
