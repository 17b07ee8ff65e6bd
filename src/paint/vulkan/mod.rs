//! The Vulkan painter, on ash and gpu-allocator. It needs Vulkan 1.1 and no optional feature.
//!
//! An [`Instance`] lists the [`Adapter`]s, and one of those is opened as a device. On that, a
//! renderer records a draw list into a frame's commands, for a target image. [`OffscreenPainter`]
//! reads that image back, and [`VulkanPresenter`] takes it from a window's swapchain.
//!
//! Each object owns its handles, holds on to the device that they came from, and destroys them when
//! dropped. Handles start out null, which Vulkan allows to be destroyed, so a constructor that
//! fails halfway leaks nothing.
#![allow(unsafe_code)]

mod adapter;
mod buffer;
mod clock;
mod device;
mod frame;
mod image_state;
mod inspect;
mod instance;
mod offscreen;
mod pipeline;
mod presenter;
mod renderer;
mod surface;
mod swapchain;
mod target;
mod upload;

use ash::vk;

pub use self::{
    adapter::{Adapter, GpuFilter},
    instance::Instance,
    offscreen::OffscreenPainter,
    presenter::VulkanPresenter,
};
use crate::base::Size;

/// Whether an error means that the device or the window's surface is gone, and a new one may work.
pub fn is_device_or_surface_lost(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref())
        .any(|&code| {
            matches!(
                code,
                vk::Result::ERROR_DEVICE_LOST | vk::Result::ERROR_SURFACE_LOST_KHR
            )
        })
}

fn extent_of(size: Size) -> vk::Extent2D {
    vk::Extent2D {
        width: size.width as u32,
        height: size.height as u32,
    }
}
