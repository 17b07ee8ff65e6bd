//! A window as Vulkan knows it, and what a GPU can present to it.

use std::sync::Arc;

use anyhow::{Context, Result};
use ash::vk;
use winit::{
    raw_window_handle::{HasDisplayHandle, HasWindowHandle},
    window::Window,
};

use super::{Instance, device::Device};

/// The formats that take colours as they are, the best first. An sRGB one would blend otherwise
/// than the CPU painter.
const FORMATS_BY_PREFERENCE: [vk::Format; 5] = [
    vk::Format::B8G8R8A8_UNORM,
    vk::Format::R8G8B8A8_UNORM,
    vk::Format::A2R10G10B10_UNORM_PACK32,
    vk::Format::A2B10G10R10_UNORM_PACK32,
    vk::Format::R5G6B5_UNORM_PACK16,
];

/// A window's Vulkan surface. It keeps the window open, and must outlive its swapchain.
pub struct Surface {
    instance: Arc<Instance>,
    pub raw: vk::SurfaceKHR,
    pub window: Arc<Window>,
}

impl Surface {
    /// The instance must have been made for the window's display.
    pub fn new(instance: &Arc<Instance>, window: &Arc<Window>) -> Result<Surface> {
        let display = window.display_handle()?.as_raw();
        let handle = window.window_handle()?.as_raw();
        // SAFETY: the surface keeps the window open, and the instance was made for its display.
        let raw = unsafe {
            ash_window::create_surface(&instance.entry, &instance.raw, display, handle, None)
        }?;
        Ok(Surface {
            instance: instance.clone(),
            raw,
            window: window.clone(),
        })
    }

    /// Whether a device of the same instance can present to it.
    pub fn is_supported_by(&self, device: &Device) -> bool {
        let adapter = &device.adapter;
        self.instance
            .can_present(adapter.handle, adapter.queue_family, self.raw)
    }

    /// The format in which a device that supports this surface should paint it.
    pub fn best_format(&self, device: &Device) -> Result<vk::SurfaceFormatKHR> {
        let functions = &self.instance.surface_functions;
        // SAFETY: the device can present to this surface.
        let offered = unsafe {
            functions.get_physical_device_surface_formats(device.adapter.handle, self.raw)
        }?;
        FORMATS_BY_PREFERENCE
            .iter()
            .find_map(|&format| offered.iter().find(|offer| offer.format == format))
            .copied()
            .context("it has no format for this display that treewall can paint; try --painter cpu")
    }

    /// The limits on a swapchain, for a device that supports this surface. They change with the
    /// window.
    pub fn capabilities(&self, device: &Device) -> Result<vk::SurfaceCapabilitiesKHR> {
        let functions = &self.instance.surface_functions;
        let gpu = device.adapter.handle;
        // SAFETY: the device can present to this surface.
        Ok(unsafe { functions.get_physical_device_surface_capabilities(gpu, self.raw) }?)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: its owner drops the swapchain first.
        unsafe {
            self.instance
                .surface_functions
                .destroy_surface(self.raw, None)
        };
    }
}
