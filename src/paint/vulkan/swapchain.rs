//! The images that are presented to a window.
//!
//! An image is acquired with a fence, for which the CPU waits before a frame starts. With a
//! semaphore the GPU would do the waiting, after the frame's input had been read.

use std::rc::Rc;

use anyhow::Result;
use ash::{khr::swapchain, vk};

use super::{device::Device, extent_of, renderer::Renderer, surface::Surface, target::Target};
use crate::{
    base::Size,
    paint::{damage::Region, tile::TileRect},
};

/// How long an image is waited for. A hidden window may never get one.
const ACQUIRE_TIMEOUT_NANOSECONDS: u64 = 100_000_000;
/// One image is shown while another is painted.
const MIN_IMAGE_COUNT: u32 = 2;
/// Every pixel is opaque, so all of these look the same.
const COMPOSITE_ALPHAS_BY_PREFERENCE: [vk::CompositeAlphaFlagsKHR; 3] = [
    vk::CompositeAlphaFlagsKHR::OPAQUE,
    vk::CompositeAlphaFlagsKHR::INHERIT,
    vk::CompositeAlphaFlagsKHR::PRE_MULTIPLIED,
];

/// How well a swapchain suits its surface.
pub enum Fit {
    Good,
    /// It still works, but should be replaced.
    Suboptimal,
}

/// How far acquiring the next image has come. The numbers are indices of the swapchain's images.
#[derive(Clone, Copy)]
enum NextImage {
    NotAcquired,
    /// The display may still be reading it. The fence tells when it has let go.
    Pending(u32),
    Ready(u32),
}

/// A surface's images, which are shown in turn, one for each refresh.
pub struct Swapchain {
    device: Rc<Device>,
    /// The functions of `VK_KHR_swapchain`.
    functions: swapchain::Device,
    raw: vk::SwapchainKHR,
    extent: vk::Extent2D,
    /// There is one for each image.
    targets: Vec<Target>,
    next_image: NextImage,
    acquire_fence: vk::Fence,
    /// Whether it has replaced one of its size that was suboptimal, and has not been optimal
    /// itself. Some surfaces never are, and replacing it again would go on for ever.
    is_last_resort: bool,
    /// What the last present said.
    was_suboptimal: bool,
}

impl Swapchain {
    /// Makes a swapchain as near to `size` as the surface allows, and retires the `old` one. It is
    /// None while the window has no area, as when it is minimised.
    pub fn new(
        device: &Rc<Device>,
        surface: &Surface,
        renderer: &Renderer,
        size: Size,
        old: Option<Swapchain>,
    ) -> Result<Option<Swapchain>> {
        let capabilities = surface.capabilities(device)?;
        let format = surface.best_format(device)?;
        let extent = choose_extent(size, &capabilities);
        if extent.width == 0 || extent.height == 0 {
            return Ok(None);
        }
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count(choose_image_count(&capabilities))
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(capabilities.current_transform)
            .composite_alpha(choose_composite_alpha(&capabilities))
            .present_mode(vk::PresentModeKHR::FIFO)
            .old_swapchain(old.as_ref().map_or(vk::SwapchainKHR::null(), |old| old.raw))
            .clipped(true);
        let functions = swapchain::Device::new(&device.instance.raw, &device.raw);
        // SAFETY: the description is within what the surface can do, and `drop` destroys what is
        // made.
        let raw = unsafe { functions.create_swapchain(&info, None) }?;
        // This consumes the old swapchain, which had to live until its successor was made.
        let is_last_resort = old.is_some_and(|old| old.was_suboptimal && old.extent == extent);
        let mut swapchain = Swapchain {
            device: device.clone(),
            functions,
            raw,
            extent,
            targets: Vec::new(),
            next_image: NextImage::NotAcquired,
            acquire_fence: vk::Fence::null(),
            is_last_resort,
            was_suboptimal: false,
        };
        // SAFETY: the device is alive, and `drop` destroys the fence.
        swapchain.acquire_fence = unsafe { device.raw.create_fence(&Default::default(), None) }?;
        // SAFETY: the swapchain is alive.
        let images = unsafe { swapchain.functions.get_swapchain_images(raw) }?;
        swapchain.targets = images
            .into_iter()
            .map(|image| Target::new(renderer, image, extent))
            .collect::<Result<_>>()?;
        Ok(Some(swapchain))
    }

    /// The size of its images, which may differ from the one that was asked for.
    pub fn size(&self) -> Size {
        Size::new(self.extent.width as i32, self.extent.height as i32)
    }

    /// Waits for a free image, and gives the same one until it is presented. After a timeout, the
    /// next call goes on where this one stopped.
    pub fn acquire(&mut self) -> Result<&Target, vk::Result> {
        loop {
            match self.next_image {
                NextImage::NotAcquired => {
                    let index = self.request_image()?;
                    self.next_image = NextImage::Pending(index);
                }
                NextImage::Pending(index) => {
                    self.wait_for_pending_image()?;
                    // SAFETY: the fence has just been signalled.
                    unsafe { self.device.raw.reset_fences(&[self.acquire_fence]) }?;
                    self.next_image = NextImage::Ready(index);
                }
                NextImage::Ready(index) => return Ok(&self.targets[index as usize]),
            }
        }
    }

