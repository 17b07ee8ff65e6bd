//! The figures of the off-screen benchmark, as JSON and as text.
//!
//! The names of the fields are the keys of the JSON, in their order.

use std::{fmt, time::Duration};

use serde::Serialize;

use super::timing::{Percentiles, milliseconds};
use crate::base::text::{Count, plain};

/// What `treewall bench` prints.
#[derive(Serialize)]
pub struct Report {
    pub size: String,
    /// The time that one thread takes to overwrite the frame.
    pub fill_ms: f64,
    pub steps: Vec<StepTime>,
    /// The view as it was asked for, and then any trees that were measured alone.
    pub results: Vec<ViewReport>,
}

/// The time for opening the files, or for one command.
#[derive(Serialize)]
pub struct StepTime {
    step: String,
    ms: f64,
}

impl StepTime {
    pub fn new(label: &str, time: Duration) -> StepTime {
        StepTime {
            step: label.into(),
            ms: milliseconds(time),
        }
    }
}

/// All that was measured of one view.
#[derive(Serialize)]
pub struct ViewReport {
    pub title: String,
    pub nodes: u64,
    #[serde(flatten)]
    pub times: FrameTimes,
    pub other_painter: Option<FrameTimes>,
    /// A whole frame with its encoding as PNG.
    pub page_frame_ms: Option<Percentiles>,
    pub cells: Option<AlignmentTimes>,
    pub baseline: Option<Baseline>,
    pub deadlines: Vec<DeadlineTimes>,
}

/// The exact frames of the tour, by one painter.
#[derive(Serialize)]
pub struct FrameTimes {
    pub painter: String,
    pub scene_ms: Percentiles,
    /// The scene and painting it.
    pub frame_ms: Percentiles,
    /// By the GPU's own clock, with copying the picture back.
    pub gpu_ms: Option<Percentiles>,
}

/// The frames of an alignment, which is drawn from a sample of its cells while it moves.
#[derive(Serialize)]
pub struct AlignmentTimes {
    pub moving_frame_ms: Percentiles,
    /// From a moving frame of the overview until it is exact.
    pub until_exact_ms: Percentiles,
    /// One plain pass that counts all cells, for comparison.
    pub counting_pass_ms: Percentiles,
}

/// The walk beside the plain method of drawing every edge, both on one core.
#[derive(Serialize)]
pub struct Baseline {
    pub walk_ms: f64,
    pub every_edge_list_ms: f64,
    /// Listing and painting them. `None` if that would take too long.
    pub every_edge_frame_ms: Option<f64>,
}

/// One run against a deadline.
#[derive(Serialize)]
pub struct DeadlineTimes {
    pub size: String,
    pub cache: &'static str,
    pub budget_ms: f64,
    /// How many scenes were built. A view takes several if the first is not exact.
    pub scenes: usize,
    /// How many of them took longer than the budget.
    pub missed: usize,
    pub missed_by_a_quarter: usize,
    pub scene_ms: Percentiles,
    pub frames_until_exact: Percentiles,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            f,
            "Filling a frame of {} takes {:.2} ms.",
            self.size, self.fill_ms
        )?;
        for step in &self.steps {
            writeln!(f, "{}: {:.1} ms", plain(&step.step), step.ms)?;
        }
        for view in &self.results {
            writeln!(f, "\n{}, {} nodes", plain(&view.title), Count(view.nodes))?;
            write_frame_table(f, view, self.fill_ms)?;
            if let Some(baseline) = &view.baseline {
                write_baseline(f, baseline)?;
            }
            write_deadline_table(f, &view.deadlines)?;
        }
        Ok(())
    }
}

fn write_frame_table(f: &mut fmt::Formatter, view: &ViewReport, fill_ms: f64) -> fmt::Result {
    writeln!(f, "  {:>9} {:>7} {:>9}", "median ms", "fills", "99th ms")?;
    let mut write_row = |Percentiles { p50, p99, .. }, label: &str| {
        let fills = p50 / fill_ms;
        writeln!(f, "  {p50:9.2} {fills:7.1} {p99:9.2}  {label}")
    };

    write_row(view.times.scene_ms, "scene")?;
    for times in std::iter::once(&view.times).chain(&view.other_painter) {
        let label = format!("whole frame, {}", plain(&times.painter));
        write_row(times.frame_ms, &label)?;
        if let Some(gpu_ms) = times.gpu_ms {
            write_row(gpu_ms, "of that, on the GPU by its own clock")?;
        }
    }
    if let Some(alignment) = &view.cells {
        write_row(
            alignment.moving_frame_ms,
            "whole frame while moving, from a sample of the cells",
        )?;
        write_row(
            alignment.until_exact_ms,
            "from there until the overview is exact",
        )?;
        write_row(
            alignment.counting_pass_ms,
            "one plain pass that counts the cells",
        )?;
    }
    if let Some(page_frame_ms) = view.page_frame_ms {
        write_row(page_frame_ms, "whole frame, as PNG for a browser")?;
    }
    Ok(())
}

fn write_baseline(f: &mut fmt::Formatter, baseline: &Baseline) -> fmt::Result {
    let walk_ms = baseline.walk_ms;
    let list_ms = baseline.every_edge_list_ms;
    let ratio = list_ms / walk_ms;
    writeln!(f, "  The bare walk takes {walk_ms:.2} ms of one core.")?;
    write!(
        f,
        "  Listing every edge takes {list_ms:.1} ms ({ratio:.1} times that)"
    )?;
    if let Some(frame_ms) = baseline.every_edge_frame_ms {
        write!(f, ", and {frame_ms:.0} ms to paint them too")?;
    }
    writeln!(f, ".")
}

fn write_deadline_table(f: &mut fmt::Formatter, runs: &[DeadlineTimes]) -> fmt::Result {
    // All runs have the same budget.
    let Some(first_run) = runs.first() else {
        return Ok(());
    };
    writeln!(f, "\n  Scenes with a budget of {} ms:", first_run.budget_ms)?;
    writeln!(
        f,
        "  {:>10} cache  scenes  missed  by 25%  99th ms  frames until exact (median, most)",
        "size"
    )?;
    for run in runs {
        writeln!(
            f,
            "  {:>10} {:5} {:7} {:7} {:7} {:8.2}  {}, {}",
            run.size,
            run.cache,
            run.scenes,
            run.missed,
            run.missed_by_a_quarter,
            run.scene_ms.p99,
            run.frames_until_exact.p50,
            run.frames_until_exact.max
        )?;
    }
    Ok(())
}
