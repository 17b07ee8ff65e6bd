//! `treewall devices`: lists the GPUs and the monitors.
//!
//! Having no Vulkan or no display is part of the answer, and not an error.

use std::fmt::{self, Write};

use anyhow::Result;
use serde_json::json;

use super::Console;
use crate::{
    base::text::plain,
    paint::vulkan::{Adapter, Instance},
    window::monitors::{self, Monitor},
};

// The arguments of `treewall devices`.
#[derive(clap::Args)]
pub struct Devices {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Devices {
    pub fn run(self, console: &Console) -> Result<()> {
        let gpus = Listing::new(list_gpus());
        let monitors = Listing::new(monitors::list());
        if self.json {
            let problems: Vec<&String> = gpus.problem.iter().chain(&monitors.problem).collect();
            return console.print_json(&json!({
                "gpus": gpus.devices,
                "monitors": monitors.devices,
                "problems": problems,
            }));
        }

        let mut text = String::from("GPUs\n");
        for gpu in &gpus.devices {
            write_gpu(&mut text, gpu)?;
        }
        gpus.write_problem(&mut text)?;

        text += "Monitors\n";
        for (index, monitor) in monitors.devices.iter().enumerate() {
            write_monitor(&mut text, index, monitor)?;
        }
        monitors.write_problem(&mut text)?;
        console.print(&text)
    }
}

/// The devices of one kind, or why they could not be listed.
struct Listing<T> {
    devices: Vec<T>,
    problem: Option<String>,
}

impl<T> Listing<T> {
    fn new(result: Result<Vec<T>>) -> Self {
        match result {
            Ok(devices) => Listing {
                devices,
                problem: None,
            },
            Err(error) => Listing {
                devices: Vec::new(),
                problem: Some(format!("{error:#}")),
            },
        }
    }

    fn write_problem(&self, text: &mut String) -> fmt::Result {
        if let Some(problem) = &self.problem {
            writeln!(text, "  none: {problem}")?;
        }
        Ok(())
    }
}

fn list_gpus() -> Result<Vec<Adapter>> {
    let instance = Instance::new(None)?;
    Adapter::list(&instance)
}

fn write_gpu(text: &mut String, gpu: &Adapter) -> fmt::Result {
    let name = plain(&gpu.name);
    writeln!(
        text,
        "  {}: {name} ({}, Vulkan {})",
        gpu.index,
        gpu.kind.name(),
        gpu.vulkan_version
    )?;
    writeln!(
        text,
        "     UUID {}, images up to {} pixels a side",
        gpu.uuid, gpu.largest_image
    )?;
    if let Some(problem) = gpu.problem {
        writeln!(text, "     cannot be used: {problem}")?;
    } else if gpu.is_software() {
        writeln!(
            text,
            "     the CPU painter is faster, so this is used only with --painter vulkan"
        )?;
    }
    Ok(())
}

fn write_monitor(text: &mut String, index: usize, monitor: &Monitor) -> fmt::Result {
    let name = plain(&monitor.name);
    let [x, y, width, height] = monitor.rect.corner_and_size();
    write!(
        text,
        "  {index}: {name}, {width}x{height} at {x},{y}, scale {:.2}",
        monitor.scale
    )?;
    if let Some(hertz) = monitor.hertz {
        write!(text, ", {hertz:.0} Hz")?;
    }
    writeln!(text)
}
