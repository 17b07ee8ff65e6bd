//! Which GPU paints which of a node's tiles, and opening it.
//!
//! Tiles that come to the same GPU share one device, however the wall file names it. The tiles
//! that the CPU paints form one more group.
//!
//! Whether Vulkan is loaded is decided as for a window or a file, by
//! [`PainterChoice::vulkan_need`]. The rest differs from `PainterChoice::open`:
//!
//! - A tile can name a GPU too, which makes Vulkan required just as `TREEWALL_GPU` does.
//! - Choosing a GPU and opening it are two steps, since the tiles must be grouped before each
//!   group's thread opens its device. So a [`Fallback`] is kept from the first step for the second.
//! - With `Auto`, each tile goes by the device that it comes to, however that was named. A software
//!   one gives way to the CPU, which is faster, and so does one from `TREEWALL_GPU` that fails to
//!   open. A window or a file keeps to a named GPU in both cases.

use std::sync::Arc;

use anyhow::{Context, Result};
use winit::{raw_window_handle::HasDisplayHandle, window::Window};

use super::gpu::{Gpu, IndexedTile};
use crate::{
    paint::{
        Painter, PainterChoice, Presenter, VulkanNeed,
        vulkan::{Adapter, GpuFilter, Instance, OffscreenPainter, VulkanPresenter},
    },
    wall::{file::TileConfig, message::Assignment},
};

/// What is tried if a chosen GPU cannot be opened.
#[derive(Clone, Copy)]
enum Fallback {
    /// Nothing, since the wall file names the GPU.
    None,
    /// Any other Vulkan device.
    AnyDevice,
    /// Another that is not a software one, and then the CPU.
    HardwareThenCpu,
}

struct ChosenGpu {
    instance: Arc<Instance>,
    adapter: Adapter,
    fallback: Fallback,
}

/// The tiles of one GPU, and all that a thread needs to open it.
pub struct TileGroup {
    tiles: Vec<IndexedTile>,
    /// One for each tile, or none if the node paints off screen.
    windows: Vec<Arc<Window>>,
    /// None where the CPU paints.
    gpu: Option<ChosenGpu>,
}

/// The painting half of a [`Gpu`], before it is given its tiles.
enum Backend {
    Presenters(Vec<Presenter>),
    Offscreen(Painter),
}

impl TileGroup {
    pub fn open(self) -> Result<Gpu> {
        Ok(match self.open_backend()? {
            Backend::Presenters(presenters) => Gpu::windowed(self.tiles, presenters),
            Backend::Offscreen(painter) => Gpu::offscreen(self.tiles, painter),
        })
    }

    fn open_backend(&self) -> Result<Backend> {
        let Some(gpu) = &self.gpu else {
            return self.open_cpu();
        };
        match gpu.fallback {
            Fallback::None => {
                let index = gpu.adapter.index.to_string();
                self.open_vulkan(&gpu.instance, GpuFilter::Named(&index))
            }
            Fallback::AnyDevice => self.open_vulkan(&gpu.instance, GpuFilter::Any),
            Fallback::HardwareThenCpu => self
                .open_vulkan(&gpu.instance, GpuFilter::Hardware)
                .or_else(|_| self.open_cpu()),
        }
    }

    fn open_cpu(&self) -> Result<Backend> {
        if self.windows.is_empty() {
            return Ok(Backend::Offscreen(Painter::new(PainterChoice::Cpu)?));
        }
        let presenters = self
            .windows
            .iter()
            .map(|window| Presenter::new(window, PainterChoice::Cpu))
            .collect::<Result<_>>()?;
        Ok(Backend::Presenters(presenters))
    }

    fn open_vulkan(&self, instance: &Arc<Instance>, filter: GpuFilter) -> Result<Backend> {
        if self.windows.is_empty() {
            let painter = OffscreenPainter::new(instance, filter)?;
            return Ok(Backend::Offscreen(Painter::Vulkan(Box::new(painter))));
        }
        let presenters = VulkanPresenter::open(instance, &self.windows, filter)?
            .into_iter()
            .map(|presenter| Presenter::Vulkan(Box::new(presenter)))
            .collect();
        Ok(Backend::Presenters(presenters))
    }
}

/// `windows` has one for each tile, or is empty. The groups are in the order of their first tiles.
pub fn group_tiles_by_gpu(
    assignment: &Assignment,
    windows: &[Arc<Window>],
) -> Result<Vec<TileGroup>> {
    let instance = vulkan_instance(assignment, windows)?;
    let mut groups = Vec::new();
    for (index_in_node, tile) in assignment.tiles.iter().enumerate() {
        let gpu = match &instance {
            Some(instance) => choose_gpu(instance, tile, assignment.painter)
                .with_context(|| format!("tile {}", tile.name))?,
            None => None,
        };
        let group = find_or_add_group(&mut groups, gpu);
        group.tiles.push(IndexedTile {
            index_in_node,
            config: tile.clone(),
        });
        if let Some(window) = windows.get(index_in_node) {
            group.windows.push(window.clone());
        }
    }
    Ok(groups)
}

fn find_or_add_group(groups: &mut Vec<TileGroup>, gpu: Option<ChosenGpu>) -> &mut TileGroup {
    let adapter_index = |gpu: &Option<ChosenGpu>| gpu.as_ref().map(|gpu| gpu.adapter.index);
    let existing = groups
        .iter()
        .position(|group| adapter_index(&group.gpu) == adapter_index(&gpu));
    let position = existing.unwrap_or(groups.len());
    if existing.is_none() {
        groups.push(TileGroup {
            tiles: Vec::new(),
            windows: Vec::new(),
            gpu,
        });
    }
    &mut groups[position]
}

/// None if the CPU paints all tiles. It is an error to lack Vulkan only if that was asked for, by
/// the choice of painter or by naming a GPU.
fn vulkan_instance(
    assignment: &Assignment,
    windows: &[Arc<Window>],
) -> Result<Option<Arc<Instance>>> {
    let display = match windows.first() {
        Some(window) => Some(window.display_handle()?.as_raw()),
        None => None,
    };
    let a_tile_names_a_gpu = assignment.tiles.iter().any(|tile| tile.gpu.is_some());
    let need = match assignment.painter {
        PainterChoice::Auto if a_tile_names_a_gpu => VulkanNeed::Required,
        painter => painter.vulkan_need(),
    };
    Ok(match need {
        VulkanNeed::Unused => None,
        VulkanNeed::Required => Some(Instance::new(display)?),
        VulkanNeed::Optional => Instance::new(display)
            .ok()
            .filter(|instance| Adapter::candidates(instance, GpuFilter::Any, None).is_ok()),
    })
}

/// None if the best device is a software one and the CPU, which is faster, may be taken.
fn choose_gpu(
    instance: &Arc<Instance>,
    tile: &TileConfig,
    painter: PainterChoice,
) -> Result<Option<ChosenGpu>> {
    let filter = tile.gpu.as_deref().map_or(GpuFilter::Any, GpuFilter::Named);
    let adapter = Adapter::candidates(instance, filter, None)?.remove(0);
    if painter == PainterChoice::Auto && adapter.is_software() {
        return Ok(None);
    }
    let fallback = if tile.gpu.is_some() {
        Fallback::None
    } else if painter == PainterChoice::Auto {
        Fallback::HardwareThenCpu
    } else {
        Fallback::AnyDevice
    };
    Ok(Some(ChosenGpu {
        instance: instance.clone(),
        adapter,
        fallback,
    }))
}
