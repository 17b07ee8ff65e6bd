//! A window's surface, and the images that are presented to it.

use std::{rc::Rc, sync::Arc};

use anyhow::{Context, Result};
use ash::{khr::swapchain, vk};
use winit::{
    raw_window_handle::{HasDisplayHandle, HasWindowHandle},
    window::Window,
};

use super::{Instance, device::Device, renderer::Renderer, target::Target};
use crate::{
    base::{Rect, Size},
    paint::damage::Region,
};

/// Formats that take colours as they are, the best first. An sRGB one would blend otherwise than the CPU painter.
const FORMATS: [vk::Format; 5] = [
    vk::Format::B8G8R8A8_UNORM,
    vk::Format::R8G8B8A8_UNORM,
    vk::Format::A2R10G10B10_UNORM_PACK32,
    vk::Format::A2B10G10R10_UNORM_PACK32,
    vk::Format::R5G6B5_UNORM_PACK16,
];
/// In nanoseconds. A hidden window may never get an image.
const PATIENCE: u64 = 100_000_000;

/// A window, as Vulkan knows it.
pub struct Surface {
    instance: Arc<Instance>,
    pub raw: vk::SurfaceKHR,
    pub window: Arc<Window>,
}

impl Surface {
    pub fn new(instance: &Arc<Instance>, window: &Arc<Window>) -> Result<Surface> {
        let (display, handle) = (
            window.display_handle()?.as_raw(),
            window.window_handle()?.as_raw(),
        );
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

    pub fn is_served_by(&self, device: &Device) -> bool {
        let adapter = &device.adapter;
        // SAFETY: the device is one of the surface's instance.
        unsafe {
            self.instance.surfaces.get_physical_device_surface_support(
                adapter.handle,
                adapter.family,
                self.raw,
            )
        }
        .unwrap_or(false)
    }

    pub fn format(&self, device: &Device) -> Result<vk::SurfaceFormatKHR> {
        // SAFETY: the device can present to this surface.
        let offered = unsafe {
            self.instance
                .surfaces
                .get_physical_device_surface_formats(device.adapter.handle, self.raw)
        }?;
        let best = FORMATS
            .iter()
            .find_map(|&format| offered.iter().find(|offer| offer.format == format));
        best.copied()
            .context("it has no format for this display that treewall can paint; try --painter cpu")
    }

    pub fn abilities(&self, device: &Device) -> Result<vk::SurfaceCapabilitiesKHR> {
        // SAFETY: the device can present to this surface.
        Ok(unsafe {
            self.instance
                .surfaces
                .get_physical_device_surface_capabilities(device.adapter.handle, self.raw)
        }?)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: its owner drops the swapchain first.
        unsafe { self.instance.surfaces.destroy_surface(self.raw, None) };
    }
}

/// Whether a swapchain should be replaced.
pub enum Fit {
    Good,
    Suboptimal,
}

/// The image that is to be painted next.
#[derive(Clone, Copy)]
enum Next {
    Unknown,
    /// The display may still be reading it. The fence tells when it has let go.
    Promised(u32),
    Free(u32),
}

/// A surface's images, which are shown in turn, one for each refresh.
pub struct Swapchain {
    device: Rc<Device>,
    calls: swapchain::Device,
    raw: vk::SwapchainKHR,
    pub extent: vk::Extent2D,
    targets: Vec<Target>,
    next: Next,
    fence: vk::Fence,
    /// It has replaced one of its size that was suboptimal, and has not been optimal itself. Some surfaces never are,
    /// and replacing it again would go on for ever.
    is_last_resort: bool,
    was_suboptimal: bool,
}

impl Swapchain {
    /// None while the window has no area, as when it is minimised.
    pub fn new(
        device: &Rc<Device>,
        surface: &Surface,
        renderer: &Renderer,
        size: Size,
        old: Option<Swapchain>,
    ) -> Result<Option<Swapchain>> {
        let can = surface.abilities(device)?;
        let format = surface.format(device)?;
        let extent = vk::Extent2D {
            width: (size.width as u32)
                .max(can.min_image_extent.width)
                .min(can.max_image_extent.width),
            height: (size.height as u32)
                .max(can.min_image_extent.height)
                .min(can.max_image_extent.height),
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
            .min_image_count(
                can.min_image_count
                    .max(2)
                    .min(can.max_image_count.wrapping_sub(1).saturating_add(1)),
            )
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(can.current_transform)
            .composite_alpha(
                alphas
                    .into_iter()
                    .find(|&alpha| can.supported_composite_alpha.contains(alpha))
                    .unwrap_or(alphas[0]),
            )
            .present_mode(vk::PresentModeKHR::FIFO)
            .old_swapchain(old.as_ref().map_or(vk::SwapchainKHR::null(), |old| old.raw))
            .clipped(true);
        let calls = swapchain::Device::new(&device.instance.raw, &device.raw);
        // SAFETY: the description is within what the surface can do, and `drop` destroys what is made.
        let raw = unsafe { calls.create_swapchain(&info, None) }?;
        let mut chain = Swapchain {
            device: device.clone(),
            calls,
            raw,
            extent,
            targets: Vec::new(),
            next: Next::Unknown,
            fence: vk::Fence::null(),
            is_last_resort: old.is_some_and(|old| old.was_suboptimal && old.extent == extent),
            was_suboptimal: false,
        };
        // SAFETY: the swapchain is alive, and `drop` destroys the fence.
        let images = unsafe {
            chain.fence = device.raw.create_fence(&Default::default(), None)?;
            chain.calls.get_swapchain_images(raw)?
        };
        chain.targets = images
            .into_iter()
            .map(|image| Target::new(renderer, image, extent))
            .collect::<Result<_>>()?;
        Ok(Some(chain))
    }

    /// Waits for a free image, and gives the same one until it is presented. The wait is on a fence: with a semaphore
    /// the GPU would do the waiting, after the frame's input had been read.
    pub fn acquire(&mut self) -> Result<&Target, vk::Result> {
        loop {
            self.next = match self.next {
                Next::Unknown => {
                    let none = vk::Semaphore::null();
                    // SAFETY: the fence is unsignalled, and no other image is held.
                    let (index, _) = unsafe {
                        self.calls
                            .acquire_next_image(self.raw, PATIENCE, none, self.fence)
                    }?;
                    Next::Promised(index)
                }
                Next::Promised(index) => {
                    // SAFETY: the fence is reset only once it is signalled.
                    unsafe {
                        self.device
                            .raw
                            .wait_for_fences(&[self.fence], true, PATIENCE)?;
                        self.device.raw.reset_fences(&[self.fence])?;
                    }
                    Next::Free(index)
                }
                Next::Free(index) => return Ok(&self.targets[index as usize]),
            };
        }
    }

    /// Shows the image that was acquired, once it has been painted.
    pub fn present(&mut self, damage: &Region) -> Result<Fit, vk::Result> {
        let Next::Free(index) = self.next else {
            return Err(vk::Result::ERROR_OUT_OF_DATE_KHR);
        };
        self.next = Next::Unknown;
        let image = Rect::at(0, 0, self.extent.width as i32, self.extent.height as i32);
        let changed = damage
            .rects()
            .iter()
            .map(|rect| rect.intersect(image))
            .filter(|rect| !rect.is_empty());
        let layer = |rect: Rect| vk::RectLayerKHR {
            offset: vk::Offset2D {
                x: rect.left,
                y: rect.top,
            },
            extent: super::renderer::extent(rect),
            layer: 0,
        };
        let rects: Vec<_> = changed.map(layer).collect();
        let regions = [vk::PresentRegionKHR::default().rectangles(&rects)];
        let mut regions = vk::PresentRegionsKHR::default().regions(&regions);
        let drawn = [self.targets[index as usize].drawn];
        let chains = [self.raw];
        let indices = [index];
        let mut info = vk::PresentInfoKHR::default()
            .wait_semaphores(&drawn)
            .swapchains(&chains)
            .image_indices(&indices);
        if self.device.presents_damage {
            info = info.push_next(&mut regions);
        }
        // SAFETY: the image was acquired, and the work that signals its semaphore has been submitted.
        self.was_suboptimal = unsafe { self.calls.queue_present(self.device.queue, &info) }?;
        self.is_last_resort &= self.was_suboptimal;
        Ok(if self.was_suboptimal && !self.is_last_resort {
            Fit::Suboptimal
        } else {
            Fit::Good
        })
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.targets.clear();
        // SAFETY: dropping the targets waited for the GPU. A fence that the display may yet signal is leaked.
        unsafe {
            let is_pending = matches!(self.next, Next::Promised(_))
                && self
                    .device
                    .raw
                    .wait_for_fences(&[self.fence], true, PATIENCE)
                    == Err(vk::Result::TIMEOUT);
            if !is_pending {
                self.device.raw.destroy_fence(self.fence, None);
            }
            self.calls.destroy_swapchain(self.raw, None);
        }
    }
}
