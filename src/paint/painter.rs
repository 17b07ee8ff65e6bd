//! Painting into memory, with whichever painter was chosen.

use std::time::Duration;

use anyhow::Result;

use super::{
    PainterChoice,
    cpu::{ChannelOrder, CpuPainter},
    vulkan::{GpuFilter, Instance, OffscreenPainter},
};
use crate::{base::Rect, scene::DrawList};

/// Paints draw lists into memory. Both kinds give the same pixels.
pub enum Painter {
    Cpu(CpuPainter),
    Vulkan(Box<OffscreenPainter>),
}

impl Painter {
    pub fn new(choice: PainterChoice) -> Result<Painter> {
        choice.open(
            || Ok(Painter::Cpu(CpuPainter::default())),
            Painter::open_vulkan,
        )
    }

    fn open_vulkan(filter: GpuFilter) -> Result<Painter> {
        let instance = Instance::new(None)?;
        let offscreen = OffscreenPainter::new(&instance, filter)?;
        Ok(Painter::Vulkan(Box::new(offscreen)))
    }

    /// Tells the user which painter this is, and on which GPU.
    pub fn name(&self) -> String {
        match self {
            Painter::Cpu(_) => "cpu".into(),
            Painter::Vulkan(painter) => format!("vulkan on {}", painter.device_name()),
        }
    }

    /// What the GPU spent on the last tile, if there is a GPU and it can tell.
    pub fn gpu_time(&self) -> Option<Duration> {
        match self {
            Painter::Cpu(_) => None,
            Painter::Vulkan(painter) => painter.gpu_time,
        }
    }

    /// Fills `pixels` with those of `tile`, row by row. Their bytes are red, green, blue and alpha.
    pub fn paint(&mut self, list: &DrawList, tile: Rect, pixels: &mut [u32]) -> Result<()> {
        match self {
            Painter::Cpu(painter) => painter.paint(list, tile, ChannelOrder::Rgba, pixels),
            Painter::Vulkan(painter) => painter.paint(list, tile, pixels)?,
        }
        Ok(())
    }
}
