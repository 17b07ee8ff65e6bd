//! Frames to a window: the picture, by either painter, and the interface over it.

use std::{rc::Rc, sync::Arc};

use anyhow::{Context, Result, ensure};
use ash::vk;
use egui::{ClippedPrimitive, TextureId, epaint::ImageDelta};
use egui_ash_renderer::{Options, RenderMode, Renderer, allocator::DefaultAllocator};
use winit::window::Window;

use super::{
    Adapter, Instance,
    device::Device,
    frame::{self, COPIED_TO, DRAWN, Frame, PRESENTED, UNUSED},
    quads::Quads,
    swapchain::{Surface, Swapchain},
};
use crate::{
    base::{Rect, Size},
    paint::{
        Choice,
        cpu::{Channels, CpuPainter},
    },
    scene::DrawList,
};

const IN_FLIGHT: usize = 2;

pub struct Interface<'a> {
    pub shapes: &'a [ClippedPrimitive],
    pub pixels_per_point: f32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presented {
    Yes,
    /// The window has no area, or the display is taking no frames from it.
    Hidden,
    /// The surface changed. The next frame will fit it.
    Outdated,
}

/// Fields are dropped in order, and the frames' own drop waits for the GPU.
pub struct Presenter {
    frames: Vec<Frame>,
    /// Made when it is first needed, since a wall's tile has no interface.
    interface: Option<Renderer<DefaultAllocator>>,
    /// The image that is drawn and not yet shown.
    prepared: Option<u32>,
    chain: Option<Swapchain>,
    quads: Quads,
    surface: Surface,
    device: Rc<Device>,
    /// The window's size when the swapchain was made.
    size: Size,
    /// Where the CPU paints, Vulkan only copies its picture to the window.
    cpu: Option<(CpuPainter, Channels)>,
}

impl Presenter {
    pub fn new(instance: &Arc<Instance>, window: &Arc<Window>, choice: Choice) -> Result<Presenter> {
        Ok(Presenter::sharing(instance, std::slice::from_ref(window), None, choice)?.remove(0))
    }

    /// One for each window, all on one device. `gpu` is as for [`Adapter::choose`].
    pub fn sharing(
        instance: &Arc<Instance>,
        windows: &[Arc<Window>],
        gpu: Option<&str>,
        choice: Choice,
    ) -> Result<Vec<Presenter>> {
        let mut shared: Option<Rc<Device>> = None;
        let open = |window| {
            let surface = Surface::new(instance, window).context("Vulkan cannot draw into the window")?;
            let index = shared.as_ref().map(|device| device.adapter.index.to_string());
            let adapter = Adapter::choose_for(instance, index.as_deref().or(gpu), Some(surface.raw))?;
            let device = shared.take().map_or_else(|| Device::new(instance, adapter, true), Ok)?;
            Presenter::on(shared.insert(device).clone(), surface, choice)
        };
        windows.iter().map(open).collect()
    }

    fn on(device: Rc<Device>, surface: Surface, choice: Choice) -> Result<Presenter> {
        let (format, channels) = surface.format(&device)?;
        let copies = surface.abilities(&device)?.supported_usage_flags.contains(vk::ImageUsageFlags::TRANSFER_DST);
        ensure!(copies || choice != Choice::Cpu, "this display cannot show what the CPU paints; use --painter vulkan");
        let by_cpu = copies && (choice == Choice::Cpu || choice == Choice::Auto && device.adapter.is_software());
        let quads = Quads::new(&device, format.format)?;
        Ok(Presenter {
            frames: (0..IN_FLIGHT).map(|_| Frame::new(&device, quads.set_layout)).collect::<Result<_>>()?,
            interface: None,
            prepared: None,
            chain: None,
            quads,
            surface,
            device,
            size: Size::new(0, 0),
            cpu: by_cpu.then(|| (CpuPainter::default(), channels)),
        })
    }

    pub fn describe(&self) -> String {
        format!("{} painter, {}", if self.cpu.is_some() { "CPU" } else { "Vulkan" }, self.device.adapter.name)
    }

    pub fn largest_image(&self) -> usize {
        self.device.adapter.largest_image as usize
    }

