//! Choosing a painter, and writing a picture to a file.

use std::{io::Write, path::Path, sync::Arc, time::Duration};

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use super::{
    cpu::{Channels, CpuPainter},
    pdf, png, svg,
    vulkan::{Instance, Offscreen, Search},
};
use crate::{
    base::{Progress, Rect, Size, output},
    formats::source::is_standard_stream,
    scene::{Canvas, DrawList, SceneBuilder},
    view::{Effect, Reply, Snapshot},
};

/// Of a picture whose size is not given.
pub const USUAL_SIZE: Size = Size::new(3840, 2400);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
pub enum Choice {
    /// Vulkan where there is a GPU, and else the CPU
    #[default]
    Auto,
    Vulkan,
    Cpu,
}

/// Paints into memory.
pub enum Painter {
    Cpu(CpuPainter),
    Vulkan(Box<Offscreen>),
}

impl Painter {
    pub fn new(choice: Choice) -> Result<Painter> {
        let vulkan = |search: Search| {
            Ok(Painter::Vulkan(Box::new(Offscreen::new(
                &Instance::new(None)?,
                search,
            )?)))
        };
        choice.open(|| Ok(Painter::Cpu(CpuPainter::default())), vulkan)
    }

    pub fn name(&self) -> String {
        match self {
            Painter::Cpu(_) => "cpu".into(),
            Painter::Vulkan(painter) => format!("vulkan on {}", painter.device_name()),
        }
    }

    /// What the GPU spent on the last tile, if there is one and it can tell.
    pub fn gpu_time(&self) -> Option<Duration> {
        match self {
            Painter::Cpu(_) => None,
            Painter::Vulkan(painter) => painter.gpu_time,
        }
    }

    /// `pixels` are those of `tile`, row by row, with their bytes in the order red, green, blue, alpha.
    pub fn paint(&mut self, list: &DrawList, tile: Rect, pixels: &mut [u32]) -> Result<()> {
        match self {
            Painter::Cpu(painter) => painter.paint(list, tile, Channels::Rgba, pixels),
            Painter::Vulkan(painter) => painter.paint(list, tile, pixels)?,
        }
        Ok(())
    }
}

impl Choice {
    /// Opens what is chosen, for a file and for a window alike. `Auto` takes the CPU unless a GPU is named or works.
    pub(super) fn open<T>(
        self,
        cpu: impl FnOnce() -> Result<T>,
        vulkan: impl FnOnce(Search) -> Result<T>,
    ) -> Result<T> {
        match self {
            Choice::Cpu => cpu(),
            Choice::Vulkan => vulkan(Search::Any),
            Choice::Auto if gpu_is_named() => vulkan(Search::Any),
            Choice::Auto if !may_have_gpu() => cpu(),
            Choice::Auto => vulkan(Search::Hardware).or_else(|_| cpu()),
        }
    }
}

/// Whether the user has chosen a GPU, which is then used even if it is a software one.
pub fn gpu_is_named() -> bool {
    std::env::var_os("TREEWALL_GPU").is_some_and(|name| !name.is_empty())
}

/// Loading the drivers only to find a software one takes as long as painting and writing the picture.
pub fn may_have_gpu() -> bool {
    let nodes = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0"];
    !cfg!(target_os = "linux") || nodes.iter().any(|node| Path::new(node).exists())
}

/// Whether [`write`] can tell a format from the name.
pub fn check_name(target: &Path) -> Result<()> {
    if is_standard_stream(target) || output::PICTURES.contains(&&*output::extension(target)) {
        return Ok(());
    }
    bail!(
        "cannot write {}: a picture's name must end in .png, .svg or .pdf",
        target.display()
    )
}

/// Writes the `tile` of a picture in the format that its name says. `-` is PNG on standard output.
pub fn write(
    list: &DrawList,
    tile: Rect,
    choice: Choice,
    target: &Path,
    progress: &Progress,
) -> Result<()> {
    check_name(target)?;
    let write = |out: &mut dyn Write| match &*output::extension(target) {
        "svg" => svg::write(list, tile, out),
        "pdf" => pdf::write(list, tile, out),
        _ => png::write(list, tile, &mut Painter::new(choice)?, out, progress),
    };
    let result = output::write(target, write);
    progress.end();
    result
}

/// Writes the picture that a reply asks for, on `canvas` unless it names a size; or gives the text that it holds.
pub fn perform_effect(
    reply: &mut Reply,
    now: &Arc<Snapshot>,
    canvas: Canvas,
    choice: Choice,
    progress: &Progress,
) -> Result<Option<String>> {
    match reply.effect.take() {
        Some(Effect::Picture { path, size, scale }) => {
            let canvas = size.map_or(canvas, |size| Canvas {
                bare: canvas.bare,
                ..Canvas::new(size)
            });
            let canvas = Canvas {
                scale: scale.unwrap_or(canvas.scale),
                ..canvas
            };
            write(
                SceneBuilder::new()?.finish(now, canvas)?,
                canvas.clip,
                choice,
                &path,
                progress,
            )?;
            reply.notes.push(format!("wrote {}", path.display()));
            Ok(None)
        }
        Some(Effect::Text(text)) => Ok(Some(text)),
        None => Ok(None),
    }
}
