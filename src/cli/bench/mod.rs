//! `treewall bench`. `docs/speed.md` says what each figure means.

mod measure;
mod report;
mod window;

use std::{sync::Arc, time::Duration};

use anyhow::Result;

use self::report::{Outcome, Results};
use super::{
    Console,
    options::{PartOptions, ViewOptions, milliseconds},
};
use crate::{
    base::Size,
    paint::{Choice, Painter},
    scene::{Canvas, SceneBuilder},
    view::{Command, LayoutData, Snapshot, TreeList},
};

const DEADLINE_SIZES: [Size; 2] = [Size::new(3840, 2400), Size::new(7680, 4320)];

#[derive(clap::Args)]
pub struct Bench {
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    part: PartOptions,
    /// How many frames the navigation has; with --window, each gesture
    #[arg(long, default_value_t = 120, value_parser = clap::value_parser!(u16).range(1..))]
    frames: u16,
    /// The time for a scene in the runs against a deadline, in milliseconds
    #[arg(long, value_name = "MS", default_value = "8", value_parser = milliseconds)]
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
            let results = window::measure(&self.view, self.frames.into(), self.meanwhile, console)?;
            return if self.json {
                console.print_json(&results)
            } else {
                console.print(&results.to_string())
            };
        }
        let mut steps = Vec::new();
        let mut session = self.view.timed_session(false, console, |step, time| {
            steps.push(report::Step::new(step, time))
        })?;
        let mut painters = vec![Painter::new(self.view.painter)?];
        if self.view.painter == Choice::Auto && !self.quick {
            let other = if let Painter::Cpu(_) = painters[0] {
                Choice::Vulkan
            } else {
                Choice::Cpu
            };
            painters.extend(
                Painter::new(other)
                    .inspect_err(|error| console.say(&format!("warning: {error:#}"))),
            );
        }
        let (canvas, mut stage, whole) = (
            self.part.canvas(&self.view)?,
            SceneBuilder::new()?,
            session.snapshot().clone(),
        );
        let (before, mut results) = (
            measure::fill(canvas.clip),
            vec![self.outcome(&whole, canvas, &mut stage, &mut painters)?],
        );
        // A fill that something else has slowed would flatter every ratio.
        let fill_ms = before.min(measure::fill(canvas.clip));
        for shown in whole
            .panels
            .iter()
            .filter(|_| whole.panels.len() > 1 && !self.quick)
            .take(2)
        {
            session.apply(
                &Command::Trees {
                    list: TreeList::of([shown.number].into_iter()),
                },
                false,
            )?;
            results.push(self.outcome(
                session.snapshot(),
                canvas,
                &mut stage,
                &mut painters[..1],
            )?);
        }
        if !self.quick {
            let plain = matches!(whole.layout_data, LayoutData::Trees);
            results[0].baseline = plain
                .then(|| measure::baseline(&whole, canvas, &mut stage))
                .transpose()?;
            results[0].page_frame_ms = Some(measure::page_frames(
                &whole,
                &measure::tour(&whole, self.frames.into()),
                canvas,
                &mut stage,
            )?);
            let sizes = if self.view.size.is_some() {
                self.view.size.as_slice()
            } else {
                &DEADLINE_SIZES
            };
            for (&size, cold) in [false, true]
                .into_iter()
                .flat_map(|cold| sizes.iter().map(move |size| (size, cold)))
            {
                let run = measure::Deadlines {
                    canvas: self.view.canvas_of(size),
                    budget: self.scene_budget,
                    cold,
                };
                results[0]
                    .deadlines
                    .extend(run.measure(&whole, self.frames.into(), &mut stage));
            }
        }
        let results = Results {
            size: canvas.size.to_string(),
            fill_ms,
            steps,
            results,
        };
        if self.json {
            console.print_json(&results)
        } else {
            console.print(&results.to_string())
        }
    }

    fn outcome(
        &self,
        now: &Arc<Snapshot>,
        canvas: Canvas,
        stage: &mut SceneBuilder,
        painters: &mut [Painter],
    ) -> Result<Outcome> {
        let mut all = Vec::new();
        for (index, painter) in painters.iter_mut().enumerate() {
            // A software Vulkan device is slow, so the second painter gets a sample of the frames.
            let tour = measure::tour(now, self.frames.into())
                .into_iter()
                .step_by(if index == 0 { 1 } else { 8 });
            all.push(measure::frames(now, tour, canvas, stage, painter)?);
        }
        let titles: Vec<&str> = now.panels.iter().map(|shown| &*shown.title).collect();
        let nodes = now
            .panels
            .iter()
            .map(|shown| u64::from(shown.tree.summary().nodes))
            .sum();
        Ok(Outcome {
            title: titles.join(" and "),
            nodes,
            times: all.remove(0),
            other_painter: all.pop(),
            cells: measure::cells(
                now,
                &measure::tour(now, self.frames.into()),
                canvas,
                stage,
                &mut painters[0],
            )?,
            baseline: None,
            page_frame_ms: None,
            deadlines: Vec::new(),
        })
    }
}
