//! `treewall bench`. `docs/speed.md` says what each figure means.
//!
//! It draws a scripted [`tour`] of views off screen, or with `--window` works the real window.
//! Times are also given in fills, the time that one thread takes to overwrite the frame, so that
//! they can be compared between machines.

mod deadlines;
mod measure;
mod report;
mod timing;
mod tour;
mod window;

use std::{fmt::Display, sync::Arc, time::Duration};

use anyhow::Result;
use serde::Serialize;

use self::{
    deadlines::{CacheState, DeadlineRun},
    measure::FrameBench,
    report::{DeadlineTimes, Report, StepTime, ViewReport},
};
use super::{
    Console,
    options::{Purpose, RegionOptions, ViewOptions, parse_milliseconds},
};
use crate::{
    base::Size,
    paint::{Painter, PainterChoice},
    scene::SceneBuilder,
    view::{Command, Snapshot, TreeList},
};

/// The sizes of the runs against a deadline, unless `--size` names one.
const DEADLINE_SIZES: [Size; 2] = [Size::new(3840, 2400), Size::new(7680, 4320)];
/// Of several trees, this many are also measured alone.
const MAX_TREES_ALONE: usize = 2;
/// A software Vulkan device is slow, so the second painter gets only one frame in this many.
const OTHER_PAINTER_FRAME_STEP: usize = 8;

// The arguments of `treewall bench`.
#[derive(clap::Args)]
pub struct Bench {
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    region: RegionOptions,
    /// How many frames the navigation has; with --window, each gesture
    #[arg(long, default_value_t = 120, value_parser = clap::value_parser!(u16).range(1..))]
    frames: u16,
    /// The time for a scene in the runs against a deadline, in milliseconds
    #[arg(long, value_name = "MS", default_value = "8", value_parser = parse_milliseconds)]
    scene_budget: Duration,
    /// Leave out the runs against a deadline, the baseline, and each tree alone
    #[arg(long)]
    quick: bool,
    /// Open a window, work it with a drag and the wheel, and time the frames that it presents
    #[arg(long, conflicts_with_all = ["quick", "scene_budget", "tile"])]
    window: bool,
    /// With --window: run this command over and over meanwhile; may be repeated
    #[arg(long, value_name = "COMMAND", requires = "window")]
    meanwhile: Vec<Command>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Bench {
    pub fn run(self, console: &Console) -> Result<()> {
        if self.window {
            let commands = self.meanwhile.clone();
            let report = window::measure(&self.view, self.frames.into(), commands, console)?;
            self.print(&report, console)
        } else {
            let report = self.measure_off_screen(console)?;
            self.print(&report, console)
        }
    }

    fn print(&self, report: &(impl Serialize + Display), console: &Console) -> Result<()> {
        if self.json {
            console.print_json(report)
        } else {
            console.print(&report.to_string())
        }
    }

    fn measure_off_screen(&self, console: &Console) -> Result<Report> {
        let mut steps = Vec::new();
        let record_step = |label: &str, time| steps.push(StepTime::new(label, time));
        let mut session = self
            .view
            .open_timed_session(Purpose::Picture, console, record_step)?;
        let mut painter = Painter::new(self.view.painter)?;
        let mut other_painter = self.other_painter(&painter, console);
        let canvas = self.region.canvas(&self.view)?;
        let mut bench = FrameBench {
            canvas,
            scene: SceneBuilder::new()?,
        };
        let snapshot = session.snapshot().clone();

        // A fill that something else has slowed would flatter every ratio, so the faster of two
        // counts.
        let first_fill_ms = timing::fill_ms(canvas.clip);
        let mut whole_view =
            self.measure_view(&snapshot, &mut bench, &mut painter, other_painter.as_mut())?;
        let fill_ms = first_fill_ms.min(timing::fill_ms(canvas.clip));

        let mut trees_alone = Vec::new();
        if snapshot.panels.len() > 1 && !self.quick {
            for panel in snapshot.panels.iter().take(MAX_TREES_ALONE) {
                let list = TreeList::of([panel.number].into_iter());
                session.apply(&Command::Trees { list })?;
                let alone =
                    self.measure_view(session.snapshot(), &mut bench, &mut painter, None)?;
                trees_alone.push(alone);
            }
        }

        if !self.quick {
            if snapshot.view.layout.is_rectangular() && snapshot.alignment.is_none() {
                whole_view.baseline = Some(bench.baseline(&snapshot)?);
            }
            let tour = tour::plan(&snapshot, self.frames.into());
            whole_view.page_frame_ms = Some(bench.page_frames(&snapshot, &tour)?);
            whole_view.deadlines = self.measure_deadlines(&snapshot, &mut bench.scene);
        }

        let mut results = vec![whole_view];
        results.extend(trees_alone);
        Ok(Report {
            size: canvas.size.to_string(),
            fill_ms,
            steps,
            results,
        })
    }

    /// The kind of painter that `--painter auto` did not choose, if there is one to compare with.
    fn other_painter(&self, painter: &Painter, console: &Console) -> Option<Painter> {
        if self.view.painter != PainterChoice::Auto || self.quick {
            return None;
        }
        let choice = if matches!(painter, Painter::Cpu(_)) {
            PainterChoice::Vulkan
        } else {
            PainterChoice::Cpu
        };
        match Painter::new(choice) {
            Ok(other_painter) => Some(other_painter),
            Err(error) => {
                console.eprint(&format!("warning: {error:#}"));
                None
            }
        }
    }

    /// Makes the measurements that `--quick` includes.
    fn measure_view(
        &self,
        snapshot: &Arc<Snapshot>,
        bench: &mut FrameBench,
        painter: &mut Painter,
        other_painter: Option<&mut Painter>,
    ) -> Result<ViewReport> {
        let tour = tour::plan(snapshot, self.frames.into());
        let times = bench.frames(snapshot, tour.iter(), painter)?;
        let other_times = match other_painter {
            Some(other_painter) => {
                let sample = tour.iter().step_by(OTHER_PAINTER_FRAME_STEP);
                Some(bench.frames(snapshot, sample, other_painter)?)
            }
            None => None,
        };
        let cells = bench.alignment(snapshot, &tour, painter)?;

        let panels = &snapshot.panels;
        let titles: Vec<&str> = panels.iter().map(|panel| &*panel.title).collect();
        let nodes = panels
            .iter()
            .map(|panel| u64::from(panel.tree.summary().nodes))
            .sum();
        Ok(ViewReport {
            title: titles.join(" and "),
            nodes,
            times,
            other_painter: other_times,
            page_frame_ms: None,
            cells,
            baseline: None,
            deadlines: Vec::new(),
        })
    }

    fn measure_deadlines(
        &self,
        snapshot: &Arc<Snapshot>,
        scene: &mut SceneBuilder,
    ) -> Vec<DeadlineTimes> {
        let sizes = match &self.view.size {
            Some(size) => std::slice::from_ref(size),
            None => &DEADLINE_SIZES,
        };
        let mut results = Vec::new();
        for cache in [CacheState::Warm, CacheState::Cold] {
            for &size in sizes {
                let run = DeadlineRun {
                    canvas: self.view.canvas_of_size(size),
                    budget: self.scene_budget,
                    cache,
                };
                if let Some(times) = run.measure(snapshot, self.frames.into(), scene) {
                    results.push(times);
                }
            }
        }
        results
    }
}