    /// Sets a texture of the interface, or with no `delta` frees it. This waits for the GPU, and is rare.
    pub fn set_texture(&mut self, id: TextureId, delta: Option<&ImageDelta>) -> Result<()> {
        self.device.wait_idle();
        let Device { instance, adapter, raw, queue, .. } = &*self.device;
        let options = Options { in_flight_frames: IN_FLIGHT, srgb_framebuffer: false, ..Options::default() };
        let mode = RenderMode::RenderPass(self.quads.pass);
        let make = || Renderer::with_default_allocator(&instance.raw, adapter.handle, raw.clone(), mode, options);
        let interface = self.interface.take().map_or_else(make, Ok)?;
        let interface = self.interface.insert(interface);
        match delta {
            Some(delta) => Ok(interface.set_texture(*queue, self.frames[0].pool, id, delta)?),
            None => Ok(interface.free_texture(id)?),
        }
    }

    /// `window` is where the whole window lies on the picture's grid.
    pub fn present(&mut self, list: &DrawList, window: Rect, interface: &Interface) -> Result<Presented> {
        match self.prepare(list, window, interface)? {
            Presented::Yes => self.swap(),
            other => Ok(other),
        }
    }

    /// Draws a frame, which [`Presenter::swap`] must show before another is drawn.
    pub fn prepare(&mut self, list: &DrawList, window: Rect, interface: &Interface) -> Result<Presented> {
        let prepared = self.try_prepare(list, window, interface);
        self.judge(prepared)
    }

    /// Waits until the GPU has drawn the prepared frame.
    #[cfg(feature = "wall")]
    pub fn finish(&mut self) -> Result<()> {
        self.frames[IN_FLIGHT - 1].wait()
    }

    pub fn swap(&mut self) -> Result<Presented> {
        let (Some(index), Some(chain)) = (self.prepared.take(), &self.chain) else { return Ok(Presented::Hidden) };
        let unsuited = chain.present(index);
        self.chain.take_if(|_| unsuited == Ok(true));
        self.judge(unsuited.map(|_| Presented::Yes).map_err(Into::into))
    }

    fn judge(&mut self, presented: Result<Presented>) -> Result<Presented> {
        self.device.instance.check()?;
        match presented.as_ref().map_err(|error| error.downcast_ref()) {
            Err(Some(&vk::Result::TIMEOUT | &vk::Result::NOT_READY)) => Ok(Presented::Hidden),
            Err(Some(&vk::Result::ERROR_OUT_OF_DATE_KHR)) => {
                self.chain = None;
                Ok(Presented::Outdated)
            }
            _ => presented,
        }
    }

    fn try_prepare(&mut self, list: &DrawList, window: Rect, interface: &Interface) -> Result<Presented> {
        let size = Size::new(window.width(), window.height());
        if std::mem::replace(&mut self.size, size) != size || self.chain.is_none() {
            let copied =
                if self.cpu.is_some() { vk::ImageUsageFlags::TRANSFER_DST } else { vk::ImageUsageFlags::empty() };
            let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | copied;
            self.chain = None;
            self.chain = Swapchain::new(&self.device, &self.surface, &self.quads, super::quads::extent(window), usage)?;
        }
        let (Some(chain), frame) = (&self.chain, &mut self.frames[0]) else { return Ok(Presented::Hidden) };
        let tile = Rect::at(window.left, window.top, chain.extent.width as i32, chain.extent.height as i32);
        frame.wait()?;
        let index = chain.acquire(frame.acquired)?;
        let target = &chain.targets[index as usize];
        frame.begin()?;
        if let Some((painter, channels)) = &mut self.cpu {
            painter.paint(list, tile, *channels, bytemuck::cast_slice_mut(frame.pixels.bytes(4 * tile.area())?));
            frame.transition(target.image, UNUSED, COPIED_TO);
            // SAFETY: the commands are being recorded, and the buffer holds a picture of the image's size.
            unsafe {
                self.device.raw.cmd_copy_buffer_to_image(
                    frame.commands,
                    frame.pixels.raw,
                    target.image,
                    COPIED_TO.0,
                    &[frame::whole(chain.extent)],
                )
            };
        }
        frame.transition(target.image, if self.cpu.is_some() { COPIED_TO } else { UNUSED }, DRAWN);
        let over = |commands| {
            let Some(renderer) = &mut self.interface else { return Ok(()) };
            Ok(renderer.cmd_draw(commands, chain.extent, interface.pixels_per_point, interface.shapes)?)
        };
        self.quads.record(frame, target, self.cpu.is_none().then_some(list), tile, over)?;
        frame.transition(target.image, DRAWN, PRESENTED);
        frame.submit(Some(target.drawn))?;
        self.frames.rotate_left(1);
        self.prepared = Some(index);
        Ok(Presented::Yes)
    }
}
