//! A window's surface, and the images that are presented to it.

use std::{rc::Rc, sync::Arc};

use anyhow::{Context, Result};
use ash::{khr::swapchain, vk};
use winit::{
    raw_window_handle::{HasDisplayHandle, HasWindowHandle},
    window::Window,
};

use super::{
    Instance,
    device::Device,
    quads::{Quads, Target},
};
use crate::paint::cpu::Channels;

pub struct Surface {
    instance: Arc<Instance>,
    pub raw: vk::SurfaceKHR,
    _window: Arc<Window>,
}

impl Surface {
    pub fn new(instance: &Arc<Instance>, window: &Arc<Window>) -> Result<Surface> {
        let (display, handle) = (window.display_handle()?.as_raw(), window.window_handle()?.as_raw());
        // SAFETY: the surface keeps the window open, and the instance was made for its display.
        let raw = unsafe { ash_window::create_surface(&instance.entry, &instance.raw, display, handle, None) }?;
        Ok(Surface { instance: instance.clone(), raw, _window: window.clone() })
    }

    /// A format that takes bytes as they are. An sRGB one would blend otherwise than the CPU painter.
    pub fn format(&self, device: &Device) -> Result<(vk::SurfaceFormatKHR, Channels)> {
        // SAFETY: the device can present to this surface.
        let formats =
            unsafe { self.instance.surfaces.get_physical_device_surface_formats(device.adapter.handle, self.raw) }?;
        let known = |format: vk::SurfaceFormatKHR| match format.format {
            vk::Format::B8G8R8A8_UNORM => Some((format, Channels::Bgra)),
            vk::Format::R8G8B8A8_UNORM => Some((format, Channels::Rgba)),
            _ => None,
        };
        formats.into_iter().find_map(known).context("the display has no format with 8 bits for each colour")
    }

    pub fn abilities(&self, device: &Device) -> Result<vk::SurfaceCapabilitiesKHR> {
        // SAFETY: the device can present to this surface.
        Ok(unsafe { self.instance.surfaces.get_physical_device_surface_capabilities(device.adapter.handle, self.raw) }?)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: its owner drops the swapchain first.
        unsafe { self.instance.surfaces.destroy_surface(self.raw, None) };
    }
}

pub struct Swapchain {
    device: Rc<Device>,
    calls: swapchain::Device,
    raw: vk::SwapchainKHR,
    pub extent: vk::Extent2D,
    pub targets: Vec<Target>,
}

impl Swapchain {
    /// None while the window has no area, as when it is minimised. Any earlier swapchain must have been dropped.
    pub fn new(
        device: &Rc<Device>,
        surface: &Surface,
        quads: &Quads,
        wanted: vk::Extent2D,
        usage: vk::ImageUsageFlags,
    ) -> Result<Option<Swapchain>> {
        let (can, (format, _)) = (surface.abilities(device)?, surface.format(device)?);
        let (least, most) = (can.min_image_extent, can.max_image_extent);
        let extent = vk::Extent2D {
            width: wanted.width.max(least.width).min(most.width),
            height: wanted.height.max(least.height).min(most.height),
        };
        if extent.width == 0 || extent.height == 0 {
            return Ok(None);
        }
        let alphas = [
            vk::CompositeAlphaFlagsKHR::OPAQUE,
            vk::CompositeAlphaFlagsKHR::INHERIT,
            vk::CompositeAlphaFlagsKHR::PRE_MULTIPLIED,
        ];
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count(can.min_image_count.max(2).min(can.max_image_count.wrapping_sub(1).saturating_add(1)))
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(usage)
            .pre_transform(can.current_transform)
            .composite_alpha(
                alphas.into_iter().find(|&alpha| can.supported_composite_alpha.contains(alpha)).unwrap_or(alphas[0]),
            )
            .present_mode(vk::PresentModeKHR::FIFO)
            .clipped(true);
        let calls = swapchain::Device::new(&device.instance.raw, &device.raw);
        // SAFETY: the description is within what the surface can do, and `drop` destroys what is made.
        let raw = unsafe { calls.create_swapchain(&info, None) }?;
        let mut chain = Swapchain { device: device.clone(), calls, raw, extent, targets: Vec::new() };
        // SAFETY: the swapchain is alive.
        let images = unsafe { chain.calls.get_swapchain_images(raw) }?;
        chain.targets = images.into_iter().map(|image| Target::new(quads, image, extent)).collect::<Result<_>>()?;
        Ok(Some(chain))
    }

    /// The index of a free image. A hidden window may never get one, so this gives up after a tenth of a second.
    pub fn acquire(&self, signal: vk::Semaphore) -> Result<u32, vk::Result> {
        // SAFETY: the semaphore is unsignalled, since the frame that last waited on it has finished.
        unsafe { self.calls.acquire_next_image(self.raw, 100_000_000, signal, vk::Fence::null()) }.map(|found| found.0)
    }

    /// True if the swapchain no longer suits the surface.
    pub fn present(&self, index: u32) -> Result<bool, vk::Result> {
        let (drawn, chains, indices) = ([self.targets[index as usize].drawn], [self.raw], [index]);
        let info = vk::PresentInfoKHR::default().wait_semaphores(&drawn).swapchains(&chains).image_indices(&indices);
        // SAFETY: the image was acquired, and the work that signals its semaphore has been submitted.
        unsafe { self.calls.queue_present(self.device.queue, &info) }
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.targets.clear();
        // SAFETY: dropping the targets waited for the GPU.
        unsafe { self.calls.destroy_swapchain(self.raw, None) };
    }
}
