//! `treewall devices`

use std::fmt::Write;

use anyhow::Result;
use serde_json::json;

use super::Console;
use crate::{
    base::text::plain,
    paint::vulkan::{Adapter, Instance},
    window::monitors,
};

#[derive(clap::Args)]
pub struct Devices {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Devices {
    pub fn run(self, console: &Console) -> Result<()> {
        let (gpus, no_gpus) =
            split(Instance::new(None).and_then(|instance| Adapter::list(&instance)));
        let (monitors, no_monitors) = split(monitors::list());
        if self.json {
            let problems: Vec<&String> = no_gpus.iter().chain(&no_monitors).collect();
            return console
                .print_json(&json!({"gpus": gpus, "monitors": monitors, "problems": problems}));
        }
        let mut text = String::from("GPUs\n");
        for gpu in &gpus {
            writeln!(
                text,
                "  {}: {} ({}, Vulkan {})",
                gpu.index,
                plain(&gpu.name),
                gpu.kind,
                gpu.vulkan
            )?;
            writeln!(
                text,
                "     UUID {}, images up to {} pixels a side",
                gpu.uuid, gpu.largest_image
            )?;
            match gpu.problem {
                Some(problem) => writeln!(text, "     cannot be used: {problem}")?,
                None if gpu.is_software() => writeln!(
                    text,
                    "     the CPU painter is faster, so this is used only with --painter vulkan"
                )?,
                None => {}
            }
        }
        no_gpus
            .iter()
            .try_for_each(|problem| writeln!(text, "  none: {problem}"))?;
        text += "Monitors\n";
        for (index, monitor) in monitors.iter().enumerate() {
            let ([x, y, width, height], rate) = (
                monitor.rect,
                monitor
                    .hertz
                    .map_or(String::new(), |rate| format!(", {rate:.0} Hz")),
            );
            writeln!(
                text,
                "  {index}: {}, {width}x{height} at {x},{y}, scale {:.2}{rate}",
                plain(&monitor.name),
                monitor.scale
            )?;
        }
        no_monitors
            .iter()
            .try_for_each(|problem| writeln!(text, "  none: {problem}"))?;
        console.print(&text)
    }
}

fn split<T>(found: Result<Vec<T>>) -> (Vec<T>, Option<String>) {
    found.map_or_else(
        |error| (Vec::new(), Some(format!("{error:#}"))),
        |items| (items, None),
    )
}