    fn request_image(&self) -> Result<u32, vk::Result> {
        // SAFETY: the fence is unsignalled, and no other image is held.
        let (index, _is_suboptimal) = unsafe {
            self.functions.acquire_next_image(
                self.raw,
                ACQUIRE_TIMEOUT_NANOSECONDS,
                vk::Semaphore::null(),
                self.acquire_fence,
            )
        }?;
        Ok(index)
    }

    fn wait_for_pending_image(&self) -> Result<(), vk::Result> {
        let fences = [self.acquire_fence];
        // SAFETY: the fence is of this device, and was given to the request for the image.
        unsafe {
            self.device
                .raw
                .wait_for_fences(&fences, true, ACQUIRE_TIMEOUT_NANOSECONDS)
        }
    }

    /// Shows the image that was acquired, once the GPU has painted it.
    pub fn present(&mut self, damage: &Region) -> Result<Fit, vk::Result> {
        let NextImage::Ready(index) = self.next_image else {
            return Err(vk::Result::ERROR_OUT_OF_DATE_KHR);
        };
        self.next_image = NextImage::NotAcquired;

        let changed_rects = self.changed_rects(damage);
        let regions = [vk::PresentRegionKHR::default().rectangles(&changed_rects)];
        let mut regions_info = vk::PresentRegionsKHR::default().regions(&regions);
        let semaphores = [self.targets[index as usize].painted];
        let swapchains = [self.raw];
        let image_indices = [index];
        let mut info = vk::PresentInfoKHR::default()
            .wait_semaphores(&semaphores)
            .swapchains(&swapchains)
            .image_indices(&image_indices);
        if self.device.has_incremental_present {
            info = info.push_next(&mut regions_info);
        }
        // SAFETY: the image was acquired, and the work that signals its semaphore has been
        // submitted.
        self.was_suboptimal = unsafe { self.functions.queue_present(self.device.queue, &info) }?;

        if !self.was_suboptimal {
            self.is_last_resort = false;
        }
        if self.was_suboptimal && !self.is_last_resort {
            Ok(Fit::Suboptimal)
        } else {
            Ok(Fit::Good)
        }
    }

    /// The damage, clipped to the images, as Vulkan takes it.
    fn changed_rects(&self, damage: &Region) -> Vec<vk::RectLayerKHR> {
        let whole_image = TileRect::whole(self.size());
        damage
            .rects()
            .iter()
            .map(|rect| rect.intersect(whole_image))
            .filter(|rect| !rect.is_empty())
            .map(rect_layer)
            .collect()
    }
}

fn rect_layer(rect: TileRect) -> vk::RectLayerKHR {
    vk::RectLayerKHR {
        offset: vk::Offset2D {
            x: rect.left,
            y: rect.top,
        },
        extent: extent_of(Size::new(rect.width(), rect.height())),
        layer: 0,
    }
}

fn choose_extent(size: Size, capabilities: &vk::SurfaceCapabilitiesKHR) -> vk::Extent2D {
    let wanted = extent_of(size);
    let smallest = capabilities.min_image_extent;
    let largest = capabilities.max_image_extent;
    vk::Extent2D {
        width: wanted.width.max(smallest.width).min(largest.width),
        height: wanted.height.max(smallest.height).min(largest.height),
    }
}

fn choose_image_count(capabilities: &vk::SurfaceCapabilitiesKHR) -> u32 {
    let wanted = capabilities.min_image_count.max(MIN_IMAGE_COUNT);
    let has_limit = capabilities.max_image_count != 0;
    if has_limit {
        wanted.min(capabilities.max_image_count)
    } else {
        wanted
    }
}

fn choose_composite_alpha(capabilities: &vk::SurfaceCapabilitiesKHR) -> vk::CompositeAlphaFlagsKHR {
    COMPOSITE_ALPHAS_BY_PREFERENCE
        .into_iter()
        .find(|&alpha| capabilities.supported_composite_alpha.contains(alpha))
        .unwrap_or(vk::CompositeAlphaFlagsKHR::OPAQUE)
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.targets.clear();
        let is_fence_in_use = matches!(self.next_image, NextImage::Pending(_))
            && self.wait_for_pending_image() == Err(vk::Result::TIMEOUT);
        // SAFETY: dropping the targets waited for the GPU. A fence that the display may yet signal
        // is leaked.
        unsafe {
            if !is_fence_in_use {
                self.device.raw.destroy_fence(self.acquire_fence, None);
            }
            self.functions.destroy_swapchain(self.raw, None);
        }
    }
}
